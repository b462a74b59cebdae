// Arithmetic on values that may be unknown, as far as code needs it to manage its stack.
import type { Known, UnwindState } from "@tandemsim/cpu";
import { type ArmInstruction, Op, Operand, Reg } from "../decode/instruction.ts";

export const GENERAL_NAMES = [...Array.from({ length: 13 }, (_, number) => `r${number}`), "sp", "lr", "pc"];
export const CALLER_SAVED = [0, 1, 2, 3, 12, Reg.Lr];

const OPERATIONS: Partial<Record<Op, (left: number, right: number) => number>> = {
  [Op.And]: (left, right) => left & right,
  [Op.Eor]: (left, right) => left ^ right,
  [Op.Sub]: (left, right) => left - right,
  [Op.Rsb]: (left, right) => right - left,
  [Op.Add]: (left, right) => left + right,
  [Op.Orr]: (left, right) => left | right,
  [Op.Bic]: (left, right) => left & ~right,
};

export function apply(op: Op, left: Known, right: Known): Known {
  const operation = OPERATIONS[op];
  return operation === undefined || left === undefined || right === undefined
    ? undefined
    : operation(left, right) >>> 0;
}

export function operandOf({ registers }: UnwindState, { operand, rm, imm }: ArmInstruction): Known {
  const value = registers[rm];
  if (operand === Operand.Imm) return imm >>> 0;
  if (operand === Operand.Reg || value === undefined) return value;
  return operand === Operand.Lsl && imm < 32 ? (value << imm) >>> 0 : undefined;
}

/** For a data-processing instruction. */
export function resultOf(state: UnwindState, insn: ArmInstruction): Known {
  const right = operandOf(state, insn);
  if (insn.op === Op.Mov) return right;
  return insn.op === Op.Mvn ? apply(Op.Eor, right, -1) : apply(insn.op, state.registers[insn.rn], right);
}

/** Marks the registers in a mask as unknown. */
export function forget({ registers }: UnwindState, mask: number): void {
  for (let register = 0; register <= Reg.Pc; register++) if ((mask >> register) & 1) registers[register] = undefined;
}
