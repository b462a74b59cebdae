import { readFileSync, statSync } from "node:fs";
import {
  allocate,
  coreFootprint,
  type Engine,
  type FileRecord,
  FileServer,
  type Placement,
  type Prediction,
  type SharedRam,
} from "@tandemsim/iss";
import { MAX_IMAGE_MIB } from "../platform/firmware.ts";
import type { CoreSpec, GeneratorSpec, Platform, SimulatorSpec } from "../platform/platform.ts";
import type { Part } from "../snapshot/identity.ts";
import { HUB } from "./devices/exchange.ts";
import type { Interconnect } from "./devices/interconnect.ts";
import { SimulationError } from "./errors.ts";
import { type Scheme, type SyncOptions, schemeOf, updatePeriodOf } from "./sync-options.ts";
import { hasDevicesOrBus, LAST_TICK, momentOf, Phase, periodOf, ticksPerSecondOf } from "./timebase.ts";
import { Watch, type WatchedTexts } from "./watch.ts";

/** A stretch of RAM. */
export interface Extent {
  readonly address: number;
  readonly bytes: Uint8Array;
}

interface CommonSetup {
  readonly index: number;
  readonly clockHz: number;
  /** The ticks in one of its cycles. */
  readonly cycle: number;
  /** The cycles between its null messages, if it sends them. */
  readonly updatePeriod: number | undefined;
  /** Its part of a snapshot, in place of a start: a `SavedComponent` as text, which any link can carry, and its RAM. */
  readonly resumed?: { readonly state: string; readonly ram: readonly Extent[] };
}

/** From this many cores with one firmware, one copy of its translations is faster than a better copy for each. */
const LEAST_TWINS = 8;

export interface CoreSetup extends Omit<CoreSpec, "devices" | "clockHz">, CommonSetup {
  readonly kind: "core";
  readonly placement: Placement;
  readonly image: Uint8Array;
  readonly sharesCode: boolean;
}

export interface GeneratorSetup extends Omit<GeneratorSpec, "clockHz">, CommonSetup {
  readonly kind: "generator";
}

export interface ForeignSetup extends Omit<SimulatorSpec, "clockHz">, CommonSetup {
  readonly kind: "foreign";
}

/** All that a thread needs to build one core, or what stands in for one. It can be sent to a worker. */
export type ComponentSetup = CoreSetup | GeneratorSetup | ForeignSetup;

/** What all the components of a run have in common. It can be sent to a worker. */
export interface RunSetup {
  /** With their delays in cycles of the platform's clock. */
  readonly shared: readonly SharedRam[];
  /** For each of those, how many bytes a file has filled. */
  readonly sharedContents: readonly number[];
  /** Each core's RAM. A memory that comes in a message of its own is a new object, and seems to be another memory. */
  readonly placements?: readonly Placement[];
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
  /** How sync points are ordered. Optimism is a matter for each core, on top of `distributed`. */
  readonly scheme: Exclude<Scheme, "optimistic">;
  readonly isOptimistic: boolean;
  readonly prediction: Prediction;
  /** The moments in a cycle of the fastest core. */
  readonly shortestCycle: number;
  readonly directory: string | undefined;
  readonly scratch: string | undefined;
  readonly hasTimeline: boolean;
  /** Whether guests' files are on the backplane's host, in place of `directory`. */
  readonly hasRemoteFiles?: boolean;
  /** What a snapshot of this run must agree with, if it saves or resumes one. */
  readonly identity?: readonly Part[];
  /** Whether cores keep track of the RAM that they write. */
  readonly marksWrites?: boolean;
  /** What is left of a snapshot once shared memory has been filled from it. The hub's state is a `SavedHub` as text. */
  readonly resumed?: { readonly tick: number; readonly files: readonly FileRecord[]; readonly hub?: string };
}

