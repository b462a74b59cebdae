// The forms that narrow and wide encodings have in common.
import { Bit, Op, Operand, Reg } from "../../decode/instruction.ts";
import { Kind, type MInstruction, Trait } from "./instruction.ts";

const HINTS = [Kind.Nop, Kind.Nop, Kind.Wfe, Kind.Wfi, Kind.Sev];

export function hint(number: number): Kind {
  return HINTS[number] ?? Kind.Nop;
}

export function registersIn(list: number): number[] {
  const registers: number[] = [];
  for (let rest = list; rest !== 0; rest &= rest - 1) registers.push(31 - Math.clz32(rest & -rest));
  return registers;
}

/** The offset is added before the access, unless `bits` lack `Bit.PreIndex`. An offset in a register is set beforehand. */
export function transfer(
  insn: MInstruction,
  isLoad: boolean,
  registers: readonly number[],
  rn: number,
  offset: number,
  bits = Bit.PreIndex,
): Kind {
  insn.op = isLoad ? Op.Ldr : Op.Str;
  insn.registers = registers;
  insn.rd = registers[0] <= Reg.Pc ? registers[0] : 0;
  insn.rn = rn;
  insn.bits = bits;
  if (insn.operand === Operand.Imm) insn.imm = offset;
  if (rn === Reg.Pc && !insn.is(Trait.Table)) insn.pcValue &= ~3;
  if (registers.length > 1) insn.traits |= Trait.Aligned;
  const isUsable =
    registers.length > 0 && !(rn === Reg.Pc && bits & Bit.Writeback) && (isLoad || !registers.includes(Reg.Pc));
  return !isUsable ? Kind.Undefined : isLoad ? Kind.Load : Kind.Store;
}

/** Increments after, or decrements before. */
export function block(
  insn: MInstruction,
  isLoad: boolean,
  registers: readonly number[],
  rn: number,
  isUp: boolean,
  writesBack: boolean,
): Kind {
  const bits = (isUp ? 0 : Bit.PreIndex) | (writesBack ? Bit.Writeback : 0);
  insn.operand = Operand.Imm;
  const kind = transfer(insn, isLoad, registers, rn, (isUp ? 4 : -4) * registers.length, bits);
  insn.op = isLoad ? Op.Ldm : Op.Stm;
  insn.traits |= Trait.Aligned;
  return kind;
}

export function branch(insn: MInstruction, distance: number, bits = 0): Kind {
  insn.op = Op.B;
  insn.bits = bits;
  insn.imm = insn.keyAt(insn.pcValue + distance);
  return Kind.Branch;
}
