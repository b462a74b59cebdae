import type { FrontEnd, InstructionSet } from "./instruction-set.ts";
import { type Bus, MAX_SHARED_RAMS } from "./memory/address-space.ts";
import { type MainMemoryPlacement, ownTablesAt } from "./memory/main-layout.ts";
import { banksOf, extentOf, MAX_PRIVATE_MEMORIES, type PrivateMemory } from "./memory/private-memories.ts";
import { type MonitorPlacement, ReservationMonitor } from "./memory/reservations.ts";
import type { CoreConfig, CoreParts } from "./parts.ts";
import type { RunLoop } from "./run-loop.ts";
import { DEFAULT_CLOCK_HZ, type Semihost } from "./semihost/semihost.ts";
import { type CacheOptions, MIN_LINE } from "./state/cache.ts";
import type { TimingModel } from "./state/instruction.ts";
import type { Introspection } from "./state/introspection.ts";
import type { AddressRange, Placement, SharedRam } from "./state/layout.ts";
import {
  allocate,
  coreFootprint,
  layOutCore,
  layOutSparseCore,
  MAX_RAM,
  MAX_RAM_FOR_MIN_LINE,
  SPARSE_RAM,
} from "./state/layout.ts";
import type { SharedTranslations } from "./translate/shared-translations.ts";

export type Prediction = "off" | "on" | "check";

export type Engine = "translator" | "interpreter";

export interface CoreOptions {
  /** The core's private RAM. Base and size are multiples of four. */
  ram?: AddressRange;
  /**
   * Further private memories, such as flash. One may have the very range of `ram`, to give that its traits. The core's footprint is
   * that of a RAM with the size of their `extentOf`.
   */
  memories?: readonly PrivateMemory[];
  /**
   * In place of `ram`, a memory that other cores run in too. The core's `placement` must be in the same WebAssembly memory,
   * and have the `perCore` bytes of `mainMemoryFootprint` more. `MainMemoryCore` says how to run it.
   */
  mainMemory?: MainMemoryPlacement;
  /** Serves every address that is not RAM. Without it, an access to one aborts. */
  bus?: Bus;
  /** The default is `translator`. */
  engine?: Engine;
  /** The name of one of the instruction set's timing models. The default is its first. */
  timing?: string;
  /** Values that replace those of the model, for an instruction set that has `timingFields`. */
  timingData?: Readonly<Record<string, number>>;
  /** How the core is built, for an instruction set that has `configurationFields`. */
  configuration?: Readonly<Record<string, number>>;
  /** Timing models of caches on private RAM. There are none by default. */
  icache?: CacheOptions;
  dcache?: CacheOptions;
  /** Without one, a semihosting call is an ordinary trap. */
  semihost?: Semihost;
  /** The number by which the guest tells this core from others. The default is 0. */
  index?: number;
  /** RAM that other cores use too. See `Core.horizon`. */
  shared?: readonly SharedRam[];
  /** Lets a store-conditional see every write to shared RAM. Without it, one fails only if the value has changed. */
  monitor?: MonitorPlacement;
  /** For a register that tells the time: the address of a device's count of 64 bits, and failing that the core's clock. */
  timeAddress?: number;
  clockHz?: number;
  /** For a core that signals events to others: the address of its word in a device of the type `event-hub`. */
  eventAddress?: number;
  /** Hears of something that the guest has done and hardly meant, where the run can go on. It must not act on the core. */
  onWarning?: (message: string) => void;
  /** `coreFootprint` zeroed bytes from `allocate`. By default the core has a memory of its own. */
  placement?: Placement;
  /** Arrivals at an instruction before it is translated. The default is 100; 1 translates at first sight. */
  hotThreshold?: number;
  /** Guest instructions that the translation cache holds before it retires its oldest. The default is 2,500,000. */
  cacheCapacity?: number;
  /** It has no effect: `lookahead` is always 0. */
  prediction?: Prediction;
  /** Allows `Core.checkpoint`, at a small cost on every store. */
  canRollBack?: boolean;
  /**
   * For cores with one firmware, in one memory. The host then compiles their common code once, and keeps one copy
   * of it, which runs a little slower than a core's own.
   */
  sharesCode?: boolean;
  /** With that, where it finds and leaves translations. All cores with one such must have the same type and timing. */
  translations?: SharedTranslations;
  /**
   * How translated code checks an address. `flat`, the default, compares it with the bounds of RAM. `checked` looks it
   * up in a table of rights, which is slower. A core turns to that by itself once it has watchpoints.
   */
  addressing?: "flat" | "checked";
  /** From `@tandemsim/cpu/instruments`. A `placement` must have its `bytes` more. */
  instrumentation?: InstrumentationOptions;
  /** @internal From an `Emulator`, which maps the core's memory itself. */
  emulation?: (inside: CoreInside) => void;
}

