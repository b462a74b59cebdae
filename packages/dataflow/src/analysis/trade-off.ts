import { checkWhole } from "../errors.ts";
import type { Graph } from "../graph/graph.ts";
import { criticalCycleOf, DEFAULT_STEPS, unscaled } from "./analyse.ts";
import type { Rational } from "./rational.ts";
import { SizeSearch } from "./size-search.ts";
import { timedGraphOf } from "./timed-graph.ts";

export interface TradeOffOptions {
  /** The limit of work. A step is one look at a dependency between two firings. The default is 100 million. */
  maxSteps?: number;
  /** The default is 1,000. */
  maxPoints?: number;
}

export interface TradeOff {
  /** Each has the least total with which its period can be had, and the size of each channel that gives it. */
  points: { tokens: number; period: Rational; sizes: Record<string, number> }[];
  /** Whether the last point has the period of unbounded buffers. If not, these are the curve's first points. */
  isComplete: boolean;
}

/** The Pareto curve of total buffer space against self-timed period. Throws `DataflowError`. */
export function bufferTradeOff(graph: Graph, options: TradeOffOptions = {}): TradeOff {
  const { maxSteps = 100_000_000, maxPoints = 1000 } = options;
  checkWhole("maxSteps", maxSteps, 1, undefined, Number.MAX_SAFE_INTEGER);
  checkWhole("maxPoints", maxPoints, 1);
  const timed = timedGraphOf(graph);
  const search = new SizeSearch(
    timed,
    criticalCycleOf(graph, timed, Math.max(maxSteps, DEFAULT_STEPS)).period,
    maxSteps,
  );
  const points: TradeOff["points"] = [];
  while (!search.isComplete && points.length < maxPoints) {
    const before = search.best;
    const tokens = search.searchLevel();
    // What has been found at an unfinished total may not be the best that it has.
    if (tokens === undefined) break;
    const { best } = search;
    if (best === undefined || best === before) continue;
    const { period, sizes } = best;
    points.push({
      tokens,
      period: unscaled(period, timed.scale),
      sizes: Object.fromEntries(timed.edges.map(({ name }, index) => [name, sizes[index]])),
    });
  }
  return { points, isComplete: search.isComplete };
}
