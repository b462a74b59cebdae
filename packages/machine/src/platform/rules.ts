// The rules between a platform's values that need no device's type. Each may rely on those before it.

import { checkCache, extentOf, hex, MAX_PRIVATE_MEMORIES } from "@tandemsim/cpu";
import type { Arbitration } from "@tandemsim/devices";
import { Mistake, type Path, withSource } from "@tandemsim/model-file";
import { DEFAULT_CORE, typeForFirmware } from "./core-types.ts";
import { MEMORY_NAME, memoriesOf, overlap, regionsOf } from "./memory.ts";
import type { AccessPattern, CoreSpec, DeviceSpec, Platform, SharedSpec } from "./platform.ts";
import { defaultAddressOf, processorsOf } from "./stand-ins.ts";

export const UNMAPPED = ["abort", "ignore"] as const;
/** Repeated here, so that a platform with no devices need not load their package. */
export const ARBITRATIONS = ["first-come", "priority", "round-robin"] as const satisfies readonly Arbitration[];
export const EXITS = ["all", "any"] as const;
export const ACCESSES = ["read", "write", "swap"] as const;
export const MEMORY_LABEL = "the main memory";
export const MAX_CORES = 1024;
const MAX_PRIVATE_DEVICES = 64;
const MAX_SHARED_DEVICES = 256;

const MAX_SHARED_REGIONS = 16;
const MAX_IMAGES = 16;
const MAX_LATENCY = 10_000;
const MAX_INTERRUPT_PERIOD = 1_000_000_000;
/** The guest reads the frequency as one word. */
const MAX_CLOCK_HZ = 4_000_000_000;
const MAX_REGISTERS = 15;
const MAX_PATTERNS = 64;
const MAX_BURST_WORDS = 1024;
const MAX_WORK = 10_000;
const MAX_CYCLES = 2 ** 50;
const ADDRESS_SPACE = 2 ** 32;
const MAX_RAM_GIB = 3;
/** Each core's arguments and device options are copied to the thread or process that runs it. */
const MAX_CORE_TEXT_MIB = 64;

type Named = { name: string };
type Region = CoreSpec["ram"];
type LabelledRegion = Region & { label: string };

/** Holds a platform built in code to those rules of a platform file that need no module to be loaded. */
export function checkPlatform(platform: Platform): void {
  try {
    checkRules(platform);
  } catch (error) {
    throw withSource(platform, error);
  }
}

/** Throws Mistake. */
export function checkRules(platform: Platform): void {
  const { clockHz, interruptPeriod, internalInterruptPeriod = interruptPeriod, cores, shared, bus } = platform;
  checkRange(["clock"], "the clock in Hz", clockHz, 1, MAX_CLOCK_HZ);
  checkRange(["interrupts", "period"], "the interrupt period", interruptPeriod, 1, MAX_INTERRUPT_PERIOD);
  const internal = "the internal interrupt period, which may not exceed the period,";
  checkRange(["interrupts", "internalPeriod"], internal, internalInterruptPeriod, 1, interruptPeriod);
  checkRange(["cores"], "the number of cores", processorsOf(platform).length, 1, MAX_CORES);
  checkRange(["shared"], "the number of shared regions", shared.length, 0, MAX_SHARED_REGIONS);
  checkChoice(["exit"], '"exit"', platform.exit ?? "all", EXITS);
  checkCoreText(cores);
  checkNames(["cores"], "core", cores);
  checkNames(["shared"], "shared region", shared);

  for (const [index, core] of cores.entries()) checkCore(["cores", index], core, platform);
  const taken = cores.flatMap(labelledMemories);
  for (const [index, region] of shared.entries()) {
    const path = ["shared", index];
    const labelled = { ...region, label: sharedLabel(region) };
    checkRam(path, labelled.label, region);
    checkRange([...path, "latency"], `the latency of ${labelled.label}`, region.latency, 0, MAX_LATENCY);
    checkRange([...path, "burst"], `the burst of ${labelled.label}`, region.burst ?? 0, 0, MAX_LATENCY);
    for (const other of taken) refuseOverlap(path, labelled, other);
    taken.push(labelled);
  }
  checkMemory(platform);
  if (bus) {
    checkChoice(["bus", "arbitration"], "the bus's arbitration", bus.arbitration, ARBITRATIONS);
    checkRange(["bus", "latency"], "the bus's latency", bus.latency, 1, MAX_LATENCY);
  }
  checkStandIns(platform);
  checkSharedDevices(platform);
}

