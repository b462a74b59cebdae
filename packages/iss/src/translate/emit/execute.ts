import { accessesMemory, Bit, type Instruction, isDataProcessing, Op, Reg } from "../../decode/instruction.ts";
import { stallBefore } from "../../timing/interlock.ts";
import { isPredicated } from "../analyse/dataflow.ts";
import type { Node } from "../analyse/graph.ts";
import { CYCLE, Local } from "../convention.ts";
import { W } from "../wasm/assembler.ts";
import { emitConditionalMove, emitDataProcessing } from "./alu.ts";
import { emitCondition } from "./conditions.ts";
import type { Frame } from "./frame.ts";
import { emitMultiply } from "./multiply.ts";
import { emitCoprocessor, emitReadStatus, emitWriteStatus } from "./status.ts";
import { emitTransfer } from "./transfers.ts";

/** In the counter's units, what a node's instruction costs if it takes this many cycles once it starts. */
export function costOf(node: Node, cycles: number): number {
  return (stallBefore(node.insn as Instruction, node.interlock) + cycles) * CYCLE + 1;
}

function emitBranch(frame: Frame, insn: Instruction): void {
  const { code } = frame;
  if (insn.op === Op.B) code.int(insn.imm);
  else frame.read(insn, insn.rm);
  if (insn.op === Op.BlSuffix) {
    code.with(W.Add, insn.imm);
    if (insn.has(Bit.ToArm)) code.with(W.And, ~3);
    else code.with(W.Or, 1);
  }
  code.set(Local.Target);
  if (insn.has(Bit.Link)) code.int(insn.nextKey).set(Local.Guest + Reg.Lr);
}

function emitOperation(frame: Frame, node: Node, insn: Instruction, literal: number | undefined): void {
  const { op } = insn;
  if (literal !== undefined) frame.code.int(frame.machine.code.wordAt(literal)).set(Local.Guest + insn.rd);
  else if (isDataProcessing(op)) emitDataProcessing(frame, insn);
  else if (op <= Op.Clz) emitMultiply(frame, insn);
  else if (accessesMemory(op)) emitTransfer(frame, node, insn);
  else if (op === Op.Mrs) emitReadStatus(frame, insn);
  else if (op === Op.Msr) emitWriteStatus(frame, node, insn);
  else if (op === Op.Mcr || op === Op.Mrc) emitCoprocessor(frame, node, insn);
  else if (op !== Op.Nop) emitBranch(frame, insn);
}

/** Emits an `Execute` node. `literal` is the offset of the constant that it loads, if it loads one. */
export function emitExecute(frame: Frame, node: Node, literal: number | undefined): void {
  const insn = node.insn as Instruction;
  if (!isPredicated(insn)) {
    emitOperation(frame, node, insn, literal);
    frame.owed += costOf(node, insn.cycles);
    return;
  }
  if (isDataProcessing(insn.op) && !insn.has(Bit.SetFlags) && insn.cycles === 1) emitConditionalMove(frame, insn);
  else {
    emitCondition(frame, insn.cond).if();
    emitOperation(frame, node, insn, literal);
    frame.charge((insn.cycles - 1) * CYCLE);
    frame.code.end();
  }
  frame.owed += costOf(node, 1);
}
