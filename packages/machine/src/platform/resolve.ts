// The rules that need the devices' types. The devices package is loaded only if the platform has a device.

import { fileURLToPath } from "node:url";
import type { CoreType } from "@tandemsim/cpu";
import type { AnyDeviceType, DeviceOptions, OptionValue } from "@tandemsim/devices";
import { describeThrown, folderOf, Mistake, type Path, resolvePath, suggest, withSource } from "@tandemsim/model-file";
import type { RegisterBlock } from "../svd/chip.ts";
import { completeOptions } from "./complete-options.ts";
import { flawOfOutputs } from "./device-types.ts";
import { checkContents, checkStreams, inputsOf, type Stream } from "./host-files.ts";
import type { CoreSpec, DeviceSpec, Platform } from "./platform.ts";
import { checkRegion, deviceLabel, labelledMemories, MEMORY_LABEL, refuseOverlap, sharedLabel } from "./rules.ts";
import { isSocket, parseSocket, type SocketSpec, showSocket } from "./socket-address.ts";
import { processorsOf, STAND_IN_PINS } from "./stand-ins.ts";
import { blocksFor, fitToPeripheral } from "./svd.ts";
import { DEVICE_TYPES, type ResolvedCore, resolveCores, TypeFinder } from "./type-finder.ts";
import { buildVerilog, VERILOG, verilogTypeOf } from "./verilog.ts";
import { connect, type Terminals } from "./wires.ts";
import type { PlacedDevice, PlacedInterconnect, Wiring } from "./wiring.ts";

/** A running device takes up to 50 KB of the host's memory, and each register that an option adds about 1 KB more. */
const MAX_DEVICES = 2 ** 14;
const MAX_REGISTERS = 2 ** 19;

/** A placed device, with what only the checks and a description of the platform need. */
export interface ResolvedDevice extends PlacedDevice, Terminals {
  master: boolean;
  restorable: boolean;
  /** Zero for a type that does not say. */
  registerCount: number;
  streams: Stream[];
  sockets?: SocketSpec[];
  timeAddress: number | undefined;
}

export interface Resolution {
  private: ResolvedDevice[][];
  shared: ResolvedDevice[];
  masters: string[];
  interconnect?: PlacedInterconnect;
  coreTypes: readonly ResolvedCore[];
  /** The files of custom cores, timings, devices and interconnects. */
  modules: string[];
  /** Every file that a run reads, those modules included. */
  inputFiles: string[];
  outputFiles: string[];
}

/** Loads the devices' types, checks all that depends on them and looks up every name. Throws PlatformError. */
export async function resolveWiring(platform: Platform, coreTypes?: Resolution["coreTypes"]): Promise<Wiring> {
  const resolution = await resolveDevices(platform, coreTypes).catch((error: unknown) => {
    throw withSource(platform, error);
  });
  const placed = (device: ResolvedDevice): PlacedDevice => {
    const { name, type, base, size, latency, options, wires, block, design } = device;
    const disks = filesOf([device], "disk");
    const rare = { ...(block && { block }), ...(design && { design }), ...(disks.length > 0 && { disks }) };
    return { name, type, base, size, latency, options, wires, ...rare };
  };
  return {
    private: resolution.private.map((devices) => devices.map(placed)),
    shared: resolution.shared.map(placed),
    masters: resolution.masters,
    ...(resolution.interconnect && { interconnect: resolution.interconnect }),
    outputFiles: resolution.outputFiles,
    sockets: [...resolution.private.flat(), ...resolution.shared].flatMap(({ sockets = [] }) => sockets),
    privateInputFiles: filesOf(resolution.private.flat(), "input"),
    timeAddresses: resolution.private.map(
      (own) => [...own, ...resolution.shared].find(({ timeAddress }) => timeAddress !== undefined)?.timeAddress,
    ),
    hasSharedMaster: resolution.shared.some(({ master }) => master),
    isMovable: resolution.private.flat().every(({ restorable }) => restorable),
  };
}

function filesOf(devices: readonly ResolvedDevice[], kind: Stream["kind"]): string[] {
  const streams = devices.flatMap((device) => device.streams);
  return [
    ...new Set(streams.flatMap((stream) => (stream.kind === kind && stream.file !== "stdin" ? stream.file : []))),
  ];
}