function checkMemory({ memory, shared }: Platform): void {
  if (memory === undefined) return;
  const { base, size, latency = 0 } = memory;
  if (!(size > 0 && size % 1024 === 0))
    throw new Mistake(
      ["memory", "size"],
      `the size of ${MEMORY_LABEL} must be a positive multiple of 1 KiB, not ${size}`,
    );
  if (base % 1024 > 0)
    throw new Mistake(["memory", "base"], `the base of ${MEMORY_LABEL} must be a multiple of 1 KiB, not ${hex(base)}`);
  checkRam(["memory"], MEMORY_LABEL, memory);
  checkRange(["memory", "latency"], `the latency of ${MEMORY_LABEL}`, latency, 0, MAX_LATENCY);
  for (const [index, region] of shared.entries()) {
    if (region.name === MEMORY_NAME)
      throw new Mistake(
        ["shared", index, "name"],
        `duplicate name: maps and traces call ${MEMORY_LABEL} "${MEMORY_NAME}"`,
      );
    refuseOverlap(["shared", index], { ...region, label: sharedLabel(region) }, { ...memory, label: MEMORY_LABEL });
  }
}

function checkStandIns(platform: Platform): void {
  const { cores, generators = [], simulators = [] } = platform;
  checkNames(["generators"], "processor", generators, cores);
  checkNames(["simulators"], "processor", simulators, [...cores, ...generators]);
  for (const [key, list] of [["generators", generators] as const, ["simulators", simulators] as const]) {
    for (const [index, { name, clockHz = 1 }] of list.entries()) {
      checkRange([key, index, "clock"], `the clock of "${name}" in Hz`, clockHz, 1, MAX_CLOCK_HZ);
      if (/[.\s]/.test(name)) throw new Mistake([key, index, "name"], `the name "${name}" may have no dot or space`);
    }
  }
  for (const [index, { name, cycles, work = 0, patterns }] of generators.entries()) {
    const path = ["generators", index];
    const of = `of generator "${name}"`;
    checkRange([...path, "cycles"], `the cycles ${of}`, cycles, 1, MAX_CYCLES);
    checkRange([...path, "work"], `the work ${of}`, work, 0, MAX_WORK);
    checkRange([...path, "patterns"], `the number of patterns ${of}`, patterns.length, 0, MAX_PATTERNS);
    for (const [at, pattern] of patterns.entries()) checkPattern([...path, "patterns", at], of, pattern, platform);
  }
  for (const [index, { name, command }] of simulators.entries()) {
    if (command === undefined || command[0]) continue;
    throw new Mistake(["simulators", index, "command"], `the command of simulator "${name}" names no program`);
  }
}

function checkPattern(path: Path, of: string, pattern: AccessPattern, platform: Platform): void {
  const shared = regionsOf(platform);
  const { period, bursts = 1, gap = 0, start = 0, words = 1, access = "write" } = pattern;
  const { address = defaultAddressOf(shared) } = pattern;
  checkRange([...path, "period"], `a period ${of}`, period, 1, MAX_CYCLES);
  checkRange([...path, "bursts"], `a number of bursts ${of}`, bursts, 1, period);
  checkRange([...path, "gap"], `a gap between bursts ${of}`, gap, bursts > 1 ? 1 : 0, MAX_CYCLES);
  checkRange([...path, "start"], `a start ${of}`, start, 0, MAX_CYCLES);
  checkRange([...path, "words"], `the words in a burst ${of}`, words, 1, MAX_BURST_WORDS);
  checkChoice([...path, "access"], `an access ${of}`, access, ACCESSES);
  if ((bursts - 1) * gap >= period) {
    throw new Mistake(path, `${bursts} bursts ${of}, ${gap} cycles apart, do not fit in their period of ${period}`);
  }
  if (address === undefined) throw new Mistake(path, `the patterns ${of} need a shared region that can be written`);
  checkAddress([...path, "address"], `an address ${of}`, address);
  const region = shared.find(({ base, size }) => address >= base && address + 4 * words <= base + size);
  if (region !== undefined && (access === "read" || !region.readOnly)) return;
  const cause =
    region === undefined ? "is not within one shared region" : `writes ${sharedLabel(region)}, which is read-only`;
  throw new Mistake([...path, "address"], `a burst ${of} (${span({ base: address, size: 4 * words })}) ${cause}`);
}

