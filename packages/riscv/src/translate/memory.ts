import { type Assembler, emitAccess, Local, type Node, type Port, W } from "@tandemsim/cpu";
import { Op, type RiscvInstruction } from "../decode/instruction.ts";
import { Word } from "../state/hart.ts";
import { emitOperation } from "./arithmetic.ts";
import type { RiscvFrame } from "./frame.ts";

/** Leaves the value for the destination on the stack. */
function emitLoadReserved(frame: RiscvFrame, port: Port): void {
  const { code } = frame;
  port.load(0).tee(Local.A);
  frame.setSlot(Word.Reservation, () => code.get(Local.Address).with(W.Or, 1));
  frame.setSlot(Word.ReservedValue, () => code.get(Local.A));
  port.reserve();
}

/** One that fails is left to the interpreter. */
function emitStoreConditional(frame: RiscvFrame, node: Node, { rd, rs2 }: RiscvInstruction): void {
  const { code } = frame;
  const succeed = (port: Port): void => {
    port.store(0, () => frame.read(rs2));
    frame.setSlot(Word.Reservation, () => code.int(0));
    code.int(0);
    frame.write(rd);
  };
  const fails = (port: Port): void => {
    frame.loadSlot(Word.Reservation).get(Local.Address).with(W.Or, 1).op(W.Ne);
    frame.loadSlot(Word.ReservedValue);
    port.peek(0).op(W.Ne).op(W.Or);
    port.holdsReservation().op(W.Eqz).op(W.Or);
  };
  emitAccess(frame, node, succeed, fails);
}

export function emitMemoryInstruction(frame: RiscvFrame, node: Node, insn: RiscvInstruction): void {
  const { code } = frame;
  const { op, rs2, modifier } = insn;
  const source = (): Assembler => frame.read(rs2);
  frame.read(insn.rs1).with(W.Add, insn.imm).set(Local.Address);
  if (op === Op.Sc) emitStoreConditional(frame, node, insn);
  else if (op >= Op.Sb && op <= Op.Sw) emitAccess(frame, node, (port) => port.store(0, source));
  else {
    emitAccess(frame, node, (port) => {
      if (op === Op.Lr) emitLoadReserved(frame, port);
      else port.load(0);
      if (op === Op.Lb || op === Op.Lh) code.op(op === Op.Lb ? W.Extend8S : W.Extend16S);
      if (op === Op.Amo) {
        code.tee(Local.A);
        port.store(
          0,
          modifier === Op.Amo ? source : () => emitOperation(code, modifier, () => code.get(Local.A), source),
        );
      }
      frame.write(insn.rd);
    });
  }
}
