import type { Placement } from "../state/layout.ts";

/** Where the cores of one run keep their reservations: `monitorFootprint` zeroed bytes from `allocate`. */
export interface MonitorPlacement extends Placement {
  /** One more than the highest `index` of a core. */
  readonly cores: number;
}

/** The monitor starts with this many counts of 16 bits: of the reservations on the words that hash to each. */
export const FILTER_SIZE = 64;

export function monitorFootprint(cores: number): number {
  return 2 * FILTER_SIZE + 4 * cores;
}

function hashOf(address: number): number {
  return (address >>> 2) % FILTER_SIZE;
}

/**
 * The global monitor for load-reserved and store-conditional. Each core may reserve one word of shared RAM, and any
 * write to that word ends the reservation, even one of the same value. Only the component whose turn it is uses it.
 */
export class ReservationMonitor {
  private readonly filter: Uint16Array;
  /** For each core, the address that it has reserved with bit 0 set, or 0. */
  private readonly reserved: Int32Array;

  constructor(readonly placement: MonitorPlacement) {
    const { memory, offset, cores } = placement;
    this.filter = new Uint16Array(memory.buffer, offset, FILTER_SIZE);
    this.reserved = new Int32Array(memory.buffer, offset + 2 * FILTER_SIZE, cores);
  }

  reserve(core: number, address: number): void {
    this.release(core);
    this.reserved[core] = address | 1;
    this.filter[hashOf(address)]++;
  }

  holds(core: number, address: number): boolean {
    return this.reserved[core] === (address | 1);
  }

  isReserved(address: number): boolean {
    return this.reserved.includes((address & ~3) | 1);
  }

  noteWrite(address: number, length: number): void {
    const { reserved } = this;
    const first = address & ~3;
    const span = (address & 3) + length;
    if (length === 0 || (span <= 4 && this.filter[hashOf(address)] === 0)) return;
    for (let core = 0; core < reserved.length; core++)
      if (((reserved[core] & ~1) - first) >>> 0 < span) this.release(core);
  }

  /** Pairs of a core and the address that it has reserved. */
  save(): [core: number, address: number][] {
    return [...this.reserved.entries()].flatMap(([core, word]) => (word === 0 ? [] : [[core, (word & ~1) >>> 0]]));
  }

  restore(saved: readonly (readonly [number, number])[]): void {
    for (const core of this.reserved.keys()) this.release(core);
    for (const [core, address] of saved) if (core < this.reserved.length) this.reserve(core, address);
  }

  private release(core: number): void {
    if (this.reserved[core] !== 0) this.filter[hashOf(this.reserved[core])]--;
    this.reserved[core] = 0;
  }
}
