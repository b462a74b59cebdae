// What the translator can follow of a data-processing instruction's result, for addresses and for counts of laps.
import { NO_BASE, type Summary } from "@tandemsim/cpu";
import { type ArmInstruction, Op, Operand, Reg } from "../decode/instruction.ts";

export function stepBy(to: number, from: number, distance: number | undefined): Summary["step"] {
  return distance === undefined || to === Reg.Pc || from === Reg.Pc ? undefined : { to, from, distance };
}

/** A move, or the addition of a constant. */
export function aluStepOf({ op, rd, rn, rm, operand, imm }: ArmInstruction): Summary["step"] {
  if (op === Op.Mov && operand === Operand.Reg) return stepBy(rd, rm, 0);
  if (operand !== Operand.Imm) return undefined;
  if (op === Op.Mov) return stepBy(rd, NO_BASE, imm);
  return op === Op.Add || op === Op.Sub ? stepBy(rd, rn, op === Op.Add ? imm : -imm) : undefined;
}

export function sumOf({ op, rd, rn, rm, operand, imm }: ArmInstruction): Summary["sum"] {
  const isSum = op === Op.Add && (operand === Operand.Reg || operand === Operand.Lsl) && Math.max(rd, rn, rm) < Reg.Pc;
  return isSum ? { to: rd, base: rn, index: rm, shift: operand === Operand.Lsl ? imm : 0 } : undefined;
}

export function comparandOf({ op, operand, imm }: ArmInstruction): number | undefined {
  if (operand !== Operand.Imm) return undefined;
  return op === Op.Cmp || op === Op.Sub ? imm : op === Op.Cmn || op === Op.Add ? -imm : undefined;
}
