import { ReservationMonitor, type SharedRam } from "@tandemsim/cpu";
import type { ComponentSetup, RunSetup } from "../model/setup.ts";

/** The regions with their delays in a processor's own cycles. ROM is not reached through the bus. */
export function sharedAsSeenBy({ cycle }: ComponentSetup, { shared, busCycle, interconnect }: RunSetup): SharedRam[] {
  const inOwnCycles = (cycles: number): number => Math.ceil((cycles * busCycle) / cycle);
  return shared.map((region) => {
    const forBus = region.readOnly ? 0 : (interconnect?.bus?.latency ?? 0);
    return {
      ...region,
      latency: inOwnCycles(forBus + region.latency),
      burst: inOwnCycles(region.burst ?? region.latency),
    };
  });
}

/** For a master that is no core: regions whose `onWrite` also ends the cores' reservations. */
export function monitored(regions: readonly SharedRam[], run: RunSetup): readonly SharedRam[] {
  if (run.monitor === undefined) return regions;
  const monitor = new ReservationMonitor(run.monitor);
  return regions.map((region) => ({
    ...region,
    onWrite(offset: number, length: number): void {
      region.onWrite?.(offset, length);
      monitor.noteWrite(region.base + offset, length);
    },
  }));
}
