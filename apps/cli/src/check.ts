import {
  type AccessPattern,
  type CoreGroupReport,
  type InterruptRoute,
  inspectPlatform,
  loadPlatform,
  type MapEntry,
  type PlatformReport,
  platformFiles,
} from "@tandemsim/prototype";
import { grouped, hex, table } from "./format.ts";
import { type LoadFlags, loadOptions } from "./load-flags.ts";
import { checkResultFile, writeResultFile } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";

export interface CheckFlags extends LoadFlags {
  json?: string;
}

const FORMATS = { elf: "ELF", hex: "Intel HEX", srec: "S-records", uimage: "uImage", raw: "raw binary" };
const KINDS = { ram: "RAM", rom: "read-only", device: "device" };
const MAX_NAMES = 8;

function formatSize(bytes: number): string {
  const power = [3, 2, 1].find((each) => bytes % 1024 ** each === 0) ?? 0;
  return `${bytes / 1024 ** power} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

function formatNames(names: readonly string[]): string {
  if (names.length <= MAX_NAMES) return names.join(", ");
  return `${names[0]}, ${names[1]}, ..., ${names.at(-1)} (${names.length} in all)`;
}

function formatView({ map, interrupts }: { map: MapEntry[]; interrupts: InterruptRoute[] }): string[] {
  const ranges = map.map(({ name, kind, type, base, size, latency }) => [
    `${hex(base)}-${hex(base + size - 1)}`,
    formatSize(size),
    name,
    type ?? KINDS[kind],
    latency > 0 ? `latency ${latency}` : "",
  ]);
  const routes = interrupts.map(({ from, to }) => [from, `-> ${to}`]);
  return [...table(ranges, (column) => column !== 1), ...table(routes, () => true)];
}

function formatGroup(group: CoreGroupReport): string[] {
  const { names, clockHz, timing, firmware, unmapped } = group;
  const traits = [...(group.type ? [group.type] : []), `${clockHz / 1e6} MHz`, `${timing} timing`];
  for (const [field, cycles] of Object.entries(group.timingData ?? {})) traits.push(`${field} ${cycles}`);
  for (const key of ["icache", "dcache"] as const) if (group[key]) traits.push(`${formatSize(group[key].size)} ${key}`);
  if (unmapped === "ignore") traits.push("unmapped addresses ignored");
  return [
    `${formatNames(names)}: ${traits.join(", ")}`,
    `${firmware.file}: ${FORMATS[firmware.format]}, ${grouped(firmware.bytes)} bytes, entry ${hex(firmware.entry)}`,
    ...formatView(group),
  ];
}

function formatPattern({ period, bursts = 1, gap, words = 1, access = "write" }: AccessPattern): string {
  const group = bursts === 1 ? "" : `, ${grouped(bursts)} times ${gap} cycles apart`;
  return `${access} ${formatSize(4 * words)}${group}, every ${grouped(period)} cycles`;
}

function formatReport(report: PlatformReport): string {
  const { clockHz, cores, generators = [], simulators = [], shared, bus, interconnect } = report;
  const blocks = cores.map(formatGroup);
  for (const { name, clockHz: hz = clockHz, cycles, patterns } of generators) {
    blocks.push([
      `${name}: ${hz / 1e6} MHz, pattern generator for ${grouped(cycles)} cycles`,
      ...patterns.map(formatPattern),
    ]);
  }
  for (const { name, clockHz: hz = clockHz, command } of simulators) {
    blocks.push([
      `${name}: ${hz / 1e6} MHz, foreign simulator`,
      command ? `runs ${command.join(" ")}` : "joins by itself",
    ]);
  }
  if (shared.map.length > 0) blocks.push(["shared", ...formatView(shared)]);
  if (bus) blocks.push([`bus: ${bus.arbitration}, latency ${bus.latency}`, `masters: ${formatNames(bus.priority)}`]);
  if (interconnect) {
    const options = Object.entries(interconnect.options).map(([key, value]) => `${key} ${JSON.stringify(value)}`);
    blocks.push([
      `bus: ${[interconnect.name, ...options].join(", ")}`,
      `masters: ${formatNames(interconnect.masters)}`,
    ]);
  }
  return blocks.map((lines) => `${lines.join("\n  ")}\n`).join("\n");
}

/** Validates a platform and its firmware without running it, and prints its memory map and interrupt wiring. */
export async function check(file: string, flags: CheckFlags, terminal: Terminal): Promise<void> {
  const { json } = flags;
  const platform = await loadPlatform(file, loadOptions(flags));
  if (json !== undefined) checkResultFile(json, await platformFiles(platform));
  const report = await inspectPlatform(platform);
  await terminal.result(formatReport(report));
  if (json !== undefined) writeResultFile(json, report);
}
