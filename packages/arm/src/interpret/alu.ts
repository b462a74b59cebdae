import { type ArmInstruction, Bit, Op, Operand } from "../decode/instruction.ts";
import { Flag, type FlagRegisters } from "../state/registers.ts";

export function rotateRight(value: number, amount: number): number {
  return (value >>> amount) | (value << (32 - amount));
}

/** The value of the shifter operand. */
export function shift(cpu: FlagRegisters, insn: ArmInstruction): number {
  const { operand, imm } = insn;
  if (operand === Operand.Imm) return imm;
  const value = cpu.state[insn.rm];
  if (operand === Operand.Reg) return value;
  if (operand === Operand.Rrx) return (value >>> 1) | ((cpu.flags & Flag.C) << 30);
  const amount = operand < Operand.Rrx ? imm : cpu.state[insn.rs] & 0xff;
  switch (operand) {
    case Operand.Lsl:
    case Operand.LslReg:
      return amount < 32 ? value << amount : 0;
    case Operand.Lsr:
    case Operand.LsrReg:
      return amount < 32 ? (value >>> amount) | 0 : 0;
    case Operand.Asr:
    case Operand.AsrReg:
      return value >> (amount < 32 ? amount : 31);
    default:
      return rotateRight(value, amount & 31);
  }
}

/** The shifter's carry, as 0 or 1. */
function shifterCarry(cpu: FlagRegisters, insn: ArmInstruction): number {
  const { operand, imm } = insn;
  const unchanged = (cpu.flags >> 1) & 1;
  if (operand === Operand.Imm) return insn.has(Bit.Rotated) ? imm >>> 31 : unchanged;
  if (operand === Operand.Reg) return unchanged;
  const value = cpu.state[insn.rm];
  if (operand === Operand.Rrx) return value & 1;
  const amount = operand < Operand.Rrx ? imm : cpu.state[insn.rs] & 0xff;
  if (amount === 0) return unchanged;
  switch (operand) {
    case Operand.Lsl:
    case Operand.LslReg:
      return amount <= 32 ? (value >>> (32 - amount)) & 1 : 0;
    case Operand.Lsr:
    case Operand.LsrReg:
      return amount <= 32 ? (value >>> (amount - 1)) & 1 : 0;
    case Operand.Asr:
    case Operand.AsrReg:
      return (value >> (amount < 32 ? amount - 1 : 31)) & 1;
    default:
      return (value >>> ((amount - 1) & 31)) & 1;
  }
}

export function signAndZero(result: number): number {
  return ((result >>> 28) & Flag.N) | (result === 0 ? Flag.Z : 0);
}

/** The result of a data-processing instruction. Sets the flags if asked to, and no register. */
export function calculate(cpu: FlagRegisters, insn: ArmInstruction, setFlags: boolean): number {
  let left = cpu.state[insn.rn];
  let right = shift(cpu, insn);
  let carry = 0;
  // Every arithmetic operation is an addition: a subtraction inverts one side and carries one in.
  switch (insn.op) {
    case Op.Add:
    case Op.Cmn:
      break;
    case Op.Sub:
    case Op.Cmp:
      right = ~right;
      carry = 1;
      break;
    case Op.Rsb:
      left = ~left;
      carry = 1;
      break;
    case Op.Adc:
      carry = (cpu.flags >> 1) & 1;
      break;
    case Op.Sbc:
      right = ~right;
      carry = (cpu.flags >> 1) & 1;
      break;
    case Op.Rsc:
      left = ~left;
      carry = (cpu.flags >> 1) & 1;
      break;
    default: {
      const result = combine(insn.op, left, insn.bits & Bit.Inverted ? ~right : right);
      if (setFlags) cpu.flags = signAndZero(result) | (shifterCarry(cpu, insn) << 1) | (cpu.flags & Flag.V);
      return result;
    }
  }
  const sum = (left + right + carry) | 0;
  if (setFlags) {
    const carryOut = ((left & right) | ((left | right) & ~sum)) >>> 31;
    const overflow = ((left ^ sum) & (right ^ sum)) >>> 31;
    cpu.flags = signAndZero(sum) | (carryOut << 1) | overflow;
  }
  return sum;
}

function combine(op: Op, left: number, right: number): number {
  switch (op) {
    case Op.Mov:
      return right;
    case Op.And:
    case Op.Tst:
      return left & right;
    case Op.Orr:
      return left | right;
    case Op.Bic:
      return left & ~right;
    case Op.Mvn:
      return ~right;
    default:
      return left ^ right;
  }
}