/** `found` is what `resolveCores` has given, if that has been called already. Throws Mistake. */
export async function resolveDevices(platform: Platform, found?: Resolution["coreTypes"]): Promise<Resolution> {
  checkDeviceCount([...platform.cores, platform].map(({ devices = [] }) => devices));
  const coreTypes = found ?? (await resolveCores(platform));
  const folder = folderOf(platform);
  const finder = new TypeFinder(DEVICE_TYPES, folder);
  let registers = 0;
  const counted = (device: ResolvedDevice): ResolvedDevice => {
    registers += device.registerCount;
    if (registers <= MAX_REGISTERS) return device;
    const limit = `a platform's devices may have at most ${MAX_REGISTERS} registers`;
    throw new Mistake(device.path, `${limit}, and ${device.label}, with ${device.registerCount}, goes past that`);
  };
  const resolveAll = async (specs: DeviceSpec[] = [], path: Path, core?: string): Promise<ResolvedDevice[]> => {
    const devices: ResolvedDevice[] = [];
    for (const [index, spec] of specs.entries()) {
      devices.push(counted(await resolveDevice(spec, [...path, index], deviceLabel(spec, core), finder, folder)));
    }
    return devices;
  };
  const own: ResolvedDevice[][] = [];
  for (const [index, { devices, name, svd }] of platform.cores.entries()) {
    own.push(await resolveAll(devices, ["cores", index, "devices"], name));
    if (svd) for (const device of own[index]) fitToPeripheral(device, svd, coreTypes[index].type);
  }
  const shared = await resolveAll(platform.devices, ["devices"]);

  checkOverlaps(platform, own, shared);
  checkOwnMasters(platform, own);
  const cores = processorsOf(platform).map(({ name }, index) => ({
    name,
    pins: pinsOf(coreTypes[index]?.type, platform.cores[index]),
    devices: own[index] ?? [],
  }));
  connect(cores, shared);
  // The blocks come after a core's other devices, whose indices so stay those of the platform.
  for (const [index, devices] of own.entries()) {
    for (const block of blocksFor(platform, index, coreTypes[index].type, [...devices, ...shared]))
      devices.push(counted(deviceOf(block, ["cores", index, "svd"], platform.cores[index].name)));
  }
  checkDeviceCount([...own, shared]);
  const masters = orderMasters(platform, shared);
  const interconnect =
    platform.interconnect &&
    (await (await import("./resolve-interconnect.ts")).resolveInterconnect(platform, masters, shared));

  const all = [...own.flat(), ...shared];
  const streams = all.flatMap((device) => device.streams);
  const references = new Set([...coreTypes.map(({ reference }) => reference), ...all.map(({ type }) => type)]);
  const modules = [...references, interconnect?.type].flatMap((url) =>
    typeof url === "string" && url.startsWith("file:") ? fileURLToPath(url) : [],
  );
  modules.push(...new Set(coreTypes.flatMap(({ timing }) => timing.module ?? [])));
  const inputs = [...inputsOf(platform), ...modules, ...new Set(all.flatMap(({ design }) => design?.files ?? []))];
  checkContents(platform);
  checkStreams(streams, inputs);
  return {
    private: cores.map(({ devices }) => devices),
    shared,
    masters,
    interconnect,
    coreTypes,
    modules,
    inputFiles: [...inputs, ...filesOf(all, "input"), ...filesOf(all, "disk")],
    outputFiles: filesOf(all, "output"),
  };
}

function checkDeviceCount(lists: readonly (readonly object[])[]): void {
  const count = lists.reduce((sum, { length }) => sum + length, 0);
  if (count <= MAX_DEVICES) return;
  const limit = `a platform may have at most ${MAX_DEVICES} devices, with those of each core counted`;
  throw new Mistake(["cores"], `${limit}, and this one has ${count}`);
}

function deviceOf(block: RegisterBlock, path: Path, core: string): ResolvedDevice {
  const { name, base, size, registers } = block;
  const placed: PlacedDevice = { name, type: "svd", base, size, latency: 0, options: {}, wires: [], block };
  const terminals = { label: `peripheral ${name} of core "${core}"`, path, irq: undefined, inputs: 0, outputs: [] };
  const traits = { master: false, restorable: true, streams: [], timeAddress: undefined };
  return { ...placed, ...terminals, ...traits, registerCount: registers.length };
}