/** What an `Emulator` works on. */
export interface CoreInside {
  readonly parts: CoreParts;
  readonly loop: RunLoop;
  readonly introspection: Introspection | undefined;
}

export interface InstrumentationOptions {
  readonly bytes: number;
  /** @internal */
  attach(parts: CoreParts, frontEnd: FrontEnd, introspection: Introspection, discardTranslations: () => void): void;
}

const MAX_LATENCY = 65535;

function checkWhole(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}

function checkRanges(ranges: readonly AddressRange[]): void {
  for (const [index, { base, size }] of ranges.entries()) {
    checkWhole("the size of a RAM", size, 0, MAX_RAM);
    checkWhole("the base of a RAM", base, 0, 2 ** 32 - size);
    if (base % 4 !== 0 || size % 4 !== 0) throw new RangeError("the base and size of a RAM must be multiples of 4");
    if (ranges.slice(0, index).some((other) => other.base < base + size && base < other.base + other.size)) {
      throw new RangeError(`the RAM at 0x${base.toString(16)} overlaps another`);
    }
  }
}

/** Fills in the defaults of a cache. Throws `RangeError` if it cannot be built, for a private RAM of `ramSize` bytes. */
export function checkCache(
  { size, ways = 4, line = 32, missPenalty = 20 }: CacheOptions,
  ramSize = 0,
): Required<CacheOptions> {
  checkWhole("a cache's line", line, MIN_LINE, 1024);
  if (line === MIN_LINE && ramSize > MAX_RAM_FOR_MIN_LINE)
    throw new RangeError(
      `a cache's line must be longer than ${MIN_LINE} with more than ${MAX_RAM_FOR_MIN_LINE / 2 ** 20} MiB of RAM`,
    );
  checkWhole("a cache's ways", ways, 1, 64);
  checkWhole("a cache's size", size, line * ways, 2 ** 24);
  checkWhole("a cache's missPenalty", missPenalty, 0, 1000);
  for (const [name, value] of Object.entries({ size, ways, line })) {
    if ((value & (value - 1)) !== 0) throw new RangeError(`a cache's ${name} must be a power of two, not ${value}`);
  }
  return { size, ways, line, missPenalty };
}

function timingOf({ timings, timingFields = {} }: InstructionSet, options: CoreOptions): TimingModel {
  const { timing = Object.keys(timings)[0], timingData = {} } = options;
  if (!Object.hasOwn(timings, timing)) {
    const names = Object.keys(timings).map((name) => `"${name}"`);
    throw new RangeError(`timing must be ${names.join(" or ")}, not "${timing}"`);
  }
  for (const [name, value] of Object.entries(timingData)) {
    if (!Object.hasOwn(timingFields, name)) throw new RangeError(`the timing of this core has no field "${name}"`);
    checkWhole(`the timing's ${name}`, value, timingFields[name].least, timingFields[name].most);
  }
  return timings[timing].with?.(timingData) ?? timings[timing];
}

function configurationOf(
  { configurationFields = {} }: InstructionSet,
  { configuration = {} }: CoreOptions,
): CoreConfig["configuration"] {
  for (const [name, value] of Object.entries(configuration)) {
    if (!Object.hasOwn(configurationFields, name))
      throw new RangeError(`the configuration of this core has no field "${name}"`);
    checkWhole(`the configuration's ${name}`, value, configurationFields[name].least, configurationFields[name].most);
  }
  return configuration;
}

/** All of a core's private memories, or none if it has only a plain RAM. */
function memoriesOf({ memories = [], mainMemory }: CoreOptions, ram: AddressRange): PrivateMemory[] {
  if (memories.length === 0) return [];
  if (mainMemory !== undefined) throw new RangeError("a core in main memory can have no private memories");
  const hasRam = ram.size === 0 || memories.some(({ base, size }) => base === ram.base && size === ram.size);
  const all: PrivateMemory[] = hasRam ? [...memories] : [ram, ...memories];
  checkWhole("the number of private memories", all.length, 1, MAX_PRIVATE_MEMORIES);
  checkWhole("the distance from the lowest private memory to the end of the highest", extentOf(all).size, 4, MAX_RAM);
  for (const { latency = 0, burst = 0 } of all) {
    checkWhole("latency", latency, 0, MAX_LATENCY);
    checkWhole("burst", burst, 0, MAX_LATENCY);
  }
  return all;
}

