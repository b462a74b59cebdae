import type { Pattern, Simulator } from "./system.ts";

interface Stream {
  readonly pattern: Pattern;
  groupStart: number;
  burst: number;
}

/** The times of a simulator's synchronous communications, drawn from its patterns. The same seed gives the same. */
export class Schedule {
  private readonly streams: Stream[];
  private state: number;

  constructor({ accesses, externalPeriod, internalChecks = [] }: Simulator, seed: number) {
    const external =
      externalPeriod === undefined ? [] : [{ period: externalPeriod, bursts: 1, gap: 0, start: externalPeriod }];
    this.state = Math.imul(seed + 1, 0x9e3779b1);
    this.streams = [...accesses, ...internalChecks, ...external].map((pattern: Pattern) => {
      return { pattern, groupStart: pattern.jitter ? this.random() * pattern.period : (pattern.start ?? 0), burst: 0 };
    });
  }

  /** Infinity if there are none. */
  next(): number {
    let first: Stream | undefined;
    let time = Infinity;
    for (const stream of this.streams) {
      const due = stream.groupStart + stream.burst * stream.pattern.gap;
      if (due >= time) continue;
      first = stream;
      time = due;
    }
    if (first !== undefined) this.moveOn(first);
    return time;
  }

  private moveOn(stream: Stream): void {
    const { period, bursts, gap, jitter = 0 } = stream.pattern;
    // A mean number of bursts need not be whole.
    if (++stream.burst + this.random() < bursts) return;
    const length = Math.min((bursts - 1) * gap, period);
    // Uniform, with that deviation if the room between groups allows it.
    const spread = Math.min(Math.sqrt(3) * jitter * period, period - length);
    stream.groupStart += period + spread * (2 * this.random() - 1);
    stream.burst = 0;
  }

  /** Above 0 and below 1. */
  private random(): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return ((this.state >>> 8) + 0.5) / 2 ** 24;
  }
}
