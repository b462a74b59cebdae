import { checkResolution, checkTime, type Journal, type LogicalProcess, type Model, TimeWarpError } from "../model.ts";
import { Directory } from "./directory.ts";
import { Scheduler, ThreadProcess } from "./separate.ts";
import type { ThreadSystem } from "./spec.ts";
import { Thread } from "./thread.ts";
import { Unit } from "./unit.ts";

interface Member {
  readonly name: string;
  readonly partition: number;
  create(journal: Journal): LogicalProcess;
}

/**
 * A model with a logical process for each processor, then one for each hardware thread, and then one for each thread of a
 * `separate` processor. The result of each has its threads' states, by name.
 */
export function threadModel(system: ThreadSystem): Model {
  const { processors = [], hardware = [], saving = "pages", until, resolution, seed, classes } = system;
  if (!["whole", "threads", "pages"].includes(saving))
    throw new TimeWarpError(`saving must be "whole", "threads" or "pages", not "${saving}"`);
  checkResolution(resolution);
  const units = [
    ...processors.map((processor) => ({ ...processor, isHardware: false, irreversible: false })),
    ...hardware.map((thread) => ({ ...thread, threads: [thread], isHardware: true, separate: false })),
  ];
  const setting = { directory: new Directory(), saving, resolution };
  const members: Member[] = [];
  const separated: Member[] = [];
  for (const [unit, { name, partition = 0, threads, isHardware, irreversible = false, separate }] of units.entries()) {
    const first = units.length + separated.length;
    for (const [index, spec] of threads.entries()) {
      if (spec.period !== undefined) checkTime(`the period of "${spec.name}"`, spec.period, 1, resolution);
      checkTime(`the start of "${spec.name}"`, spec.start ?? 0, 0, resolution);
      setting.directory.add(spec, unit, index, isHardware);
      const create: Member["create"] = (journal) => new ThreadProcess(new Thread(spec, setting, journal), saving);
      if (separate) separated.push({ name: spec.name, partition, create });
    }
    const specs = separate ? threads.map((spec) => ({ ...spec, state: undefined, memory: 0 })) : threads;
    const create: Member["create"] = (journal) => {
      const own = specs.map((spec) => new Thread(spec, setting, journal));
      return separate ? new Scheduler(own, first, saving) : new Unit(own, isHardware, irreversible, saving);
    };
    members.push({ name, partition, create });
  }
  members.push(...separated);
  return {
    processes: members.length,
    until,
    resolution,
    seed,
    classes,
    nameOf: (id) => members[id].name,
    partitionOf: (id, partitions) => members[id].partition % partitions,
    create: (id, journal) => members[id].create(journal),
  };
}
