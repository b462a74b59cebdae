import { SimulationError } from "../../model/errors.ts";

export const PAGE_SHIFT = 8;
export const PAGE_BYTES = 1 << PAGE_SHIFT;
/** A page has 32 granules, so that a set of them is a word. */
export const GRANULE_SHIFT = PAGE_SHIFT - 5;

/** A cell has two numbers of 64 bits: the time of an access, which is 0 for none, and these two words. */
export const enum Cell {
  Key = 2,
  Traits,
  Words,
}

/** The words of a page. The first cell of each core's reads follows them, or 0. */
export const enum Page {
  /** 2 while it has a cell for each word, and 0 once it has one for each byte. */
  Shift,
  Writes,
  /** The one core that has read it, or `NOBODY` or `SEVERAL`. */
  Reader,
  /** The number of the last log that has touched it. Those of all cores and batches are counted in one series. */
  Log,
  /** Sets of granules in the present batch: those that this log has touched and written, and that earlier ones have. */
  Touched,
  Written,
  TouchedBefore,
  WrittenBefore,
  /** Those that one core writes and another touches. */
  Contended,
  /** Since it was last split: how often whole words have been accessed, plus one. It is 0 if it never was. */
  WholeAccesses,
  Reads,
}

/** Of the traits of a write, those that hold the index of its core. */
export const CORE_BITS = 0xffff;
export const NOBODY = -1;
export const SEVERAL = -2;
const MAX_CELL_BYTES = 2 ** 31;

/** For each word or byte that has been accessed: the last write, and each core's last read. */
export class Cells {
  /** By the number of a page, where it lies in `pages`, or 0. Only the parts that are used cost the host anything. */
  readonly directory = new Int32Array(2 ** (32 - PAGE_SHIFT));
  pages = new Int32Array(1 << 12);
  times = new Float64Array(1 << 16);
  words = new Int32Array(this.times.buffer);

  private pagesEnd = 1;
  private cellsEnd = 1;

  constructor(private readonly cores: number) {}

  pageAt(address: number): number {
    return this.directory[address >>> PAGE_SHIFT] || this.addPage(address);
  }

  /** The first cell of a core's reads in a page. */
  addReader(page: number, core: number): number {
    const { pages } = this;
    pages[page + Page.Reader] = pages[page + Page.Reader] === NOBODY ? core : SEVERAL;
    pages[page + Page.Reads + core] = this.allocate(
      pages[page + Page.WholeAccesses] > 0 ? PAGE_BYTES : PAGE_BYTES >> 2,
    );
    return pages[page + Page.Reads + core];
  }

  /** Gives each byte of a page its own cells. */
  split(page: number): void {
    const { pages } = this;
    const hasRoom = pages[page + Page.WholeAccesses] > 0;
    pages[page + Page.Shift] = 0;
    pages[page + Page.WholeAccesses] = 1;
    for (const table of this.tablesOf(page)) {
      const old = pages[page + table];
      const first = hasRoom ? old : this.allocate(PAGE_BYTES);
      for (let byte = PAGE_BYTES - 1; byte >= 0; byte--) this.copy(old + (byte >> 2), first + byte);
      pages[page + table] = first;
    }
  }

  /**
   * Goes back to a cell for each word if that loses nothing, as after a `memset` by bytes. The bytes of a word must have
   * one time, or be of one core and no later than its time in `seenByAll`.
   */
  join(page: number, seenByAll: readonly number[]): void {
    const { pages, times, words } = this;
    const tables = this.tablesOf(page);
    for (const table of tables) {
      for (let byte = 0; byte < PAGE_BYTES; byte++) {
        const [cell, first] = [pages[page + table] + byte, pages[page + table] + (byte & ~3)];
        const traits = words[Cell.Words * cell + Cell.Traits];
        const seen = seenByAll[table === Page.Writes ? traits & CORE_BITS : table - Page.Reads];
        const isAlike = times[2 * cell] === times[2 * first] || Math.max(times[2 * cell], times[2 * first]) <= seen;
        if (!isAlike || traits !== words[Cell.Words * first + Cell.Traits]) return;
      }
    }
    for (const table of tables)
      for (let word = 1; word < PAGE_BYTES >> 2; word++)
        this.copy(pages[page + table] + 4 * word, pages[page + table] + word);
    pages[page + Page.Shift] = 2;
  }

  /** The traits of the last write to an address that has been accessed. */
  traitsAt(address: number): number {
    const page = this.pageAt(address);
    const cell = this.pages[page + Page.Writes] + ((address & (PAGE_BYTES - 1)) >> this.pages[page + Page.Shift]);
    return this.words[Cell.Words * cell + Cell.Traits];
  }

  private tablesOf(page: number): number[] {
    const tables = [Page.Writes, ...Array.from({ length: this.cores }, (_, core) => Page.Reads + core)];
    return tables.filter((table) => this.pages[page + table] !== 0);
  }

  private copy(from: number, to: number): void {
    const { words } = this;
    for (let word = 0; word < Cell.Words; word++) words[Cell.Words * to + word] = words[Cell.Words * from + word];
  }

  private addPage(address: number): number {
    const page = this.pagesEnd;
    this.pagesEnd += Page.Reads + this.cores;
    if (this.pagesEnd > this.pages.length) {
      const smaller = this.pages;
      this.pages = new Int32Array(2 * this.pagesEnd);
      this.pages.set(smaller);
    }
    this.pages.set([2, this.allocate(PAGE_BYTES >> 2), NOBODY], page);
    this.directory[address >>> PAGE_SHIFT] = page;
    return page;
  }

  private allocate(count: number): number {
    const first = this.cellsEnd;
    this.cellsEnd += count;
    if (2 * this.cellsEnd <= this.times.length) return first;
    if (this.times.byteLength >= MAX_CELL_BYTES)
      throw new SimulationError("the cores use too much memory for a search for races, whose records may take 2 GiB");
    const smaller = this.words;
    this.times = new Float64Array(2 * this.times.length);
    this.words = new Int32Array(this.times.buffer);
    this.words.set(smaller);
    return first;
  }
}
