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
}

/** RAM that holds the code and data of several cores. Its base and size are multiples of 1 KiB. */
export interface MainMemoryPlacement extends MainMemoryShape, Placement {
  /** The extra cycles for each fetch and each access to data that no cache covers. */
  readonly latency: number;
  /** The offset of `mainMemoryFootprint` zeroed bytes in the same WebAssembly memory. */
  readonly tables: number;
}

/** Code is recorded in masks of 16 bits, each for the words of a line of this many bytes. */
export const LINE_SHIFT = 6;
export const WORD_SHIFT = 2;

/** The bits of a core's byte for each word: the rights that its transaction has. */
export const enum Mark {
  Read = 1,
  Write = 2,
  Both = Read | Write,
}

/** Rights go by granules. Those of a page start as blocks, and go on to the next grain after each conflict. */
export const enum Grain {
  Blocks,
  Lines,
  Words,
  /** Words, which are taken one by one even in an eager zone. */
  SingleWords,
}
/** The size of the granules, by `Grain`. */
export const GRANULE_SHIFTS = [9, LINE_SHIFT, WORD_SHIFT, WORD_SHIFT];

export const ZONE_SHIFT = 16;

/**
 * A zone's byte. While it is `Eager`, a core that needs a word takes all those in its line that the directory already
 * allows it. A conflict ends that, and adds a `Failure`. While the ordered words are calm, all reads are eager.
 */
export const enum Zone {
  Eager = 1,
  Failure = 2,
  MostFailures = 16,
  /**
   * It becomes eager when a core has taken this many words one by one, which has cost as much as a rollback, and twice as
   * many for each failure. One failure is forgiven whenever a core has taken `LinesToForgive` lines.
   */
  WordsToTry = 1 << 13,
  LinesToForgive = 1 << 11,
}

/** The second word of a right in a transaction's log is its granule's shift, and from this bit up any words to leave out. */
export const OMITTED_SHIFT = 16;

/** The directory has 16 bits for each granule. They outlast transactions, and say whose marks can conflict. */
export const enum Entry {
  /** With `Exclusive` the index of the one core that may hold it, and otherwise a bit for each group that may read it. */
  Holders = 0x0fff,
  Groups = 12,
  /** Part of it is code, which its holder may not write. */
  Code = 0x1000,
  /** A word that cores contend for. Each access waits for its turn. */
  Ordered = 0x2000,
  Exclusive = 0x4000,
  /** A core is changing it, or its page has gone on to smaller granules. */
  Locked = 0x8000,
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
  | "zones"
  | "written"
  | "grains"
  | "code"
  | "directory"
  | "end",
  number
>;

/** The tables that all cores use. */
export function sharedTablesAt(start: number, { size, cores, speculates }: MainMemoryShape): SharedTables {
  return consecutive(start, {
    counters: ALIGNMENT,
    members: 4 * Member.Words * cores,
    changes: 4 * CHANGE_LOG_LENGTH,
    streaks: 4 * Streak.Counts,
    calm: 1,
    uses: 4 * Streak.Counts,
    zones: (size >>> ZONE_SHIFT) + 1,
    written: size >>> PAGE_SHIFT,
    grains: size >>> PAGE_SHIFT,
    code: 2 * (size >>> LINE_SHIFT),
    directory: speculates ? size : 0,
  });
}

export type OwnTables = Record<
  "checkpoint" | "rights" | "saved" | "marks" | "renewals" | "instructionLines" | "dataLines" | "end",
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
    renewals: 4 * ((size >>> ZONE_SHIFT) + 1),
    instructionLines: lines,
    dataLines: lines,
  });
}

/** The bytes for `MainMemoryPlacement.tables`, and those that each core needs beyond its footprint with no RAM. */
export function mainMemoryFootprint(shape: MainMemoryShape): { tables: number; perCore: number } {
  return { tables: sharedTablesAt(0, shape).end, perCore: ownTablesAt(0, shape).end };
}