/** Checks the options, fills in their defaults and finds the core its memory. */
export function configure(options: CoreOptions, instructionSet: InstructionSet): CoreConfig {
  const { bus, engine = "translator", monitor, shared = [], hotThreshold = 100, index = 0 } = options;
  const { cacheCapacity = 2_500_000 } = options;
  const { mainMemory, placement } = options;
  const { base = 0, size = 0 } = mainMemory ?? options.ram ?? {};
  const heap = { base, size };
  const memories = memoriesOf(options, heap);
  const ram = memories.length > 0 ? extentOf(memories) : heap;
  if (mainMemory !== undefined && placement?.memory !== mainMemory.memory)
    throw new RangeError("a core must be placed in the same WebAssembly memory as its main memory");
  if (engine !== "translator" && engine !== "interpreter") {
    throw new RangeError(`engine must be "translator" or "interpreter", not "${engine}"`);
  }
  const timing = timingOf(instructionSet, options);
  checkWhole("the number of shared RAMs", shared.length, 0, MAX_SHARED_RAMS);
  for (const { latency, burst = latency } of shared) {
    checkWhole("latency", latency, 0, MAX_LATENCY);
    checkWhole("burst", burst, 0, MAX_LATENCY);
  }
  checkRanges([...(memories.length > 0 ? memories : [ram]), ...shared]);
  checkWhole("hotThreshold", hotThreshold, 1, 2 ** 30);
  const extra = options.instrumentation?.bytes ?? 0;
  if (extra > 0 && instructionSet.introspection === undefined)
    throw new RangeError("this instruction set does not support instruments");
  return {
    index: checkWhole("index", index, 0, (monitor?.cores ?? 2 ** 31) - 1),
    ram,
    heap,
    banks: banksOf(memories, options.icache !== undefined, options.dcache !== undefined),
    configuration: configurationOf(instructionSet, options),
    eventAddress: options.eventAddress,
    onWarning: options.onWarning,
    shared,
    monitor: monitor && new ReservationMonitor(monitor),
    bus,
    clockHz: checkWhole("clockHz", options.clockHz ?? DEFAULT_CLOCK_HZ, 1, Number.MAX_SAFE_INTEGER),
    timeAddress: options.timeAddress,
    timing,
    heat: engine === "translator" && mainMemory?.speculates !== false ? hotThreshold : 0,
    cacheCapacity: checkWhole("cacheCapacity", cacheCapacity, 1, 2 ** 30),
    canRollBack: options.canRollBack === true && mainMemory === undefined,
    sharesCode: options.sharesCode ?? false,
    isChecked: options.addressing === "checked",
    icache: options.icache && checkCache(options.icache, ram.size),
    dcache: options.dcache && checkCache(options.dcache, ram.size),
    dataLatency: options.dcache ? 0 : (mainMemory?.latency ?? 0),
    ...(options.emulation
      ? layOutSparsely()
      : mainMemory
        ? layOutInMainMemory(mainMemory, placement as Placement, index, extra)
        : { main: undefined, layout: layOutCore(ram, placement ?? ownPlacement(ram, extra, options), index, extra) }),
  };
}

/** An empty bank always stands first, since a core with no banks has RAM everywhere. */
function layOutSparsely(): Pick<CoreConfig, "main" | "layout"> & Partial<CoreConfig> {
  const banks = banksOf([{ base: 0, size: 0 }], false, false).map((bank) => ({ ...bank, bit: 0 }));
  return { main: undefined, layout: layOutSparseCore(), ram: SPARSE_RAM, banks };
}

function ownPlacement(ram: AddressRange, extra: number, { sharesCode }: CoreOptions): Placement {
  return allocate([coreFootprint(ram.size) + extra], sharesCode ? undefined : ram)[0];
}

/** Its tables for the memory take the place of a RAM of its own. */
function layOutInMainMemory(
  memory: MainMemoryPlacement,
  placement: Placement,
  index: number,
  extra: number,
): Pick<CoreConfig, "main" | "layout"> {
  const layout = layOutCore({ base: 0, size: 0 }, { ...placement, isLast: false }, index, extra);
  const tables = ownTablesAt(layout.ram, memory);
  const { instructionLines, dataLines } = tables;
  return { main: { memory, tables }, layout: { ...layout, ram: memory.offset, instructionLines, dataLines } };
}
