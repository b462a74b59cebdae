import type { Pattern } from "../model/system.ts";

/** Intervals are counted by their powers of two. */
const OCTAVES = 48;
/** Short and long intervals whose means differ by less than this are all of one kind. */
const LEAST_CONTRAST = 6;

/** Groups with about the same number of bursts. */
interface Cluster {
  groups: number;
  bursts: number;
  /** The sum of their lengths, and of the squared distances between their starts. */
  length: number;
  squares: number;
  firstStart: number;
  lastStart: number;
}

/** The clusters that come of ending a group at every interval of at least some length. */
class Grouping {
  private readonly clusters = new Map<number, Cluster>();
  private start = 0;
  private before = 0;

  /** The group ends with access number `count`, at `last`, and another starts at `next`. */
  close(count: number, last: number, next: number): void {
    const bursts = count - this.before;
    const { start } = this;
    this.start = next;
    this.before = count;
    if (bursts === 0) return;
    const key = Math.round(Math.log2(bursts));
    const cluster = this.clusters.get(key) ?? {
      groups: 0,
      bursts: 0,
      length: 0,
      squares: 0,
      firstStart: start,
      lastStart: start,
    };
    cluster.groups++;
    cluster.bursts += bursts;
    cluster.length += last - start;
    cluster.squares += (start - cluster.lastStart) ** 2;
    cluster.lastStart = start;
    this.clusters.set(key, cluster);
  }

  /** Periods are taken over the whole run, so that the patterns' rates add up to the true one. */
  patterns(duration: number): Pattern[] {
    return [...this.clusters.values()].map(({ groups, bursts, length, squares, firstStart, lastStart }) => {
      const mean = (lastStart - firstStart) / (groups - 1);
      const jitter = groups > 2 && mean > 0 ? Math.sqrt(Math.max(squares / (groups - 1) / mean ** 2 - 1, 0)) : 0;
      const period = duration / groups;
      return {
        period,
        bursts: bursts / groups,
        gap: bursts > groups ? length / (bursts - groups) : 0,
        start: firstStart % period,
        jitter,
      };
    });
  }
}

/**
 * Sums up any stream of accesses in constant memory. The interval that ends a group is not known until the end, so it
 * keeps the grouping for each power of two.
 */
export class Clusters {
  count = 0;
  private readonly groupings = Array.from({ length: OCTAVES }, () => new Grouping());
  private readonly intervals = new Float64Array(OCTAVES);
  private last = 0;

  add(time: number): void {
    const octave =
      this.count === 0 ? OCTAVES - 1 : Math.min(Math.floor(Math.log2(Math.max(time - this.last, 1))), OCTAVES - 1);
    if (this.count > 0) this.intervals[octave]++;
    for (let i = 0; i <= octave; i++) this.groupings[i].close(this.count, this.last, time);
    this.count++;
    this.last = time;
  }

  /** Ends the stream. */
  patterns(duration: number): Pattern[] {
    const grouping = this.groupings[this.threshold()];
    grouping.close(this.count, this.last, duration);
    return grouping.patterns(duration);
  }

  /** The octave that best parts short intervals from long ones, by Otsu's criterion. 0 makes every access a group. */
  private threshold(): number {
    // Long intervals are few beside those within groups, and would otherwise be overlooked.
    const weights = [...this.intervals].map(Math.sqrt);
    const moments = (from: number, to: number): [weight: number, mean: number] => {
      const part = weights.slice(from, to);
      const weight = part.reduce((total, each) => total + each, 0);
      return [weight, part.reduce((total, each, i) => total + each * (from + i), 0) / weight];
    };
    let [best, most] = [0, 0];
    for (let octave = 1; octave < OCTAVES; octave++) {
      const [[short, shortMean], [long, longMean]] = [moments(0, octave), moments(octave, OCTAVES)];
      const variance = short * long * (longMean - shortMean) ** 2;
      if (variance > most && 2 ** (longMean - shortMean) >= LEAST_CONTRAST) [best, most] = [octave, variance];
    }
    return best;
  }
}
