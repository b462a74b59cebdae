import type { ComponentGroup } from "@tandemsim/backplane";
import { Convoy } from "@tandemsim/iss";
import type { RunSetup } from "../setup.ts";
import { ArmCore } from "./arm-core.ts";
import type { CoreModel } from "./core-model.ts";

/** The cycles of all cores together for which the scheduler is left out, which keeps the thread responsive. */
const SPAN = 1 << 21;

/** All the cores of a run as one `Convoy`, if they meet only in shared RAM and have one clock. */
export function groupOf(all: Iterable<CoreModel>, run: RunSetup): ComponentGroup | undefined {
  const models = [...all].sort((a, b) => a.setup.index - b.setup.index);
  const cores = models.map(({ processor }) => processor).filter((processor) => processor instanceof ArmCore);
  const isPlain = !run.hasHub && !run.interconnect?.bus && !run.hasTimeline && run.prediction !== "check";
  const haveOneClock = models.every(({ setup }) => setup.cycle === models[0].setup.cycle);
  if (!isPlain || !haveOneClock || cores.length < 2 || cores.length < models.length) return undefined;
  const components = models.map(({ component }) => component);
  const untils = new Float64Array(cores.length);
  let convoy: Convoy | undefined;
  return {
    advance: () => {
      let earliest = Number.POSITIVE_INFINITY;
      for (const [rank, component] of components.entries()) {
        untils[rank] = component.convoyLimit;
        if (untils[rank] >= 0) earliest = Math.min(earliest, cores[rank].cycles);
      }
      const before = cores.map(({ instructions }) => instructions);
      convoy ??= new Convoy(cores);
      const turns = convoy.run(untils, earliest + Math.ceil(SPAN / cores.length));
      for (const [rank, component] of components.entries()) {
        if (cores[rank].instructions !== before[rank]) component.noteConvoy(cores[rank].isAtTurn);
      }
      return turns;
    },
  };
}
