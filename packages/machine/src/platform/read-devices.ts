// The parts of a device's entry in a platform file whose meaning depends on its type.

import type { AnyDeviceType, OptionSpec, OptionValue } from "@tandemsim/devices";
import type { Parsed, Path } from "@tandemsim/model-file";
import {
  ADDRESS,
  COUNT,
  CYCLES,
  FREQUENCY,
  isMapping,
  Mistake,
  normalKey,
  parseBoolean,
  parseQuantity,
  SIZE,
  showPath,
  suggest,
} from "@tandemsim/model-file";
import { isNull, mismatch, type SourceDocument } from "@tandemsim/model-file/yaml";
import { type Chip, peripheralNamed } from "../svd/chip.ts";
import type { DeviceSpec } from "./platform.ts";
import type { DeviceEntry } from "./schema.ts";
import { DEVICE_TYPES, TypeFinder } from "./type-finder.ts";

export const QUANTITIES = { count: COUNT, size: SIZE, address: ADDRESS, cycles: CYCLES, frequency: FREQUENCY };

function isNone(input: unknown): boolean {
  return isNull(input) || (typeof input === "string" && /^none$/i.test(input.trim()));
}

function parseOption(text: unknown, { kind, choices }: OptionSpec): Parsed<OptionValue> {
  if (typeof text !== "string")
    return { refusal: mismatch(kind === "list" ? "a list of single values" : "one value", text) };
  if (kind === "list") return { value: text };
  if (kind === "boolean") return parseBoolean(text);
  if (kind === "text") {
    if (!choices || choices.includes(text)) return { value: text };
    const value = choices.find((choice) => normalKey(String(choice)) === normalKey(text));
    return value === undefined ? { refusal: `cannot be "${text}"; ${suggest(text, choices.map(String))}` } : { value };
  }
  if (kind === "disk") return { value: isNone(text) ? "none" : text.trim() };
  if (kind !== "input" && kind !== "output") return parseQuantity(text, QUANTITIES[kind]);

  const standard = kind === "input" ? "stdin" : "console";
  const name = text.trim();
  if (isNone(name)) return { value: "none" };
  if (/^(console|stdio|-)$/i.test(name) || name.toLowerCase() === (kind === "input" ? "stdin" : "stdout")) {
    return { value: standard };
  }
  // Nobody means a file by these, and to make one would lose their output without a word.
  if (/^(stdin|stdout|stderr|true|false|)$/i.test(name)) {
    return { refusal: `must be ${standard}, none or a file, not "${name}"` };
  }
  return { value: name };
}

function baseOf(name: string, chip: Chip | undefined, path: Path): number {
  const peripheral = peripheralNamed(chip, name);
  if (peripheral !== undefined) return peripheral.base;
  if (chip === undefined) throw new Mistake(path, `${showPath(path)} ${mismatch(ADDRESS.expected, undefined)}`);
  const names = chip.peripherals.map((each) => each.name);
  throw new Mistake(path, `device "${name}" needs a "base", or the name of a peripheral; ${suggest(name, names)}`);
}

export class DeviceReader {
  private readonly finder: TypeFinder<AnyDeviceType>;

  constructor(
    private readonly document: SourceDocument,
    folder: string,
  ) {
    this.finder = new TypeFinder(DEVICE_TYPES, folder);
  }

  /**
   * `list` leads to the entries. A device that is named after one of a `chip`'s peripherals needs no base. Throws
   * Mistake.
   */
  async read(entries: DeviceEntry[] | undefined, list: Path, chip?: Chip): Promise<DeviceSpec[] | undefined> {
    if (!entries) return undefined;
    const devices: DeviceSpec[] = [];
    for (const [index, entry] of entries.entries()) {
      const path = [...list, index];
      const base = entry.base ?? baseOf(entry.name, chip, [...path, "base"]);
      const { type, reference } = await this.finder.find(entry, path);
      const options = entry.options && this.options(entry.options, type.options ?? {}, [...path, "options"]);
      // A built-in type gets its proper spelling. A module keeps the name that its user knows it by.
      const name = typeof reference === "string" && !reference.startsWith("file:") ? reference : entry.type;
      devices.push({ ...entry, type: name, base, options, irq: this.irq(entry.irq, [...path, "irq"]) });
    }
    return devices;
  }

  /** An unknown option is passed on as it was typed, to be refused as in a platform built in code. */
  options(given: Record<string, unknown>, specs: Record<string, OptionSpec>, path: Path): DeviceSpec["options"] {
    const entries = Object.entries(given).map(([normal, text]) => {
      const key = Object.keys(specs).find((each) => normalKey(each) === normal);
      if (key === undefined) return [this.document.keyAt([...path, normal]).text, text];
      const result = parseOption(specs[key].kind === "list" ? this.linesOf(text, [...path, normal]) : text, specs[key]);
      if ("refusal" in result) throw new Mistake([...path, key], `${showPath([...path, key])} ${result.refusal}`);
      return [key, result.value];
    });
    return Object.fromEntries(entries);
  }

  /** A list or a mapping of single values as text, and anything else as it is. */
  private linesOf(given: unknown, path: Path): unknown {
    if (typeof given !== "object" || given === null || Object.values(given).some((each) => typeof each !== "string"))
      return given;
    if (Array.isArray(given)) return given.join("\n");
    const entries = Object.entries(this.document.respelt(path, given as Record<string, string>));
    return entries.map(([key, value]) => `${key}=${value}`).join("\n");
  }

  private irq(given: unknown, path: Path): DeviceSpec["irq"] {
    if (given === undefined) return undefined;
    if (Array.isArray(given)) return given.map((entry, index) => targets(entry, [...path, index]));
    if (!isMapping(given)) return targets(given, path);
    const entries = Object.entries(given).map(([key, entry]) => {
      return [this.document.keyAt([...path, key]).text, targets(entry, [...path, key])];
    });
    return Object.fromEntries(entries);
  }
}

/** Where one output leads. */
function targets(given: unknown, path: Path): string | string[] {
  if (isNone(given)) return [];
  if (typeof given === "string") return given;
  if (Array.isArray(given) && given.every((each) => typeof each === "string")) return given;
  throw new Mistake(path, `${showPath(path)} must be a target such as vic.4, or a list of targets`);
}
