// What a core's SVD file adds to a platform: defaults for the core and its devices, and a device for each block of
// registers.
import type { AddressRange, CoreType } from "@tandemsim/cpu";
import { Mistake, normalKey, type Path } from "@tandemsim/model-file";
import { blocksOf } from "../svd/blocks.ts";
import { type Chip, peripheralNamed, type RegisterBlock } from "../svd/chip.ts";
import { withOverrides } from "../svd/overrides.ts";
import { memoriesOf, regionsOf } from "./memory.ts";
import type { CoreSpec, Platform } from "./platform.ts";
import type { Terminals } from "./wires.ts";

/** A Cortex-M answers here itself, with its NVIC, SysTick and debug units. */
const CORE_SPACE = { base: 0xe0000000, size: 0x10000 };

const TYPES = new Map([
  ...["CM0", "CM0+", "CM0PLUS", "CM1"].map((cpu) => [cpu, "cortex-m0"] as const),
  ["CM3", "cortex-m3"],
  ["CM4", "cortex-m4f"],
]);

/** The name of the built-in type for a chip's core, if there is one. */
export function typeForChip(chip: Chip | undefined): string | undefined {
  return TYPES.get(chip?.cpu?.toUpperCase() ?? "");
}

/** Adds what the file says to a core's configuration. Vendors' values beyond what the type can have are cut to that. */
export function configurationWith(
  { svd, configuration = {} }: Pick<CoreSpec, "svd" | "configuration">,
  { configurationFields: fields = {} }: CoreType,
): Record<string, number> {
  const used = (svd?.peripherals ?? [])
    .flatMap(({ interrupts }) => interrupts)
    .reduce((count, { number }) => Math.max(count, number + 1), 0);
  // Files leave out interrupts that belong to no peripheral, so a count that is only inferred is rounded up.
  const interrupts = svd?.interrupts === undefined ? 32 * Math.ceil(used / 32) : Math.max(svd.interrupts, used);
  const given = Object.keys(configuration).map(normalKey);
  const defaults = Object.entries({ priorityBits: svd?.priorityBits, interrupts }).flatMap(([key, value]) => {
    if (!value || !Object.hasOwn(fields, key) || given.includes(normalKey(key))) return [];
    const { least = 0, most = value } = fields[key];
    return [[key, Math.min(Math.max(value, least), most)]];
  });
  return { ...Object.fromEntries(defaults), ...configuration };
}

/**
 * Fits a device that has the name and base of a peripheral into that one's place. It ends where the next peripheral
 * starts, and its outputs lead to the peripheral's interrupts unless it has an `irq`. Throws Mistake.
 */
export function fitToPeripheral(device: Terminals & { base: number; size: number }, chip: Chip, type: CoreType): void {
  const { base, outputs } = device;
  const peripheral = peripheralNamed(chip, device.name);
  if (peripheral?.base !== base) return;
  for (const other of chip.peripherals)
    if (other.base > base) device.size = Math.min(device.size, 4 * Math.ceil((other.base - base) / 4));

  const { interrupts } = peripheral;
  if (device.irq !== undefined || outputs.length === 0 || interrupts.length === 0) return;
  const isOneLine = new Set(interrupts.map(({ number }) => number)).size === 1;
  const pins = outputs.map((output) => {
    const interrupt = isOneLine ? interrupts[0] : interrupts.find(({ name }) => normalKey(name) === normalKey(output));
    return `nvic.${interrupt?.number}`;
  });
  if (pins.every((pin) => type.pins.includes(pin))) {
    device.irq = pins;
    return;
  }
  const listed = interrupts.map(({ name, number }) => `${name} (${number})`).join(", ");
  throw new Mistake(device.path, `${device.label} needs an "irq"; the interrupts of ${peripheral.name} are ${listed}`);
}

/** The registers of a core's chip, but for those under a memory, one of the `devices` or the core. Throws Mistake. */
export function blocksFor(
  platform: Platform,
  index: number,
  type: CoreType,
  devices: readonly (AddressRange & { name: string })[],
): RegisterBlock[] {
  const core = platform.cores[index];
  const { svd, overrides = {} } = core;
  const path: Path = ["cores", index, "overrides"];
  if (svd === undefined) {
    if (Object.keys(overrides).length === 0) return [];
    throw new Mistake(path, `core "${core.name}" has "overrides", but no "svd" file with registers to override`);
  }
  const own = type.pins.includes("nvic.0") ? [CORE_SPACE] : [];
  const taken = [...memoriesOf(core), ...regionsOf(platform), ...devices, ...own];
  const names = devices.map(({ name }) => name);
  return withOverrides(blocksOf(svd, taken, names), svd, overrides, path);
}
