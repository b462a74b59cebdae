import type { SavedArbiter } from "@tandemsim/devices";
import type { FileRecord } from "@tandemsim/iss";
import type { SavedComponent } from "../run/components/core-model.ts";
import type { SavedHub } from "../run/devices/hub.ts";
import { arbiterOf } from "../run/devices/interconnect.ts";
import type { Extent, RunSetup } from "../run/setup.ts";
import { type SavedWatch, Watch } from "../run/watch.ts";
import type { Part } from "./identity.ts";

/** What no component owns. */
export interface Tables {
  readonly arbiter?: SavedArbiter;
  readonly watch?: SavedWatch;
}

/** All of a run but its RAM and the host's files. */
export interface RunState extends Tables {
  readonly components: readonly SavedComponent[];
  readonly hub?: SavedHub;
}

export interface Snapshot extends RunState {
  /** All before this tick has happened, and nothing in it. */
  readonly tick: number;
  readonly platform: readonly Part[];
  readonly files: readonly FileRecord[];
  /** For each shared region and then each ARM core. The rest is zero. */
  readonly ram: readonly (readonly Extent[])[];
}

export function saveTables({ interconnect, watch }: RunSetup): Tables {
  return {
    arbiter: interconnect && arbiterOf(interconnect)?.save(),
    watch: watch && new Watch(watch.texts, watch.buffer).save(),
  };
}

export function restoreTables({ interconnect, watch }: RunSetup, saved: Tables): void {
  if (interconnect && saved.arbiter) arbiterOf(interconnect)?.restore(saved.arbiter);
  if (watch && saved.watch) new Watch(watch.texts, watch.buffer).restore(saved.watch);
}
