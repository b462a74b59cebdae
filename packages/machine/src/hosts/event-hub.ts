// Gives the cores of a platform a way to signal events to each other, as Cortex-M's SEV does.
import type { CoreType, ElfImage } from "@tandemsim/cpu";
import type { DeviceSpec, Platform } from "../platform/platform.ts";

const TYPE = "event-hub";
/** In a part of Cortex-M's map that is left to vendors. */
const BASE = 0xe01ff000;

/**
 * Adds the hub as a shared device, if there are several such cores and the firmware of any may signal. A shared device
 * costs a run some speed, so other platforms do without. `addresses` has each core's word in the hub.
 */
export function withEventHub(
  platform: Platform,
  types: readonly CoreType[],
  imageOf: (core: number) => ElfImage,
): { platform: Platform; addresses: (number | undefined)[] } {
  const members = [...types.keys()].filter((core) => types[core].signalsEvents !== undefined);
  const firmwares = new Map(
    members.map((core) => [JSON.stringify([platform.cores[core].firmware, platform.cores[core].images]), core]),
  );
  if (members.length < 2 || ![...firmwares.values()].some((core) => types[core].signalsEvents?.(imageOf(core))))
    return { platform, addresses: [] };
  const irq = members.map((core) => `${platform.cores[core].name}.event`);
  const hub: DeviceSpec = { name: TYPE, type: TYPE, base: BASE, options: { cores: members.length }, irq };
  return {
    platform: { ...platform, devices: [...(platform.devices ?? []), hub] },
    addresses: types.map((_, core) => (members.includes(core) ? BASE + 4 * members.indexOf(core) : undefined)),
  };
}
