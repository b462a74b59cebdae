// Workers load this too, so it imports neither the YAML parser nor the schema.

import { fileURLToPath } from "node:url";
import type { AnyDeviceType, OptionSpec } from "@tandemsim/devices";
import { importDefault, isMapping, PlatformError, suggest } from "@tandemsim/model-file";
import { verilogTypeOf, withVerilog } from "./verilog.ts";
import type { PlacedDevice } from "./wiring.ts";

const MAX_LINES = 1024;
const OPTION_KINDS: readonly OptionSpec["kind"][] = [
  "count",
  "size",
  "address",
  "cycles",
  "frequency",
  "boolean",
  "text",
  "list",
  "output",
  "input",
];

/** Takes a `PlacedDevice`'s type: a built-in type's name, a module's file URL, or the type. Throws PlatformError. */
export async function loadDeviceType(type: string | AnyDeviceType): Promise<AnyDeviceType> {
  if (typeof type !== "string") return checkShape(type, "the type");
  if (type.startsWith("file:")) {
    return checkShape(await importDefault(type, "a device type"), `the default export of ${fileURLToPath(type)}`);
  }
  const types = await builtInDeviceTypes();
  const builtIn = types.get(type);
  if (builtIn) return builtIn;
  throw new PlatformError(`unknown device type "${type}"; ${suggest(type, [...types.keys()])}`);
}

export async function builtInDeviceTypes(): Promise<ReadonlyMap<string, AnyDeviceType>> {
  return withVerilog((await import("@tandemsim/devices")).BUILT_IN_DEVICES);
}

/** The type from which a device's instances are made. */
export async function typeOfPlaced({ type, options, block, design }: PlacedDevice): Promise<AnyDeviceType> {
  if (block !== undefined) return (await import("../svd/device.ts")).deviceTypeOf(block);
  return design === undefined ? loadDeviceType(type) : verilogTypeOf(design, options);
}

function checkShape(type: unknown, label: string): AnyDeviceType {
  const flaw = isMapping(type) ? flawOf(type) : 'it must be an object with "size" and "create"';
  if (flaw) throw new PlatformError(`${label} is not a device type: ${flaw}`);
  return type as AnyDeviceType;
}

function isWhole(value: unknown, min: number, max: number): value is number {
  return Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
}

/** Why these are not the names of interrupt outputs. */
export function flawOfOutputs(names: unknown): string | undefined {
  const isList = Array.isArray(names) && names.length <= MAX_LINES && names.every((name) => typeof name === "string");
  if (isList && new Set(names).size === names.length) return undefined;
  return `"outputs" must give a list of at most ${MAX_LINES} different names`;
}

function flawOf(type: Record<string, unknown>): string | undefined {
  const { size, create, inputs = 0, outputs = [], master = false, options = {} } = type;
  if (typeof create !== "function") return '"create" must be a function';
  if (!isWhole(size, 4, 2 ** 32) || size % 4 !== 0) return `"size" must be a positive multiple of 4, not ${size}`;
  if (!isWhole(inputs, 0, MAX_LINES)) return `"inputs" must be a whole number from 0 to ${MAX_LINES}`;
  if (typeof master !== "boolean") return '"master" must be true or false';
  if (typeof (type.byteLanes ?? true) !== "boolean") return '"byteLanes" must be true or false';
  if (![1, 4].includes((type.registerBytes ?? 4) as number)) return '"registerBytes" must be 1 or 4';
  if (type.timeOffset !== undefined && !(isWhole(type.timeOffset, 0, size - 8) && type.timeOffset % 4 === 0))
    return '"timeOffset" must be a multiple of 4, with two words of the device from there';
  if (typeof (type.registerCount ?? create) !== "function") return '"registerCount" must be a function';
  return flawOfOptions(options) ?? (typeof outputs === "function" ? undefined : flawOfOutputs(outputs));
}

/** Why these are not the specifications of a type's options. */
export function flawOfOptions(options: unknown): string | undefined {
  if (!isMapping(options)) return '"options" must be an object';
  for (const [key, spec] of Object.entries(options)) {
    if (!isMapping(spec) || !OPTION_KINDS.includes(spec.kind as OptionSpec["kind"])) {
      return `the option "${key}" needs a "kind", one of ${OPTION_KINDS.join(", ")}`;
    }
    if (!Array.isArray(spec.choices ?? [])) return `the "choices" of the option "${key}" must be a list`;
  }
  return undefined;
}
