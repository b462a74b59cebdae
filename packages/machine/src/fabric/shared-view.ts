import { MainMemory, ReservationMonitor, type SharedRam } from "@tandemsim/cpu";
import { type ComponentSetup, type RunSetup, runsInMainMemory } from "../model/setup.ts";
import { memoriesOf, overlap } from "../platform/memory.ts";

/** The regions for a master that does not run in main memory. That is the last, and hears of its writes. */
export function sharedWithMain({ shared, main }: RunSetup): readonly SharedRam[] {
  if (main === undefined) return shared;
  const memory = new MainMemory(main.placement);
  return shared.with(-1, {
    ...shared[shared.length - 1],
    onWrite: (offset, length) => memory.noteWrite(offset, length),
  });
}

/** The regions with their delays in a processor's own cycles. ROM is not reached through the bus. */
export function sharedAsSeenBy(setup: ComponentSetup, run: RunSetup): SharedRam[] {
  const { cycle } = setup;
  const { busCycle, interconnect, main } = run;
  const isCovered =
    main !== undefined && setup.kind === "core" && memoriesOf(setup).some((own) => overlap(own, main.placement));
  const shared = isCovered || runsInMainMemory(setup, run) ? run.shared.slice(0, -1) : sharedWithMain(run);
  const inOwnCycles = (cycles: number): number => Math.ceil((cycles * busCycle) / cycle);
  return shared.map((region) => {
    // A user's interconnect has the core wait for the region's delays too.
    if (interconnect?.wiring.interconnect && !region.readOnly) return { ...region, latency: 0, burst: 0 };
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
