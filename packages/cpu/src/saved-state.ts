// A core's state but for its RAM. The one form serves checkpoints, moves between threads and snapshots.

import type { CoreParts } from "./parts.ts";
import type { CacheState } from "./state/cache.ts";
import { Slot } from "./state/layout.ts";

export interface SavedCounters {
  readonly asleep: boolean;
  readonly cycles: number;
  readonly instructions: number;
  readonly interlock: number;
  readonly isEntering?: true;
  /** The running hash of its shared accesses. */
  readonly digest: readonly number[];
  readonly icache?: CacheState;
  readonly dcache?: CacheState;
}

export function saveCounters({ cpu, instructionCache, dataCache }: CoreParts): SavedCounters {
  const { asleep, cycles, instructions, interlock, state } = cpu;
  const digest = [state[Slot.DigestLow], state[Slot.DigestHigh]];
  return {
    asleep,
    cycles,
    instructions,
    interlock,
    isEntering: cpu.isEntering || undefined,
    digest,
    icache: instructionCache?.save(),
    dcache: dataCache?.save(),
  };
}

export function restoreCounters({ cpu, instructionCache, dataCache, space }: CoreParts, saved: SavedCounters): void {
  const { asleep, cycles, instructions, interlock, digest, icache, dcache } = saved;
  cpu.asleep = asleep;
  cpu.cycles = cycles;
  cpu.instructions = instructions;
  cpu.interlock = interlock;
  cpu.isEntering = saved.isEntering === true;
  cpu.state[Slot.DigestLow] = digest[0];
  cpu.state[Slot.DigestHigh] = digest[1];
  if (icache) instructionCache?.restore(icache);
  if (dcache) dataCache?.restore(dcache);
  space.abandon();
}

/** Whether a value could take the place of one that this core has saved. Only a list of numbers has a fixed length. */
function isLike(value: unknown, example: unknown): boolean {
  if (typeof example === "number") return typeof value === "number" && !Number.isNaN(value);
  if (!Array.isArray(example)) return typeof value === typeof example;
  if (!Array.isArray(value)) return false;
  return typeof example[0] !== "number" || (value.length === example.length && value.every((each) => isLike(each, 0)));
}

/** Throws `RangeError` if a state from outside lacks a plain field that `example` has. */
export function checkShape(saved: object, example: object): void {
  for (const [field, value] of Object.entries(example)) {
    const isOptional = value === undefined || (typeof value === "object" && !Array.isArray(value));
    if (!isOptional && !isLike(saved[field as keyof object], value))
      throw new RangeError(`the field ${field} is missing or wrong`);
  }
}
