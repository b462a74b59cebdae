// On the start-up path of every run, so this file imports neither the YAML parser nor the schema.

import type { AnyDeviceType, Arbitration, DeviceOptions } from "@tandemsim/devices";
import type { CacheOptions } from "@tandemsim/iss";

/** A platform that cannot be run. The message names the place and the cause. */
export class PlatformError extends Error {
  override name = "PlatformError";
}

export interface DeviceSpec {
  name: string;
  /**
   * A built-in type's name, the path of a module, or an npm package. A type given as an object cannot be sent to a
   * worker, so its platform runs on one thread.
   */
  type: string | AnyDeviceType;
  base: number;
  /** Extra cycles for each access. The default is 0. */
  latency?: number;
  options?: DeviceOptions;
  /** Where its interrupt outputs lead, in their order or by name: `vic.4`, `irq`, `cpu0.vic.1` or `cpu0.fiq`. */
  irq?: string | readonly (string | readonly string[])[] | Readonly<Record<string, string | readonly string[]>>;
}

export interface BusSpec {
  arbitration: Arbitration;
  /** The cycles that each transaction takes before its target's own. It is at least 1. */
  latency: number;
  /** Names of cores and of master devices, from the highest priority. The rest follow in the platform's order. */
  priority?: string[];
}

export interface CoreSpec {
  name: string;
  /** The path of an ELF file. A platform file's relative paths have been resolved. */
  firmware: string;
  /** The guest's arguments, after `argv[0]`. */
  args: string[];
  /** Private to this core. */
  ram: { base: number; size: number };
  timing: "arm926" | "simple";
  /** The default is the platform's. */
  clockHz?: number;
  /** Where firmware that is a raw binary goes, and starts. */
  loadAddress?: number;
  /** R0 and up at the start, as a boot loader would leave them. */
  registers?: number[];
  icache?: CacheOptions;
  dcache?: CacheOptions;
  /** Private to this core. */
  devices?: DeviceSpec[];
  /** Whether an access to an address with nothing at it aborts, the default, or reads as 0 and is otherwise ignored. */
  unmapped?: "abort" | "ignore";
}

export interface SharedSpec {
  name: string;
  base: number;
  size: number;
  /** Extra cycles for each access. */
  latency: number;
  /** In place of `latency`, for each word of a burst after the first. */
  burst?: number;
  /** Guests cannot write it, and so need not wait for each other to read it. */
  readOnly?: boolean;
  /** The path of a raw binary that it holds at the start. */
  contents?: string;
}

export interface Platform {
  /** The file that it came from, for messages. */
  source?: string;
  clockHz: number;
  cores: CoreSpec[];
  shared: SharedSpec[];
  /** How many cycles lie between a core's samples of interrupts from other components. */
  interruptPeriod: number;
  /** The same, for an interrupt that answers the core's own request, while that is outstanding. */
  internalInterruptPeriod?: number;
  /** Without one, masters never wait for each other. */
  bus?: BusSpec;
  /** On the shared bus. */
  devices?: DeviceSpec[];
}

/** The keys and indexes that lead to a value. */
export type Path = readonly PropertyKey[];

export interface Problem {
  /** In the platform file's terms, except that a core's index is the one after `count` is expanded. */
  path: Path;
  message: string;
}

export const DEFAULT_CLOCK_HZ = 200_000_000;
export const DEFAULT_INTERRUPT_PERIOD = 1000;
export const TIMINGS = ["arm926", "simple"] as const;
export const MAX_CORES = 1024;

const MAX_SHARED_REGIONS = 16;
const MAX_LATENCY = 10_000;
const MAX_INTERRUPT_PERIOD = 1_000_000_000;
/** The guest reads the frequency as one word. */
const MAX_CLOCK_HZ = 4_000_000_000;
const ADDRESS_SPACE = 2 ** 32;

type Region = CoreSpec["ram"];

/** Holds a platform built in code to the rules of a platform file. */
export function checkPlatform(platform: Platform): void {
  const problem = findProblem(platform);
  if (problem) throw new PlatformError(platform.source ? `${platform.source}: ${problem.message}` : problem.message);
}

