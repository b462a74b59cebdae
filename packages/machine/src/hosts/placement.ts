// Sets aside a run's memory.
import {
  type AddressRange,
  allocate,
  type MainMemoryPlacement,
  type MainMemoryShape,
  type MonitorPlacement,
  mainMemoryFootprint,
  monitorFootprint,
  offsetOfRam,
  type Placement,
} from "@tandemsim/cpu";
import { SimulationError } from "../model/errors.ts";
import type { MemorySpec, Platform } from "../platform/platform.ts";

export interface Placements {
  /** Those of the shared regions, and then those of the cores. */
  readonly placements: Placement[];
  readonly monitor: MonitorPlacement | undefined;
  readonly main?: MainMemoryPlacement;
}

/**
 * Sets aside all RAM, and a monitor of reservations for `monitoredCores`, if there are any. What is shared comes first,
 * so that the most cores have it close.
 */
export function placeMemory(
  shared: readonly { size: number }[],
  footprints: readonly number[],
  monitoredCores: number,
  source: string | undefined,
  lastRam?: AddressRange,
): Placements {
  const forMonitor = monitoredCores > 0 ? [monitorFootprint(monitoredCores)] : [];
  try {
    const placements = allocate([...forMonitor, ...shared.map(({ size }) => size), ...footprints], lastRam);
    const monitor = monitoredCores > 0 ? { ...(placements.shift() as Placement), cores: monitoredCores } : undefined;
    return { placements, monitor };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SimulationError(`${source ?? "the platform"}: its RAM cannot be set aside: ${error.message}`);
  }
}

/**
 * The same for a platform with a main memory, which must lie in one WebAssembly memory with its cores and their tables.
 * If those for transactions do not fit there, it does without.
 */
export function placeWithMainMemory(
  platform: Platform,
  footprints: readonly number[],
  monitoredCores: number,
  speculates: boolean,
  isShadowed = false,
): Placements {
  const { cores, shared, source } = platform;
  const { base, size, latency = 0 } = platform.memory as MemorySpec;
  const isMember = (core: number): boolean => cores[core].ram.size === 0;
  const hasCaches = cores.some(({ icache, dcache }, core) => isMember(core) && (icache ?? dcache) !== undefined);
  const shape: MainMemoryShape = {
    base,
    size,
    cores: cores.length,
    hasCaches,
    speculates: speculates && !hasCaches,
    isShadowed,
  };
  const { tables, perCore } = mainMemoryFootprint(shape);
  const sizes = [...footprints.map((bytes, core) => bytes + (isMember(core) ? perCore : 0)), tables, size];
  const { placements, monitor } = placeMemory(shared, sizes, monitoredCores, source, shape);
  const [forTables, forBytes] = placements.splice(-2);
  const { memory } = forBytes;
  const members = placements.slice(shared.length).filter((_, core) => isMember(core));
  if ([forTables, ...members].every((placement) => placement.memory === memory)) {
    const main = { ...shape, latency, memory, offset: offsetOfRam(shape, forBytes), tables: forTables.offset };
    return { placements, monitor, main };
  }
  if (shape.speculates) return placeWithMainMemory(platform, footprints, monitoredCores, false, isShadowed);
  throw new SimulationError(
    `${source ?? "the platform"}: its main memory and ${members.length} cores do not fit in 4 GiB`,
  );
}
