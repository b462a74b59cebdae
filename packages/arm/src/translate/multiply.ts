import { type Assembler, Local, W } from "@tandemsim/cpu";
import { type ArmInstruction, Bit, Op } from "../decode/instruction.ts";
import { Psr, Word } from "../state/registers.ts";
import type { ArmFrame } from "./frame.ts";

export function emitHalf(frame: ArmFrame, insn: ArmInstruction, register: number, top: Bit): Assembler {
  frame.read(insn, register);
  return insn.has(top) ? frame.code.with(W.ShrS, 16) : frame.code.op(W.Extend16S);
}

function emitHalfProduct(frame: ArmFrame, insn: ArmInstruction): Assembler {
  emitHalf(frame, insn, insn.rm, Bit.TopOfRm);
  return emitHalf(frame, insn, insn.rs, Bit.TopOfRs).op(W.Mul);
}

export function emitSetSaturated(frame: ArmFrame): Assembler {
  frame.base();
  frame.loadSlot(Word.Control).with(W.Or, Psr.Saturated);
  return frame.storeSlot(Word.Control);
}

/** Pops two words and pushes their sum or difference. On overflow it sets Q, and saturates if asked to. */
function emitChecked(frame: ArmFrame, op: W.Add | W.Sub, saturate: boolean): Assembler {
  const { code } = frame;
  code.set(Local.B).tee(Local.A).get(Local.B).op(op).tee(Local.C).get(Local.A).op(W.Xor).get(Local.B);
  code.get(op === W.Add ? Local.C : Local.A).op(W.Xor);
  code.op(W.And).with(W.LtS, 0).if();
  emitSetSaturated(frame);
  if (saturate) code.get(Local.A).with(W.ShrS, 31).with(W.Xor, 0x7fffffff).set(Local.C);
  return code.end().get(Local.C);
}

/** Pops a 64-bit product into Rd:Rn. */
export function emitLongResult(frame: ArmFrame, insn: ArmInstruction): void {
  const { code } = frame;
  if (insn.has(Bit.Accumulate)) {
    frame.read(insn, insn.rd).op(W.ExtendU).long(32).op(W.I64Shl);
    frame.read(insn, insn.rn).op(W.ExtendU).op(W.I64Or).op(W.I64Add);
  }
  code.tee(Local.Wide).op(W.Wrap);
  frame.write(insn.rn).get(Local.Wide).long(32).op(W.I64ShrS).op(W.Wrap);
  frame.write(insn.rd);
  if (!insn.has(Bit.SetFlags)) return;
  frame.read(insn, insn.rd).get(Local.Wide).op(W.Wrap).with(W.Ne, 0).op(W.Or);
  frame.write(Word.Result);
}

/** Emits a multiply, a saturating addition or CLZ. */
export function emitMultiply(frame: ArmFrame, insn: ArmInstruction): void {
  const { code } = frame;
  const { op } = insn;
  switch (op) {
    case Op.Mul:
      frame.read(insn, insn.rm);
      frame.read(insn, insn.rs).op(W.Mul);
      if (insn.has(Bit.Accumulate)) frame.read(insn, insn.rn).op(W.Add);
      if (insn.has(Bit.SetFlags)) code.tee(Local.Guest + Word.Result);
      break;
    case Op.Umull:
    case Op.Smull: {
      const extend = op === Op.Umull ? W.ExtendU : W.ExtendS;
      frame.read(insn, insn.rm).op(extend);
      frame.read(insn, insn.rs).op(extend).op(W.I64Mul);
      emitLongResult(frame, insn);
      return;
    }
    case Op.SmlalXY:
      emitHalfProduct(frame, insn).op(W.ExtendS);
      emitLongResult(frame, insn);
      return;
    case Op.SmulXY:
    case Op.SmulWY:
      if (op === Op.SmulXY) emitHalfProduct(frame, insn);
      else {
        frame.read(insn, insn.rm).op(W.ExtendS);
        emitHalf(frame, insn, insn.rs, Bit.TopOfRs).op(W.ExtendS).op(W.I64Mul).long(16).op(W.I64ShrS).op(W.Wrap);
      }
      if (insn.has(Bit.Accumulate)) {
        frame.read(insn, insn.rn);
        emitChecked(frame, W.Add, false);
      }
      break;
    case Op.Qadd:
    case Op.Qsub:
      frame.read(insn, insn.rm);
      frame.read(insn, insn.rn);
      if (insn.has(Bit.Double)) {
        frame.read(insn, insn.rn);
        emitChecked(frame, W.Add, true);
      }
      emitChecked(frame, op === Op.Qadd ? W.Add : W.Sub, true);
      break;
    default:
      frame.read(insn, insn.rm).op(W.Clz);
  }
  frame.write(insn.rd);
}
