// Statistics for a process's `state`. There they roll back with it, so a result counts only what was committed.
import { checkWhole } from "../model.ts";

const MAX_BINS = 1 << 20;

function checkObservation(value: number): void {
  if (!Number.isFinite(value)) throw new RangeError(`an observation must be a finite number, not ${value}`);
}

/** With no observations, all but the count are NaN. */
export interface TallySummary {
  count: number;
  mean: number;
  /** That of a sample, with one less than the count as its divisor. It is 0 for one observation. */
  deviation: number;
  min: number;
  max: number;
}

/** Observations, such as waiting times, summed by Welford's method. In a result it appears as its summary. */
export class Tally {
  count = 0;
  private average = 0;
  private squares = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;

  /** The summary of all their observations together. */
  static merge(parts: Iterable<TallySummary>): TallySummary {
    const all = new Tally();
    for (const { count, mean, deviation, min, max } of parts) {
      if (count === 0) continue;
      const [step, total] = [mean - all.average, all.count + count];
      all.squares += deviation * deviation * (count - 1) + (step * step * all.count * count) / total;
      all.average += (step * count) / total;
      all.count = total;
      all.min = Math.min(all.min, min);
      all.max = Math.max(all.max, max);
    }
    return all.toJSON();
  }

  get mean(): number {
    return this.count > 0 ? this.average : Number.NaN;
  }

  add(value: number): void {
    checkObservation(value);
    const step = value - this.average;
    this.average += step / ++this.count;
    this.squares += step * (value - this.average);
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  toJSON(): TallySummary {
    const { count, mean, min, max } = this;
    if (count === 0) return { count, mean, deviation: Number.NaN, min: Number.NaN, max: Number.NaN };
    return { count, mean, deviation: Math.sqrt(this.squares / Math.max(count - 1, 1)), min, max };
  }
}

/** A level that holds from one change to the next, such as the length of a queue. */
export class TimeAverage {
  max: number;
  private area = 0;
  private changedAt: number;

  constructor(
    public level = 0,
    private readonly start = 0,
  ) {
    this.max = level;
    this.changedAt = start;
  }

  set(now: number, level: number): void {
    checkObservation(level);
    this.area = this.areaUntil(now);
    this.changedAt = now;
    this.level = level;
    if (level > this.max) this.max = level;
  }

  /** The mean from its start, with each level weighted by how long it has held. */
  meanUntil(time: number): number {
    return time === this.start ? this.level : this.areaUntil(time) / (time - this.start);
  }

  private areaUntil(time: number): number {
    if (!(time >= this.changedAt))
      throw new RangeError(`the time ${time} is before the last change, at ${this.changedAt}`);
    return this.area + this.level * (time - this.changedAt);
  }
}

/** Counts in equal bins from `low` up to `high`, and those that fall outside. */
export class Histogram {
  readonly counts: number[];
  below = 0;
  above = 0;

  constructor(
    readonly low: number,
    readonly high: number,
    bins: number,
  ) {
    if (!(low < high && Number.isFinite(high - low)))
      throw new RangeError(`a histogram needs low < high, not ${low}, ${high}`);
    this.counts = Array.from({ length: checkWhole("a histogram's bins", bins, 1, MAX_BINS) }, () => 0);
  }

  add(value: number): void {
    checkObservation(value);
    const { low, high, counts } = this;
    if (value < low) this.below++;
    else if (value >= high) this.above++;
    else counts[Math.min(Math.floor(((value - low) * counts.length) / (high - low)), counts.length - 1)]++;
  }

  /** The value below which a share of the observations lie. It is infinite outside the bins, and NaN with no observations. */
  quantile(share: number): number {
    const { low, high, counts, below, above } = this;
    if (!(share >= 0 && share <= 1)) throw new RangeError(`a quantile needs a share from 0 to 1, not ${share}`);
    const total = counts.reduce((sum, count) => sum + count, below + above);
    let left = share * total - below;
    if (total === 0) return Number.NaN;
    if (below > 0 && left <= 0) return Number.NEGATIVE_INFINITY;
    for (const [bin, count] of counts.entries()) {
      if (count > 0 && left <= count) return low + ((bin + left / count) * (high - low)) / counts.length;
      left -= count;
    }
    return Number.POSITIVE_INFINITY;
  }
}
