// The instructions on registers that the ARM926 lacks.
import { Bit } from "../../decode/instruction.ts";
import { rotateRight, shift } from "../../interpret/alu.ts";
import { half, highWord, writeAccumulated, writeLong } from "../../interpret/multiply.ts";
import { Psr, Word } from "../../state/registers.ts";
import { Kind, type MInstruction, Reversal, Trait } from "../decode/instruction.ts";
import { Cfsr, Fault } from "../state/faults.ts";
import { Ccr, type MRegisters } from "../state/registers.ts";
import { MWord } from "../words.ts";

const WORD = 2 ** 32;

export function fieldMask({ width, imm }: MInstruction): number {
  return (-1 >>> (32 - width)) << imm;
}

/** The least and the most that a saturated value can be. */
export function boundsOf(width: number, isSigned: boolean): [number, number] {
  return isSigned ? [-(2 ** (width - 1)), 2 ** (width - 1) - 1] : [0, 2 ** width - 1];
}

function field(value: number, lowest: number, width: number, isSigned: boolean): number {
  const top = value << (32 - width - lowest);
  return isSigned ? top >> (32 - width) : top >>> (32 - width);
}

function clamp(value: number, width: number, isSigned: boolean): number {
  const [least, most] = boundsOf(width, isSigned);
  return Math.min(Math.max(value, least), most);
}

function saturate(cpu: MRegisters, insn: MInstruction, value: number): number {
  const result = clamp(value, insn.width, insn.is(Trait.Signed));
  if (result !== value) cpu.state[Word.Control] |= Psr.Saturated;
  return result;
}

function swapped(value: number, distance: number, mask: number): number {
  return ((value >>> distance) & mask) | ((value & mask) << distance);
}

function reverse(value: number, reversal: Reversal): number {
  const halves = swapped(value, 8, 0x00ff00ff);
  if (reversal === Reversal.Halves || reversal === Reversal.SignedHalf)
    return reversal === Reversal.Halves ? halves : half(halves, false);
  const word = rotateRight(halves, 16);
  return reversal === Reversal.Word
    ? word
    : swapped(swapped(swapped(word, 4, 0x0f0f0f0f), 2, 0x33333333), 1, 0x55555555);
}

function parallel(cpu: MRegisters, insn: MInstruction, left: number, right: number): number {
  const [width, isSigned] = [8 * insn.size, insn.is(Trait.Signed)];
  const mask = (1 << width) - 1;
  let [result, ge] = [0, 0];
  for (let lane = 0, at = 0; at < 32; lane++, at += width) {
    const subtracts = ((insn.imm >> lane) & 1) !== 0;
    const exact = field(left, at, width, isSigned) + (subtracts ? -1 : 1) * field(right, at, width, isSigned);
    const value = insn.is(Trait.Saturating)
      ? clamp(exact, width, isSigned)
      : insn.is(Trait.Halving)
        ? exact >> 1
        : exact;
    result |= (value & mask) << at;
    if (isSigned || subtracts ? exact >= 0 : exact > mask) ge |= mask << at;
  }
  if (!insn.is(Trait.Saturating | Trait.Halving)) cpu.state[MWord.Ge] = ge;
  return result;
}

function divide(cpu: MRegisters, insn: MInstruction, left: number, right: number): number {
  if (right === 0 && cpu.state[MWord.Ccr] & Ccr.TrapsDivision) throw new Fault(Cfsr.DivideByZero, "division by zero");
  return (insn.is(Trait.Signed) ? left / right : (left >>> 0) / (right >>> 0)) | 0;
}

function mostSignificant(insn: MInstruction, left: number, right: number, addend: number): number {
  const sign = insn.is(Trait.Negated) ? -1 : 1;
  const low = sign * (Math.imul(left, right) >>> 0) + (insn.is(Trait.Rounded) ? WORD / 2 : 0);
  return addend + sign * highWord(left, right) + Math.floor(low / WORD);
}

/** Runs a kind from `Movt` to `Umaal`. */
export function executeInteger(cpu: MRegisters, insn: MInstruction): void {
  const r = cpu.state;
  const { kind, rd } = insn;
  const left = r[insn.rm];
  const right = insn.is(Trait.Exchanged) ? rotateRight(r[insn.rs], 16) : r[insn.rs];
  if (kind === Kind.Dual || kind === Kind.DualLong) {
    const sum =
      half(left, false) * half(right, false) + (insn.is(Trait.Negated) ? -1 : 1) * half(left, true) * half(right, true);
    if (kind === Kind.Dual) writeAccumulated(cpu, insn, sum);
    else writeLong(cpu, insn, sum | 0, sum < 0 ? -1 : 0);
  } else if (kind === Kind.Umaal) {
    const low = (Math.imul(left, right) >>> 0) + (r[insn.rn] >>> 0) + (r[rd] >>> 0);
    r[insn.rn] = low;
    r[rd] = highWord(left >>> 0, right >>> 0) + Math.floor(low / WORD);
  } else r[rd] = resultOf(cpu, insn, left, right, insn.has(Bit.Accumulate) ? r[insn.rn] : 0);
}

function resultOf(cpu: MRegisters, insn: MInstruction, left: number, right: number, addend: number): number {
  const { imm } = insn;
  const isSigned = insn.is(Trait.Signed);
  switch (insn.kind) {
    case Kind.Movt:
      return (left & 0xffff) | (imm << 16);
    case Kind.Insert:
      return (left & ~fieldMask(insn)) | ((addend << imm) & fieldMask(insn));
    case Kind.Extract:
      return field(left, imm, insn.width, isSigned);
    case Kind.Extend:
      return addend + field(rotateRight(left, imm), 0, 8 * insn.size, isSigned);
    case Kind.ExtendPair: {
      const rotated = rotateRight(left, imm);
      return (
        ((addend + field(rotated, 0, 8, isSigned)) & 0xffff) |
        (((addend >> 16) + field(rotated, 16, 8, isSigned)) << 16)
      );
    }
    case Kind.Reverse:
      return reverse(left, imm);
    case Kind.Mls:
      return addend - Math.imul(left, right);
    case Kind.Divide:
      return divide(cpu, insn, left, right);
    case Kind.Saturate:
      return saturate(cpu, insn, shift(cpu, insn));
    case Kind.SaturatePair:
      return (saturate(cpu, insn, half(left, false)) & 0xffff) | (saturate(cpu, insn, half(left, true)) << 16);
    case Kind.Pack: {
      const kept = insn.is(Trait.Top) ? ~0xffff : 0xffff;
      return (cpu.state[insn.rn] & kept) | (shift(cpu, insn) & ~kept);
    }
    case Kind.Parallel:
      return parallel(cpu, insn, left, right);
    case Kind.Select:
      return (left & cpu.state[MWord.Ge]) | (right & ~cpu.state[MWord.Ge]);
    case Kind.SumOfDifferences:
      return [0, 8, 16, 24].reduce(
        (sum, at) => sum + Math.abs(field(left, at, 8, false) - field(right, at, 8, false)),
        addend,
      );
    default:
      return mostSignificant(insn, left, right, addend);
  }
}
