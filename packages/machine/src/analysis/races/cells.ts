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
  /** Sets of granules in the present batch: those that this log has read and written, and that earlier ones have. */
  Read,
  Written,
  TouchedBefore,
  WrittenBefore,
  /** Those that one core writes and another touches. */
  Contended,
  /** Since it was last split: how often whole words have been accessed, plus one. It is 0 if it never was. */
  WholeAccesses,
  Reads,
}

/** The bits of a write's cell. A read's cell has only `Atomic`. */
export const enum Trait {
  /** The index of the core that wrote. */
  Core = 0xffff,
  /** Some core has used an atomic instruction on the word, so every write to it releases. */
  Atomic = 1 << 16,
  /** It has been published through, so to look at it is no race. */
  Flag = 1 << 17,
  /** This write was the first after a fence: one that followed other work, or one that may only have closed an acquire. */
  Released = 1 << 18,
  MayRelease = 1 << 19,
  /** The word was read between that fence and this write. Two cores that both do so, unordered, have a counter and no flag. */
  Updated = 1 << 20,
  Lasting = Atomic | Flag,
}

export const NOBODY = -1;
export const SEVERAL = -2;
export const CELL_BYTES = 4 * Cell.Words;
/** The directory starts the memory. By the number of a page, it has the index of the page's first word, or 0. */
const DIRECTORY_BYTES = 4 * 2 ** (32 - PAGE_SHIFT);
const WASM_PAGE = 0x10000;
const MAX_BYTES = 2 ** 31;

/**
 * For each word or byte that has been accessed: the last write, and each core's last read. They lie in a WebAssembly
 * memory, of which only the parts that are used cost the host anything. A view of it stays valid when it grows.
 */
export class Cells {
  readonly memory = new WebAssembly.Memory({
    initial: DIRECTORY_BYTES / WASM_PAGE,
    maximum: MAX_BYTES / WASM_PAGE,
    shared: true,
  });
  words = new Int32Array(this.memory.buffer);
  times = new Float64Array(this.memory.buffer);

  private cellsEnd = DIRECTORY_BYTES / CELL_BYTES;

  constructor(readonly cores: number) {}

  /** Takes room for something other than cells, and returns its address. */
  reserve(bytes: number): number {
    return CELL_BYTES * this.allocate(Math.ceil(bytes / CELL_BYTES));
  }

  pageAt(address: number): number {
    return this.words[address >>> PAGE_SHIFT] || this.addPage(address);
  }

  /** The first cell of a core's reads in a page. */
  addReader(page: number, core: number): number {
    const { words } = this;
    words[page + Page.Reader] = words[page + Page.Reader] === NOBODY ? core : SEVERAL;
    words[page + Page.Reads + core] = this.allocate(
      words[page + Page.WholeAccesses] > 0 ? PAGE_BYTES : PAGE_BYTES >> 2,
    );
    return words[page + Page.Reads + core];
  }

  /** Gives each byte of a page its own cells. */
  split(page: number): void {
    const { words } = this;
    const hasRoom = words[page + Page.WholeAccesses] > 0;
    words[page + Page.Shift] = 0;
    words[page + Page.WholeAccesses] = 1;
    for (const table of this.tablesOf(page)) {
      const old = words[page + table];
      const first = hasRoom ? old : this.allocate(PAGE_BYTES);
      for (let byte = PAGE_BYTES - 1; byte >= 0; byte--) this.copy(old + (byte >> 2), first + byte);
      words[page + table] = first;
    }
  }

  /**
   * Goes back to a cell for each word if that loses nothing, as after a `memset` by bytes. The bytes of a word must have
   * one time, or be of one core and no later than its time in `seenByAll`.
   */
  join(page: number, seenByAll: readonly number[]): void {
    const { times, words } = this;
    const tables = this.tablesOf(page);
    for (const table of tables) {
      for (let byte = 0; byte < PAGE_BYTES; byte++) {
        const [cell, first] = [words[page + table] + byte, words[page + table] + (byte & ~3)];
        const traits = words[Cell.Words * cell + Cell.Traits];
        const seen = seenByAll[table === Page.Writes ? traits & Trait.Core : table - Page.Reads];
        const isAlike = times[2 * cell] === times[2 * first] || Math.max(times[2 * cell], times[2 * first]) <= seen;
        if (!isAlike || traits !== words[Cell.Words * first + Cell.Traits]) return;
      }
    }
    for (const table of tables)
      for (let word = 1; word < PAGE_BYTES >> 2; word++)
        this.copy(words[page + table] + 4 * word, words[page + table] + word);
    words[page + Page.Shift] = 2;
  }

  /** The traits of the last write to an address that has been accessed. */
  traitsAt(address: number): number {
    const page = this.pageAt(address);
    const cell = this.words[page + Page.Writes] + ((address & (PAGE_BYTES - 1)) >> this.words[page + Page.Shift]);
    return this.words[Cell.Words * cell + Cell.Traits];
  }

  private tablesOf(page: number): number[] {
    const tables = [Page.Writes, ...Array.from({ length: this.cores }, (_, core) => Page.Reads + core)];
    return tables.filter((table) => this.words[page + table] !== 0);
  }

  private copy(from: number, to: number): void {
    const { words } = this;
    for (let word = 0; word < Cell.Words; word++) words[Cell.Words * to + word] = words[Cell.Words * from + word];
  }

  private addPage(address: number): number {
    const page = this.reserve(4 * (Page.Reads + this.cores)) >> 2;
    const writes = this.allocate(PAGE_BYTES >> 2);
    const { words } = this;
    words[page + Page.Shift] = 2;
    words[page + Page.Writes] = writes;
    words[page + Page.Reader] = NOBODY;
    words[address >>> PAGE_SHIFT] = page;
    return page;
  }

  private allocate(count: number): number {
    const first = this.cellsEnd;
    this.cellsEnd += count;
    const [needed, present] = [CELL_BYTES * this.cellsEnd, this.words.byteLength];
    if (needed <= present) return first;
    if (needed > MAX_BYTES)
      throw new SimulationError("the cores use too much memory for a search for races, whose records may take 2 GiB");
    this.memory.grow(Math.ceil((Math.min(1.5 * needed, MAX_BYTES) - present) / WASM_PAGE));
    this.words = new Int32Array(this.memory.buffer);
    this.times = new Float64Array(this.memory.buffer);
    return first;
  }
}