/** A core's index on the backplane. */
export function clockOf(core: number, { hasHub }: RunSetup): number {
  return core + (hasHub ? HUB + 1 : 0);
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
  /** Makes it a rehearsal: what guests write goes to this folder, and devices write no file. */
  scratch?: string;
  /** Adds a `timeline` to the result. */
  timeline?: boolean;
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

export function openFileServer({ directory, scratch }: RunSetup): FileServer {
  try {
    return new FileServer(directory, scratch);
  } catch (error) {
    throw new SimulationError((error as Error).message, { cause: error });
  }
}

/** Sets aside all RAM. Shared RAM comes first, so that the most cores have it close. */
export function placeMemory(
  shared: readonly { size: number }[],
  cores: readonly Pick<CoreSpec, "ram">[],
  source: string | undefined,
): Placement[] {
  try {
    return allocate([...shared.map(({ size }) => size), ...cores.map(({ ram }) => coreFootprint(ram.size))]);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SimulationError(`${source ?? "the platform"}: its RAM cannot be set aside: ${error.message}`);
  }
}

function sharedRegions(
  platform: Platform,
  placements: readonly Placement[],
): Pick<RunSetup, "shared" | "sharedContents"> {
  const sharedContents: number[] = [];
  const shared = platform.shared.map(({ name, contents, base, size, latency, burst, readOnly }, index) => {
    const { memory, offset } = placements[index];
    const bytes = contents === undefined ? new Uint8Array(0) : readInput(contents, MAX_IMAGE_MIB);
    if (bytes.length > size)
      throw new SimulationError(`${contents}: its ${bytes.length} bytes do not fit in "${name}"`);
    new Uint8Array(memory.buffer, offset, size).set(bytes);
    sharedContents.push(bytes.length);
    return { base, size, latency, burst, readOnly, memory, offset };
  });
  return { shared, sharedContents };
}

/** Reads a checked platform's files, and makes the memory that its threads will share. */
export async function prepare(
  platform: Platform,
  options: ModelOptions & SyncOptions,
): Promise<{ run: RunSetup; cores: ComponentSetup[] }> {
  const { maxCycles = LAST_TICK, maxSeconds = LAST_TICK, expect = [], failOn = [] } = options;
  const { interruptPeriod, internalInterruptPeriod } = platform;
  const devices = hasDevicesOrBus(platform) ? await import("./devices/index.ts") : undefined;
  const interconnect = await devices?.planInterconnect(platform);
  const files = new Set(platform.cores.map(({ firmware }) => firmware));
  const images = new Map([...files].map((file) => [file, readInput(file, MAX_IMAGE_MIB)]));
  const placements = placeMemory(platform.shared, platform.cores, platform.source);
  const ticksPerSecond = ticksPerSecondOf(platform);
  const busCycle = periodOf(platform.clockHz, ticksPerSecond);
  const hasHub = (interconnect?.wiring.shared.length ?? 0) > 0;
  const texts = { expect, failOn };
  const chosen = schemeOf(options);
  const scheme = chosen === "optimistic" ? "distributed" : chosen;
  let index = 0;
  const common = ({ name, clockHz = platform.clockHz }: { name: string; clockHz?: number }): CommonSetup => {
    const cycle = periodOf(clockHz, ticksPerSecond);
    return { index: index++, clockHz, cycle, updatePeriod: updatePeriodOf(name, options) };
  };
  const cores: ComponentSetup[] = [
    ...platform.cores.map(({ devices: _, ...spec }, core): CoreSetup => {
      const image = images.get(spec.firmware) as Uint8Array;
      const placement = placements[platform.shared.length + core];
      const twins = platform.cores.filter(({ firmware }) => firmware === spec.firmware).length;
      return { ...spec, ...common(spec), kind: "core", image, placement, sharesCode: twins >= LEAST_TWINS };
    }),
    ...(platform.generators ?? []).map((spec): GeneratorSetup => ({ ...spec, ...common(spec), kind: "generator" })),
    ...(platform.simulators ?? []).map((spec): ForeignSetup => ({ ...spec, ...common(spec), kind: "foreign" })),
  ];
  const isPredictionOfUse = scheme === "distributed" && cores.length > 1 && options.threads !== 1;

  const run: RunSetup = {
    ...sharedRegions(platform, placements),
    placements: placements.slice(platform.shared.length),
    interconnect,
    components: cores.length + (hasHub ? 1 : 0),
    hasHub,
    ticksPerSecond,
    busCycle,
    limit: Math.min(maxCycles * busCycle, Math.max(Math.round(maxSeconds * ticksPerSecond), 1), LAST_TICK),
    interruptPeriod,
    internalInterruptPeriod,
    watch: expect.length + failOn.length > 0 ? { texts, buffer: new Watch(texts).buffer } : undefined,
    // Translated code cannot stop after every cycle.
    engine: scheme === "lockstep" ? "interpreter" : (options.engine ?? "translator"),
    scheme,
    isOptimistic: chosen === "optimistic",
    prediction:
      options.prediction === "check" ? "check" : isPredictionOfUse && options.prediction !== false ? "on" : "off",
    shortestCycle: momentOf(Math.min(...cores.map(({ cycle }) => cycle)), Phase.Event),
    directory: options.directory,
    scratch: options.scratch,
    hasTimeline: options.timeline ?? false,
  };
  return { run, cores };
}
