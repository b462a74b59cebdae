// What a snapshot must have in common with the run that resumes it. Paths are no part of that.
import { createHash } from "node:crypto";
import { checkCache } from "@tandemsim/cpu";
import { openImage } from "../fabric/disk-images.ts";
import type { ComponentSetup, RunSetup } from "../model/setup.ts";
import { BUILT_IN_CORES, DEFAULT_CORE } from "../platform/core-types.ts";
import type { PlacedDevice } from "../platform/wiring.ts";

const HASH_CHUNK = 1 << 22;

/** A part of a platform, by a name fit for a message. A property that is left out has its default. */
export interface Part {
  readonly name: string;
  readonly properties: Readonly<Record<string, string>>;
}

function part(name: string, values: Record<string, unknown>): Part {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return { name, properties: Object.fromEntries(given.map(([key, value]) => [key, `${value}`])) };
}

function hashOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex").slice(0, 16);
}

function hashOfFile(file: string): string {
  const hash = createHash("sha256");
  const image = openImage(file);
  for (let done = 0; done < image.size; done += HASH_CHUNK)
    hash.update(image.read(done, Math.min(HASH_CHUNK, image.size - done)));
  return hash.digest("hex").slice(0, 16);
}

function hex(address: number): string {
  return `0x${address.toString(16)}`;
}

function describeDevice(owner: string, device: PlacedDevice): Part {
  const { name, type, base, size, latency, options, wires, block, design } = device;
  const settings = Object.entries(options).filter(([, value]) => typeof value !== "string");
  const lines = wires.map(({ output, core = "", target }) => {
    return `${output}>${core}:${typeof target === "string" ? target : `${target.device}.${target.input}`}`;
  });
  return part(`device ${owner}${name}`, {
    type: typeof type === "string" && !type.includes("/") ? type : "custom",
    base: hex(base),
    size,
    latency,
    wiring: lines,
    design: design?.hash,
    "disk image": device.disks?.map(hashOfFile),
    registers: block && hashOf(Buffer.from(JSON.stringify(block.registers))),
    overrides: block?.overrides.length ? hashOf(Buffer.from(JSON.stringify(block.overrides))) : undefined,
    ...Object.fromEntries(settings.map(([key, value]) => [`option ${key}`, value])),
  });
}

function describeComponent(setup: ComponentSetup): Part[] {
  const { name, index, clockHz: clock } = setup;
  if (setup.kind === "foreign") return [part(`simulator ${name}`, { index, clock })];
  if (setup.kind === "generator") {
    const patterns = setup.patterns.map(({ period, bursts = 1, gap = 0, start = 0, access, address, words = 1 }) => {
      return [period, bursts, gap, start, access ?? "write", address, words].join("/");
    });
    return [part(`generator ${name}`, { index, clock, cycles: setup.cycles, patterns })];
  }
  const { ram, timing, args, unmapped = "abort", image, loadAddress } = setup;
  const [icache, dcache] = [setup.icache, setup.dcache].map((cache) => {
    const { size, ways, line, missPenalty } = cache ? checkCache(cache) : { size: 0, ways: 0, line: 0, missPenalty: 0 };
    return cache && [size, ways, line, missPenalty].join("/");
  });
  // A module's path may change. The name of its type is checked with its state.
  const named = BUILT_IN_CORES.has(setup.type as string) ? setup.type : "custom";
  const type = named === DEFAULT_CORE.name ? undefined : named;
  const timingData = Object.entries(setup.timingData ?? {}).map(([field, value]) => [`timing ${field}`, value]);
  const start = {
    "reset address": setup.resetAddress,
    preload: setup.preload?.map(({ address, bytes }) => `${hex(address)}:${hashOf(bytes)}`),
    "data for Linux": setup.linux && setup.bootData?.map(({ bytes }) => hashOf(bytes)),
  };
  const configuration = Object.entries(setup.configuration ?? {}).map(([field, value]) => [
    `configuration ${field}`,
    value,
  ]);
  const memories = setup.memories?.map(({ base, size, readOnly = false, latency = 0, burst = 0, fill = 0 }) =>
    [hex(base), size, readOnly, latency, burst, fill].join("/"),
  );
  const images = setup.images?.map(
    (each, at) => `${hashOf(setup.furtherImages?.[at] as Uint8Array)}@${each.loadAddress ?? ""}`,
  );
  const reserved = setup.reserved?.map(({ base, size }) => `${hex(base)}/${size}`);
  const memory = { memories, reserved, "RAM base": hex(ram.base), "RAM size": ram.size, icache, dcache, unmapped };
  return [
    part(`core ${name}`, {
      index,
      type,
      clock,
      timing,
      ...Object.fromEntries([...timingData, ...configuration]),
      arguments: JSON.stringify(args),
      ...memory,
      ...start,
    }),
    part(`firmware of ${name}`, { "SHA-256": hashOf(image), "load address": loadAddress, images }),
  ];
}

/** Before anything has been loaded into shared memory. */
export function identify(run: RunSetup, cores: readonly ComponentSetup[], regions: readonly string[]): Part[] {
  const { ticksPerSecond, busCycle, interruptPeriod, internalInterruptPeriod, interconnect } = run;
  const { bus, wiring } = interconnect ?? {};
  return [
    ...cores.flatMap(describeComponent),
    ...run.shared.map(({ base, size, latency, burst = latency, readOnly = false, memory, offset }, index) => {
      const contents = hashOf(new Uint8Array(memory.buffer, offset, run.sharedContents[index]));
      const values = { index, base: hex(base), size, latency, burst, readOnly, contents };
      return part(`shared memory ${regions[index]}`, values);
    }),
    ...(wiring?.private.flatMap((own, core) => own.map((each) => describeDevice(`${cores[core].name}.`, each))) ?? []),
    ...(wiring?.shared.map((device) => describeDevice("", device)) ?? []),
    ...(bus ? [part("bus", { arbitration: bus.arbitration, latency: bus.latency, masters: wiring?.masters })] : []),
    ...(wiring?.interconnect ? [part(`interconnect ${JSON.stringify(wiring.interconnect.name)}`, {})] : []),
    part("platform", {
      exit: run.stopsAtExit ? "any" : undefined,
      "clock period": `${busCycle}/${ticksPerSecond} s`,
      "interrupt period": interruptPeriod,
      "internal interrupt period": internalInterruptPeriod,
    }),
  ];
}

/** The first difference, in words. */
export function differenceOf(saved: readonly Part[], present: readonly Part[]): string | undefined {
  const added = present.find(({ name }) => !saved.some((each) => each.name === name));
  if (added !== undefined) return `it has no ${added.name}`;
  for (const { name, properties: then } of saved) {
    const now = present.find((each) => each.name === name)?.properties;
    if (now === undefined) return `it has a ${name}, and this platform has not`;
    const key = Object.keys({ ...then, ...now }).find((each) => then[each] !== now[each]);
    if (key !== undefined) return `the ${name} had ${key} ${then[key] ?? "unset"}, and has ${now[key] ?? "none"}`;
  }
  return undefined;
}
