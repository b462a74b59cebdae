import type { CodeCache } from "./code-cache.ts";
import { type CoreLayout, DIRTY_PAGE_SHIFT, dirtyMapBytes } from "./layout.ts";

const PAGE_BYTES = 1 << DIRTY_PAGE_SHIFT;

/** A copy of private RAM as it was at the last checkpoint. Every store marks its page, and only those are copied. */
export class RamBackup {
  /** A Buffer, whose `indexOf` is the C library's and finds the next mark far faster than a loop. */
  readonly dirty: Buffer;
  private readonly ram: Uint8Array;
  /** It is shared, so that it can follow its core to another thread. */
  copy: Uint8Array;

  constructor(
    size: number,
    layout: CoreLayout,
    private readonly code: CodeCache,
  ) {
    this.dirty = Buffer.from(layout.memory.buffer, layout.dirtyMap, dirtyMapBytes(size));
    this.ram = new Uint8Array(layout.memory.buffer, layout.ram, size);
    this.copy = new Uint8Array(new SharedArrayBuffer(size));
  }

  mark(offset: number, length: number): void {
    if (offset >= this.ram.length || length === 0) return;
    this.dirty.fill(1, offset >>> DIRTY_PAGE_SHIFT, ((offset + length - 1) >>> DIRTY_PAGE_SHIFT) + 1);
  }

  /** Returns the bytes that it has copied. */
  save(): number {
    return this.takeDirty((start, end) => this.copy.set(this.ram.subarray(start, end), start));
  }

  restore(): void {
    const { ram, copy, code } = this;
    this.takeDirty((start, end) => {
      for (let at = start; at < Math.min(end, code.codeLimit); at++) if (ram[at] !== copy[at]) code.invalidate(at, 1);
      ram.set(copy.subarray(start, end), start);
    });
  }

  /** Hands over each stretch that has been written, and clears its marks. Returns their bytes. */
  takeDirty(take: (start: number, end: number) => void): number {
    const { dirty } = this;
    let bytes = 0;
    for (let first = dirty.indexOf(1); first >= 0; ) {
      let page = first;
      while (dirty[page] === 1) dirty[page++] = 0;
      take(first * PAGE_BYTES, page * PAGE_BYTES);
      bytes += (page - first) * PAGE_BYTES;
      first = dirty.indexOf(1, page);
    }
    return bytes;
  }
}
