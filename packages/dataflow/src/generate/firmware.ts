// The C sources of a generated platform, for either kind of core.
import { readdirSync, readFileSync } from "node:fs";
import { DataflowError } from "../errors.ts";
import type { Extent } from "../system/extent.ts";
import type { Plan } from "../system/plan.ts";
import { GENERATED } from "./c-text.ts";
import type { FirmwarePlan } from "./firmware-plan.ts";
import { monitorTables } from "./monitor-source.ts";
import { processorTables } from "./processor-source.ts";
import { RingSizes } from "./ring-sizes.ts";

export type Files = Record<string, string>;

export interface Features {
  readonly isSmart: boolean;
  /** Code for what a system lacks is left out. */
  readonly hasOrders: boolean;
  readonly hasPhases: boolean;
  readonly hasSlots: boolean;
}

/** A stamp has 48 bits of time. This leaves room for control tokens, and for processors ahead of the monitor. */
const MAX_ITERATION_TIME = 2 ** 40;
/** The rest of a core's RAM is for code and the stack. */
const MAX_TABLE_MIB = 12;

/** Those in one of the package's folders, which are the same for every system. */
export function fixedFiles(path: string): Files {
  const folder = new URL(`../${path}/`, import.meta.resolve("#worker"));
  const names = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => (entry.isFile() ? entry.name : []));
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(new URL(name, folder), "utf8")]));
}

function checkTimes({ actors, edges, processors, scale }: Plan): void {
  const work = actors.reduce((sum, { times, repetition, processor }) => {
    const { wheel = 0, length = 1 } = processors[processor].slot ?? {};
    const cycle = times.reduce((all, time) => all + time + wheel * (time / length + 1), 0);
    return sum + (cycle * repetition) / times.length;
  }, 0);
  if (edges.reduce((sum, { delay }) => sum + delay, work) <= MAX_ITERATION_TIME) return;
  throw new DataflowError(
    `on a generated platform, the times and delays of an iteration may add up to ${MAX_ITERATION_TIME / scale}`,
  );
}

function featuresHeader({ isSmart, hasOrders, hasPhases, hasSlots }: Features, hasTallies: boolean): string {
  return `${GENERATED}
#ifndef FEATURES_H
#define FEATURES_H

/* Smart conservative simulation, and not plain. */
#define IS_SMART ${Number(isSmart)}
/* There is code for fixed orders, for cyclo-static actors, and for TDMA. */
#define HAS_ORDERS ${Number(hasOrders)}
#define HAS_PHASES ${Number(hasPhases)}
#define HAS_SLOTS ${Number(hasSlots)}
/* The monitor hears of every firing. */
#define HAS_TALLIES ${Number(hasTallies)}

#endif
`;
}

/** Also gives the bytes of each core's tables. `refused` are the settings of the switches that cannot run. */
export function firmwareOf(
  firmware: FirmwarePlan,
  features: Features,
  extent: Extent,
  refused: readonly number[] = [],
): { files: Files; tableBytes: number[] } {
  const { plan, topology, hasTallies } = firmware;
  checkTimes(plan);
  const rings = new RingSizes(plan);
  const tables = [
    ...plan.hosts.map((_, host) => processorTables(firmware, rings, host)),
    monitorTables(firmware, extent, refused),
  ];
  const crowded = tables.findIndex(({ bytes }) => bytes > MAX_TABLE_MIB * 2 ** 20);
  if (crowded >= 0) {
    const owner = plan.hosts[crowded] ?? "the monitor";
    throw new DataflowError(
      `the buffers and initial tokens need more than ${MAX_TABLE_MIB} MiB of time stamps on ${owner}`,
    );
  }
  const nameOf = (core: number): string => (core === topology.monitor ? "use_case.c" : `${topology.cores[core]}.c`);
  const files = {
    ...fixedFiles("runtime"),
    "features.h": featuresHeader(features, hasTallies),
    ...Object.fromEntries(tables.map(({ text }, core) => [nameOf(core), text])),
  };
  return { files, tableBytes: tables.map(({ bytes }) => bytes) };
}
