import { type Assembler, Local, type Node, W } from "@tandemsim/cpu";
import { Bit } from "../../decode/instruction.ts";
import { emitShift } from "../../translate/alu.ts";
import { emitLongResult, emitSetSaturated } from "../../translate/multiply.ts";
import { Kind, type MInstruction, Reversal, Trait } from "../decode/instruction.ts";
import { boundsOf, fieldMask } from "../interpret/integer.ts";
import { MWord } from "../words.ts";
import type { MFrame } from "./frame.ts";

/** Replaces the word on top of the stack by a field of it. */
function emitField(code: Assembler, lowest: number, width: number, isSigned: boolean): Assembler {
  if (isSigned && lowest === 0 && (width === 8 || width === 16)) return code.op(width === 8 ? W.Extend8S : W.Extend16S);
  if (isSigned) return code.with(W.Shl, 32 - width - lowest).with(W.ShrS, 32 - width);
  return code.with(W.ShrU, lowest).with(W.And, -1 >>> (32 - width));
}

/** Clamps the word on top of the stack, and leaves what it was in `Local.A`. */
function emitClamp(code: Assembler, width: number, isSigned: boolean): Assembler {
  const [least, most] = boundsOf(width, isSigned);
  code.tee(Local.A).int(most).get(Local.A).with(W.LtS, most).op(W.Select);
  return code.int(least).get(Local.A).with(W.GtS, least).op(W.Select);
}

function emitSaturate(frame: MFrame, insn: MInstruction): Assembler {
  emitClamp(frame.code, insn.width, insn.is(Trait.Signed)).tee(Local.B).get(Local.A).op(W.Ne).if();
  return emitSetSaturated(frame).end().get(Local.B);
}

function emitSwap(code: Assembler, distance: number, mask: number): Assembler {
  return code
    .tee(Local.A)
    .with(W.ShrU, distance)
    .with(W.And, mask)
    .get(Local.A)
    .with(W.And, mask)
    .with(W.Shl, distance)
    .op(W.Or);
}

function emitReverse(code: Assembler, reversal: Reversal): void {
  emitSwap(code, 8, 0x00ff00ff);
  if (reversal === Reversal.SignedHalf) code.op(W.Extend16S);
  else if (reversal !== Reversal.Halves) code.with(W.Rotr, 16);
  if (reversal === Reversal.Bits) emitSwap(emitSwap(emitSwap(code, 4, 0x0f0f0f0f), 2, 0x33333333), 1, 0x55555555);
}

/** Pushes the lanes of both operands that start at a bit. */
function emitLanes(frame: MFrame, insn: MInstruction, at: number, width: number, isSigned: boolean): Assembler {
  emitField(frame.read(insn, insn.rm), at, width, isSigned);
  return emitField(frame.read(insn, insn.rs), insn.is(Trait.Exchanged) ? at ^ 16 : at, width, isSigned);
}

function emitParallel(frame: MFrame, insn: MInstruction): void {
  const { code } = frame;
  const [width, isSigned, setsGe] = [8 * insn.size, insn.is(Trait.Signed), !insn.is(Trait.Saturating | Trait.Halving)];
  const mask = (1 << width) - 1;
  code.int(0).tee(Local.C);
  for (let lane = 0, at = 0; at < 32; lane++, at += width) {
    const subtracts = ((insn.imm >> lane) & 1) !== 0;
    emitLanes(frame, insn, at, width, isSigned).op(subtracts ? W.Sub : W.Add);
    if (insn.is(Trait.Saturating)) emitClamp(code, width, isSigned);
    else if (insn.is(Trait.Halving)) code.with(W.ShrS, 1);
    else {
      code
        .tee(Local.A)
        .get(Local.A)
        .with(W.GeS, isSigned || subtracts ? 0 : mask + 1);
      code
        .with(W.Mul, mask << at)
        .get(Local.C)
        .op(W.Or)
        .set(Local.C);
    }
    code.with(W.And, mask).with(W.Shl, at).op(W.Or);
  }
  if (setsGe) frame.setSlot(MWord.Ge, () => code.get(Local.C));
}

/** Pushes the sum or difference of two products of halves, in 64 bits. */
function emitDual(frame: MFrame, insn: MInstruction): Assembler {
  for (const at of [0, 16]) emitLanes(frame, insn, at, 16, true).op(W.Mul).op(W.ExtendS);
  return frame.code.op(insn.is(Trait.Negated) ? W.I64Sub : W.I64Add);
}

function emitLongProduct(frame: MFrame, insn: MInstruction, extend: W): Assembler {
  frame.read(insn, insn.rm).op(extend);
  return frame.read(insn, insn.rs).op(extend).op(W.I64Mul);
}