function checkCore(path: Path, core: CoreSpec, platform: Platform): void {
  const of = `of core "${core.name}"`;
  const { clockHz = 1, loadAddress = 0, registers = [], unmapped = "abort", devices = [] } = core;
  // A core needs no RAM of its own if it can run in shared RAM.
  if (core.ram.size !== 0 || regionsOf(platform).every(({ readOnly }) => readOnly))
    checkRam([...path, "ram"], ramLabel(core), core.ram);
  checkMemories(path, core);
  checkRange([...path, "images"], `the number of images ${of}`, core.images?.length ?? 0, 0, MAX_IMAGES);
  for (const [index, image] of (core.images ?? []).entries())
    checkRange(
      [...path, "images", index, "loadAddress"],
      `a load address ${of}`,
      image.loadAddress ?? 0,
      0,
      ADDRESS_SPACE - 4,
    );
  const { timings, name: defaultType } = DEFAULT_CORE;
  if (core.type === undefined && !timings.includes(core.timing) && typeForFirmware(core.firmware) === defaultType)
    checkChoice([...path, "timing"], `the timing ${of}`, core.timing, timings);
  checkRange([...path, "resetAddress"], `the reset address ${of}`, core.resetAddress ?? 0, 0, ADDRESS_SPACE - 2);
  checkChoice([...path, "unmapped"], `"unmapped" ${of}`, unmapped, UNMAPPED);
  checkRange([...path, "clock"], `the clock ${of} in Hz`, clockHz, 1, MAX_CLOCK_HZ);
  checkAddress([...path, "loadAddress"], `the load address ${of}`, loadAddress);
  checkRange([...path, "loadAddress"], `the load address ${of}`, loadAddress, 0, ADDRESS_SPACE - 4);
  checkRange([...path, "registers"], `the number of registers ${of}`, registers.length, 0, MAX_REGISTERS);
  for (const [index, value] of registers.entries())
    checkRange([...path, "registers", index], `R${index} ${of}`, value, -(2 ** 31), 2 ** 32 - 1);
  for (const key of ["icache", "dcache"] as const) {
    try {
      if (core[key]) checkCache(core[key], extentOf(memoriesOf(core)).size || platform.memory?.size);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const field = /^a cache's (\w+)/.exec(error.message)?.[1] ?? "size";
      throw new Mistake([...path, key, field], `the ${key} ${of}: ${error.message}`);
    }
  }
  checkRange([...path, "devices"], `the number of devices ${of}`, devices.length, 0, MAX_PRIVATE_DEVICES);
  checkDevices([...path, "devices"], devices, core.name);
}

function checkMemories(path: Path, core: CoreSpec): void {
  const { memories = [], ram, name } = core;
  if (memories.length === 0) return;
  const list = [...path, "memories"];
  if (ram.size === 0)
    throw new Mistake(list, `core "${name}" has no RAM of its own, so it can have no further memories`);
  const all = labelledMemories(core);
  checkRange(list, `the number of memories of core "${name}"`, all.length, 1, MAX_PRIVATE_MEMORIES);
  checkNames(list, "memory region", memories);
  const first = all.length - memories.length;
  for (const [index, { latency = 0, burst = 0, fill = 0 }] of memories.entries()) {
    const [at, memory] = [[...list, index], all[first + index]];
    checkRam(at, memory.label, memory);
    checkRange([...at, "latency"], `the latency of ${memory.label}`, latency, 0, MAX_LATENCY);
    checkRange([...at, "burst"], `the burst of ${memory.label}`, burst, 0, MAX_LATENCY);
    checkRange([...at, "fill"], `the fill of ${memory.label}`, fill, 0, 0xff);
    for (const other of all.slice(0, first + index)) refuseOverlap(at, memory, other);
  }
  const extent = extentOf(all);
  if (extent.size > MAX_RAM_GIB * 2 ** 30)
    throw new Mistake(
      list,
      `the memories of core "${name}" (${span(extent)}) must lie within ${MAX_RAM_GIB} GiB; make the furthest a shared region`,
    );
}

function checkSharedDevices(platform: Platform): void {
  const { cores, bus, interconnect, devices = [] } = platform;
  checkRange(["devices"], "the number of shared devices", devices.length, 0, MAX_SHARED_DEVICES);
  checkDevices(["devices"], devices);
  for (const [index, { name }] of devices.entries()) {
    if (!processorsOf(platform).some((core) => core.name === name)) continue;
    throw new Mistake(["devices", index, "name"], `duplicate name: a core and a shared device are named "${name}"`);
  }
  for (const [index, core] of cores.entries()) {
    if (bus || interconnect || devices.length > 0 || core.devices?.length)
      checkWord(["cores", index, "name"], "core", core.name);
  }
}

