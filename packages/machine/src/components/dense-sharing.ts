import type { ClockBoard, ComponentGroup, ComponentSimulator } from "@tandemsim/backplane";
import { clockOf, HUB, type RunSetup, runsInMainMemory } from "../model/setup.ts";
import { firstTickFrom, Phase } from "../model/timebase.ts";
import type { Subsystem } from "./subsystem.ts";

/** The cycles of all cores together for which the scheduler is left out, which keeps the thread responsive. */
const SPAN = 1 << 21;

/** Whether cores that take turns do nothing there that the rest of the run must hear of. */
function areUndisturbed(subsystems: readonly Subsystem[], run: RunSetup): boolean {
  if (run.main !== undefined)
    return !run.policy.checksRollback && subsystems.every(({ setup }) => runsInMainMemory(setup, run));
  return !run.hasHub && !run.interconnect?.bus && !run.features.hasTimeline && run.policy.prediction !== "check";
}

/** All the cores of a run as one convoy, if they have one type and one clock. `hub` is there if this thread has it. */
export function groupOf(
  all: Iterable<Subsystem>,
  run: RunSetup,
  board: ClockBoard,
  hub: ComponentSimulator | undefined,
): ComponentGroup | undefined {
  const subsystems = [...all].sort((a, b) => a.setup.index - b.setup.index);
  const cores = subsystems.flatMap(({ core }) => core?.processor ?? []);
  const { type, setup: first } = subsystems[0]?.core ?? {};
  const areAlike = subsystems.every(
    ({ setup, core }) => setup.cycle === first?.cycle && core?.setup.type === first.type,
  );
  if (!areUndisturbed(subsystems, run) || !areAlike || cores.length < 2 || type?.convoy === undefined) return undefined;
  const components = subsystems.map(({ component }) => component);
  const clocks = subsystems.map(({ setup }) => clockOf(setup.index, run));
  const cycle = first?.cycle as number;
  const untils = new Float64Array(cores.length);
  const before = new Float64Array(cores.length);
  let convoy: ReturnType<typeof type.convoy> | undefined;
  return {
    advance: () => {
      let earliest = Number.POSITIVE_INFINITY;
      // The first moment at which anything outside the convoy may act.
      let outside = hub === undefined ? earliest : Math.min(hub.time, board.wakeTime(HUB));
      for (const [rank, component] of components.entries()) {
        untils[rank] = component.convoyLimit;
        before[rank] = cores[rank].instructions;
        if (untils[rank] >= 0) earliest = Math.min(earliest, cores[rank].cycles);
        if (run.main === undefined || component.state !== "running") continue;
        outside = Math.min(outside, board.wakeTime(clocks[rank]), untils[rank] < 0 ? component.time : outside);
      }
      if (earliest === Number.POSITIVE_INFINITY) return 0;
      convoy ??= type.convoy?.(cores) as NonNullable<typeof convoy>;
      const horizon = Math.ceil(firstTickFrom(outside, Phase.Act) / cycle);
      const turns = convoy.run(untils, Math.min(horizon, earliest + Math.ceil(SPAN / cores.length)));
      for (const [rank, component] of components.entries()) {
        if (cores[rank].instructions !== before[rank]) component.noteConvoy(convoy.isAtTurn(rank));
      }
      return turns;
    },
  };
}
