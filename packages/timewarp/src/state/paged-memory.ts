import { checkWhole, type Journal, type Saved, TimeWarpError } from "../model.ts";

const DEFAULT_PAGE_BYTES = 256;
const MAX_BYTES = 2 ** 31;
/** Spare copies beyond this are left to the garbage collector. */
const MOST_SPARE_BYTES = 1 << 16;

/** A large memory, of which a checkpoint saves only the pages that change after it. */
export class PagedMemory {
  /** Read it freely. Call `touch` before any write to it. */
  readonly bytes: Uint8Array;
  // The checking mode compares a process's fields, and must not see these.
  readonly #view: DataView;
  readonly #journal: Journal;
  readonly #pageBytes: number;
  /** The epoch in which each page was last saved. */
  readonly #stamps: Float64Array;
  readonly #spare: Uint8Array[] = [];

  constructor(size: number, journal: Journal, pageBytes = DEFAULT_PAGE_BYTES) {
    this.bytes = new Uint8Array(checkWhole("a memory's size", size, 0, MAX_BYTES));
    this.#view = new DataView(this.bytes.buffer);
    this.#journal = journal.cover?.(this.bytes) ?? journal;
    this.#pageBytes = checkWhole("a page's size", pageBytes, 1);
    this.#stamps = new Float64Array(Math.ceil(size / pageBytes));
  }

  touch(address: number, length: number): void {
    if (!(address >= 0 && address + length <= this.bytes.length)) {
      throw new TimeWarpError(`${length} bytes at ${address} are outside a memory of ${this.bytes.length}`);
    }
    const { epoch } = this.#journal;
    if (epoch === 0) return;
    for (let page = Math.floor(address / this.#pageBytes); page * this.#pageBytes < address + length; page++) {
      if (this.#stamps[page] === epoch) continue;
      this.#stamps[page] = epoch;
      this.#journal.add(this.#savePage(page));
    }
  }

  /** Numbers are little-endian. */
  getInt32(address: number): number {
    return this.#view.getInt32(address, true);
  }

  setInt32(address: number, value: number): void {
    this.touch(address, 4);
    this.#view.setInt32(address, value, true);
  }

  getFloat64(address: number): number {
    return this.#view.getFloat64(address, true);
  }

  setFloat64(address: number, value: number): void {
    this.touch(address, 8);
    this.#view.setFloat64(address, value, true);
  }

  /** @internal Its whole contents, for a memory that is one page. */
  saveWhole(): Saved {
    return this.#savePage(0);
  }

  #savePage(page: number): Saved {
    const spare = this.#spare;
    const original = this.bytes.subarray(page * this.#pageBytes, (page + 1) * this.#pageBytes);
    const isFull = original.length === this.#pageBytes;
    const copy = (isFull && spare.pop()) || new Uint8Array(original.length);
    copy.set(original);
    return {
      bytes: copy.length,
      restore: () => original.set(copy),
      release: () => {
        if (isFull && (spare.length < 2 || spare.length * copy.length < MOST_SPARE_BYTES)) spare.push(copy);
      },
    };
  }
}