async function resolveDevice(
  spec: DeviceSpec,
  path: Path,
  label: string,
  finder: TypeFinder<AnyDeviceType>,
  folder: string,
): Promise<ResolvedDevice> {
  const { name, base, latency = 0, irq } = spec;
  const { reference, type: named } = await finder.find(spec, path);
  const options: Record<string, OptionValue> = { ...(await completeOptions(named, spec.options, path, label)) };
  const design = reference === VERILOG ? await buildVerilog(options, folder, path, label) : undefined;
  const type = design ? await verilogTypeOf(design, options) : named;
  const { size, inputs = 0, master = false, restorable = false } = type;
  checkRegion(path, label, { base, size });

  const streams: Stream[] = [];
  const sockets = new Map<string, SocketSpec>();
  for (const [key, { kind }] of Object.entries(type.options ?? {})) {
    const value = String(options[key]);
    if ((kind !== "input" && kind !== "output" && kind !== "disk") || value === "none") continue;
    if (kind === "output" && value === "console") continue;
    if (kind !== "disk" && isSocket(value)) {
      const socket = socketOf(value, label, [...path, "options", key]);
      options[key] = socket.stream;
      sockets.set(socket.stream, socket);
      continue;
    }
    const file = kind === "input" && value === "stdin" ? value : resolvePath(folder, value);
    options[key] = file;
    streams.push({ kind, file, label, path: [...path, "options", key] });
  }
  const outputs = await outputNames(type, options, path, label);
  const registerCount = countRegisters(type, options, path, label);
  const placed: PlacedDevice = { name, type: reference, base, size, latency, options, wires: [], design };
  const timeAddress = type.timeOffset === undefined ? undefined : base + type.timeOffset;
  const hostSide = { streams, sockets: [...sockets.values()] };
  return { ...placed, timeAddress, label, path, irq, inputs, outputs, master, restorable, registerCount, ...hostSide };
}

function socketOf(value: string, label: string, path: Path): SocketSpec {
  try {
    const address = parseSocket(value);
    return { ...address, label, stream: `tcp:${showSocket(address)} of ${label}` };
  } catch (error) {
    throw new Mistake(path, `${label}: ${(error as Error).message}`);
  }
}

async function outputNames(
  type: AnyDeviceType,
  options: DeviceOptions,
  path: Path,
  label: string,
): Promise<readonly string[]> {
  const { outputsOf } = await import("@tandemsim/devices");
  let names: readonly string[];
  try {
    names = outputsOf(type, options);
  } catch (error) {
    throw new Mistake([...path, "type"], `${label}: its type's "outputs" threw ${describeThrown(error)}`);
  }
  const flaw = flawOfOutputs(names);
  if (flaw) throw new Mistake([...path, "type"], `${label}: its type's ${flaw}`);
  return names;
}

function countRegisters(type: AnyDeviceType, options: DeviceOptions, path: Path, label: string): number {
  let count: number;
  try {
    count = type.registerCount?.(options) ?? 0;
  } catch (error) {
    throw new Mistake([...path, "type"], `${label}: its type's "registerCount" threw ${describeThrown(error)}`);
  }
  if (Number.isInteger(count) && count >= 0) return count;
  throw new Mistake([...path, "type"], `${label}: its type's "registerCount" must give a whole number`);
}

/** A core sees its own RAM and devices and all that is shared, but nothing of another core's. */
function checkOverlaps(platform: Platform, own: ResolvedDevice[][], shared: ResolvedDevice[]): void {
  const rams = platform.cores.map(labelledMemories);
  const regions = platform.shared.map((region) => ({ ...region, label: sharedLabel(region) }));
  if (platform.memory) regions.push({ ...platform.memory, name: "memory", latency: 0, label: MEMORY_LABEL });
  const checkAll = (devices: ResolvedDevice[], others: { base: number; size: number; label: string }[]): void => {
    for (const device of devices) {
      const path = [...device.path, "base"];
      for (const other of others) refuseOverlap(path, device, other);
      others.push(device);
    }
  };
  checkAll(shared, [...rams.flat(), ...regions]);
  for (const [index, devices] of own.entries()) checkAll(devices, [...rams[index], ...regions, ...shared]);
}

/** A core's own devices keep its time and not the platform's, so their accesses would have no place in the order. */
function checkOwnMasters({ cores, memory }: Platform, own: ResolvedDevice[][]): void {
  for (const [index, { ram }] of cores.entries()) {
    const device = memory && ram.size === 0 ? own[index].find(({ master }) => master) : undefined;
    if (device)
      throw new Mistake(
        device.path,
        `${device.label} is a master, and its core runs in ${MEMORY_LABEL}; make it a shared device`,
      );
  }
}

function orderMasters(platform: Platform, shared: ResolvedDevice[]): string[] {
  const { bus } = platform;
  const masters = [...processorsOf(platform), ...shared.filter(({ master }) => master)].map(({ name }) => name);
  const priority = bus?.priority ?? [];
  for (const [index, name] of priority.entries()) {
    const path = ["bus", "priority", index];
    if (!masters.includes(name)) {
      throw new Mistake(path, `"${name}" is neither a core nor a shared master device; ${suggest(name, masters)}`);
    }
    if (priority.indexOf(name) < index) throw new Mistake(path, `"${name}" is in the bus's priority twice`);
  }
  return [...new Set([...priority, ...masters])];
}

function pinsOf(type: CoreType | undefined, core: CoreSpec | undefined): readonly string[] {
  return type?.pinsWith?.(core?.configuration ?? {}) ?? type?.pins ?? STAND_IN_PINS;
}
