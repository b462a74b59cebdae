// Finds the description of a function's frame in .debug_frame or .eh_frame.
import { type ElfFile, holds, lastAtOrBefore, type Range } from "./elf.ts";
import { Reader, unlessDamaged } from "./reader.ts";

/** A common information entry, which many functions share. */
export interface Cie {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnRegister: number;
  readonly pointerEncoding: number;
  readonly hasAugmentation: boolean;
  readonly instructions: Buffer;
}

/** A frame description entry. */
export interface Fde extends Range {
  readonly cie: Cie;
  readonly instructions: Buffer;
}

const EH_PE_PCREL = 0x10;

/** Reads a number in one of the `DW_EH_PE` formats, and leaves what it is relative to for the caller. */
function readEncoded(reader: Reader, encoding: number): number {
  const format = encoding & 7;
  if (format === 1) return encoding & 8 ? reader.sleb() : reader.uleb();
  if (format > 4) throw new RangeError(`encoding ${encoding} is unknown`);
  const size = (format === 0 ? 4 : 1 << (format - 1)) as 2 | 4 | 8;
  return encoding & 8 ? reader.signed(size) : reader.unsigned(size);
}

function readCie(section: Buffer, offset: number): Cie {
  const reader = new Reader(section, offset).part();
  reader.offset();
  const [version, augmentation] = [reader.u8(), reader.string()];
  const hasAugmentation = augmentation.startsWith("z");
  if (augmentation !== "" && !hasAugmentation) throw new RangeError(`augmentation ${augmentation} is unknown`);
  if (version >= 4) reader.skip(2);
  const [codeAlignment, dataAlignment] = [reader.uleb(), reader.sleb()];
  const returnRegister = version === 1 ? reader.u8() : reader.uleb();
  const data = new Reader(reader.block(hasAugmentation ? reader.uleb() : 0));
  let pointerEncoding = 0;
  for (const letter of augmentation) {
    if (letter === "R") pointerEncoding = data.u8();
    else if (letter === "P") readEncoded(data, data.u8());
    else if (letter === "L") data.u8();
  }
  const instructions = section.subarray(reader.at, reader.end);
  return { codeAlignment, dataAlignment, returnRegister, pointerEncoding, hasAugmentation, instructions };
}

function readFdes(elf: ElfFile, name: ".debug_frame" | ".eh_frame"): Fde[] {
  const [section, isEh] = [elf.section(name), name === ".eh_frame"];
  const cies = new Map<number, Cie>();
  const fdes: Fde[] = [];
  const readOne = (reader: Reader): void => {
    const [at, id] = [reader.at, reader.offset()];
    if (isEh ? id === 0 : id >= 0xffffffff) return;
    const offset = isEh ? at - id : id;
    const cie = cies.get(offset) ?? readCie(section, offset);
    cies.set(offset, cie);
    const base = (cie.pointerEncoding & 0x70) === EH_PE_PCREL ? elf.addressOf(name) + reader.at : 0;
    const start = ((base + readEncoded(reader, cie.pointerEncoding)) & ~1) >>> 0;
    const end = start + readEncoded(reader, cie.pointerEncoding);
    if (cie.hasAugmentation) reader.skip(reader.uleb());
    if (start < end) fdes.push({ start, end, cie, instructions: section.subarray(reader.at, reader.end) });
  };
  unlessDamaged(() => {
    for (const reader = new Reader(section); !reader.isDone; ) {
      const part = reader.part();
      if (!part.isDone) unlessDamaged(() => readOne(part), undefined);
    }
  }, undefined);
  // At address 0, only the function whose size a symbol confirms has not been discarded.
  const isLive = ({ start, end }: Fde): boolean =>
    elf.isCode(start) && (start !== 0 || elf.symbolsAtZero.some(({ size, isFunction }) => isFunction && size === end));
  return fdes.filter(isLive).sort((a, b) => a.start - b.start);
}

export class FrameTable {
  private readonly tables: readonly Fde[][];

  constructor(elf: ElfFile) {
    this.tables = [readFdes(elf, ".debug_frame"), readFdes(elf, ".eh_frame")];
  }

  at(address: number): Fde | undefined {
    return this.tables
      .map((fdes): Fde | undefined => fdes[lastAtOrBefore(fdes, address, ({ start }) => start)])
      .find((fde) => fde !== undefined && holds(fde, address));
  }
}
