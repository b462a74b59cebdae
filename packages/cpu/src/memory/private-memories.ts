// A core with several memories of its own has them all in one stretch of the host's, as far apart as their addresses are.
// So they differ only in how an address is checked, and the pages between them are never touched.
import type { AddressRange } from "../state/layout.ts";

export interface PrivateMemory extends AddressRange {
  /** The guest's stores there go to the bus, which may refuse them. */
  readonly readOnly?: boolean;
  /** The extra cycles for each access to data there, and for each jump that code there takes. A cache takes their place. */
  readonly latency?: number;
  /** The extra cycles for each word of straight code there. The default is 0, as with a buffer that prefetches. */
  readonly burst?: number;
}

/** One of a core's memories, with the delays that no cache covers. */
export interface Bank extends AddressRange {
  /** Its bit in `Instruction.banks`. */
  readonly bit: number;
  readonly readOnly: boolean;
  readonly isReadable: boolean;
  readonly isExecutable: boolean;
  /** Whether it lies at the start of a RAM that wraps round the end of the address space. */
  readonly isWrapped: boolean;
  readonly dataLatency: number;
  readonly jumpLatency: number;
  readonly fetchLatency: number;
}

export const MAX_PRIVATE_MEMORIES = 16;

/** The range from the lowest byte of any of these to the highest. */
export function extentOf(ranges: readonly AddressRange[]): AddressRange {
  const used = ranges.filter(({ size }) => size > 0);
  if (used.length === 0) return { base: ranges[0]?.base ?? 0, size: 0 };
  const base = Math.min(...used.map((range) => range.base));
  return { base, size: Math.max(...used.map((range) => range.base + range.size)) - base };
}

export function banksOf(memories: readonly PrivateMemory[], hasIcache: boolean, hasDcache: boolean): Bank[] {
  return memories.map(({ base, size, readOnly = false, latency = 0, burst = 0 }, index) => ({
    base,
    size,
    bit: 1 << index,
    readOnly,
    isReadable: true,
    isExecutable: true,
    isWrapped: false,
    dataLatency: hasDcache ? 0 : latency,
    jumpLatency: hasIcache ? 0 : latency,
    fetchLatency: hasIcache ? 0 : burst,
  }));
}

/** The bank that holds all of these bytes. More than `MAX_PRIVATE_MEMORIES` banks must be in the order of their addresses. */
export function bankAt(banks: readonly Bank[], address: number, length = 1): Bank | undefined {
  if (banks.length > MAX_PRIVATE_MEMORIES) return rangeAt(banks, address, length);
  for (const bank of banks) if (((address - bank.base) >>> 0) + length <= bank.size) return bank;
  return undefined;
}

/** The same among any ranges that are in order, and do not overlap. */
export function rangeAt<Range extends AddressRange>(
  ranges: readonly Range[],
  address: number,
  length = 1,
): Range | undefined {
  if (ranges.length === 0) return undefined;
  let low = 0;
  for (let high = ranges.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (ranges[middle].base <= address >>> 0) low = middle;
    else high = middle;
  }
  const range = ranges[low];
  return ((address - range.base) >>> 0) + length <= range.size ? range : undefined;
}
