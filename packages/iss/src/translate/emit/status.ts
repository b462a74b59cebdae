import { Mode, Psr } from "../../cpu/cpu.ts";
import { type Instruction, Op } from "../../decode/instruction.ts";
import { Slot } from "../../memory/layout.ts";
import type { Node } from "../analyse/graph.ts";
import { ExitReason, Local } from "../convention.ts";
import { W } from "../wasm/assembler.ts";
import { emitShift } from "./alu.ts";
import { emitCarry, emitOverflow } from "./conditions.ts";
import type { Frame } from "./frame.ts";

const N = 1 << 31;
const Z = 1 << 30;
const V = 1 << 28;

/** MRS from the CPSR. */
export function emitReadStatus(frame: Frame, insn: Instruction): void {
  frame.loadSlot(Slot.Control);
  frame.flagWord(Slot.Result).with(W.And, N).op(W.Or);
  frame.flagWord(Slot.Result).op(W.Eqz).with(W.Shl, 30).op(W.Or);
  emitCarry(frame).with(W.Shl, 29).op(W.Or);
  emitOverflow(frame).with(W.ShrU, 3).with(W.And, V).op(W.Or);
  frame.write(insn.rd);
}

/** MSR to the CPSR. It stops for a change of mode, in user mode, and where an interrupt would be let in. */
export function emitWriteStatus(frame: Frame, node: Node, insn: Instruction): void {
  const { code } = frame;
  const mask = insn.psrMask & Psr.Writable;
  emitShift(frame, insn).set(Local.A);
  frame.exitIf(node, ExitReason.Interpret, insn.touched, () => {
    if (mask & N) code.get(Local.A).with(W.GeU, N | Z);
    else code.int(0);
    if ((mask & Psr.Mode) === 0) return;
    frame.loadSlot(Slot.Control).get(Local.A).op(W.Xor).with(W.And, Psr.Mode).op(W.Or);
    code.get(Local.A).with(W.And, Psr.Mode).with(W.Eq, Mode.User).op(W.Or);
    frame.loadSlot(Slot.Lines).get(Local.A).with(W.Xor, -1).op(W.And).op(W.Or);
  });
  const control = mask & ~Psr.Nzcv;
  frame.base();
  frame.loadSlot(Slot.Control).with(W.And, ~control).get(Local.A).with(W.And, control).op(W.Or);
  frame.storeSlot(Slot.Control);
  if ((mask & N) === 0) return;
  code
    .get(Local.A)
    .with(W.Xor, Z)
    .with(W.And, N | Z);
  frame.write(Slot.Result).get(Local.A).with(W.Shl, 3).with(W.And, N);
  frame.write(Slot.Minuend).int(1);
  frame.write(Slot.Subtrahend).get(Local.A).with(W.ShrU, 29).with(W.And, 1);
  frame.write(Slot.Carry);
}

/** A read of a CP15 register that is constant, or a write that does nothing. It stops in user mode, where both trap. */
export function emitCoprocessor(frame: Frame, node: Node, insn: Instruction): void {
  const isUser = (): unknown => frame.loadSlot(Slot.Control).with(W.And, Psr.Mode).with(W.Eq, Mode.User);
  frame.exitIf(node, ExitReason.Interpret, insn.touched, isUser);
  if (insn.op === Op.Mrc) frame.code.int(frame.machine.cp15.read(insn.imm)).set(Local.Guest + insn.rd);
}
