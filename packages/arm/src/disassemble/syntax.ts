// What ARM and Thumb instructions have in common when written down. The spellings are those of GNU objdump.
import { type ArmInstruction, Op, Operand } from "../decode/instruction.ts";

/** A mnemonic, and then its operands. */
export type Statement = readonly [mnemonic: string, ...operands: string[]];

/** Writes the key that a branch reaches. */
export type TargetWriter = (key: number) => string;

const HIGH_REGISTERS = ["sl", "fp", "ip", "sp", "lr", "pc"];
export const CONDITIONS = ["eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", ""];
const DATA_PROCESSING = "and eor sub rsb add adc sbc rsc tst teq cmp cmn orr mov bic mvn";
const TRANSFERS = ["ldr", "ldrb", "ldrh", "ldrsb", "ldrsh", "ldrd", "str", "strb", "strh", "strd", "swp", "swpb"];
/** From `Operand.Lsl` on. */
const SHIFTS = ["lsl", "lsr", "asr", "ror", "rrx", "lsl", "lsr", "asr", "ror"];

export function register(index: number): string {
  return index < 10 ? `r${index}` : HIGH_REGISTERS[index - 10];
}

export function registerList(list: number): string {
  const names: string[] = [];
  for (let index = 0; index < 16; index++) if ((list >>> index) & 1) names.push(register(index));
  return `{${names.join(", ")}}`;
}

export function hex(value: number, digits: number): string {
  return `0x${(value >>> 0).toString(16).padStart(digits, "0")}`;
}

export function condition({ cond }: ArmInstruction): string {
  return CONDITIONS[cond];
}

/** Of a data-processing instruction, a single transfer or a swap. */
export function nameOf(op: Op): string {
  return op <= Op.Mvn ? DATA_PROCESSING.slice(4 * op, 4 * op + 3) : TRANSFERS[op - Op.Ldr];
}

export function isShifted({ operand }: ArmInstruction): boolean {
  return operand >= Operand.Lsl;
}

/** The kind of a shift, and its amount unless that is implied. */
export function shiftOf({ operand, imm, rs }: ArmInstruction): Statement {
  const name = SHIFTS[operand - Operand.Lsl];
  if (operand === Operand.Rrx) return [name];
  return [name, operand >= Operand.LslReg ? register(rs) : `#${imm}`];
}

export function shiftedRegister(insn: ArmInstruction): string {
  return isShifted(insn) ? `${register(insn.rm)}, ${shiftOf(insn).join(" ")}` : register(insn.rm);
}