function checkDevices(path: Path, devices: readonly DeviceSpec[], core?: string): void {
  checkNames(path, "device", devices);
  for (const [index, device] of devices.entries()) {
    const label = deviceLabel(device, core);
    checkWord([...path, index, "name"], "device", device.name);
    checkAddress([...path, index, "base"], `the base of ${label}`, device.base);
    checkRange([...path, index, "latency"], `the latency of ${label}`, device.latency ?? 0, 0, MAX_LATENCY);
  }
}

function checkRange(path: Path, what: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new Mistake(path, `${what} must be a whole number from ${min} to ${max}, not ${value}`);
}

function checkChoice(path: Path, what: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new Mistake(path, `${what} must be ${choices.join(" or ")}, not "${value}"`);
}

function checkNames(list: Path, kind: string, items: readonly Named[], earlier: readonly Named[] = []): void {
  const seen = new Set(earlier.map(({ name }) => name));
  for (const [index, { name }] of items.entries()) {
    const path = [...list, index, "name"];
    if (!name || /\p{Cc}/u.test(name)) {
      throw new Mistake(path, `the name of a ${kind} must be one line of text, not ${JSON.stringify(name)}`);
    }
    if (seen.has(name)) throw new Mistake(path, `duplicate name: two ${kind}s are named "${name}"`);
    seen.add(name);
  }
}

/** Dots separate the parts of an interrupt's target, and of a name in the kernel's hierarchy. */
function checkWord(path: Path, kind: "core" | "device", name: string): void {
  if (!/[.\s]/.test(name)) return;
  const scope = kind === "core" ? " with devices or a bus" : "";
  throw new Mistake(path, `the name of a ${kind}${scope} may have no dot or space, as "${name}" has`);
}

function checkAddress(path: Path, what: string, value: number): void {
  if (value >= 0 && value % 4 === 0) return;
  const shown = Number.isInteger(value) && value > 0 ? hex(value) : value;
  throw new Mistake(path, `${what} must be a multiple of 4 from 0 up, not ${shown}`);
}

export function checkRegion(path: Path, label: string, region: Region): void {
  const { base, size } = region;
  checkAddress([...path, "base"], `the base of ${label}`, base);
  if (!(size >= 4 && size % 4 === 0)) {
    throw new Mistake([...path, "size"], `the size of ${label} must be a positive multiple of 4, not ${size}`);
  }
  if (base + size > ADDRESS_SPACE) {
    throw new Mistake(path, `${label} (${span(region)}) runs past 4 GiB, the end of the address space`);
  }
}

function checkRam(path: Path, label: string, region: Region): void {
  checkRegion(path, label, region);
  if (region.size <= MAX_RAM_GIB * 2 ** 30) return;
  throw new Mistake([...path, "size"], `${label} may have at most ${MAX_RAM_GIB} GiB, not ${region.size} bytes`);
}

/** `count` repeats a core's text, beyond the limit on its file. */
function checkCoreText(cores: readonly CoreSpec[]): void {
  const lengths = new Map<object, number>();
  const lengthOf = (value: unknown): number => {
    if (typeof value !== "object" || value === null) return 1 + (typeof value === "string" ? value.length : 0);
    if (ArrayBuffer.isView(value)) return 1;
    if (!lengths.has(value)) {
      lengths.set(value, 0);
      lengths.set(
        value,
        Object.values(value).reduce((sum: number, part) => sum + lengthOf(part), 1),
      );
    }
    return lengths.get(value) as number;
  };
  if (lengthOf(cores) <= MAX_CORE_TEXT_MIB * 2 ** 20) return;
  throw new Mistake(
    ["cores"],
    `the arguments and options of all cores together may take at most ${MAX_CORE_TEXT_MIB} MiB`,
  );
}

export function refuseOverlap(path: Path, region: LabelledRegion, other: LabelledRegion): void {
  if (!overlap(region, other)) return;
  throw new Mistake(path, `${region.label} (${span(region)}) overlaps ${other.label} (${span(other)})`);
}

export function labelledMemories(core: CoreSpec): LabelledRegion[] {
  return memoriesOf(core).map((memory) => {
    const label = core.memories?.includes(memory) ? `memory "${memory.name}" of core "${core.name}"` : ramLabel(core);
    return { base: memory.base, size: memory.size, label };
  });
}

function ramLabel(core: CoreSpec): string {
  return `the RAM of core "${core.name}"`;
}

export function sharedLabel(region: SharedSpec): string {
  return `shared region "${region.name}"`;
}

export function deviceLabel({ name }: DeviceSpec, core?: string): string {
  return core === undefined ? `shared device "${name}"` : `device "${name}" of core "${core}"`;
}

export function span({ base, size }: Region): string {
  return `${hex(base)} to 0x${(base + size - 1).toString(16).padStart(8, "0")}`;
}