export function findProblem(platform: Platform): Problem | undefined {
  // Only the first is computed, so each rule may rely on those before it.
  for (const problem of problems(platform)) return problem;
  return undefined;
}

function* problems({ clockHz, interruptPeriod, cores, shared }: Platform): Generator<Problem> {
  yield* outOfRange(["clock"], "the clock in Hz", clockHz, 1, MAX_CLOCK_HZ);
  yield* outOfRange(["interrupts", "period"], "the interrupt period", interruptPeriod, 1, MAX_INTERRUPT_PERIOD);
  yield* outOfRange(["cores"], "the number of cores", cores.length, 1, MAX_CORES);
  yield* outOfRange(["shared"], "the number of shared regions", shared.length, 0, MAX_SHARED_REGIONS);
  yield* badNames("cores", "core", cores);
  yield* badNames("shared", "shared region", shared);

  for (const [index, core] of cores.entries()) {
    yield* badRegion(["cores", index, "ram"], ramLabel(core), core.ram);
    if (!TIMINGS.includes(core.timing)) {
      const message = `the timing of core "${core.name}" must be ${TIMINGS.join(" or ")}, not "${core.timing}"`;
      yield { path: ["cores", index, "timing"], message };
    }
  }
  for (const [index, region] of shared.entries()) {
    const path = ["shared", index];
    const label = sharedLabel(region);
    yield* badRegion(path, label, region);
    yield* outOfRange([...path, "latency"], `the latency of ${label}`, region.latency, 0, MAX_LATENCY);
    for (const other of shared.slice(0, index)) yield* overlap(path, region, sharedLabel(other), other);
    for (const core of cores) yield* overlap(path, region, ramLabel(core), core.ram);
  }
}

function* outOfRange(path: Path, what: string, value: number, min: number, max: number): Generator<Problem> {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  yield { path, message: `${what} must be a whole number from ${min} to ${max}, not ${value}` };
}

function* badNames(key: string, kind: string, items: readonly { name: string }[]): Generator<Problem> {
  const seen = new Set<string>();
  for (const [index, { name }] of items.entries()) {
    const path = [key, index, "name"];
    if (!name || /\p{Cc}/u.test(name)) {
      yield { path, message: `the name of a ${kind} must be one line of text, not ${JSON.stringify(name)}` };
    }
    if (seen.has(name)) yield { path, message: `duplicate name: two ${kind}s are named "${name}"` };
    seen.add(name);
  }
}

function* badRegion(path: Path, label: string, region: Region): Generator<Problem> {
  for (const key of ["base", "size"] as const) {
    const value = region[key];
    const min = key === "size" ? 4 : 0;
    if (value >= min && value % 4 === 0) continue;
    const rule = key === "size" ? "a positive multiple of 4" : "a multiple of 4 from 0 up";
    const shown = key === "base" && Number.isInteger(value) && value > 0 ? hex(value) : value;
    yield { path: [...path, key], message: `the ${key} of ${label} must be ${rule}, not ${shown}` };
  }
  if (region.base + region.size > ADDRESS_SPACE) {
    yield { path, message: `${label} (${span(region)}) runs past 4 GiB, the end of the address space` };
  }
}

function* overlap(path: Path, region: SharedSpec, otherLabel: string, other: Region): Generator<Problem> {
  if (region.base >= other.base + other.size || other.base >= region.base + region.size) return;
  yield { path, message: `${sharedLabel(region)} (${span(region)}) overlaps ${otherLabel} (${span(other)})` };
}

function ramLabel(core: CoreSpec): string {
  return `the RAM of core "${core.name}"`;
}

function sharedLabel(region: SharedSpec): string {
  return `shared region "${region.name}"`;
}

function span({ base, size }: Region): string {
  return `${hex(base)} to ${hex(base + size - 1)}`;
}

function hex(value: number): string {
  return `0x${value.toString(16).padStart(8, "0")}`;
}
