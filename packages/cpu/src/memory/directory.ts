import { PAGE_SHIFT } from "../state/layout.ts";
import {
  BLOCK_SHIFT,
  Entry,
  entryIndexOf,
  Grain,
  LINE_SHIFT,
  type MainMemoryPlacement,
  Mark,
  Member,
  sharedTablesAt,
  WORD_SHIFT,
} from "./main-layout.ts";

const PAGE = 1 << PAGE_SHIFT;
/** Once a few pages of a zone have needed a finer grain, the rest get it too, which saves a rollback for each. */
const ZONE = { pages: 64, examples: 16 };
/** A lock is held for well under a microsecond, unless its thread has lost its processor. */
const LOCK_ATTEMPTS = 10_000;
/**
 * What has been learnt from conflicts is forgotten now and then, since programs use their memory anew. Learning it again
 * takes rollbacks, so the time until then, in cycles, grows with each lesson.
 */
const COOLING = { least: 1 << 23, forEachLesson: 1 << 24 };

const enum Cooling {
  /** The cycle at which it was last done. */
  Last,
  Lessons,
}
/** From the start of the counters. */
const COOLING_OFFSET = 64;

export const NOT_LOCKED = -1;

export function bitInLine(offset: number): number {
  return 1 << ((offset >>> WORD_SHIFT) & 15);
}

export function groupOf(core: number): number {
  return 1 << (core % Entry.Groups);
}

/** The bits of an entry for a core that reads, or also writes. */
export function bitsOf(core: number, writes: boolean): number {
  return groupOf(core) | (writes ? groupOf(core) << Entry.Groups : 0);
}

/** Gives an exclusive entry the form of the others. */
export function asGroups(entry: number): number {
  return entry & Entry.Exclusive ? bitsOf(entry & Entry.Holders, true) : entry;
}

/**
 * Says for each granule of a main memory which cores may have a right to it. Whether one has that right just now is in its
 * own marks, so a core that goes on using its own data, or data that nobody writes, writes nothing that others read.
 *
 * A core sets its marks and then reads the entry. One that wants to change the entry locks it and then reads the marks. So
 * at least one of the two sees the other. Cores that share a line and write in it also read each other's marks.
 */
export class Directory {
  private readonly entries: Int32Array;
  private readonly grains: Uint8Array;
  private readonly ordered: Uint16Array;
  private readonly cooling: Float64Array;
  private readonly words: Int32Array;
  private readonly size: number;

  constructor(
    private readonly placement: MainMemoryPlacement,
    private readonly members: Int32Array,
  ) {
    const { buffer } = placement.memory;
    const tables = sharedTablesAt(placement.tables, placement);
    this.size = placement.size;
    this.entries = new Int32Array(buffer, tables.directory, (tables.end - tables.directory) / 4);
    this.grains = new Uint8Array(buffer, tables.grains, this.size >>> PAGE_SHIFT);
    this.ordered = new Uint16Array(buffer, tables.ordered, this.size >>> LINE_SHIFT);
    this.cooling = new Float64Array(buffer, tables.counters + COOLING_OFFSET, Cooling.Lessons + 1);
    this.words = new Int32Array(buffer);
  }

  grainAt(offset: number): Grain {
    return this.grains[offset >>> PAGE_SHIFT];
  }

  /** That of the entry for a word that is not ordered. */
  shiftAt(offset: number): number {
    return this.grainAt(offset) === Grain.Blocks ? BLOCK_SHIFT : LINE_SHIFT;
  }

  isOrdered(offset: number): boolean {
    return (Atomics.load(this.ordered, offset >>> LINE_SHIFT) & bitInLine(offset)) !== 0;
  }

  /** Returns the entry as it was, or `NOT_LOCKED` if that has taken too long or its page has changed. */
  lock(offset: number, shift: number): number {
    const { entries } = this;
    const index = entryIndexOf(this.size, offset, shift);
    for (let attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
      const entry = entries[index] & ~Entry.Locked;
      if (Atomics.compareExchange(entries, index, entry, entry | Entry.Locked) === entry) return entry;
      if (this.shiftAt(offset) < shift) break;
    }
    return NOT_LOCKED;
  }

  unlock(offset: number, shift: number, entry: number): void {
    Atomics.store(this.entries, entryIndexOf(this.size, offset, shift), entry);
  }

  /** With the entry locked: adds to `rivals` the other cores whose marks forbid an access to a granule. */
  findRivals(entry: number, start: number, shift: number, writes: boolean, own: number, rivals: number[]): void {
    const holders = entry & Entry.Holders;
    if (entry & Entry.Exclusive) {
      if (holders !== own && this.hasMarks(holders, start, shift, writes)) rivals.push(holders);
      return;
    }
    for (let rest = writes ? holders : (entry & Entry.Writers) >>> Entry.Groups; rest !== 0; rest &= rest - 1) {
      for (let core = 31 - Math.clz32(rest & -rest); core < this.placement.cores; core += Entry.Groups)
        if (core !== own && this.hasMarks(core, start, shift, writes)) rivals.push(core);
    }
  }

