import { hex } from "@tandemsim/cpu";
import type { AddressNames, Disassembly } from "../../disassemble/disassemble.ts";
import { isWide } from "../decode/instruction.ts";

export function disassembleCortexM(_address: number, word: number, _names?: AddressNames): Disassembly {
  return { text: `.inst\t${hex(word)}`, size: isWide(word & 0xffff) ? 4 : 2 };
}
