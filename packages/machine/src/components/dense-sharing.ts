import type { ClockBoard, ComponentGroup, ComponentSimulator } from "@tandemsim/backplane";
import type { Gate } from "@tandemsim/cpu";
import type { HostIo } from "../model/host-io.ts";
import { clockOf, HUB, type RunSetup, runsInMainMemory } from "../model/setup.ts";
import { firstTickFrom, momentOf, Phase } from "../model/timebase.ts";
import type { Subsystem } from "./subsystem.ts";

/** The cycles of all cores together for which the scheduler is left out, which keeps the thread responsive. */
const SPAN = 1 << 21;
/** Beside other threads, those of each core. Its clock stands still from one turn to the next, and they may be waiting for it. */
const SPAN_BESIDE = 1 << 12;

/** Whether cores that take turns do nothing there that the rest of the run must hear of. */
function areUndisturbed(subsystems: readonly Subsystem[], run: RunSetup): boolean {
  if (run.main !== undefined)
    return !run.policy.checksRollback && subsystems.every(({ setup }) => runsInMainMemory(setup, run));
  return !run.hasHub && !run.interconnect?.bus && !run.features.hasTimeline && run.policy.prediction !== "check";
}

/** All the cores of a thread as one convoy, if they have one type and one clock. `hub` is there if this thread has it. */
export function groupOf(
  all: Iterable<Subsystem>,
  run: RunSetup,
  board: ClockBoard,
  io: HostIo,
  hub: ComponentSimulator | undefined,
): ComponentGroup | undefined {
  const subsystems = [...all].sort((a, b) => a.setup.index - b.setup.index);
  const cores = subsystems.flatMap(({ core }) => core?.processor ?? []);
  const { type, setup: first } = subsystems[0]?.core ?? {};
  const areAlike = subsystems.every(
    ({ setup, core }) => setup.cycle === first?.cycle && core?.setup.type === first.type,
  );
  if (!areUndisturbed(subsystems, run) || !areAlike || cores.length < (run.main ? 1 : 2) || type?.convoy === undefined)
    return undefined;
  const components = subsystems.map(({ component }) => component);
  const clocks = subsystems.map(({ setup }) => clockOf(setup.index, run));
  const cycle = first?.cycle as number;
  const untils = new Float64Array(cores.length);
  const before = new Float64Array(cores.length);
  let convoy: ReturnType<typeof type.convoy> | undefined;
  const cycleFrom = (moment: number): number => Math.ceil(firstTickFrom(moment, Phase.Act) / cycle);
  const advance = (gate?: Gate): number => {
    let earliest = Number.POSITIVE_INFINITY;
    // The first moment at which anything on this thread but the convoy may act.
    let outside = hub === undefined ? earliest : Math.min(hub.time, board.wakeTime(HUB));
    for (const [rank, component] of components.entries()) {
      untils[rank] = Math.min(
        component.convoyLimit,
        gate ? cores[rank].cycles + SPAN_BESIDE : Number.POSITIVE_INFINITY,
      );
      before[rank] = cores[rank].instructions;
      if (untils[rank] >= 0) earliest = Math.min(earliest, cores[rank].cycles);
      if (run.main === undefined || component.state !== "running") continue;
      outside = Math.min(outside, board.wakeTime(clocks[rank]), untils[rank] < 0 ? component.time : outside);
    }
    if (earliest === Number.POSITIVE_INFINITY) return 0;
    convoy ??= type.convoy?.(cores) as NonNullable<typeof convoy>;
    const turns = convoy.run(untils, Math.min(cycleFrom(outside), earliest + Math.ceil(SPAN / cores.length)), gate);
    for (const [rank, component] of components.entries()) {
      if (cores[rank].instructions === before[rank]) continue;
      component.noteConvoy(convoy.isAtTurn(rank));
      if (gate !== undefined) board.publish(clocks[rank], component.time);
    }
    return turns;
  };
  if (run.main === undefined) return { advance };
  let awaitTurn: (index: number, time: number) => number;
  const gate: Gate = {
    awaitTurn: (rank, now) => {
      const horizon = awaitTurn(clocks[rank], momentOf(now * cycle, Phase.Act));
      return io.stoppedAt === Number.POSITIVE_INFINITY ? cycleFrom(horizon) : 0;
    },
    publish: (rank, now) => {
      // A core at the end of its transaction may have to sample its lines first.
      if (now < untils[rank]) board.publish(clocks[rank], momentOf(now * cycle, Phase.Act));
    },
  };
  return {
    advance,
    advanceBeside: (waiter) => {
      awaitTurn = waiter;
      return advance(gate);
    },
  };
}
