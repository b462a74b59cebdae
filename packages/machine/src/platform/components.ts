// The record of users' components that results, snapshots and sweeps keep. Built-in types are part of Tandemsim itself.
import { fileURLToPath } from "node:url";
import { folderOf, type Origin, originOf } from "@tandemsim/model-file";
import type { Platform } from "./platform.ts";
import type { ResolvedCore } from "./type-finder.ts";
import type { PlacedDevice, PlacedInterconnect } from "./wiring.ts";

/** A module that a platform names, or a board from a package. */
export interface ComponentRecord extends Origin {
  readonly kind: "core" | "timing" | "device" | "interconnect" | "board";
  /** The cores or devices that are made from it. A core's own device is `CORE.DEVICE`, and an interconnect is `bus`. */
  readonly usedBy: readonly string[];
}

export interface UsedModule {
  /** Absolute, and so no part of the record. */
  readonly path: string;
  readonly record: ComponentRecord;
}

interface Devices {
  readonly private: readonly (readonly PlacedDevice[])[];
  readonly shared: readonly PlacedDevice[];
  readonly interconnect?: PlacedInterconnect;
}

/** In the platform's order. It reads no file for a platform of built-in types. */
export function usedModules(platform: Platform, coreTypes: readonly ResolvedCore[], devices?: Devices): UsedModule[] {
  const found = new Map<string, { path: string; record: ComponentRecord & { usedBy: string[] } }>();
  const add = (kind: ComponentRecord["kind"], path: string | undefined, user: string): void => {
    if (path === undefined) return;
    const key = `${kind} ${path}`;
    const entry = found.get(key) ?? { path, record: { kind, ...originOf(path, folderOf(platform)), usedBy: [] } };
    entry.record.usedBy.push(user);
    found.set(key, entry);
  };
  for (const [index, { name }] of platform.cores.entries()) {
    add("board", platform.boardFile, name);
    add("core", pathOf(coreTypes[index].reference), name);
    add("timing", coreTypes[index].timing.module, name);
    for (const device of devices?.private[index] ?? []) add("device", pathOf(device.type), `${name}.${device.name}`);
  }
  for (const { type, name } of devices?.shared ?? []) add("device", pathOf(type), name);
  add("interconnect", pathOf(devices?.interconnect?.type), "bus");
  // A board file that is in no package is only a part of the platform's description.
  return [...found.values()].filter(({ record }) => record.kind !== "board" || !record.name.startsWith("."));
}

function pathOf(reference: unknown): string | undefined {
  return typeof reference === "string" && reference.startsWith("file:") ? fileURLToPath(reference) : undefined;
}

/** As a message names it: `acme-timer 1.2.0`, or `./timer.ts`. */
export function showOrigin({ name, version, file }: Origin): string {
  return [name, version, file && `(${file})`].filter(Boolean).join(" ");
}
