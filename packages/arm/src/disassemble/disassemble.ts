import { decode } from "../decode/decode.ts";
import { Op } from "../decode/instruction.ts";
import { suffixTarget } from "../decode/thumb.ts";
import { armStatement } from "./arm.ts";
import type { Statement, TargetWriter } from "./syntax.ts";
import { callName, isCallPrefix, thumbStatement } from "./thumb.ts";

export interface Disassembly {
  /** The mnemonic, and after a tab any operands. */
  text: string;
  /** In bytes. A Thumb BL or BLX whose halves were both given has 4. */
  size: 2 | 4;
}

/** Names the targets of branches. An image's `symbols` will do. */
export interface AddressNames {
  describe(address: number): string | undefined;
}

/**
 * An instruction as GNU objdump writes it, without its comments. `word` is the four bytes at the address, read as
 * little-endian. In Thumb state its upper half matters only to BL and BLX, and without it each half is shown alone.
 */
export function disassemble(address: number, word: number, isThumb: boolean, symbols?: AddressNames): Disassembly {
  const target = targetWriter(symbols);
  if (!isThumb) return written(armStatement(decode(address & ~3, word | 0), target), 4);

  const insn = decode(address | 1, word & 0xffff);
  const suffix = isCallPrefix(insn.word) ? decode(insn.nextKey, word >>> 16) : undefined;
  if (suffix?.op === Op.BlSuffix) return written([callName(suffix), target(suffixTarget(suffix, insn.imm))], 4);
  return written(thumbStatement(insn, target), 2);
}

export function targetWriter(symbols: AddressNames | undefined): TargetWriter {
  return (key) => {
    const destination = (key & ~1) >>> 0;
    const name = symbols?.describe(destination);
    return name === undefined ? `0x${destination.toString(16)}` : `${destination.toString(16)} <${name}>`;
  };
}

export function written([mnemonic, ...operands]: Statement, size: Disassembly["size"]): Disassembly {
  return { text: operands.length > 0 ? `${mnemonic}\t${operands.join(", ")}` : mnemonic, size };
}
