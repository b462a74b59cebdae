import { emitAccess, Local, type Node, type Port, W } from "@tandemsim/cpu";
import {
  type ArmInstruction,
  Bit,
  blockOffset,
  countRegisters,
  isStore,
  Op,
  Reg,
  returnsFromException,
} from "../decode/instruction.ts";
import { STORED_PC_EXCESS } from "../interpret/transfers.ts";
import { Word } from "../state/registers.ts";
import { emitShift } from "./alu.ts";
import type { ArmFrame } from "./frame.ts";
import { emitUserBankCheck } from "./status.ts";

function storeRegister(
  frame: ArmFrame,
  port: Port,
  insn: ArmInstruction,
  register: number,
  displacement: number,
): void {
  port.store(displacement, () => frame.read(insn, register).with(W.Add, register === Reg.Pc ? STORED_PC_EXCESS : 0));
}

/** Stores or loads the user's SP or LR, in a mode that has its own. */
function moveResting(frame: ArmFrame, port: Port, isStored: boolean, register: number, displacement: number): void {
  const place = Word.Resting + register - 8;
  if (isStored) port.store(displacement, () => frame.loadSlot(place));
  else {
    frame.base();
    port.load(displacement);
    frame.storeSlot(place);
  }
}

function emitSingle(frame: ArmFrame, node: Node, insn: ArmInstruction): void {
  const { code } = frame;
  const { op, rd, rn } = insn;
  const writes = isStore(op);
  frame.read(insn, rn);
  emitShift(frame, insn).op(insn.has(Bit.Up) ? W.Add : W.Sub);
  const moved = insn.has(Bit.PreIndex) ? Local.Address : Local.A;
  code.set(moved);
  if (moved !== Local.Address) frame.read(insn, rn).set(Local.Address);

  emitAccess(frame, node, (port) => {
    if (writes) storeRegister(frame, port, insn, rd, 0);
    if (op === Op.Strd) storeRegister(frame, port, insn, rd + 1, 4);
    if (insn.has(Bit.Writeback)) code.get(moved).set(Local.Guest + rn);
    if (writes) return;
    port.load(0);
    if (op === Op.Ldrsb || op === Op.Ldrsh) code.op(op === Op.Ldrsb ? W.Extend8S : W.Extend16S);
    frame.write(rd);
    if (op === Op.Ldrd) port.load(4).set(Local.Guest + rd + 1);
  });
}

function emitSwap(frame: ArmFrame, node: Node, insn: ArmInstruction): void {
  frame.read(insn, insn.rn).set(Local.Address);
  emitAccess(frame, node, (port) => {
    port.load(0);
    port.store(0, () => frame.read(insn, insn.rm));
    frame.write(insn.rd);
  });
}

function emitMultiple(frame: ArmFrame, node: Node, insn: ArmInstruction): void {
  const { rn, imm: list } = insn;
  const writes = insn.op === Op.Stm;
  const bytes = 4 * countRegisters(list);
  const writeBack = (): void => {
    if (!insn.has(Bit.Writeback)) return;
    frame.read(insn, rn).with(W.Add, insn.has(Bit.Up) ? bytes : -bytes);
    frame.write(rn);
  };
  const isUserBank = insn.has(Bit.UserBank) && !returnsFromException(insn);
  if (isUserBank) emitUserBankCheck(frame, node);
  frame.read(insn, rn).with(W.Add, blockOffset(insn, bytes)).set(Local.Address);
  emitAccess(frame, node, (port) => {
    if (!writes) writeBack();
    for (let register = 0, displacement = 0; register <= Reg.Pc; register++) {
      if (((list >> register) & 1) === 0) continue;
      if (isUserBank && (register === Reg.Sp || register === Reg.Lr))
        moveResting(frame, port, writes, register, displacement);
      else if (writes) storeRegister(frame, port, insn, register, displacement);
      else {
        port.load(displacement);
        frame.write(register);
      }
      displacement += 4;
    }
    if (writes) writeBack();
  });
}

export function emitTransfer(frame: ArmFrame, node: Node, insn: ArmInstruction): void {
  if (insn.op <= Op.Strd) emitSingle(frame, node, insn);
  else if (insn.op <= Op.Swpb) emitSwap(frame, node, insn);
  else emitMultiple(frame, node, insn);
}
