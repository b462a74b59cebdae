// A platform's main memory, as the rest of it sees that.
import type { AddressRange } from "@tandemsim/cpu";
import type { Platform, SharedSpec } from "./platform.ts";

export const MEMORY_NAME = "memory";

/** The shared regions, and last the main memory, which to all but its own cores is one more. */
export function regionsOf({ shared, memory }: Pick<Platform, "shared" | "memory">): SharedSpec[] {
  return memory === undefined ? shared : [...shared, { ...memory, name: MEMORY_NAME, latency: memory.latency ?? 0 }];
}

export function overlap(first: AddressRange, second: AddressRange): boolean {
  return Math.max(first.base, second.base) < Math.min(first.base + first.size, second.base + second.size);
}
