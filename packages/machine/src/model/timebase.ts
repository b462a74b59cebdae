import type { Platform } from "../platform/platform.ts";
import { processorsOf } from "../platform/stand-ins.ts";

/**
 * What happens at one tick is ordered further by its phase, so a time on the backplane, a *moment*, is three times
 * the tick plus the phase.
 */
export const enum Phase {
  /** The shared devices' own events, so that an interrupt that they raise is seen by a sample at the same tick. */
  Event,
  /** Samples of interrupt lines and requests for the bus, so that an arbiter knows all of a tick's requests. */
  Sample,
  /** Everything else: accesses, semihosting, output and faults. */
  Act,
  Count,
}

/** Its moments are still exact numbers, with room to spare for the last instruction. */
export const LAST_TICK = 2 ** 51;

export function momentOf(tick: number, phase: Phase): number {
  return Phase.Count * tick + phase;
}

export function tickOf(moment: number): number {
  return Math.floor(moment / Phase.Count);
}

/** The first tick at which a phase does not come before a moment. */
export function firstTickFrom(moment: number, phase: Phase): number {
  return Math.ceil((moment - phase) / Phase.Count);
}

export function hasDevicesOrBus({ bus, interconnect, devices = [], cores }: Platform): boolean {
  return (
    (bus ?? interconnect) !== undefined ||
    devices.length > 0 ||
    cores.some((core) => core.svd !== undefined || (core.devices?.length ?? 0) > 0)
  );
}

/**
 * The ticks in a second. With one clock and no devices a tick is a cycle. Otherwise it is the longest of 1 ns down
 * to 1 ps that divides every period, and failing that, periods are rounded to whole picoseconds.
 */
export function ticksPerSecondOf(platform: Platform): number {
  const clocks = [platform.clockHz, ...processorsOf(platform).map(({ clockHz }) => clockHz ?? platform.clockHz)];
  if (new Set(clocks).size === 1 && !hasDevicesOrBus(platform)) return platform.clockHz;
  return [1e9, 1e10, 1e11].find((rate) => clocks.every((hz) => rate % hz === 0)) ?? 1e12;
}

export function periodOf(hz: number, ticksPerSecond: number): number {
  return Math.round(ticksPerSecond / hz);
}
