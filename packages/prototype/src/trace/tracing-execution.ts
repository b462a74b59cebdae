import { type ComponentSimulator, FencedScheduler } from "@tandemsim/backplane";
import type { Platform } from "../platform/platform.ts";
import { CoreGroup, type GroupReport } from "../run/core-group.ts";
import { SimulationError } from "../run/errors.ts";
import type { Execution, ExecutionSetup } from "../run/execution.ts";
import type { RunResult } from "../run/result.ts";
import { momentOf, Phase, tickOf } from "../run/timebase.ts";
import type { TraceOptions } from "./options.ts";
import { Tracer } from "./tracer.ts";

const SLICE_MILLISECONDS = 40;
/** In cycles: how far one core may get ahead of the others outside the window. */
const QUANTUM = 200_000;
/** The cycles of all cores together between two fences in the window. This bounds the events that are held. */
const STRIDE = 20_000;

/** Runs a platform on the calling thread from fence to fence. At each, what has been recorded can be put in order. */
export class TracingExecution implements Execution {
  readonly figures = { threads: 1, regroupings: 0 };

  private readonly group: CoreGroup;
  private readonly tracer: Tracer;
  private components: ComponentSimulator[] = [];
  private nextBreath = 0;

  constructor(
    private readonly platform: Platform,
    private readonly setup: ExecutionSetup,
    options: TraceOptions,
  ) {
    const { run, cores, board, supervisor } = setup;
    this.tracer = new Tracer(options, run);
    this.group = new CoreGroup({ run: { ...run, prediction: "off" }, cores }, board, supervisor.hostFor(0));
  }

  async load(): Promise<string[]> {
    const { group } = this;
    const warnings = await group.load();
    this.components = [...group.components.values()];
    await this.tracer.attach(group, this.platform);
    return warnings;
  }

  async run(): Promise<GroupReport[]> {
    const { group, tracer, components } = this;
    const { board, run } = this.setup;
    const scheduler = new FencedScheduler(board, components, QUANTUM * run.shortestCycle);
    try {
      await group.runUnder(async () => {
        for (let fence = tracer.window.from; await this.runTo(scheduler, fence); fence = this.fenceAfter(fence)) {
          tracer.reach(fence);
        }
        return { idleMilliseconds: 0 };
      });
    } catch (error) {
      // The trace ends with the fault, though other cores may have run past it.
      if (error instanceof SimulationError) tracer.end(tickOf(components[scheduler.current].time));
      throw error;
    }
    const report = group.report();
    tracer.end(
      Math.max(group.hub?.domain.simulation.now ?? 0, ...report.cores.map(({ cycles, cycle }) => cycles * cycle)),
    );
    return [report];
  }

  extendResult(result: RunResult): RunResult {
    const profile = this.tracer.profileOf(result);
    return profile ? { ...result, profile } : result;
  }

  close(): Promise<void> {
    return this.group.close();
  }

  /** A stretch in which nothing can happen is crossed in one stride. */
  private fenceAfter(fence: number): number {
    const { board, run } = this.setup;
    const { to } = this.tracer.window;
    if (fence >= to) return Number.POSITIVE_INFINITY;
    const done = new Set<ComponentSimulator>();
    for (const { component } of this.group.models.values()) if (component.state !== "running") done.add(component);
    const moments = this.components.map((each, index) => {
      return done.has(each) ? Number.POSITIVE_INFINITY : Math.min(each.time, board.wakeTime(index));
    });
    const stride = Math.ceil(STRIDE / run.components) * tickOf(run.shortestCycle);
    return Math.min(Math.max(fence, tickOf(Math.min(...moments))) + stride, to);
  }

  /** Returns false if the run ends first. */
  private async runTo(scheduler: FencedScheduler, tick: number): Promise<boolean> {
    const { group } = this;
    const moment = momentOf(tick, Phase.Event);
    scheduler.setFence(moment, 0);
    for (const { component } of group.models.values()) component.setFence(moment);
    for (;;) {
      const status = scheduler.run(SLICE_MILLISECONDS);
      if (status === "waiting") await group.serveWaiter();
      if (performance.now() >= this.nextBreath) {
        await group.breathe();
        this.nextBreath = performance.now() + SLICE_MILLISECONDS;
      }
      if (status === "finished" || this.setup.board.stopped) return false;
      if (status === "fenced") return true;
    }
  }
}
