// The rules for a bus that is a module.

import type { AnyInterconnectType, DeviceOptions, Endpoints } from "@tandemsim/devices";
import { describeThrown, folderOf, isMapping, Mistake } from "@tandemsim/model-file";
import { completeOptions } from "./complete-options.ts";
import { INTERCONNECT_TYPES } from "./interconnect-types.ts";
import type { InterconnectSpec, Platform } from "./platform.ts";
import { TypeFinder } from "./type-finder.ts";
import type { PlacedInterconnect } from "./wiring.ts";

const PATH = ["bus"];

/** Throws Mistake. */
export function findInterconnectType(
  type: InterconnectSpec["type"],
  folder: string,
): ReturnType<TypeFinder<AnyInterconnectType>["find"]> {
  return new TypeFinder(INTERCONNECT_TYPES, folder).find({ name: typeof type === "string" ? type : "bus", type }, PATH);
}

/** Throws Mistake. */
export async function resolveInterconnect(
  platform: Platform,
  masters: readonly string[],
  sharedDevices: readonly { name: string }[],
): Promise<PlacedInterconnect> {
  const devices = sharedDevices.map(({ name }) => name);
  const { type: given, options: chosen, timeout } = platform.interconnect as InterconnectSpec;
  const { reference, type } = await findInterconnectType(given, folderOf(platform));
  const label = `the interconnect ${JSON.stringify(type.name)}`;
  checkPlatformFor(label, platform, devices);
  const options = await completeOptions(type, chosen, PATH, label);
  const regions = platform.shared.map(({ name }) => name);
  checkOptions(label, type, { masters: [...masters], targets: [...devices, ...regions] }, options);
  return { name: type.name, type: reference, options, timeout, regions };
}

function checkPlatformFor(label: string, platform: Platform, devices: readonly string[]): void {
  const { bus, memory, simulators = [], shared, interconnect } = platform;
  const { timeout = 1 } = interconnect as InterconnectSpec;
  if (bus !== undefined) throw new Mistake(PATH, `${label} takes the place of the bus, so a platform cannot have both`);
  if (!(Number.isSafeInteger(timeout) && timeout >= 1))
    throw new Mistake([...PATH, "timeout"], `the bus's timeout must be a positive whole number, not ${timeout}`);
  if (memory !== undefined) {
    const cause = `cores reach a main memory without the bus, so ${label} would not see their accesses`;
    throw new Mistake(["memory"], `${cause}; make it a shared region`);
  }
  if (simulators.length > 0) {
    const cause = `the foreign simulator "${simulators[0].name}" must be told at once how long an access takes`;
    throw new Mistake(["simulators", 0], `${cause}, so it cannot be on ${label}`);
  }
  const twin = shared.findIndex(({ name }) => devices.includes(name));
  if (twin >= 0) {
    const cause = `${label} knows its targets by name, and a device and a region are named "${shared[twin].name}"`;
    throw new Mistake(["shared", twin, "name"], `duplicate name: ${cause}`);
  }
}

function checkOptions(label: string, type: AnyInterconnectType, endpoints: Endpoints, options: DeviceOptions): void {
  let flaw: unknown;
  try {
    flaw = type.check?.(endpoints, { ...options });
  } catch (error) {
    throw new Mistake([...PATH, "type"], `${label}: its type's "check" threw ${describeThrown(error)}`);
  }
  if (flaw === undefined) return;
  if (flaw instanceof Promise) flaw.catch(() => {});
  if (!isMapping(flaw) || typeof flaw.option !== "string" || typeof flaw.message !== "string")
    throw new Mistake([...PATH, "type"], `${label}: its type's "check" must give { option, message } or nothing`);
  throw new Mistake([...PATH, "options", flaw.option], `${label}: ${flaw.message}`);
}
