// Checks all that can be checked without running, and describes what each core sees.
import { existsSync, statSync } from "node:fs";
import { type CoreType, ElfError } from "@tandemsim/cpu";
import type { DeviceOptions } from "@tandemsim/devices";
import { readStart, withSource } from "@tandemsim/model-file";
import { type ComponentRecord, usedModules } from "./components.ts";
import { DEFAULT_CORE } from "./core-types.ts";
import { firmwareFormat, MAX_IMAGE_MIB, parseImages } from "./firmware.ts";
import { memoriesOf, overlap, regionsOf } from "./memory.ts";
import type { BusSpec, CoreSpec, GeneratorSpec, Platform, PrivateMemorySpec, SimulatorSpec } from "./platform.ts";
import type { Resolution, ResolvedDevice } from "./resolve.ts";
import { span } from "./rules.ts";
import { processorsOf } from "./stand-ins.ts";

export interface MapEntry {
  name: string;
  kind: "ram" | "rom" | "device";
  /** A device's type, as the platform gives it. */
  type?: string;
  base: number;
  size: number;
  latency: number;
}

/** `from` is `DEVICE.OUTPUT`, and `to` a target as a platform file writes it. */
export interface InterruptRoute {
  from: string;
  to: string;
}

/** Cores that differ only in their names and arguments. */
export interface CoreGroupReport extends Pick<CoreSpec, "timing" | "timingData" | "icache" | "dcache"> {
  names: string[];
  /** The name of their type, unless that is the default. */
  type?: string;
  clockHz: number;
  unmapped: "abort" | "ignore";
  firmware: { file: string; format: "elf" | "hex" | "srec" | "uimage" | "raw"; entry: number; bytes: number };
  /** What is private to each of them, by address. */
  map: MapEntry[];
  interrupts: InterruptRoute[];
}

export interface PlatformReport {
  version: 1;
  clockHz: number;
  cores: CoreGroupReport[];
  generators?: GeneratorSpec[];
  simulators?: SimulatorSpec[];
  shared: { map: MapEntry[]; interrupts: InterruptRoute[] };
  /** Its `priority` lists every master. */
  bus?: Required<BusSpec>;
  /** For a user's interconnect: the name of its type, all its options, and its masters. */
  interconnect?: { name: string; options: DeviceOptions; masters: string[] };
}

function entryOf({ name, base, size, latency = 0, readOnly }: PrivateMemorySpec): MapEntry {
  return { name, kind: readOnly ? "rom" : "ram", base, size, latency };
}

async function resolved(platform: Platform): Promise<Resolution> {
  const { resolveDevices } = await import("./resolve.ts");
  return resolveDevices(platform).catch((error: unknown) => {
    throw withSource(platform, error);
  });
}

/**
 * The host's files that a run of the platform reads and writes, apart from those that guests open. The `modules` of its
 * custom cores and devices are among the inputs.
 */
export async function platformFiles(platform: Platform): Promise<Record<"inputs" | "outputs" | "modules", string[]>> {
  const { inputFiles, outputFiles, modules } = await resolved(platform);
  return { inputs: inputFiles, outputs: outputFiles, modules };
}

/** The users' components that a run of the platform would record in its result. Throws PlatformError. */
export async function platformComponents(platform: Platform): Promise<ComponentRecord[]> {
  const resolution = await resolved(platform);
  return usedModules(platform, resolution.coreTypes, resolution).map(({ record }) => record);
}