/** Emits a kind from `Movt` to `Umaal`. */
export function emitInteger(frame: MFrame, node: Node, insn: MInstruction): void {
  if (insn.kind === Kind.DualLong) {
    emitDual(frame, insn);
    emitLongResult(frame, insn);
  } else if (insn.kind === Kind.Umaal) {
    emitLongProduct(frame, insn, W.ExtendU);
    for (const register of [insn.rn, insn.rd]) frame.read(insn, register).op(W.ExtendU).op(W.I64Add);
    frame.code.tee(Local.Wide).op(W.Wrap);
    frame.write(insn.rn).get(Local.Wide).long(32).op(W.I64ShrS).op(W.Wrap);
    frame.write(insn.rd);
  } else {
    emitResult(frame, node, insn);
    frame.write(insn.rd);
  }
}

function emitResult(frame: MFrame, node: Node, insn: MInstruction): unknown {
  const { code } = frame;
  const { imm } = insn;
  const isSigned = insn.is(Trait.Signed);
  const left = (): Assembler => frame.read(insn, insn.rm);
  const right = (): Assembler => frame.read(insn, insn.rs);
  const addend = (): Assembler => (insn.has(Bit.Accumulate) ? frame.read(insn, insn.rn) : code.int(0));
  switch (insn.kind) {
    case Kind.Movt:
      return left()
        .with(W.And, 0xffff)
        .with(W.Or, imm << 16);
    case Kind.Insert:
      left().with(W.And, ~fieldMask(insn));
      return addend().with(W.Shl, imm).with(W.And, fieldMask(insn)).op(W.Or);
    case Kind.Extract:
      return emitField(left(), imm, insn.width, isSigned);
    case Kind.Extend:
      emitField(imm === 0 ? left() : left().with(W.Rotr, imm), 0, 8 * insn.size, isSigned);
      return insn.has(Bit.Accumulate) && addend().op(W.Add);
    case Kind.ExtendPair:
      for (const at of [0, 16]) {
        emitField(left().with(W.Rotr, imm), at, 8, isSigned);
        addend().with(W.ShrU, at).op(W.Add).with(W.And, 0xffff).with(W.Shl, at);
      }
      return code.op(W.Or);
    case Kind.Reverse:
      return emitReverse(left(), imm);
    case Kind.Mls:
      addend();
      left();
      return right().op(W.Mul).op(W.Sub);
    case Kind.Divide:
      // WebAssembly traps on a divisor of 0, and may on one of -1.
      frame.bailOutIf(node, () => (isSigned ? right().with(W.Add, 1).with(W.LtU, 2) : right().op(W.Eqz)));
      left();
      return right().op(isSigned ? W.DivS : W.DivU);
    case Kind.Saturate:
      emitShift(frame, insn);
      return emitSaturate(frame, insn);
    case Kind.SaturatePair:
      for (const at of [0, 16]) {
        emitField(left(), at, 16, true);
        emitSaturate(frame, insn).with(W.And, 0xffff).with(W.Shl, at);
      }
      return code.op(W.Or);
    case Kind.Pack: {
      const kept = insn.is(Trait.Top) ? ~0xffff : 0xffff;
      frame.read(insn, insn.rn).with(W.And, kept);
      return emitShift(frame, insn).with(W.And, ~kept).op(W.Or);
    }
    case Kind.Parallel:
      return emitParallel(frame, insn);
    case Kind.Select:
      left();
      right().op(W.Xor);
      frame.loadSlot(MWord.Ge).op(W.And);
      return right().op(W.Xor);
    case Kind.SumOfDifferences:
      addend();
      for (const at of [0, 8, 16, 24]) {
        emitLanes(frame, insn, at, 8, false).op(W.Sub).tee(Local.A).int(0).get(Local.A).op(W.Sub);
        code.get(Local.A).with(W.GtS, 0).op(W.Select).op(W.Add);
      }
      return undefined;
    case Kind.Dual:
      emitDual(frame, insn);
      addend().op(W.ExtendS).op(W.I64Add).tee(Local.Wide).get(Local.Wide).op(W.Wrap).op(W.ExtendS).op(W.I64Ne).if();
      return emitSetSaturated(frame).end().get(Local.Wide).op(W.Wrap);
    default:
      addend()
        .op(W.ExtendU)
        .long(32)
        .op(W.I64Shl)
        .long(insn.is(Trait.Rounded) ? 2 ** 31 : 0)
        .op(W.I64Add);
      return emitLongProduct(frame, insn, W.ExtendS)
        .op(insn.is(Trait.Negated) ? W.I64Sub : W.I64Add)
        .long(32)
        .op(W.I64ShrS)
        .op(W.Wrap);
  }
}
