// How translated code makes sure of its rights to main memory. It runs only in an open transaction.
import { LINE_SHIFT, WHOLE_LINE } from "../../memory/main-layout.ts";
import type { Transaction } from "../../memory/transaction.ts";
import { Slot } from "../../state/layout.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import type { Node, Probe } from "../analyse/graph.ts";
import type { AccessShape } from "../analyse/summary.ts";
import { Helper, Local, Request, TurnState } from "../convention.ts";
import type { Frame } from "./frame.ts";

/** Pushes the marks of the line at a distance from `Local.Address`, for reading or for writing. */
function emitMarks({ code, parts, addressing }: Frame, distance: number, writes: boolean): Assembler {
  const { tables } = parts.transaction as Transaction;
  const first = addressing.fromBase(tables.marks) - 4 * (parts.ram.base >>> LINE_SHIFT);
  code.get(Local.Address).with(W.Add, distance).with(W.ShrU, LINE_SHIFT).with(W.Shl, 2);
  return addressing
    .rebase(code)
    .with(W.Add, first)
    .memory(W.Load16U, writes ? 2 : 0);
}

function emitRequest(frame: Frame, kind: Helper, start: number, words: number, writes: boolean): Assembler {
  const request = kind | (writes ? Request.Writes : 0) | (words << Request.WordsShift);
  return frame.callHelper(request, () => frame.code.get(Local.Address).with(W.Add, start));
}

/** For accesses that are known to lie in the memory. A node with a token may commit, and so needs `emitCheckpoint`. */
export function emitProbe(frame: Frame, node: Node, { start, reads, writes }: Probe): void {
  const { code } = frame;
  const { isExclusive = false } = node.summary.access as AccessShape;
  const takeTurn = (): void => {
    frame.awaitTurn(node);
    frame.interpretIf(node, () => emitRequest(frame, Helper.TakeTurn, 0, 1, writes !== 0 || isExclusive).op(W.Eqz));
  };
  const isRefused = (): void => {
    if (writes !== 0) emitRequest(frame, Helper.Acquire, start, writes, true);
    if (reads & ~writes) emitRequest(frame, Helper.Acquire, start, reads & ~writes, false);
    if (writes !== 0 && reads & ~writes) code.op(W.And);
    code.op(W.Eqz);
  };
  const last = 4 * (31 - Math.clz32(reads | writes));
  const mayTakeTurn = node.token !== 0 && last === 0;
  if (isExclusive) {
    if (mayTakeTurn) takeTurn();
    else frame.interpretIf(node, () => code.int(1));
    return;
  }
  emitMarks(frame, start, writes !== 0);
  if (last > 0) emitMarks(frame, start + last, writes !== 0).op(W.And);
  code.with(W.Ne, WHOLE_LINE);
  if (mayTakeTurn) {
    code.if();
    isRefused();
    code.if();
    takeTurn();
    code.end();
  } else {
    code.unlikely().if();
    frame.interpretIf(node, isRefused);
  }
  code.end();
}

/** After a node that has a token: if its access has committed, the next transaction starts here. */
export function emitCheckpoint(frame: Frame, next: Node): void {
  frame.loadSlot(Slot.TurnState).with(W.Eq, TurnState.Committed).if();
  frame.noteState(next, Helper.Checkpoint);
  frame.code.end();
}