/** Creates no device and writes no file. Throws PlatformError or ElfError. */
export async function inspectPlatform(platform: Platform): Promise<PlatformReport> {
  const resolution = await resolved(platform);
  const groups = new Map<string, CoreGroupReport>();
  const firmwares = new Map<string, CoreGroupReport["firmware"]>();
  for (const [index, core] of platform.cores.entries()) {
    const { icache, dcache, clockHz = platform.clockHz, unmapped = "abort" } = core;
    const {
      type,
      timing: { timing, timingData },
    } = resolution.coreTypes[index];
    const placing = JSON.stringify([type.name, core.firmware, core.images, core.loadAddress, memoriesOf(core)]);
    const firmware = firmwares.get(placing) ?? inspectFirmware(core, type, platform);
    firmwares.set(placing, firmware);

    const devices = resolution.private[index];
    const map = mapOf(memoriesOf(core).map(entryOf), devices, core);
    const interrupts = routesOf(devices, platform, resolution);
    const traits = {
      ...(type !== DEFAULT_CORE && { type: type.name }),
      clockHz,
      timing,
      ...(timingData && { timingData }),
      icache,
      dcache,
      unmapped,
      firmware,
      map,
      interrupts,
    };
    const key = JSON.stringify([traits, devices.map(({ options }) => options)]);
    const group = groups.get(key) ?? { names: [], ...traits };
    group.names.push(core.name);
    groups.set(key, group);
  }
  const regions = regionsOf(platform).map(entryOf);
  const { interconnect, masters } = resolution;
  return {
    version: 1,
    clockHz: platform.clockHz,
    cores: [...groups.values()],
    ...(platform.generators && { generators: platform.generators }),
    ...(platform.simulators && { simulators: platform.simulators }),
    shared: {
      map: mapOf(regions, resolution.shared, platform),
      interrupts: routesOf(resolution.shared, platform, resolution),
    },
    bus: platform.bus && { ...platform.bus, priority: masters },
    ...(interconnect && { interconnect: { name: interconnect.name, options: interconnect.options, masters } }),
  };
}

function mapOf(memories: MapEntry[], devices: ResolvedDevice[], owner: CoreSpec | Platform): MapEntry[] {
  const entries = devices.map(({ name, base, size, latency, block }, index): MapEntry => {
    const type = block ? "svd" : owner.devices?.[index].type;
    return { name, kind: "device", type: typeof type === "string" ? type : "custom", base, size, latency };
  });
  return [...memories, ...entries].sort((a, b) => a.base - b.base);
}

function routesOf(devices: ResolvedDevice[], platform: Platform, resolution: Resolution): InterruptRoute[] {
  const cores = processorsOf(platform);
  return devices.flatMap(({ name, outputs, wires }) =>
    wires.map(({ output, core, target }) => {
      const siblings = core === undefined ? devices : resolution.private[core];
      const input = typeof target === "string" ? target : `${siblings[target.device].name}.${target.input}`;
      return { from: `${name}.${outputs[output]}`, to: core === undefined ? input : `${cores[core].name}.${input}` };
    }),
  );
}

function inspectFirmware(core: CoreSpec, type: CoreType, platform: Platform): CoreGroupReport["firmware"] {
  const file = core.firmware;
  const limit = MAX_IMAGE_MIB * 2 ** 20;
  const contents = [file, ...(core.images ?? []).map((image) => image.file)].map((each) => {
    if (existsSync(each) && statSync(each).size > limit)
      throw new ElfError(`${each}: the file is too large; it may have at most ${MAX_IMAGE_MIB} MiB`);
    return readStart(each, limit);
  });
  const { entry, segments, mismatch } = parseImages(contents, core, type);
  if (mismatch?.isFatal) throw new ElfError(`${file}: ${mismatch.cause}`);
  // A core's own RAM hides all of a main memory that it overlaps.
  const regions = regionsOf(platform).filter((region) => !memoriesOf(core).some((own) => overlap(region, own)));
  const memories = [...memoriesOf(core), ...regions].sort((a, b) => a.base - b.base);
  for (const { address, data } of segments) {
    // A segment may run on from one memory into the next.
    let reached = address;
    for (const { base, size } of memories) if (base <= reached) reached = Math.max(reached, base + size);
    if (reached >= address + data.length) continue;
    throw new ElfError(
      `${file}: the segment at ${span({ base: address, size: data.length })} does not fit in memory; ` +
        `core "${core.name}" has RAM at ${memories.map(span).join(", ")}`,
    );
  }
  const bytes = segments.reduce((sum, { data }) => sum + data.length, 0);
  return { file, format: firmwareFormat(contents[0], core), entry, bytes };
}
