import { type Assembler, Local, W } from "@tandemsim/cpu";
import { type ArmInstruction, Bit, isComparison, isLogical, Op, Operand, Reg } from "../decode/instruction.ts";
import { CarryTag, Word } from "../state/registers.ts";
import { emitCarry, emitCondition } from "./conditions.ts";
import { addsAsSubtraction, FlagMask, flagsWritten, takesCarry } from "./flags.ts";
import type { ArmFrame } from "./frame.ts";

const SIGN = 1 << 31;

/** Pushes the shifter operand. A shift by a register leaves its amount in `Local.C`. */
export function emitShift(frame: ArmFrame, insn: ArmInstruction): Assembler {
  const { code } = frame;
  const { operand, imm } = insn;
  if (operand === Operand.Imm) return code.int(imm);
  if (operand === Operand.Lsr && imm === 32) return code.int(0);
  frame.read(insn, insn.rm);
  if (operand >= Operand.LslReg) frame.read(insn, insn.rs).with(W.And, 0xff).tee(Local.C);
  switch (operand) {
    case Operand.Reg:
      return code;
    case Operand.Lsl:
      return code.with(W.Shl, imm);
    case Operand.Lsr:
      return code.with(W.ShrU, imm);
    case Operand.Asr:
      return code.with(W.ShrS, Math.min(imm, 31));
    case Operand.Ror:
      return code.with(W.Rotr, imm);
    case Operand.Rrx:
      code.with(W.ShrU, 1);
      return emitCarry(frame).with(W.Shl, 31).op(W.Or);
    case Operand.AsrReg:
      return code.int(31).get(Local.C).with(W.LtU, 32).op(W.Select).op(W.ShrS);
    case Operand.RorReg:
      return code.op(W.Rotr);
    default:
      code.op(operand === Operand.LslReg ? W.Shl : W.ShrU);
      return code.int(0).get(Local.C).with(W.LtU, 32).op(W.Select);
  }
}

/** Pushes the new `Carry` word of a logical operation, after `emitShift`. */
function emitShifterCarry(frame: ArmFrame, insn: ArmInstruction): Assembler {
  const { code } = frame;
  const { operand, imm } = insn;
  if (operand === Operand.Imm) return code.int(imm >>> 31);
  frame.read(insn, insn.rm);
  if (operand === Operand.Rrx) return code.with(W.And, 1);
  if (operand < Operand.Rrx) return code.with(W.ShrU, operand === Operand.Lsl ? 32 - imm : imm - 1).with(W.And, 1);

  if (operand === Operand.LslReg) code.int(32).get(Local.C).op(W.Sub);
  else code.get(Local.C).with(W.Sub, 1);
  if (operand === Operand.AsrReg) code.int(31).get(Local.C).with(W.LeU, 32).op(W.Select);
  code.op(W.ShrU);
  if (operand <= Operand.LsrReg) code.get(Local.C).with(W.LeU, 32).op(W.And);
  else code.with(W.And, 1);
  return frame.get(Word.Carry).get(Local.C).op(W.Select);
}

/** Pushes the result, without touching the flags. */
export function emitResult(frame: ArmFrame, insn: ArmInstruction): Assembler {
  const { code } = frame;
  const { op } = insn;
  if (op === Op.Mov) return emitShift(frame, insn);
  if (op === Op.Mvn) return emitShift(frame, insn).with(W.Xor, -1);
  emitOperands(frame, insn);
  switch (op) {
    case Op.And:
    case Op.Tst:
      return code.op(W.And);
    case Op.Eor:
    case Op.Teq:
      return code.op(W.Xor);
    case Op.Orr:
      return (insn.has(Bit.Inverted) ? code.with(W.Xor, -1) : code).op(W.Or);
    case Op.Bic:
      return code.with(W.Xor, -1).op(W.And);
    case Op.Add:
      return code.op(W.Add);
    case Op.Sub:
    case Op.Rsb:
      return code.op(W.Sub);
    default:
      code.op(W.Add);
      return emitCarry(frame).op(W.Add);
  }
}

/** Pushes both operands, swapped for a reverse subtraction. SBC and RSC get the second inverted, and add it. */
function emitOperands(frame: ArmFrame, insn: ArmInstruction): Assembler {
  const { op } = insn;
  const reversed = op === Op.Rsb || op === Op.Rsc;
  if (!reversed) frame.read(insn, insn.rn);
  emitShift(frame, insn);
  if (reversed) frame.read(insn, insn.rn);
  return op === Op.Sbc || op === Op.Rsc ? frame.code.with(W.Xor, -1) : frame.code;
}

/** Pushes the result of an arithmetic operation, and sets the words for C and V. */
function emitArithmeticWithFlags(frame: ArmFrame, insn: ArmInstruction): void {
  const { code } = frame;
  const { op } = insn;
  const minuend = Local.Guest + Word.Minuend;
  const subtrahend = Local.Guest + Word.Subtrahend;
  if (takesCarry(op)) {
    emitOperands(frame, insn).set(Local.B).tee(Local.A).op(W.ExtendU).get(Local.B).op(W.ExtendU).op(W.I64Add);
    emitCarry(frame).op(W.ExtendU).op(W.I64Add).tee(Local.Wide).op(W.Wrap).tee(Local.C);
    code.get(Local.A).get(Local.C).op(W.Xor).get(Local.B).get(Local.C).op(W.Xor).op(W.And);
    code.with(W.And, SIGN).set(minuend).int(1).set(subtrahend);
    code.get(Local.Wide).long(32).op(W.I64ShrS).op(W.Wrap);
  } else if ((op === Op.Add || op === Op.Cmn) && !addsAsSubtraction(insn)) {
    emitOperands(frame, insn).tee(subtrahend).op(W.Add).tee(minuend).int(CarryTag.Borrow);
  } else {
    if (op === Op.Add || op === Op.Cmn) frame.read(insn, insn.rn).int(-insn.imm);
    else emitOperands(frame, insn);
    code.set(subtrahend).tee(minuend).get(subtrahend).op(W.Sub).int(CarryTag.NoBorrow);
  }
  frame.write(Word.Carry);
}

export function emitDataProcessing(frame: ArmFrame, insn: ArmInstruction): void {
  const { code } = frame;
  if (!insn.has(Bit.SetFlags)) {
    emitResult(frame, insn);
    if (insn.rd === Reg.Pc) code.with(insn.key & 1 ? W.Or : W.And, insn.key & 1 ? 1 : ~3);
    frame.write(insn.rd);
    return;
  }
  if (isLogical(insn.op)) {
    emitResult(frame, insn);
    if (flagsWritten(insn) & FlagMask.CarryWord) emitShifterCarry(frame, insn).set(Local.Guest + Word.Carry);
  } else emitArithmeticWithFlags(frame, insn);
  if (!isComparison(insn.op)) code.tee(Local.Guest + insn.rd);
  frame.write(Word.Result);
}

/** A conditional operation that sets no flags becomes a conditional move, which the host cannot mispredict. */
export function emitConditionalMove(frame: ArmFrame, insn: ArmInstruction): void {
  emitResult(frame, insn).get(Local.Guest + insn.rd);
  emitCondition(frame, insn.cond).op(W.Select);
  frame.write(insn.rd);
}
