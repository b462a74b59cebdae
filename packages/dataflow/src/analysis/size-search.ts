import { type Edge, isSerialising, leastSizeOf, roomOf, stepOf } from "../graph/graph.ts";
import { DEFAULT_STEPS } from "./analyse.ts";
import { type Bottleneck, findBottleneck } from "./bottleneck.ts";
import { OutOfWork } from "./k-iteration.ts";
import { isBelow, type Rational } from "./rational.ts";
import type { TimedGraph } from "./timed-graph.ts";

/** What is charged for each actor and edge of a graph that is set up, and for each size that is copied, in steps. */
const SETUP_STEPS = 40;
const COPY_STEPS = 8;
const UNBOUNDED = Number.POSITIVE_INFINITY;
const MAX_SIZE = 2 ** 31;

/** All distributions with each buffer from its size to its limit. */
interface Box {
  readonly sizes: readonly number[];
  readonly limits: readonly number[];
}

/** The buffers on a cycle that has been found. No distribution beats the best so far unless one of them is larger. */
type Cut = readonly { readonly channel: number; readonly size: number }[];

interface Distribution {
  readonly sizes: readonly number[];
  readonly period: Rational;
}

/**
 * Visits distributions of buffer space by their total, after Stuijk, Geilen and Basten: only a buffer on the critical
 * cycle is worth enlarging. Here each cycle is also kept, and rules out later distributions without their analysis.
 */
export class SizeSearch {
  /** The fastest so far. */
  best: Distribution | undefined;
  /** Together they hold, just once, each distribution that might yet be faster than all that have been analysed. */
  private readonly boxes = new Map<number, Box[]>();
  private readonly cuts: Cut[] = [];
  /** The channels whose room can matter, which is all but the self-loops that allow one firing at a time. */
  private readonly bounded: readonly number[];

  constructor(
    private readonly graph: TimedGraph,
    /** The period with no bounds. */
    private readonly target: Rational,
    private stepsLeft: number,
  ) {
    const { edges } = graph;
    this.bounded = edges.flatMap((edge, index) => (isSerialising(edge) ? [] : index));
    this.add({ sizes: edges.map(leastSizeOf), limits: edges.map(() => UNBOUNDED) });
  }

  get isComplete(): boolean {
    return this.best !== undefined && !isBelow(this.target, this.best.period);
  }

  /** Searches the least total that is left, and gives it. If the work runs out first, that gives undefined. */
  searchLevel(): number | undefined {
    let tokens = UNBOUNDED;
    for (const total of this.boxes.keys()) tokens = Math.min(tokens, total);
    const boxes = this.boxes.get(tokens) as Box[];
    this.stepsLeft -= this.boxes.size;
    this.boxes.delete(tokens);
    for (const box of boxes) {
      if (this.stepsLeft <= 0) return undefined;
      try {
        const cut = this.narrowestCut(box) ?? this.analyse(box);
        if (this.isComplete) break;
        this.split(box, cut);
      } catch (error) {
        if (error instanceof OutOfWork) return undefined;
        throw error;
      }
    }
    return tokens;
  }

  private bottleneckOf(channels: readonly Edge[], buffers: Cut): Bottleneck {
    const { graph } = this;
    const edges = [...channels, ...buffers.map(({ channel, size }) => roomOf(graph.edges[channel], size))];
    const work = { steps: 0, limit: DEFAULT_STEPS };
    const found = findBottleneck({ ...graph, edges }, this.target, work);
    if ("lower" in found) throw new OutOfWork();
    this.stepsLeft -= work.steps + SETUP_STEPS * (edges.length + graph.times.length);
    return found;
  }

  /** Analyses a box's least distribution, and gives the cut that follows from its critical cycle. */
  private analyse({ sizes, limits }: Box): Cut {
    const { edges } = this.graph;
    const buffers = this.bounded.map((channel) => ({ channel, size: sizes[channel] }));
    const { period, cycle } = this.bottleneckOf(edges, buffers);
    const isBest = this.beatsBest(period);
    if (period && isBest) this.best = { sizes, period };
    const channels = cycle.flatMap((edge) => edges[edge] ?? []);
    const cut = cycle.flatMap((edge) => buffers[edge - edges.length] ?? []);
    for (const [index, { channel }] of cut.entries()) {
      if (!isBest && limits[channel] > sizes[channel]) cut[index] = this.widen(channels, cut, index);
    }
    this.cuts.push(cut);
    return cut;
  }

  private beatsBest(period: Rational | undefined): boolean {
    return period !== undefined && (this.best === undefined || isBelow(period, this.best.period));
  }

  /** Enlarges one buffer of a cut for as long as its cycle alone is still too slow, by doubling and then halving. */
  private widen(channels: readonly Edge[], cut: Cut, index: number): Cut[number] {
    const { channel } = cut[index];
    let { size } = cut[index];
    const isTooSlow = (tried: number): boolean => {
      if (this.stepsLeft <= 0 || tried > MAX_SIZE) return false;
      const buffers = cut.map((buffer, at) => (at === index ? { channel, size: tried } : buffer));
      return !this.beatsBest(this.bottleneckOf(channels, buffers).period);
    };
    const step = stepOf(this.graph.edges[channel]);
    let stride = step;
    for (; isTooSlow(size + stride); stride *= 2) size += stride;
    for (stride /= 2; stride >= step; stride /= 2) if (isTooSlow(size + stride)) size += stride;
    return { channel, size };
  }

  /** Of the cuts that rule out a box's least distribution, one that leaves the fewest ways on. */
  private narrowestCut({ sizes, limits }: Box): Cut | undefined {
    let best: Cut | undefined;
    let fewest = UNBOUNDED;
    for (const cut of this.cuts) {
      let [at, ways] = [0, 0];
      for (; at < cut.length && sizes[cut[at].channel] <= cut[at].size; at++) {
        if (limits[cut[at].channel] > cut[at].size) ways++;
      }
      this.stepsLeft -= 1 + (at >> 2);
      if (at === cut.length && ways <= fewest) [best, fewest] = [cut, ways];
    }
    return best;
  }

  /** Keeps what a cut leaves of a box: for each of its buffers, the part in which that is the first to be larger. */
  private split(box: Box, cut: Cut): void {
    const limits = [...box.limits];
    for (const { channel, size } of cut) {
      if (limits[channel] <= size) continue;
      const sizes = [...box.sizes];
      sizes[channel] = size + stepOf(this.graph.edges[channel]);
      this.add({ sizes, limits: [...limits] });
      limits[channel] = size;
    }
  }

  private add(box: Box): void {
    const total = box.sizes.reduce((sum, size) => sum + size, 0);
    const level = this.boxes.get(total);
    if (level === undefined) this.boxes.set(total, [box]);
    else level.push(box);
    this.stepsLeft -= COPY_STEPS * box.sizes.length;
  }
}
