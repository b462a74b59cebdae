// The memories of a run, each of which knows where it has been written.
import type { AddressRange, Core, SharedRam } from "@tandemsim/iss";

export const PAGE = 4096;

export interface Ram extends AddressRange {
  /** Returns a copy. */
  read(address: number, length: number): Uint8Array;
  /** For a debugger: translations of the bytes are dropped. */
  write(address: number, bytes: Uint8Array): void;
  /** The pages that have been written since the last call, counted from its base. */
  takeWritten(): Set<number>;
}

function addPages(pages: Set<number>, offset: number, length: number): void {
  for (let page = Math.floor(offset / PAGE); page * PAGE < offset + length; page++) pages.add(page);
}

export function readPage(ram: Ram, page: number): Uint8Array {
  return ram.read(ram.base + page * PAGE, Math.min(PAGE, ram.size - page * PAGE));
}

export function privateRam(core: Core, { base, size }: AddressRange): Ram {
  return {
    base,
    size,
    read: (address, length) => core.readMemory(address, length),
    write: (address, bytes) => core.writeMemory(address, bytes),
    takeWritten() {
      const pages = new Set<number>();
      for (const range of core.takeWritten()) addPages(pages, range.base - base, range.size);
      return pages;
    },
  };
}

export class WatchedRegion implements Ram {
  readonly base: number;
  readonly size: number;
  /** What the run is to use in place of the original. */
  readonly region: SharedRam;
  private written = new Set<number>();

  /** The first `filled` bytes count as written. `cores` may be filled in later. */
  constructor(
    region: SharedRam,
    filled: number,
    private readonly cores: readonly Core[],
  ) {
    this.base = region.base;
    this.size = region.size;
    this.region = { ...region, onWrite: (offset, length) => addPages(this.written, offset, length) };
    addPages(this.written, 0, filled);
  }

  read(address: number, length: number): Uint8Array {
    const { memory, offset } = this.region;
    return new Uint8Array(memory.buffer, offset + address - this.base, length).slice();
  }

  write(address: number, bytes: Uint8Array): void {
    // Each core has translations of ROM, and none of other shared memory.
    for (const core of this.region.readOnly ? this.cores : this.cores.slice(0, 1)) core.writeMemory(address, bytes);
  }

  takeWritten(): Set<number> {
    const { written } = this;
    this.written = new Set();
    return written;
  }
}
