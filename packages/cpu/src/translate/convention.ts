import { ENTRY_TABLE_BYTES } from "../state/layout.ts";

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
/** Its value when `Helper.Interpret` or a hook has kept the core's state. */
export const TAKEN_OVER = -2;

/** The most wait states of an access to the bus after which translated code goes on. */
export const MAX_WAIT_STATES = 32;

export const enum Local {
  Key,
  Depth,
  Counter,
  /** The one scratch local of 64 bits. */
  Wide,
  /** Names the block that control is being routed to inside a loop, and is otherwise 0. */
  Label,
  /** Where a computed jump goes. */
  Target,
  /** The lowest guest address of an access, and for a checked one its offset in memory. */
  Address,
  Host,
  /** Scratch for a front end. An access to shared RAM overwrites `B`. */
  A,
  B,
  C,
  /** The front end's locals follow, in the order of their words in the state. */
  Guest,
}

/** The first argument of the one function that translated code imports. It returns without unwinding any frame. */
export const enum Helper {
  /** Misses in the caches. Each takes an offset in RAM, and returns cycles. The third is for `Slot.WordsWritten` words. */
  FetchMiss,
  ReadMiss,
  WriteMiss,
  /** Misses in the table of rights. Each takes an address, with the bank in its bit 0. */
  GrantRead,
  GrantWrite,
  GrantExecution,
  /**
   * Misses under an MMU. The first two are `Request`s with the bytes of an access as their words and its alignment as their
   * period, and give the place of those in the WebAssembly memory, or 0. The third takes a key, and gives the number of its page of code, or 0.
   */
  Locate,
  LocateUnprivileged,
  LocateCode,
  /** The monitor of reservations. Each takes an address in shared RAM. */
  Reserve,
  HoldsReservation,
  NoteWrite,
  /** Main memory. The first two are `Request`s, take an address, and return 0 to refuse. The third takes an exit's code. */
  Acquire,
  TakeTurn,
  Checkpoint,
  /**
   * Runs the instruction of an exit, whose code it takes, with all state in memory. Returns its wait states, or a
   * negative number if the region must return `NO_KEY`.
   */
  Interpret,
  /**
   * Each takes a key, with all state in memory and `Slot.HookExit` set, and calls the hooks before the instruction there, or
   * those of the block that starts there. It returns other than 0 if the region must return `NO_KEY`.
   */
  CodeHook,
  BlockHook,
  /** Takes a computed target that translated code cannot list by itself. */
  BlockTrace,
  /** For `Instrumentation.help`, whose index lies above the `Request.Kind`. */
  Instrument,
  /** The front end's own are numbered from here. */
  FrontEnd,
}

/**
 * A helper's number, with whether the access writes, and a mask of its words from the address up. With a period, in words,
 * the mask repeats up to the address in `Slot.LastWord`.
 */
export const enum Request {
  Kind = 0xff,
  Writes = 0x100,
  WordsShift = 9,
  Words = 0xffff,
  PeriodShift = 25,
}

/** The value of `Slot.TurnState`: what translated code has last done about its transaction. */
export const enum TurnState {
  Nothing,
  /** It has committed, and has not got through the instruction for which it did. */
  Committed,
  Checkpointed,
}

/** The `detail` of an exit to the interpreter from an instruction that makes no access. */
export const NO_ACCESS = -1;
/** That of one for a right to main memory, which may be for any of the next few instructions. */
export const NO_RIGHT = -2;

export const enum ExitReason {
  /** The cycle budget may not cover the code up to the next check. */
  Budget,
  /** The instruction is one for the interpreter, always or this time. */
  Interpret,
  /** The code that comes next is not in the region. */
  Uncovered,
  /** An MMU has other code at the key than the region was made from, or none that may be run. */
  Remapped,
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
  readonly cacheAccesses: number;
  /**
   * For `Budget`, the cycles that it wanted. For `Interpret`, the instruction's `touched` at translation. For `Turn`,
   * the token with which the region in `slot` goes on, or 0. For a hook before an instruction, the length of that.
   */
  readonly detail: number;
  readonly slot: number;
  /** For a call of the interpreter by a single load, the first slot of its lease, and otherwise 0. */
  readonly lease: number;
}

/** The exits of a region. Those for a turn that can be resumed are in `turns`, by token. */
export interface RegionExits {
  readonly list: Exit[];
  readonly turns: Exit[];
}

/**
 * `Slot.Exit` holds the region's slot above an index into its exits. A turn that can be resumed has `TURN_EXIT` too, so
 * that translated code can resume it by itself.
 */
export const TURN_EXIT = 1 << 30;
export const INDEX_BITS = 17;
export const INDEX_MASK = (1 << INDEX_BITS) - 1;

export function codeOfTurn({ slot, detail }: Exit): number {
  return TURN_EXIT | (slot << INDEX_BITS) | detail;
}

/** Returns the value of `Slot.Exit` that stands for it, without the slot. */
export function addExit({ list, turns }: RegionExits, exit: Exit): number {
  if (exit.reason !== ExitReason.Turn || exit.detail === 0) return list.push(exit) - 1;
  turns[exit.detail] = exit;
  return TURN_EXIT | exit.detail;
}

export function exitOf(exits: readonly RegionExits[], code: number): Exit | undefined {
  if (code === MISS) return undefined;
  const { list, turns } = exits[(code & ~TURN_EXIT) >> INDEX_BITS];
  return (code >= TURN_EXIT ? turns : list)[code & INDEX_MASK];
}

export function entryIndex(key: number): number {
  return (key & (ENTRY_TABLE_BYTES - 2)) >> 1;
}
