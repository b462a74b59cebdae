import type { AddressRange } from "../state/layout.ts";

/** Stretches take the bits of `Instruction.banks` from this one down, and regions take them from 0 up. */
const FIRST_BIT = 29;

interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly hasReadHook: boolean;
  readonly hasWriteHook: boolean;
}

/**
 * Cuts the address space, in whole words, at the bounds of a few ranges that have hooks. Each instruction's profile says which
 * stretches it has used, so translated code keeps clear of the hooks with the one comparison that it makes anyway.
 */
export class Windows {
  private readonly stretches: readonly Stretch[];

  constructor(reads: readonly AddressRange[], writes: readonly AddressRange[]) {
    const inWords = ({ base, size }: AddressRange): number[] => [base - (base % 4), Math.ceil((base + size) / 4) * 4];
    const bounds = [...new Set([0, 2 ** 32, ...[...reads, ...writes].flatMap(inWords)])].sort(
      (one, other) => one - other,
    );
    this.stretches = bounds.slice(1).map((end, index) => {
      const start = bounds[index];
      const meets = ({ base, size }: AddressRange): boolean => base < end && start < base + size;
      return { start, end, hasReadHook: reads.some(meets), hasWriteHook: writes.some(meets) };
    });
  }

  bitOf(address: number): number {
    let index = 0;
    while (address >= this.stretches[index].end) index++;
    return 1 << (FIRST_BIT - index);
  }

  /** The longest parts of a memory that have no hook for an access: those with any of the bits `seen`, or else all. */
  within({ base, size }: AddressRange, writes: boolean, seen: number): AddressRange[] {
    const windows: { base: number; size: number; bits: number }[] = [];
    for (const [index, stretch] of this.stretches.entries()) {
      const start = Math.max(stretch.start, base);
      const length = Math.min(stretch.end, base + size) - start;
      if (length <= 0 || stretch.hasReadHook || (writes && stretch.hasWriteHook)) continue;
      let last = windows.at(-1);
      if (last === undefined || last.base + last.size < start) {
        last = { base: start, size: 0, bits: 0 };
        windows.push(last);
      }
      last.size += length;
      last.bits |= 1 << (FIRST_BIT - index);
    }
    const used = windows.filter(({ bits }) => bits & seen);
    return used.length > 0 ? used : windows;
  }
}
