// A platform's memories, as the rest of it sees them.
import type { AddressRange } from "@tandemsim/cpu";
import type { CoreSpec, Platform, PrivateMemorySpec, SharedSpec } from "./platform.ts";

export const MEMORY_NAME = "memory";

/** The shared regions, and last the main memory, which to all but its own cores is one more. */
export function regionsOf({ shared, memory }: Pick<Platform, "shared" | "memory">): SharedSpec[] {
  return memory === undefined ? shared : [...shared, { ...memory, name: MEMORY_NAME, latency: memory.latency ?? 0 }];
}

export function overlap(first: AddressRange, second: AddressRange): boolean {
  return Math.max(first.base, second.base) < Math.min(first.base + first.size, second.base + second.size);
}

/** All of a core's own memories. */
export function memoriesOf({ ram, memories = [] }: Pick<CoreSpec, "ram" | "memories">): PrivateMemorySpec[] {
  const hasRam = ram.size === 0 || memories.some(({ base, size }) => base === ram.base && size === ram.size);
  return hasRam ? memories : [{ name: "ram", ...ram }, ...memories];
}

/** Of several memories, the one that a program's heap and stack go in: the largest that can be written, with the fastest first. */
export function ramAmong(memories: readonly PrivateMemorySpec[]): AddressRange {
  const rank = ({ readOnly, latency, size }: PrivateMemorySpec): number =>
    (readOnly ? 0 : latency ? 1 : 2) + size / 2 ** 33;
  const { base, size } = memories.reduce((best, each) => (rank(each) > rank(best) ? each : best));
  return { base, size };
}

/** Fills a space with RAM, but for the ranges that are taken. The highest piece gets the stack. */
export function ramAround(space: AddressRange, taken: readonly AddressRange[]): Pick<CoreSpec, "ram" | "memories"> {
  const end = space.base + space.size;
  const memories: PrivateMemorySpec[] = [];
  let base = space.base;
  for (const range of [
    ...taken.filter((each) => overlap(each, space)).sort((a, b) => a.base - b.base),
    { base: end, size: 0 },
  ]) {
    if (range.base > base) memories.push({ name: `ram${memories.length}`, base, size: range.base - base });
    base = Math.max(base, range.base + range.size);
  }
  const last = memories.at(-1) ?? space;
  return { ram: { base: last.base, size: last.size }, ...(memories.length > 1 && { memories }) };
}

/** The parts of a range that lie in any of these memories. */
export function partsIn(memories: readonly AddressRange[], base: number, size: number): AddressRange[] {
  return memories.flatMap((memory) => {
    const start = Math.max(base, memory.base);
    const end = Math.min(base + size, memory.base + memory.size);
    return end > start ? { base: start, size: end - start } : [];
  });
}
