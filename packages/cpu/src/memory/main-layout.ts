// Where the tables of a main memory lie, and the form of their entries. Both JavaScript and WebAssembly work on them.
import { MIN_LINE } from "../state/cache.ts";
import { type AddressRange, PAGE_SHIFT, type Placement } from "../state/layout.ts";

export interface MainMemoryShape extends AddressRange {
  /** One more than the highest `index` of a core that runs in it. */
  readonly cores: number;
  /** Whether its cores run in transactions. Otherwise each instruction waits for its turn. */
  readonly speculates: boolean;
  /** Whether any of its cores has a cache. */
  readonly hasCaches: boolean;
  /** Whether it has the tables for a check of memory. */
  readonly isShadowed?: boolean;
}

/** RAM that holds the code and data of several cores. Its base and size are multiples of 1 KiB. */
export interface MainMemoryPlacement extends MainMemoryShape, Placement {
  /** The extra cycles for each fetch and each access to data that no cache covers. */
  readonly latency: number;
  /** The offset of `mainMemoryFootprint` zeroed bytes in the same WebAssembly memory. */
  readonly tables: number;
}

/** Code and ordered words are recorded in masks of 16 bits, each for the words of a line. */
export const LINE_SHIFT = 6;
export const BLOCK_SHIFT = 9;
export const WORD_SHIFT = 2;

/** The bits of a core's byte for each word: the rights that its transaction has. */
export const enum Mark {
  Read = 1,
  Write = 2,
  Both = Read | Write,
}

/** How much a core takes with a word that it needs. A page starts with blocks, and goes on to the next grain after a conflict. */
export const enum Grain {
  Blocks,
  Lines,
  Words,
}

export const GRANULE_SHIFTS = [BLOCK_SHIFT, LINE_SHIFT, WORD_SHIFT];

/** The second word of a right in a transaction's log is its granule's shift, and from this bit up any words to leave out. */
export const OMITTED_SHIFT = 16;

/**
 * The directory has 32 bits for each block or line, and for each ordered word. They outlast transactions, and say whose marks
 * can conflict. A core's group is its index modulo `Groups`.
 */
export const enum Entry {
  Groups = 14,
  /** With `Exclusive` the index of the one core that may have marks, and otherwise a bit for each group that may. */
  Holders = (1 << Groups) - 1,
  /** Those of the groups that may have marks for writing. */
  Writers = Holders << Groups,
  /** A word that cores contend for. Each access waits for its turn. */
  Ordered = 1 << 28,
  Exclusive = 1 << 29,
  /** A core is changing it, or its page has gone on from blocks to lines. */
  Locked = 1 << 30,
}

/** The index of an entry. Those of blocks come first, then those of lines, then those of words. */
export function entryIndexOf(size: number, offset: number, shift: number): number {
  return shift === WORD_SHIFT ? (size >>> (LINE_SHIFT - 1)) + (offset >>> shift) : (size + offset) >>> shift;
}

/**
 * A count for each ordered word, by a hash of its address, rises with each read and returns to 0 with a write. Once the reads
 * have cost as much as it would to recall every core, the word is only being polled. Cores then read it ahead of their turn.
 */
export const enum Streak {
  Counts = 1024,
  ForEachCore = 512,
  /** A read counts 1 in a convoy, and this much more after the scheduler, or in the interpreter. */
  Scheduled = 48,
  Interpreted = 128,
  /**
   * One more count is for all ordered words together, and takes the first few reads of each. Once it is `Calm`, none is being
   * written, and all are read ahead.
   */
  FirstReads = 64,
  Calm = 255,
}

export function longStreak({ cores }: MainMemoryShape): number {
  return Streak.ForEachCore * cores;
}

/**
 * By the same hash, the last core to take its turn at an ordered word, above the count of its turns there in a row. After
 * `Sole` of them, its next write makes the word its own again.
 */
export const enum Use {
  CoreShift = 8,
  Sole = 64,
}

/** The bits of a page's byte in the table `written`. */
export const enum Written {
  Ever = 1,
  Lately = 2,
  Now = Ever | Lately,
}

/** A transaction ends early when it has this many rights, or has saved this many bytes. */
export const MAX_RIGHTS = 1 << 15;
export const MAX_SAVED_BYTES = 1 << 20;
/** The words at the start of a core's state that are its front end's. */
export const REGISTER_BYTES = 512;
export const CHANGE_LOG_LENGTH = 1024;
/** The words for each core in the table `members`. */
export const enum Member {
  Marks,
  IsOpen,
  DataLines,
  LineShift,
  /** It fills a line of the host's cache. */
  Words = 16,
}

const ALIGNMENT = 128;

function consecutive<Name extends string>(start: number, sizes: Record<Name, number>): Record<Name | "end", number> {
  const offsets = { end: start } as Record<Name | "end", number>;
  for (const [name, size] of Object.entries<number>(sizes)) {
    offsets[name as Name] = offsets.end;
    offsets.end += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
  }
  return offsets;
}

export type SharedTables = Record<
  | "counters"
  | "members"
  | "changes"
  | "streaks"
  | "calm"
  | "uses"
  | "written"
  | "grains"
  | "code"
  | "ordered"
  | "directory"
  | "defined"
  | "zones"
  | "end",
  number
>;

/** The tables that all cores use. */
export function sharedTablesAt(start: number, { size, cores, speculates, isShadowed }: MainMemoryShape): SharedTables {
  return consecutive(start, {
    counters: ALIGNMENT,
    members: 4 * Member.Words * cores,
    changes: 4 * CHANGE_LOG_LENGTH,
    streaks: 4 * Streak.Counts,
    calm: 1,
    uses: 4 * Streak.Counts,
    written: size >>> PAGE_SHIFT,
    grains: size >>> PAGE_SHIFT,
    code: 2 * (size >>> LINE_SHIFT),
    ordered: 2 * (size >>> LINE_SHIFT),
    directory: speculates ? 4 * entryIndexOf(size, size, WORD_SHIFT) : 0,
    defined: isShadowed ? size : 0,
    zones: isShadowed ? size : 0,
  });
}

export type OwnTables = Record<
  "checkpoint" | "rights" | "saved" | "marks" | "blockMarks" | "instructionLines" | "dataLines" | "end",
  number
>;

/** The tables that each core has for itself. */
export function ownTablesAt(start: number, { size, speculates, hasCaches }: MainMemoryShape): OwnTables {
  const lines = hasCaches ? size / MIN_LINE : 0;
  return consecutive(start, {
    checkpoint: REGISTER_BYTES,
    rights: speculates ? 8 * MAX_RIGHTS : 0,
    saved: speculates ? MAX_SAVED_BYTES : 0,
    marks: speculates ? (size >>> WORD_SHIFT) + ALIGNMENT : 0,
    // The mark of each block that it has taken whole. Others read this, which is far more likely to be in the host's cache.
    blockMarks: speculates ? size >>> BLOCK_SHIFT : 0,
    instructionLines: lines,
    dataLines: lines,
  });
}

/** The bytes for `MainMemoryPlacement.tables`, and those that each core needs beyond its footprint with no RAM. */
export function mainMemoryFootprint(shape: MainMemoryShape): { tables: number; perCore: number } {
  return { tables: sharedTablesAt(0, shape).end, perCore: ownTablesAt(0, shape).end };
}
