// How translated code makes sure of its rights to main memory. It runs only in an open transaction.
import { Mark, WORD_SHIFT } from "../../memory/main-layout.ts";
import type { Transaction } from "../../memory/transaction.ts";
import { Slot } from "../../state/layout.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import { HELPER } from "../../wasm/module.ts";
import type { Node, Probe } from "../analyse/graph.ts";
import type { AccessShape } from "../analyse/summary.ts";
import { ExitReason, Helper, Local, NO_RIGHT, Request, TurnState } from "../convention.ts";
import type { Frame } from "./frame.ts";

/** Turns the guest address on the stack into an index for the mark of the word that is `start` bytes on, and returns the offset to load it with. */
export function emitMarkIndex({ code, parts, addressing }: Frame, start: number): number {
  const { tables } = parts.transaction as Transaction;
  const distance = addressing.fromBase(tables.marks) + (start >> WORD_SHIFT) - (parts.ram.base >>> WORD_SHIFT);
  addressing.rebase(code.with(W.ShrU, WORD_SHIFT)).with(W.Add, Math.min(distance, 0));
  return Math.max(distance, 0);
}

/** Pushes a value that is not zero unless the core has the marks for a probe from `Local.Address`. */
export function emitLacksMarks(frame: Frame, { start, reads, writes }: Probe): void {
  const { code } = frame;
  const load = (op: W, word: number): Assembler =>
    code.get(Local.Address).memory(op, emitMarkIndex(frame, start) + word);
  for (let first = 0; reads >>> first !== 0; first += 8) {
    let marks = 0n;
    for (let word = first + 7; word >= first; word--)
      marks = (marks << 8n) | BigInt((writes >>> word) & 1 ? Mark.Write : (reads >>> word) & 1 ? Mark.Read : 0);
    if (marks < 0x100n) load(W.Load8U, first).with(W.And, Number(marks)).with(W.Ne, Number(marks));
    else if (marks < 1n << 32n) load(W.Load, first).with(W.And, Number(marks)).with(W.Ne, Number(marks));
    else load(W.I64Load, first).bits(marks).op(W.I64And).bits(marks).op(W.I64Ne);
    if (first > 0) code.op(W.Or);
  }
}

function emitRequest(frame: Frame, kind: Helper, start: number, words: number, writes: boolean): Assembler {
  const request = kind | (writes ? Request.Writes : 0) | (words << Request.WordsShift);
  return frame.callHelper(request, () => frame.code.get(Local.Address).with(W.Add, start));
}

/** A swap that changes nothing counts as a read. Ahead of its turn, it is for the interpreter, which finds waiting loops. */
function emitTurnToSwap(frame: Frame, node: Node, source: number): void {
  const { code, parts } = frame;
  const isSilent = (): Assembler => {
    code.get(Local.Address).with(W.Sub, parts.ram.base).memory(W.Load, parts.layout.ram);
    return frame.get(source).op(W.Eq);
  };
  frame.interpretIf(node, () => {
    emitLacksMarks(frame, { start: 0, reads: 1, writes: 0 });
    code.op(W.Eqz);
    isSilent().op(W.And);
  });
  frame.awaitTurn(node);
  frame.interpretIf(node, () => {
    code.int(Helper.TakeTurn).int(Helper.TakeTurn | Request.Writes);
    isSilent().op(W.Select).get(Local.Address).op(W.Call).op(HELPER).op(W.Eqz);
  });
}

/** For accesses that are known to lie in the memory. A node with a token may commit, and so needs `emitCheckpoint`. */
export function emitProbe(frame: Frame, node: Node, probe: Probe): void {
  const { code } = frame;
  const { start, reads, writes } = probe;
  const { isExclusive = false, swapsIn } = node.summary.access as AccessShape;
  const takeTurn = (): void => {
    if (swapsIn !== undefined) emitTurnToSwap(frame, node, swapsIn);
    else {
      frame.awaitTurn(node);
      frame.interpretIf(node, () => emitRequest(frame, Helper.TakeTurn, 0, 1, writes !== 0 || isExclusive).op(W.Eqz));
    }
  };
  const isRefused = (): void => {
    if (writes !== 0) emitRequest(frame, Helper.Acquire, start, writes, true);
    if (reads & ~writes) emitRequest(frame, Helper.Acquire, start, reads & ~writes, false);
    if (writes !== 0 && reads & ~writes) code.op(W.And);
    code.op(W.Eqz);
  };
  const mayTakeTurn = node.token !== 0 && reads === 1;
  if (isExclusive) {
    if (mayTakeTurn) takeTurn();
    else frame.exitIf(node, ExitReason.Interpret, NO_RIGHT, () => code.int(1));
    return;
  }
  emitLacksMarks(frame, probe);
  if (mayTakeTurn) {
    code.if();
    isRefused();
    code.if();
    takeTurn();
    code.end();
  } else {
    code.unlikely().if();
    frame.exitIf(node, ExitReason.Interpret, NO_RIGHT, isRefused);
  }
  code.end();
}

/** After a node that has a token: if its access has committed, the next transaction starts here. */
export function emitCheckpoint(frame: Frame, next: Node): void {
  frame.loadSlot(Slot.TurnState).with(W.Eq, TurnState.Committed).if();
  frame.noteState(next, Helper.Checkpoint);
  frame.code.end();
}
