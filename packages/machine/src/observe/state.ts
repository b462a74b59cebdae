import { ReservationMonitor } from "@tandemsim/cpu";
import type { SavedArbiter } from "@tandemsim/devices";
import type { SavedComponent } from "../components/subsystem.ts";
import type { SavedHub } from "../fabric/hub.ts";
import { arbiterOf } from "../fabric/interconnect.ts";
import type { RunSetup } from "../model/setup.ts";
import { type SavedWatch, Watch } from "../model/watch.ts";

/** What no component owns. */
export interface Tables {
  readonly arbiter?: SavedArbiter;
  readonly watch?: SavedWatch;
  readonly reservations?: readonly (readonly [core: number, address: number])[];
}

/** All of a run but its RAM and the host's files. */
export interface RunState extends Tables {
  readonly components: readonly SavedComponent[];
  readonly hub?: SavedHub;
}

export function saveTables({ interconnect, watch, monitor }: RunSetup): Tables {
  return {
    arbiter: interconnect && arbiterOf(interconnect)?.save(),
    watch: watch && new Watch(watch.texts, watch.buffer).save(),
    ...(monitor && { reservations: new ReservationMonitor(monitor).save() }),
  };
}

export function restoreTables({ interconnect, watch, monitor }: RunSetup, saved: Tables): void {
  if (interconnect && saved.arbiter) arbiterOf(interconnect)?.restore(saved.arbiter);
  if (monitor) new ReservationMonitor(monitor).restore(saved.reservations ?? []);
  if (watch && saved.watch) new Watch(watch.texts, watch.buffer).restore(saved.watch);
}
