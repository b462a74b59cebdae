import { type Pattern, sum } from "../model/system.ts";
import { Clusters } from "./clusters.ts";
import { findPeriodic } from "./periodic.ts";

/** The accesses that are kept, for the search for exact periods. */
const WINDOW = 16_384;
/** Exact periods are believed if they account for the whole run's accesses this nearly. */
const TOLERANCE = 0.03;

/** Groups one simulator's accesses into patterns, in bounded memory. */
export class PatternProfiler {
  private readonly clusters = new Clusters();
  private readonly window: number[] = [];
  private latest = 0;

  get count(): number {
    return this.clusters.count;
  }

  /** A time before the latest is taken as the latest. */
  add(time: number): void {
    this.latest = Math.max(this.latest, time);
    this.clusters.add(this.latest);
    if (this.window.length < WINDOW) this.window.push(this.latest);
  }

  /** Ends a run that has lasted `duration`. The patterns come from the most frequent accesses to the least. */
  finish(duration: number): Pattern[] {
    const { count } = this;
    if (count === 0) return [];
    const rate = ({ bursts, period }: Pattern): number => bursts / period;
    const { patterns, rest } = findPeriodic(this.window);
    // The last group may be cut short.
    const slack = TOLERANCE * count + sum(patterns, ({ bursts }) => bursts);
    const isPeriodic =
      patterns.length > 0 &&
      rest.length <= TOLERANCE * this.window.length + 1 &&
      Math.abs(sum(patterns, rate) * duration - count) <= slack;
    return (isPeriodic ? patterns : this.clusters.patterns(Math.max(duration, 1))).sort((a, b) => rate(b) - rate(a));
  }
}
