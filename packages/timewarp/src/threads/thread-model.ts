import { checkWhole, type Model, TimeWarpError } from "../model.ts";
import { Directory } from "./directory.ts";
import type { ThreadSystem } from "./spec.ts";
import { Thread } from "./thread.ts";
import { Unit } from "./unit.ts";

/**
 * A model with a logical process for each processor, and then one for each hardware thread. The result of each has
 * its threads' states, by name.
 */
export function threadModel({ processors = [], hardware = [], saving = "pages", until, seed }: ThreadSystem): Model {
  if (!["whole", "threads", "pages"].includes(saving))
    throw new TimeWarpError(`saving must be "whole", "threads" or "pages", not "${saving}"`);
  const units = [
    ...processors.map((processor) => ({ ...processor, isHardware: false, irreversible: false })),
    ...hardware.map((thread) => ({ ...thread, threads: [thread], isHardware: true })),
  ];
  const directory = new Directory();
  for (const [unit, { threads, isHardware }] of units.entries()) {
    for (const [index, thread] of threads.entries()) {
      checkWhole(`the period of "${thread.name}"`, thread.period ?? 1, 1);
      checkWhole(`the start of "${thread.name}"`, thread.start ?? 0, 0);
      directory.add(thread, unit, index, isHardware);
    }
  }
  return {
    processes: units.length,
    until,
    seed,
    nameOf: (id) => units[id].name,
    partitionOf: (id, partitions) => (units[id].partition ?? 0) % partitions,
    create: (id, journal) => {
      const { threads, isHardware, irreversible = false } = units[id];
      return new Unit(
        threads.map((spec) => new Thread(spec, directory, journal, saving)),
        isHardware,
        irreversible,
        saving,
      );
    },
  };
}
