import { type Edge, roomOf } from "../graph/graph.ts";
import { gcd } from "../graph/repetition.ts";
import { findBottleneck } from "./bottleneck.ts";
import type { Rational } from "./rational.ts";
import type { TimedGraph } from "./timed-graph.ts";

/** What is charged for each edge of a graph that is set up, and for each size that is copied, in steps. */
const SETUP_STEPS = 40;
const COPY_STEPS = 4;

/** All distributions with each buffer from its size to its limit. */
interface Box {
  readonly sizes: readonly number[];
  readonly limits: readonly number[];
}

/** The buffers on a cycle that has been found. No distribution is faster than it unless one of them is larger. */
type Cut = readonly { readonly channel: number; readonly size: number }[];

export interface Distribution {
  readonly sizes: readonly number[];
  readonly period: Rational;
}

/** Below this, a channel and its room deadlock by themselves. */
function leastSizeOf({ from, to, produce, consume, tokens }: Edge): number {
  const common = gcd(produce, consume);
  return from === to ? tokens + produce : Math.max(tokens, produce + consume - common + (tokens % common));
}

/**
 * Visits distributions of buffer space by their total, after Stuijk, Geilen and Basten: only a buffer on the critical
 * cycle is worth enlarging. Here each cycle is also kept, and rules out later distributions without their analysis.
 */
export class SizeSearch {
  steps = 0;
  /** Together they hold, just once, each distribution that might yet be faster than all that have been analysed. */
  private readonly boxes = new Map<number, Box[]>();
  private readonly cuts: Cut[] = [];
  /** The channels whose room can matter, which is all but the self-loops that allow one firing at a time. */
  private readonly bounded: readonly number[];

  constructor(
    private readonly graph: TimedGraph,
    /** The period with no bounds. */
    private readonly target: Rational,
  ) {
    const { edges } = graph;
    this.bounded = edges.flatMap(({ from, to, consume, tokens }, index) =>
      from === to && tokens < 2 * consume ? [] : index,
    );
    this.add({ sizes: edges.map(leastSizeOf), limits: edges.map(() => Number.POSITIVE_INFINITY) });
  }

  /** Takes out all boxes whose least distribution has the least total. */
  takeLevel(): { tokens: number; boxes: Box[] } {
    let tokens = Number.POSITIVE_INFINITY;
    for (const total of this.boxes.keys()) tokens = Math.min(tokens, total);
    const boxes = this.boxes.get(tokens) as Box[];
    this.steps += this.boxes.size;
    this.boxes.delete(tokens);
    return { tokens, boxes };
  }

  /** Gives the box's least distribution, unless that deadlocks or is known to be no faster than an earlier one. */
  visit(box: Box): Distribution | undefined {
    const { sizes } = box;
    const known = this.narrowestCut(box);
    if (known !== undefined) {
      this.split(box, known);
      return undefined;
    }
    const { graph, bounded } = this;
    const edges = [...graph.edges, ...bounded.map((channel) => roomOf(graph.edges[channel], sizes[channel]))];
    const { period, cycle, steps } = findBottleneck({ ...graph, edges }, this.target);
    this.steps += steps + SETUP_STEPS * edges.length;
    const channels = cycle.flatMap((edge) => (edge < graph.edges.length ? [] : bounded[edge - graph.edges.length]));
    const cut = channels.map((channel) => ({ channel, size: sizes[channel] }));
    this.cuts.push(cut);
    this.split(box, cut);
    return period && { sizes, period };
  }

  /** Of the cuts that rule out a box's least distribution, one that leaves the fewest ways on. */
  private narrowestCut({ sizes, limits }: Box): Cut | undefined {
    let best: Cut | undefined;
    let fewest = Number.POSITIVE_INFINITY;
    for (const cut of this.cuts) {
      let [at, ways] = [0, 0];
      for (; at < cut.length && sizes[cut[at].channel] <= cut[at].size; at++) {
        if (limits[cut[at].channel] > cut[at].size) ways++;
      }
      this.steps += 1 + (at >> 2);
      if (at === cut.length && ways <= fewest) [best, fewest] = [cut, ways];
    }
    return best;
  }

  /** Keeps what a cut leaves of a box: for each of its buffers, the part in which that is the first to be larger. */
  private split(box: Box, cut: Cut): void {
    const limits = [...box.limits];
    for (const { channel, size } of cut) {
      if (limits[channel] <= size) continue;
      const { produce, consume } = this.graph.edges[channel];
      const sizes = [...box.sizes];
      sizes[channel] = size + gcd(produce, consume);
      this.add({ sizes, limits: [...limits] });
      limits[channel] = size;
    }
  }

  private add(box: Box): void {
    const total = box.sizes.reduce((sum, size) => sum + size, 0);
    const level = this.boxes.get(total);
    if (level === undefined) this.boxes.set(total, [box]);
    else level.push(box);
    this.steps += COPY_STEPS * 2 * box.sizes.length;
  }
}
