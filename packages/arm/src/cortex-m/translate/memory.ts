import { type AccessShape, emitAccess, Local, NO_BASE, type Node, type Port, W } from "@tandemsim/cpu";
import { Bit, Operand, Reg } from "../../decode/instruction.ts";
import { emitShift } from "../../translate/alu.ts";
import { Kind, type MInstruction, PRIVILEGED, Trait } from "../decode/instruction.ts";
import { MWord } from "../words.ts";
import { type MFrame, singlesAmong } from "./frame.ts";

export function accessOf(insn: MInstruction, allowsUnaligned: boolean): AccessShape {
  const { size, registers, rn, operand, imm } = insn;
  const offset = operand !== Operand.Imm ? undefined : insn.has(Bit.PreIndex) ? imm : 0;
  return {
    size,
    bytes: size * registers.length,
    count: registers.length,
    writes: insn.kind === Kind.Store,
    isExclusive: insn.is(Trait.Exclusive),
    mayBeUnaligned: allowsUnaligned && size > 1 && !insn.is(Trait.Aligned),
    base: rn === Reg.Pc ? NO_BASE : rn,
    displacement: rn === Reg.Pc && offset !== undefined ? insn.pcValue + offset : offset,
    index: offset === undefined ? { local: insn.rm, shift: operand === Operand.Lsl ? imm : 0 } : undefined,
  };
}

/** Turns an address with bit 0 set, on top of the stack, into the key that the jump reaches. */
export function emitTarget(frame: MFrame, insn: MInstruction): void {
  ((insn.nextKey & PRIVILEGED) === 0 ? frame.code.with(W.Xor, 1) : frame.code).set(Local.Target);
}

function emitLoads(frame: MFrame, port: Port, insn: MInstruction): void {
  const { code } = frame;
  for (const [index, word] of insn.registers.entries()) {
    port.load(4 * index);
    if (insn.is(Trait.Signed)) code.op(insn.size === 1 ? W.Extend8S : W.Extend16S);
    if (insn.is(Trait.Table)) code.with(W.Shl, 1).with(W.Add, insn.pcValue | 1);
    if (word === Reg.Pc) emitTarget(frame, insn);
    else frame.writeWord(word);
  }
}

/** For words alone. A store that fails is left to the interpreter. */
function emitExclusive(frame: MFrame, node: Node, insn: MInstruction): void {
  const { code } = frame;
  const reserve = (port: Port): void => {
    emitLoads(frame, port, insn);
    frame.setSlot(MWord.Reservation, () => code.get(Local.Address).with(W.Or, 1));
    frame.setSlot(MWord.ReservedValue, () => frame.get(insn.rd));
    port.reserve();
  };
  const succeed = (port: Port): void => {
    port.store(0, () => frame.get(insn.rd));
    frame.setSlot(MWord.Reservation, () => code.int(0).tee(Local.Guest + insn.rs));
  };
  const fails = (port: Port): void => {
    frame.loadSlot(MWord.Reservation).get(Local.Address).with(W.Or, 1).op(W.Ne);
    frame.loadSlot(MWord.ReservedValue);
    port.peek(0).op(W.Ne).op(W.Or);
    port.holdsReservation().op(W.Eqz).op(W.Or);
  };
  if (insn.kind === Kind.Load) emitAccess(frame, node, reserve);
  else emitAccess(frame, node, succeed, fails);
}

/** `unalignedCycles` is what each further part of an access costs. */
export function emitTransfer(frame: MFrame, node: Node, insn: MInstruction, unalignedCycles: number): void {
  const { code } = frame;
  const { registers, rn, size } = insn;
  const isLoad = insn.kind === Kind.Load;
  if (insn.is(Trait.Float)) frame.loadSingles(isLoad ? 0 : singlesAmong(registers));
  const moved = insn.has(Bit.PreIndex) ? Local.Address : Local.A;
  frame.read(insn, rn);
  emitShift(frame, insn).op(W.Add).set(moved);
  if (moved !== Local.Address) frame.read(insn, rn).set(Local.Address);
  if (insn.is(Trait.Exclusive)) {
    emitExclusive(frame, node, insn);
    return;
  }
  const body = (port: Port): void => {
    if (node.callsInterpreter && node.summary.access?.mayBeUnaligned) {
      // By the two low bits of the address, this has the count of further parts.
      code
        .int(size === 4 ? 0x2120 : 0x1010)
        .get(Local.Address)
        .with(W.And, 3)
        .with(W.Shl, 2)
        .op(W.ShrU)
        .with(W.And, 3)
        .with(W.Mul, unalignedCycles);
      frame.chargeCycles();
    }
    for (const [index, word] of isLoad ? [] : registers.entries()) port.store(4 * index, () => frame.readWord(word));
    if (insn.has(Bit.Writeback)) code.get(moved).set(Local.Guest + rn);
    if (isLoad) emitLoads(frame, port, insn);
  };
  const leavesThumb = (port: Port): unknown =>
    port
      .peek(4 * (registers.length - 1))
      .with(W.And, 1)
      .op(W.Eqz);
  emitAccess(
    frame,
    node,
    body,
    isLoad && registers.at(-1) === Reg.Pc && !insn.is(Trait.Table) ? leavesThumb : undefined,
  );
}
