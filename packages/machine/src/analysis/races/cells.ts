import { SimulationError } from "../../model/errors.ts";

export const PAGE_SHIFT = 8;
export const PAGE_BYTES = 1 << PAGE_SHIFT;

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
  /** The one core that has read it, or `NOBODY` or `SEVERAL`. The same for those that touch it in the present batch. */
  Reader,
  Toucher,
  /** The batch that `Toucher` is for, times two, plus one if that writes it. */
  Batch,
  Reads,
}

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
    pages[page + Page.Reads + core] = this.allocate(PAGE_BYTES >> pages[page + Page.Shift]);
    return pages[page + Page.Reads + core];
  }

  /** Gives each byte of a page its own cells. */
  split(page: number): void {
    const { pages } = this;
    pages[page + Page.Shift] = 0;
    for (const table of [Page.Writes, ...Array.from({ length: this.cores }, (_, core) => Page.Reads + core)]) {
      const old = pages[page + table];
      if (old === 0) continue;
      const first = this.allocate(PAGE_BYTES);
      for (let byte = 0; byte < PAGE_BYTES; byte++) {
        const from = Cell.Words * (old + (byte >> 2));
        this.words.copyWithin(Cell.Words * (first + byte), from, from + Cell.Words);
      }
      pages[page + table] = first;
    }
  }

  /** The traits of the last write to an address that has been accessed. */
  traitsAt(address: number): number {
    const page = this.pageAt(address);
    const cell = this.pages[page + Page.Writes] + ((address & (PAGE_BYTES - 1)) >> this.pages[page + Page.Shift]);
    return this.words[Cell.Words * cell + Cell.Traits];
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
