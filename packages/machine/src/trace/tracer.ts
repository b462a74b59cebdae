import type { CoreProfile, RunResult } from "../hosts/result.ts";
import type { RunSetup } from "../model/setup.ts";
import { LAST_TICK, tickOf } from "../model/timebase.ts";
import type { RunObserver } from "../observe/observed-execution.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import type { SharedSpec } from "../platform/platform.ts";
import { refuse } from "./check.ts";
import { CoreTap } from "./core-tap.ts";
import { type TraceContext, tapDomain } from "./domain-tap.ts";
import type { Subject, Window } from "./events.ts";
import type { TraceKind, TraceOptions, TraceTime } from "./options.ts";
import { Recorder } from "./recorder.ts";
import { TextOutput } from "./text-output.ts";

const ALL_KINDS: readonly TraceKind[] = ["instructions", "bus", "interrupts"];

function windowOf({ from = { cycles: 0 }, to }: TraceOptions, run: RunSetup): Window {
  const tickAt = (time: TraceTime): number =>
    Math.round("cycles" in time ? time.cycles * run.busCycle : time.seconds * run.ticksPerSecond);
  const window = {
    from: Math.max(tickAt(from), run.resumed?.tick ?? 0),
    to: to ? tickAt(to) : Number.POSITIVE_INFINITY,
  };
  if (run.resumed && window.to <= run.resumed.tick) {
    refuse(`the trace would end before the snapshot, which is at cycle ${Math.ceil(run.resumed.tick / run.busCycle)}`);
  }
  if (!(window.from < window.to)) refuse("the trace would end no later than it starts");
  if (window.from >= run.limit)
    refuse(`the trace would start after the ${run.limit < LAST_TICK ? "run's limit" : "end of time"}`);
  return window;
}

/** The cycles of all cores together between two stops in the window. This bounds the events that are held. */
const STRIDE = 20_000;

/** Connects the parts of a run to the outputs that were asked for. At each stop, what has been recorded is put in order. */
export class Tracer implements RunObserver {
  readonly needsState = false;
  nextTick: number;

  private readonly window: Window;
  private readonly recorder: Recorder;
  private taps: CoreTap[] = [];
  private stoppable!: StoppableRun;

  constructor(
    private readonly options: TraceOptions,
    private readonly run: RunSetup,
    private readonly regions: readonly SharedSpec[],
  ) {
    this.window = windowOf(options, run);
    this.nextTick = this.window.from;
    this.recorder = new Recorder(this.window);
  }

  async attach(stoppable: StoppableRun): Promise<void> {
    const { subsystems, hub } = stoppable.group;
    const { regions } = this;
    this.stoppable = stoppable;
    const { recorder, window } = this;
    const { text, perfetto, vcd, profile = false, kinds = ALL_KINDS, cores } = this.options;
    const { ticksPerSecond, busCycle } = this.run;
    const isListed = (kind: TraceKind): boolean => text !== undefined && kinds.includes(kind);
    const isDrawn = (perfetto ?? vcd) !== undefined;
    const needs = {
      instructions: isListed("instructions"),
      bus: isDrawn || isListed("bus"),
      interrupts: isDrawn || isListed("interrupts"),
      activities: perfetto !== undefined,
      profile,
    };
    const subject: Subject = { ticksPerSecond, busCycle, window, cores: [], masters: [], lines: [] };
    const context: TraceContext = { recorder, subject, regions, needs };
    const traced = [...subsystems.values()].filter(({ setup }) => cores?.includes(setup.name) ?? true);
    const names = new Map(traced.map(({ setup }) => [setup.index, setup.name]));
    this.taps = traced.map((subsystem) => new CoreTap(subsystem, context));
    if (hub) tapDomain(hub.domain, context, "", () => ({ source: hub.requester, name: names.get(hub.requester) }));
    recorder.outputs = [
      text && new TextOutput(text, subject, kinds),
      perfetto && new (await import("./perfetto-output.ts")).PerfettoOutput(perfetto, subject),
      vcd && new (await import("./vcd-output.ts")).VcdOutput(vcd, subject),
    ].filter((output) => output !== undefined);
  }

  /** The run stops at both ends of the window. */
  reach(): void {
    const { taps, window, run, nextTick: fence } = this;
    if (fence === window.from) for (const tap of taps) tap.open();
    this.settle(fence);
    if (fence === window.to) for (const tap of taps) tap.close();
    // A device dates its transaction back by a tick.
    const unanswered = this.stoppable.group.hub?.openSince ?? fence;
    this.recorder.release(Math.min(fence - 1, unanswered, ...taps.map(({ lag }) => lag)));
    // A stretch in which nothing can happen is crossed in one stride.
    const stride = Math.ceil(STRIDE / run.components) * tickOf(run.shortestCycle);
    const hasEvents = this.recorder.outputs.length > 0;
    const next = hasEvents ? Math.min(Math.max(fence, this.stoppable.nextActivity) + stride, window.to) : window.to;
    this.nextTick = fence < window.to ? next : Number.POSITIVE_INFINITY;
  }

  /** Completes the outputs with all up to and at a tick. */
  end(tick: number): void {
    const { recorder, window } = this;
    this.settle(Number.POSITIVE_INFINITY);
    recorder.release(tick + 1);
    for (const output of recorder.outputs) output.end(Math.min(tick, window.to));
    this.options.onEnd?.();
  }

  extendResult(result: RunResult): RunResult {
    if (!this.options.profile) return result;
    const profileOf = ({ callProfiler, profiler, subsystem: { setup } }: CoreTap): CoreProfile | [] =>
      (callProfiler ?? profiler)?.finish(setup.name, result.cores[setup.index].cycles) ?? [];
    return { ...result, profile: this.taps.flatMap(profileOf) };
  }

  private settle(fence: number): void {
    for (const { profiler, subsystem } of this.taps) profiler?.settle(fence / subsystem.setup.cycle);
  }
}
