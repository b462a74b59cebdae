import type { Platform } from "../platform/platform.ts";
import type { CoreGroup } from "../run/core-group.ts";
import type { RunResult } from "../run/result.ts";
import type { RunSetup } from "../run/setup.ts";
import { LAST_TICK } from "../run/timebase.ts";
import { refuse } from "./check.ts";
import { CoreTap, type Wiretap } from "./core-tap.ts";
import { tapDomain } from "./domain-tap.ts";
import type { Subject, Window } from "./events.ts";
import type { CoreProfile, TraceKind, TraceOptions, TraceTime } from "./options.ts";
import { Recorder } from "./recorder.ts";
import { TextOutput } from "./text-output.ts";

const ALL_KINDS: readonly TraceKind[] = ["instructions", "bus", "interrupts"];

function windowOf({ from = { cycles: 0 }, to }: TraceOptions, run: RunSetup): Window {
  const tickOf = (time: TraceTime): number =>
    Math.round("cycles" in time ? time.cycles * run.busCycle : time.seconds * run.ticksPerSecond);
  const window = {
    from: Math.max(tickOf(from), run.resumed?.tick ?? 0),
    to: to ? tickOf(to) : Number.POSITIVE_INFINITY,
  };
  if (run.resumed && window.to <= run.resumed.tick) {
    refuse(`the trace would end before the snapshot, which is at cycle ${Math.ceil(run.resumed.tick / run.busCycle)}`);
  }
  if (!(window.from < window.to)) refuse("the trace would end no later than it starts");
  if (window.from >= run.limit)
    refuse(`the trace would start after the ${run.limit < LAST_TICK ? "run's limit" : "end of time"}`);
  return window;
}

/** Connects the parts of a run to the outputs that were asked for. */
export class Tracer {
  readonly window: Window;

  private readonly recorder: Recorder;
  private taps: CoreTap[] = [];

  constructor(
    private readonly options: TraceOptions,
    private readonly run: RunSetup,
  ) {
    this.window = windowOf(options, run);
    this.recorder = new Recorder(this.window);
  }

  /** The group has been loaded, and has not run. */
  async attach({ models, hub }: CoreGroup, { shared: regions }: Platform): Promise<void> {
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
    const wiretap: Wiretap = { recorder, subject, regions, needs };
    const traced = [...models.values()].filter(({ setup }) => cores?.includes(setup.name) ?? true);
    const names = new Map(traced.map(({ setup }) => [setup.index, setup.name]));
    this.taps = traced.map((model) => new CoreTap(model, wiretap));
    if (hub) tapDomain(hub.domain, wiretap, "", () => ({ source: hub.requester, name: names.get(hub.requester) }));
    recorder.outputs = [
      text && new TextOutput(text, subject, kinds),
      perfetto && new (await import("./perfetto-output.ts")).PerfettoOutput(perfetto, subject),
      vcd && new (await import("./vcd-output.ts")).VcdOutput(vcd, subject),
    ].filter((output) => output !== undefined);
  }

  /** All that starts before this tick has run, and nothing else. The run stops at both ends of the window. */
  reach(fence: number): void {
    const { taps, window } = this;
    if (fence === window.from) for (const tap of taps) tap.open();
    this.settle(fence);
    if (fence === window.to) for (const tap of taps) tap.close();
    // A device dates its transaction back by a tick.
    this.recorder.release(Math.min(fence - 1, ...taps.map(({ lag }) => lag)));
  }

  /** Completes the outputs with all up to and at a tick. */
  end(tick: number): void {
    const { recorder, window } = this;
    this.settle(Number.POSITIVE_INFINITY);
    recorder.release(tick + 1);
    for (const output of recorder.outputs) output.end(Math.min(tick, window.to));
    this.options.onEnd?.();
  }

  profileOf({ cores }: RunResult): CoreProfile[] | undefined {
    if (!this.options.profile) return undefined;
    return this.taps.flatMap(
      ({ profiler, model: { setup } }) => profiler?.finish(setup.name, cores[setup.index].cycles) ?? [],
    );
  }

  private settle(fence: number): void {
    for (const { profiler, model } of this.taps) profiler?.settle(fence / model.setup.cycle);
  }
}
