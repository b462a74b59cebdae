// Which instruments a core has, and where their tables lie in its memory.
import type { AddressRange } from "../state/layout.ts";

/** Plain data, so that it can be sent to a worker. */
export interface InstrumentPlan {
  /** The code whose instructions are counted. */
  readonly coverage?: readonly AddressRange[];
  readonly callGraph?: boolean;
  readonly checksMemory?: boolean;
  readonly logsAccesses?: boolean;
  /** The `extentOf` the core's private memories. Its size is 0 for a core in main memory. */
  readonly ram: AddressRange;
  /** Whether the core runs in transactions, so that all changes to the tables must be undoable. */
  readonly speculates: boolean;
}

/** The first words of the tables. Those below `Saved` are part of a checkpoint, and a copy of them follows. */
export const enum Word {
  /** For each local whose bit is set in `Tainted`, the bits of it that are undefined. */
  Shadows = 0,
  Tainted = 32,
  /** The lowest that the stack pointer has been, and the bounds within which it can move with nothing else to note. */
  StackLow,
  StackLimit,
  StackHigh,
  /** The `Zone` bits that make an access an error, in each of four bytes. */
  Forbidden,
  /** The present node of the call graph, and the low words of the counts up to which nodes have been charged. */
  Context,
  ChargedCycles,
  ChargedInstructions,
  /** The bytes in the log of accesses. */
  LogLength,
  Saved = 44,
  /** The address of the journal's next entry, and the number of its entries that are kept outside it. */
  JournalEnd = 2 * Saved,
  Deferred,
  /** The low word of the count of instructions from which translated code counts. */
  StartedAfter,
  /** A second argument for a helper. */
  Argument,
  Count,
}

/** For each halfword of code. */
export const COVERAGE_BYTES = 32;
export const NODE_BYTES = 32;
/** Half are for the tree, and half for functions that are called once that is full. */
export const MAX_NODES = 1 << 17;
export const TRANSITION_BYTES = 1 << 18;
export const JOURNAL_BYTES = 1 << 23;
/** Whoever reads the log of accesses must empty it at least this often, in the core's cycles. */
export const LOG_CYCLES = 1 << 16;
export const LOG_ENTRY_BYTES = 16;
export const MAX_LOG_BYTES = 2 * LOG_CYCLES * LOG_ENTRY_BYTES;

const WASM_PAGE = 0x10000;

type Table = "words" | "journal" | "coverage" | "nodes" | "transitions" | "log" | "defined" | "zones";
export type TableOffsets = Readonly<Record<Table | "end", number>>;

/** The counts, which are undone by subtraction, lie from `coverage` up to `transitions`. */
export function tablesAt(start: number, plan: InstrumentPlan): TableOffsets {
  const code = plan.coverage?.reduce((sum, { size }) => sum + size, 0) ?? 0;
  const sizes: Record<Table, number> = {
    words: 4 * Word.Count,
    journal: plan.speculates ? JOURNAL_BYTES : 0,
    coverage: (code / 2) * COVERAGE_BYTES,
    nodes: plan.callGraph ? MAX_NODES * NODE_BYTES : 0,
    transitions: plan.callGraph ? TRANSITION_BYTES : 0,
    log: plan.logsAccesses ? MAX_LOG_BYTES : 0,
    // The further lines keep a byte of RAM and its two shadows out of one set of the host's cache.
    defined: plan.checksMemory ? plan.ram.size + 0x540 : 0,
    zones: plan.checksMemory ? plan.ram.size + 0x540 : 0,
  };
  const offsets = { end: start } as Record<Table | "end", number>;
  for (const [table, size] of Object.entries(sizes)) {
    offsets[table as Table] = offsets.end;
    offsets.end += Math.ceil(size / 64) * 64;
  }
  return offsets;
}

/** What a core needs beyond its footprint. */
export function instrumentBytes(plan: InstrumentPlan): number {
  return Math.ceil(tablesAt(0, plan).end / WASM_PAGE) * WASM_PAGE;
}
