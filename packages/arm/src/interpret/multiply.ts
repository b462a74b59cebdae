import { type ArmInstruction, Bit, Op } from "../decode/instruction.ts";
import { Flag, type FlagRegisters, Psr, Word } from "../state/registers.ts";
import { signAndZero } from "./alu.ts";

const WORD = 2 ** 32;

export function half(value: number, top: boolean): number {
  return (top ? value : value << 16) >> 16;
}

/** The high word of a 64-bit product. The double's rounding error is far below the half that `round` forgives. */
export function highWord(left: number, right: number): number {
  return Math.round((left * right - (Math.imul(left, right) >>> 0)) / WORD) | 0;
}

/** ARMv5 multiplies leave C and V alone. */
function setFlags(cpu: FlagRegisters, insn: ArmInstruction, result: number): void {
  if (insn.has(Bit.SetFlags)) cpu.flags = signAndZero(result) | (cpu.flags & (Flag.C | Flag.V));
}

export function writeLong(cpu: FlagRegisters, insn: ArmInstruction, productLow: number, productHigh: number): void {
  const r = cpu.state;
  const accumulate = insn.has(Bit.Accumulate);
  const lowSum = (productLow >>> 0) + (accumulate ? r[insn.rn] >>> 0 : 0);
  const high = (productHigh + (accumulate ? r[insn.rd] : 0) + (lowSum >= WORD ? 1 : 0)) | 0;
  const low = lowSum | 0;
  r[insn.rn] = low;
  r[insn.rd] = high;
  setFlags(cpu, insn, high | (low === 0 ? 0 : 1));
}

/** A DSP multiply's accumulation wraps around, and sets Q if it does. */
export function writeAccumulated(cpu: FlagRegisters, insn: ArmInstruction, product: number): void {
  const sum = product + (insn.has(Bit.Accumulate) ? cpu.state[insn.rn] : 0);
  if (sum !== (sum | 0)) cpu.state[Word.Control] |= Psr.Saturated;
  cpu.state[insn.rd] = sum;
}

function saturate(cpu: FlagRegisters, value: number): number {
  if (value === (value | 0)) return value;
  cpu.state[Word.Control] |= Psr.Saturated;
  return value < 0 ? -0x80000000 : 0x7fffffff;
}

/** Runs a multiply, a saturating addition or CLZ. */
export function multiply(cpu: FlagRegisters, insn: ArmInstruction): void {
  const r = cpu.state;
  const left = r[insn.rm];
  const right = r[insn.rs];
  switch (insn.op) {
    case Op.Mul:
      r[insn.rd] = Math.imul(left, right) + (insn.has(Bit.Accumulate) ? r[insn.rn] : 0);
      setFlags(cpu, insn, r[insn.rd]);
      break;
    case Op.Umull:
      writeLong(cpu, insn, Math.imul(left, right), highWord(left >>> 0, right >>> 0));
      break;
    case Op.Smull:
      writeLong(cpu, insn, Math.imul(left, right), highWord(left, right));
      break;
    case Op.SmulXY:
    case Op.SmlalXY: {
      const product = Math.imul(half(left, insn.has(Bit.TopOfRm)), half(right, insn.has(Bit.TopOfRs)));
      if (insn.op === Op.SmulXY) writeAccumulated(cpu, insn, product);
      else writeLong(cpu, insn, product, product >> 31);
      break;
    }
    case Op.SmulWY:
      writeAccumulated(cpu, insn, Math.floor((left * half(right, insn.has(Bit.TopOfRs))) / 0x10000) | 0);
      break;
    case Op.Qadd:
    case Op.Qsub: {
      const second = insn.has(Bit.Double) ? saturate(cpu, r[insn.rn] * 2) : r[insn.rn];
      r[insn.rd] = saturate(cpu, insn.op === Op.Qadd ? left + second : left - second);
      break;
    }
    default:
      r[insn.rd] = Math.clz32(left);
  }
}