  /** Whether a core has marks on all of a line, as it has if it took that before its page went on to words. */
  holdsLine(core: number, offset: number): boolean {
    const start = offset - (offset % (1 << LINE_SHIFT));
    for (let word = start; word < start + (1 << LINE_SHIFT); word += 4)
      if (!this.hasMarks(core, word, WORD_SHIFT, true)) return false;
    return true;
  }

  /** At a turn, after a conflict at an offset: makes the granules of its page smaller, or else may order its word. */
  learnFromConflict(offset: number, mayOrder: boolean): void {
    const { grains } = this;
    const page = offset >>> PAGE_SHIFT;
    const finer = grains[page] + 1;
    if (finer > Grain.Words) {
      if (mayOrder) this.order(offset);
    } else if (this.refine(page, finer)) {
      const first = page - (page % ZONE.pages);
      const pages = grains.subarray(first, first + ZONE.pages);
      if (pages.filter((grain) => grain >= finer).length < ZONE.examples) return;
      for (let other = 0; other < pages.length; other++) if (pages[other] < finer) this.split(first + other, finer);
    }
  }

  /** At a turn. Returns false if it could not get the locks. */
  order(offset: number): boolean {
    if (this.isOrdered(offset)) return true;
    if (this.grainAt(offset) !== Grain.Words && !this.refine(offset >>> PAGE_SHIFT, Grain.Words)) return false;
    const entry = this.lock(offset, LINE_SHIFT);
    if (entry === NOT_LOCKED) return false;
    this.unlock(offset, WORD_SHIFT, asGroups(entry) | Entry.Ordered);
    Atomics.or(this.ordered, offset >>> LINE_SHIFT, bitInLine(offset));
    this.unlock(offset, LINE_SHIFT, entry);
    this.cooling[Cooling.Lessons]++;
    return true;
  }

  /** At a turn, with the word's entry locked and no marks on it: leaves it to the entry of its line again. */
  endOrdering(offset: number): void {
    Atomics.and(this.ordered, offset >>> LINE_SHIFT, ~bitInLine(offset));
  }

  isCoolingDue(cycles: number): boolean {
    const lessons = this.cooling[Cooling.Lessons];
    return lessons > 0 && cycles > this.cooling[Cooling.Last] + COOLING.least + lessons * COOLING.forEachLesson;
  }

  /** While the memory is quiet, gives every page its largest granules again. */
  cool(cycles: number): void {
    const { grains } = this;
    for (let page = 0; page < grains.length; page++) {
      if (grains[page] === Grain.Blocks) continue;
      grains[page] = Grain.Blocks;
      this.entriesOf(page * PAGE, BLOCK_SHIFT).fill(0);
      const masks = this.ordered.subarray((page * PAGE) >>> LINE_SHIFT, ((page + 1) * PAGE) >>> LINE_SHIFT);
      if (masks.some((mask) => mask !== 0)) this.entriesOf(page * PAGE, WORD_SHIFT).fill(0);
      masks.fill(0);
    }
    this.cooling.set([cycles, 0]);
  }

  /** While no core runs, makes the next write to a page change its entry. */
  forget(page: number): void {
    this.entriesOf(page, this.shiftAt(page)).fill(0);
  }

  private entriesOf(page: number, shift: number): Int32Array {
    const first = entryIndexOf(this.size, page, shift);
    return this.entries.subarray(first, first + (PAGE >>> shift));
  }

  private refine(page: number, grain: Grain): boolean {
    this.cooling[Cooling.Lessons]++;
    return this.split(page, grain);
  }

  /** The entries of blocks stay locked, which turns away a core that has yet to see the new size. */
  private split(page: number, grain: Grain): boolean {
    const first = page * PAGE;
    const locked: number[] = [];
    for (let start = first; this.grains[page] === Grain.Blocks && start < first + PAGE; start += 1 << BLOCK_SHIFT) {
      const entry = this.lock(start, BLOCK_SHIFT);
      if (entry === NOT_LOCKED) {
        for (const [index, each] of locked.entries()) this.unlock(first + (index << BLOCK_SHIFT), BLOCK_SHIFT, each);
        return false;
      }
      locked.push(entry);
      const line = entryIndexOf(this.size, start, LINE_SHIFT);
      this.entries.fill(entry, line, line + (1 << (BLOCK_SHIFT - LINE_SHIFT)));
    }
    Atomics.store(this.grains, page, grain);
    return true;
  }

  private hasMarks(core: number, start: number, shift: number, isAnyEnough: boolean): boolean {
    const { words } = this;
    const marks = this.members[Member.Words * core + Member.Marks] >>> 2;
    const mark = isAnyEnough ? Mark.Read : Mark.Write;
    // A host word has the marks of four of the guest's.
    const mask = shift === WORD_SHIFT ? mark << (2 * (start & 12)) : mark * 0x01010101;
    const last = (start + (1 << shift) - 1) >>> 4;
    for (let at = start >>> 4; marks !== 0 && at <= last; at++) if ((words[marks + at] & mask) !== 0) return true;
    return false;
  }
}
