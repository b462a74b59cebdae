import type { StampLog } from "../engines/engine.ts";
import { DataflowError } from "../errors.ts";
import type { Extent } from "../system/extent.ts";
import { lastTimeOf, type Plan, type PlannedApplication } from "../system/plan.ts";
import { PeriodMeter } from "./period-meter.ts";
import { ActorTally, ChannelTally } from "./tallies.ts";

const BATCH = 256;

export class ApplicationTally {
  readonly meter = new PeriodMeter();
  readonly latency = { sum: 0, most: 0 };
  /** Of a batch of iterations: when any actor begins on each, and when all have ended it. */
  private readonly starts = new Float64Array(BATCH);
  private readonly ends = new Float64Array(BATCH);

  constructor(
    readonly application: PlannedApplication,
    readonly actors: readonly ActorTally[],
    readonly channels: readonly ChannelTally[],
  ) {}

  /** The time at which it has done this many iterations. */
  endOf(iterations: number): number {
    let end = 0;
    for (const tally of this.actors) end = Math.max(end, tally.endAt(iterations * tally.actor.repetition - 1));
    return end;
  }

  advance(): void {
    const { actors, meter, latency, starts, ends } = this;
    const done = actors.reduce(
      (least, { ended, actor }) => Math.min(least, Math.floor(ended / actor.repetition)),
      Number.POSITIVE_INFINITY,
    );
    while (meter.count < done) {
      const count = Math.min(done - meter.count, BATCH);
      starts.fill(Number.POSITIVE_INFINITY, 0, count);
      ends.fill(0, 0, count);
      for (const actor of actors) actor.span(meter.count, count, starts, ends);
      for (let at = 0; at < count; at++) {
        const span = ends[at] - starts[at];
        latency.sum += span;
        if (span > latency.most) latency.most = span;
        meter.add(ends[at]);
      }
    }
    for (const channel of this.channels) channel.advance();
    for (const { log, actor } of actors) log.release(done * actor.repetition);
  }
}

/** Takes all figures from an engine's logs in the order of time, so they do not depend on how far it ran ahead. */
export class Collector {
  readonly actors: readonly ActorTally[];
  /** The applications that run, which leaves out any that deadlock. */
  readonly applications: readonly ApplicationTally[];
  /** The last time of the run, as far as that is known. */
  end: number;
  isDone = false;
  private readonly unfinished: Set<ApplicationTally>;
  private lastFinish = 0;
  private readonly lastTime: number;

  constructor(
    private readonly plan: Plan,
    logs: readonly StampLog[],
    private readonly extent: Extent,
    /** How many start times to keep of each actor. */
    private readonly traced: number,
  ) {
    const actors = plan.actors.map(
      (actor, index) => new ActorTally(actor, plan.processors[actor.processor].slot, logs[index]),
    );
    this.actors = actors;
    this.applications = plan.applications.flatMap((application) => {
      const channels = application.channels.map(
        (channel) => new ChannelTally(channel, actors[channel.from], actors[channel.to]),
      );
      return application.deadlock
        ? []
        : new ApplicationTally(
            application,
            application.actors.map((index) => actors[index]),
            channels,
          );
    });
    this.unfinished = new Set(this.applications);
    this.lastTime = lastTimeOf(plan);
    this.end = Math.min(extent.time, this.lastTime);
  }

  /** No firing need start at or after this. */
  get until(): number {
    return this.end + 1;
  }

  drain(frontier: number): void {
    const { unfinished, extent } = this;
    for (const application of unfinished) {
      if (application.actors.some(({ log, actor }) => log.count < extent.iterations * actor.repetition)) continue;
      this.lastFinish = Math.max(this.lastFinish, application.endOf(extent.iterations));
      unfinished.delete(application);
      if (unfinished.size === 0) this.end = Math.min(this.end, this.lastFinish);
    }
    const cut = Math.min(Math.floor(frontier) - 1, this.end);
    if (cut >= this.lastTime)
      throw new DataflowError(`time overflow: this system can run up to ${this.lastTime / this.plan.scale}`);
    for (const actor of this.actors) actor.advance(cut, this.traced);
    for (const application of this.applications) application.advance();
    this.isDone = cut === this.end;
  }
}
