import type { Crossings } from "../model/crossings.ts";
import { firstTickFrom, Phase, tickOf } from "../model/timebase.ts";

/** How late a core saw interrupts of one kind, in its cycles. */
export interface Jitter {
  count: number;
  meanJitter: number;
  maxJitter: number;
}

/** The core's end of a line from a shared device. */
export interface SampledLine {
  readonly crossing: number;
  deliver(level: boolean): void;
  /** The line was high when its core moved to this thread. */
  restore(): void;
}

interface Line extends SampledLine {
  seen: boolean;
  /** When the core made the request that the line will answer, or -1 if none is outstanding. */
  requestedAt: number;
}

type Delays = Record<"external" | "internal", { count: number; total: number; most: number }>;

export interface SamplerState {
  readonly next: number;
  readonly due: number;
  readonly lines: readonly Pick<Line, "seen" | "requestedAt">[];
  readonly delays: Delays;
}

/** All in ticks. */
export interface SamplePeriods {
  readonly cycle: number;
  readonly external: number;
  readonly internal: number | undefined;
  /** How often a core looks whether the run has been stopped. */
  readonly stop: number | undefined;
}

const NEVER = Number.POSITIVE_INFINITY;

function copyOf({ external, internal }: Delays): Delays {
  return { external: { ...external }, internal: { ...internal } };
}

/** The first multiple of `period` after `origin` that is not before `from`. */
function nextOnGrid(from: number, period: number, origin = 0): number {
  return origin + Math.max(Math.ceil((from - origin) / period), 1) * period;
}

/**
 * Imprecise interrupts, after Yun, Kim and Ha: a core sees the lines of shared devices only at sample times, each of
 * which is a sync point. An external line is sampled on a fixed period. An internal one, which answers a request of the
 * core's own, is also sampled on a shorter period counted from that request, until the answer is seen.
 *
 * A sample that is known to show nothing new is skipped, which no model can tell.
 */
export class Sampler {
  /** The first sample that is still in question. The core cannot pass it. */
  next = 0;
  /** The first sample that is known to show something new. */
  due = NEVER;

  private readonly lines: readonly Line[];
  private delays: Delays = { external: { count: 0, total: 0, most: 0 }, internal: { count: 0, total: 0, most: 0 } };

  constructor(
    lines: readonly SampledLine[],
    private readonly crossings: Crossings,
    private readonly periods: SamplePeriods,
  ) {
    this.lines = lines.map((line) => ({ ...line, seen: false, requestedAt: -1 }));
    this.next = this.firstSampleFrom(0);
  }

  get jitter(): { external: Jitter; internal: Jitter } | undefined {
    if (this.lines.length === 0) return undefined;
    const { cycle } = this.periods;
    const [external, internal] = [this.delays.external, this.delays.internal].map(({ count, total, most }) => {
      return { count, meanJitter: count === 0 ? 0 : total / count / cycle, maxJitter: most / cycle };
    });
    return { external, internal };
  }

  /**
   * At the core's turn: nothing can change before `horizon`, so the lines as they stand settle the samples up to it.
   */
  learn(horizon: number, stoppedAt: number): void {
    const { stop } = this.periods;
    this.due = stop === undefined || stoppedAt === NEVER ? NEVER : nextOnGrid(tickOf(stoppedAt) + 1, stop);
    for (const line of this.lines) this.due = Math.min(this.due, this.dueOf(line));
    const settledBefore = firstTickFrom(horizon, Phase.Sample);
    if (settledBefore > this.next) this.next = this.firstSampleFrom(settledBefore);
    this.next = Math.min(this.next, this.due);
  }

  /** Takes the sample that is due. `learn` must follow. */
  take(): void {
    const { due } = this;
    for (const line of this.lines) {
      if (this.dueOf(line) > due) continue;
      line.seen = !line.seen;
      if (line.seen) {
        const delays = line.requestedAt < 0 ? this.delays.external : this.delays.internal;
        const delay = due - this.crossings.changedAt(line.crossing);
        delays.count++;
        delays.total += delay;
        delays.most = Math.max(delays.most, delay);
        line.requestedAt = -1;
      }
      line.deliver(line.seen);
    }
    this.next = this.firstSampleFrom(due + 1);
  }

  /**
   * The core has accessed a shared device at this tick. It sees a line that has fallen at once, or else a handler
   * that has cleared its interrupt would be entered again and again until the next sample.
   */
  afterAccess(tick: number): void {
    for (const line of this.lines) {
      if (this.crossings.takeExpectation(line.crossing)) line.requestedAt = tick;
      if (!line.seen || this.crossings.level(line.crossing)) continue;
      line.seen = false;
      line.deliver(false);
    }
    this.forgetAfter(tick);
  }

  /** Puts the samples after a tick in question again. */
  forgetAfter(tick: number): void {
    this.next = this.firstSampleFrom(tick + 1);
  }

  save(): SamplerState {
    const { next, due } = this;
    const delays = copyOf(this.delays);
    return { next, due, delays, lines: this.lines.map(({ seen, requestedAt }) => ({ seen, requestedAt })) };
  }

  restore({ next, due, delays, lines }: SamplerState): void {
    this.next = next;
    this.due = due;
    this.delays = copyOf(delays);
    for (const [index, line] of this.lines.entries()) if (Object.assign(line, lines[index]).seen) line.restore();
  }

  private dueOf(line: Line): number {
    const { crossings } = this;
    return crossings.level(line.crossing) === line.seen
      ? NEVER
      : this.sampleOf(line, crossings.visibleFrom(line.crossing));
  }

  private sampleOf({ requestedAt }: Line, from: number): number {
    const { external, internal } = this.periods;
    const sample = nextOnGrid(from, external);
    return requestedAt < 0 || internal === undefined
      ? sample
      : Math.min(sample, nextOnGrid(from, internal, requestedAt));
  }

  private firstSampleFrom(tick: number): number {
    const { stop } = this.periods;
    let first = stop === undefined ? NEVER : nextOnGrid(tick, stop);
    for (const line of this.lines) first = Math.min(first, this.sampleOf(line, tick));
    return first;
  }
}
