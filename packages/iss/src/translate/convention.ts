import { type CoreLayout, ENTRY_TABLE_BYTES, type Slot } from "../memory/layout.ts";
import { type Assembler, W } from "./wasm/assembler.ts";
import { Signature } from "./wasm/module.ts";

/**
 * How regions call each other.
 *
 * A region is a WebAssembly function from (key, depth, counter) to (next key, counter). All guest state is in
 * memory when one is called and when it returns. A guest call is a WebAssembly call, whose caller goes on only if
 * the next key is its return address, and otherwise passes the key up. So any frame can be dropped at any time.
 * A jump to another region is a tail call. To stop, a region sets `Slot.Exit` and returns `NO_KEY`.
 *
 * The counter holds the cycles left in the budget above `COUNTER_SHIFT`, and counts instructions down below it,
 * so that one subtraction accounts for both.
 */

export const COUNTER_SHIFT = 22;
export const CYCLE = 2 ** COUNTER_SHIFT;
export const MAX_BUDGET = CYCLE - 1;

/** Guest calls nest this deep on the host's stack before the whole stack is unwound. */
export const MAX_DEPTH = 400;

/** The value of `Slot.Exit` when no region starts at `Slot.ExitKey`. Positive values stand for an `Exit`. */
export const MISS = -1;

export const enum Local {
  Key,
  Depth,
  Counter,
  /** Names the block that control is being routed to inside a loop, and is otherwise 0. */
  Label,
  /** Where a computed jump goes. */
  Target,
  Address,
  A,
  B,
  C,
  /** R0 to R15 and the four flag words follow, in the order of their `Slot`s. */
  Guest,
  Wide = Guest + 20,
}

export const enum ExitReason {
  /** The cycle budget may not cover the code up to the next check. */
  Budget,
  /** The instruction is one for the interpreter, always or this time. */
  Interpret,
  /** The code that comes next is not in the region. */
  Uncovered,
  /** The instruction accesses shared RAM, and it is not this core's turn. */
  Turn,
}

/** A place at which translated code stops, with what it leaves unrecorded there. */
export interface Exit {
  readonly reason: ExitReason;
  /** `NO_KEY` if the key is computed, and in `Slot.ExitKey`. */
  readonly key: number;
  /** The function that the region was made for. */
  readonly owner: number;
  readonly interlock: number;
  /** What has run, and has not been subtracted from the counter. */
  readonly cycles: number;
  readonly instructions: number;
  /**
   * For `Budget`, the cycles that it wanted. For `Interpret`, the instruction's `touched` at translation. For `Turn`,
   * the token with which the region in `slot` goes on, or 0.
   */
  readonly detail: number;
  readonly slot: number;
}

/** All the exits of a translation cache, as plain data. */
export interface Exits {
  readonly list: Exit[];
  /** Those for a turn that can be resumed, by slot and token. */
  readonly turns: Exit[][];
}

/** For those, `Slot.Exit` has this bit, the slot and the token, so that translated code can resume them by itself. */
export const TURN_EXIT = 1 << 30;
export const TOKEN_BITS = 14;
export const TOKEN_MASK = (1 << TOKEN_BITS) - 1;

export function codeOfTurn({ slot, detail }: Exit): number {
  return TURN_EXIT | (slot << TOKEN_BITS) | detail;
}

/** Returns the value of `Slot.Exit` that stands for it. */
export function addExit({ list, turns }: Exits, exit: Exit): number {
  const { reason, slot, detail } = exit;
  if (reason !== ExitReason.Turn || detail === 0 || detail > TOKEN_MASK) return list.push(exit) - 1;
  while (turns.length <= slot) turns.push([]);
  turns[slot][detail] = exit;
  return codeOfTurn(exit);
}

export function exitOf({ list, turns }: Exits, code: number): Exit | undefined {
  if (code >= TURN_EXIT) return turns[(code - TURN_EXIT) >> TOKEN_BITS][code & TOKEN_MASK];
  return code === MISS ? undefined : list[code];
}

export function entryIndex(key: number): number {
  return (key & (ENTRY_TABLE_BYTES - 2)) >> 1;
}

export function loadSlot(code: Assembler, layout: CoreLayout, slot: Slot): Assembler {
  return code.int(0).memory(W.Load, layout.state + 4 * slot);
}

/** Stores the value on top of the stack, under which there must be a zero. */
export function storeSlot(code: Assembler, layout: CoreLayout, slot: Slot): Assembler {
  return code.memory(W.Store, layout.state + 4 * slot);
}

/** Pushes the slot that the entry table has for the key in `local`. */
export function lookUpRegion(code: Assembler, layout: CoreLayout, local: Local): Assembler {
  code.get(local).with(W.And, ENTRY_TABLE_BYTES - 2);
  return code.memory(W.Load16U, layout.entryTable);
}

/**
 * Calls whichever region the entry table names for the key in `local`, with its arguments on the stack. The table
 * has no tags: a region checks that it knows the key, and reports a miss if not.
 */
export function callRegion(code: Assembler, layout: CoreLayout, local: Local, call: W): Assembler {
  return lookUpRegion(code, layout, local).op(call).op(Signature.Region).op(0);
}
