import { readFileSync, statSync } from "node:fs";
import { allocate, coreFootprint, type Engine, type Placement, type SharedRam } from "@tandemsim/iss";
import { MAX_IMAGE_MIB } from "../platform/firmware.ts";
import type { CoreSpec, Platform } from "../platform/platform.ts";
import type { Interconnect } from "./devices/interconnect.ts";
import { SimulationError } from "./errors.ts";
import { hasDevicesOrBus, LAST_TICK, periodOf, ticksPerSecondOf } from "./timebase.ts";
import { Watch, type WatchedTexts } from "./watch.ts";

/** All that a thread needs to build one core. It can be sent to a worker. */
export interface CoreSetup extends Omit<CoreSpec, "devices"> {
  readonly index: number;
  readonly clockHz: number;
  /** The ticks in one of its cycles. */
  readonly cycle: number;
  readonly placement: Placement;
  readonly image: Uint8Array;
}

/** What all the components of a run have in common. It can be sent to a worker. */
export interface RunSetup {
  /** With their delays in cycles of the platform's clock. */
  readonly shared: readonly SharedRam[];
  readonly interconnect: Interconnect | undefined;
  /** The cores, and before them the shared devices if there are any. */
  readonly components: number;
  readonly hasHub: boolean;
  readonly ticksPerSecond: number;
  /** The ticks in a cycle of the platform's clock. */
  readonly busCycle: number;
  /** The tick at which the run ends. */
  readonly limit: number;
  readonly interruptPeriod: number;
  readonly internalInterruptPeriod: number | undefined;
  readonly watch: { readonly texts: WatchedTexts; readonly buffer: SharedArrayBuffer } | undefined;
  readonly engine: Engine;
  readonly directory: string | undefined;
}

/** The options of a run that are part of the model, and the engine. */
export interface ModelOptions {
  /** The default is `translator`. */
  engine?: Engine;
  /** Stops each core at its first instruction boundary at or after this many cycles of the platform's clock. */
  maxCycles?: number;
  /** The same, in simulated seconds. */
  maxSeconds?: number;
  /** Stops the run once all of these have appeared on the console, in this order. */
  expect?: readonly string[];
  /** Stops the run once any of these has. */
  failOn?: readonly string[];
  /** The folder that holds the guests' files. Without it they can open none. */
  directory?: string;
}

export function readInput(file: string, maxMebibytes: number): Uint8Array {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) throw new SimulationError(`${file}: this is not a regular file`);
    if (stats.size > maxMebibytes * 2 ** 20) {
      throw new SimulationError(`${file}: the file is too large; it may have at most ${maxMebibytes} MiB`);
    }
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new SimulationError(`${file}: ${code === "ENOENT" ? "no such file" : `cannot be read (${code})`}`);
  }
}

/** Sets aside all RAM. Shared RAM comes first, so that the most cores have it close. */
function placeMemory({ shared, cores, source }: Platform): Placement[] {
  try {
    return allocate([...shared.map(({ size }) => size), ...cores.map(({ ram }) => coreFootprint(ram.size))]);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SimulationError(`${source ?? "the platform"}: its RAM cannot be set aside: ${error.message}`);
  }
}

function sharedRegions(platform: Platform, placements: readonly Placement[]): SharedRam[] {
  return platform.shared.map(({ name, contents, base, size, latency, burst, readOnly }, index) => {
    const { memory, offset } = placements[index];
    const bytes = contents === undefined ? new Uint8Array(0) : readInput(contents, MAX_IMAGE_MIB);
    if (bytes.length > size)
      throw new SimulationError(`${contents}: its ${bytes.length} bytes do not fit in "${name}"`);
    new Uint8Array(memory.buffer, offset, size).set(bytes);
    return { base, size, latency, burst, readOnly, memory, offset };
  });
}

/** Reads a checked platform's files, and makes the memory that its threads will share. */
export async function prepare(
  platform: Platform,
  options: ModelOptions,
): Promise<{ run: RunSetup; cores: CoreSetup[] }> {
  const { engine = "translator", maxCycles = LAST_TICK, maxSeconds = LAST_TICK, expect = [], failOn = [] } = options;
  const { interruptPeriod, internalInterruptPeriod } = platform;
  const devices = hasDevicesOrBus(platform) ? await import("./devices/index.ts") : undefined;
  const interconnect = await devices?.planInterconnect(platform);
  const files = new Set(platform.cores.map(({ firmware }) => firmware));
  const images = new Map([...files].map((file) => [file, readInput(file, MAX_IMAGE_MIB)]));
  const placements = placeMemory(platform);
  const ticksPerSecond = ticksPerSecondOf(platform);
  const busCycle = periodOf(platform.clockHz, ticksPerSecond);
  const hasHub = (interconnect?.wiring.shared.length ?? 0) > 0;
  const texts = { expect, failOn };

  const run: RunSetup = {
    shared: sharedRegions(platform, placements),
    interconnect,
    components: platform.cores.length + (hasHub ? 1 : 0),
    hasHub,
    ticksPerSecond,
    busCycle,
    limit: Math.min(maxCycles * busCycle, Math.max(Math.round(maxSeconds * ticksPerSecond), 1), LAST_TICK),
    interruptPeriod,
    internalInterruptPeriod,
    watch: expect.length + failOn.length > 0 ? { texts, buffer: new Watch(texts).buffer } : undefined,
    engine,
    directory: options.directory,
  };
  const cores = platform.cores.map(({ devices: _, clockHz = platform.clockHz, ...spec }, index) => {
    const image = images.get(spec.firmware) as Uint8Array;
    const placement = placements[platform.shared.length + index];
    return { ...spec, index, clockHz, cycle: periodOf(clockHz, ticksPerSecond), image, placement };
  });
  return { run, cores };
}
