// CSR instructions, ECALL and MRET. Whatever may let an interrupt in, or involves MPRV, is left to the interpreter.
import { type Assembler, Local, type Node, Slot, W } from "@tandemsim/cpu";
import { Op, type RiscvInstruction, USER, writesCsr } from "../decode/instruction.ts";
import { Counter } from "../state/counters.ts";
import { Csr, isReadOnly, STORED_CSRS } from "../state/csrs.ts";
import { Mstatus, Word } from "../state/hart.ts";
import { Cause } from "../state/traps.ts";
import type { RiscvTiming } from "../timing.ts";
import type { RiscvFrame } from "./frame.ts";

/** From MIE to MPIE in `mstatus`. */
const PREVIOUS_ENABLE_SHIFT = 4;

function readsCycles(insn: RiscvInstruction): boolean {
  return (insn.csr === Csr.Cycle || insn.csr === Csr.Mcycle) && !writesCsr(insn);
}

export function canTranslateCsrAccess(insn: RiscvInstruction): boolean {
  const { csr } = insn;
  const stored = STORED_CSRS.get(csr);
  if (insn.key & USER) return readsCycles(insn) && csr === Csr.Cycle;
  if (stored === undefined) return readsCycles(insn);
  return !writesCsr(insn) || (!isReadOnly(csr) && (stored.writable !== undefined || csr === Csr.Mstatus));
}

/** Whether it is where a pending interrupt may come in. */
export function mayEnableInterrupts(insn: RiscvInstruction): boolean {
  return (insn.csr === Csr.Mstatus || insn.csr === Csr.Mie) && insn.op !== Op.Csrrc && writesCsr(insn);
}

/** Pushes the interrupts that are asserted and enabled in `mie`. */
function emitPending(frame: RiscvFrame): Assembler {
  frame.loadSlot(Slot.Lines);
  return frame.loadSlot(Word.Mie).op(W.And);
}

function emitCycleRead(frame: RiscvFrame, node: Node, insn: RiscvInstruction): void {
  frame.interpretIf(node, () => {
    frame.loadSlot(Word.Mcountinhibit);
    if (insn.key & USER) frame.loadSlot(Word.Mcounteren).with(W.Xor, -1).op(W.Or);
    frame.code.with(W.And, 1 << Counter.Cycle);
  });
  frame.time().with(W.Add, (frame.parts.timing as RiscvTiming).counterLead(insn));
  frame.loadSlot(Word.CycleBase).op(W.Add);
}

/** Pushes a value that is not zero if `mstatus` cannot simply go from the value in `Local.A` to that in `Local.C`. */
function emitStatusNeedsCare(frame: RiscvFrame): void {
  const { code } = frame;
  code.get(Local.A).get(Local.C).op(W.Or).with(W.And, Mstatus.Mprv);
  // The two bits of MPP differ for a mode that does not exist.
  code
    .get(Local.C)
    .get(Local.C)
    .with(W.ShrU, 1)
    .op(W.Xor)
    .with(W.And, Mstatus.Mpp & (Mstatus.Mpp >> 1))
    .op(W.Or);
  emitPending(frame).int(0).get(Local.C).with(W.And, Mstatus.Mie).op(W.Select).op(W.Or);
}

function emitCsrWrite(frame: RiscvFrame, node: Node, insn: RiscvInstruction, word: number, writable: number): void {
  const { code } = frame;
  frame.read(insn.rs1).with(W.Add, insn.imm);
  if (insn.op === Op.Csrrs) code.get(Local.A).op(W.Or);
  if (insn.op === Op.Csrrc) code.with(W.Xor, -1).get(Local.A).op(W.And);
  code.with(W.And, writable).set(Local.C);
  if (word === Word.Mstatus) frame.interpretIf(node, () => emitStatusNeedsCare(frame));
  if (word === Word.Mie) {
    frame.interpretIf(node, () => {
      frame.loadSlot(Slot.Lines).get(Local.C).op(W.And).int(0);
      frame.loadSlot(Word.Mstatus).with(W.And, Mstatus.Mie).op(W.Select);
    });
  }
  frame.setSlot(word, () => code.get(Local.C));
}

export function emitCsrAccess(frame: RiscvFrame, node: Node, insn: RiscvInstruction): void {
  const stored = STORED_CSRS.get(insn.csr);
  if (stored === undefined) emitCycleRead(frame, node, insn);
  else {
    const { word, writable = Mstatus.Writable } = stored;
    frame.loadSlot(word).set(Local.A);
    if (writesCsr(insn) && writable !== 0) emitCsrWrite(frame, node, insn, word, writable);
    frame.code.get(Local.A);
  }
  frame.write(insn.rd);
}

/** `Traps.takeException`, for an ECALL. */
export function emitEnvironmentCall(frame: RiscvFrame, node: Node, { key }: RiscvInstruction): void {
  const { code, addressing } = frame;
  const isUser = (key & USER) !== 0;
  frame.interpretIf(node, () => {
    frame.loadSlot(Word.Mstatus).tee(Local.A).with(W.And, Mstatus.Mprv);
    frame.loadSlot(Word.HasHandler).op(W.Eqz).op(W.Or);
    frame
      .loadSlot(Word.Mcountinhibit)
      .with(W.And, 1 << Counter.Instret)
      .op(W.Or);
  });
  frame.setSlot(Word.Mstatus, () => {
    code.get(Local.A).with(W.And, Mstatus.Mie).with(W.Shl, PREVIOUS_ENABLE_SHIFT);
    code
      .get(Local.A)
      .with(W.And, Mstatus.Tw)
      .op(W.Or)
      .with(W.Add, isUser ? 0 : Mstatus.Mpp);
  });
  frame.setSlot(Word.Mepc, () => code.int(key & ~USER));
  frame.setSlot(Word.Mcause, () => code.int(isUser ? Cause.UserCall : Cause.MachineCall));
  frame.setSlot(Word.Mtval, () => code.int(0));
  frame.setSlot(Word.Reservation, () => code.int(0));
  frame.base();
  addressing.loadSlot(code, Word.InstretBase, W.I64Load).long(1).op(W.I64Sub);
  addressing.storeSlot(code, Word.InstretBase, W.I64Store);
  frame.loadSlot(Word.Mtvec).with(W.And, ~3).set(Local.Target);
}

/** `Traps.leave`. */
export function emitTrapReturn(frame: RiscvFrame, node: Node): void {
  const { code } = frame;
  frame.interpretIf(node, () => {
    frame.loadSlot(Word.Mstatus).tee(Local.A).with(W.And, Mstatus.Mprv);
    emitPending(frame).op(W.Or);
  });
  frame.setSlot(Word.Mstatus, () => {
    code.get(Local.A).with(W.And, Mstatus.Mpie).with(W.ShrU, PREVIOUS_ENABLE_SHIFT);
    code.get(Local.A).with(W.And, Mstatus.Tw).op(W.Or).with(W.Or, Mstatus.Mpie);
  });
  frame.setSlot(Word.Reservation, () => code.int(0));
  frame.loadSlot(Word.Mepc).get(Local.A).with(W.And, Mstatus.Mpp).op(W.Eqz).op(W.Or).set(Local.Target);
}
