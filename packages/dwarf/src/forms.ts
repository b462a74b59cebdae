import { Form } from "./constants.ts";
import type { Reader } from "./reader.ts";

/** An attribute as it is stored. A string in place is its offset, and a type's signature is its 8 bytes. */
export type RawValue = number | Buffer;

export interface Format {
  readonly version: number;
  readonly addressSize: number;
}

/** Reads a value of any form but `indirect` and `implicit_const`, which the abbreviation decides. */
export function readForm(reader: Reader, form: Form, { version, addressSize }: Format): RawValue {
  switch (form) {
    case Form.Data1:
    case Form.Ref1:
    case Form.Flag:
    case Form.Strx1:
    case Form.Addrx1:
      return reader.u8();
    case Form.Data2:
    case Form.Ref2:
    case Form.Strx2:
    case Form.Addrx2:
      return reader.u16();
    case Form.Strx3:
    case Form.Addrx3:
      return reader.unsigned(3);
    case Form.Data4:
    case Form.Ref4:
    case Form.RefSup4:
    case Form.Strx4:
    case Form.Addrx4:
      return reader.u32();
    case Form.Data8:
    case Form.Ref8:
    case Form.RefSup8:
      return reader.unsigned(8);
    case Form.Addr:
      return reader.unsigned(addressSize);
    case Form.Strp:
    case Form.LineStrp:
    case Form.SecOffset:
    case Form.StrpSup:
    case Form.GnuRefAlt:
    case Form.GnuStrpAlt:
      return reader.offset();
    case Form.RefAddr:
      return version === 2 ? reader.unsigned(addressSize) : reader.offset();
    case Form.Udata:
    case Form.RefUdata:
    case Form.Strx:
    case Form.Addrx:
    case Form.Loclistx:
    case Form.Rnglistx:
    case Form.GnuAddrIndex:
    case Form.GnuStrIndex:
      return reader.uleb();
    case Form.Sdata:
      return reader.sleb();
    case Form.FlagPresent:
      return 1;
    case Form.String:
      return reader.skipString();
    case Form.Block1:
      return reader.block(reader.u8());
    case Form.Block2:
      return reader.block(reader.u16());
    case Form.Block4:
      return reader.block(reader.u32());
    case Form.Block:
    case Form.Exprloc:
      return reader.block(reader.uleb());
    case Form.RefSig8:
      return reader.block(8);
    case Form.Data16:
      return reader.block(16);
    default:
      throw new RangeError(`form ${form} is unknown`);
  }
}

export function isAddressIndex(form: Form | undefined): boolean {
  return form === Form.Addrx || (form !== undefined && form >= Form.Addrx1 && form <= Form.Addrx4);
}

export function isStringIndex(form: Form): boolean {
  return form === Form.Strx || (form >= Form.Strx1 && form <= Form.Strx4);
}
