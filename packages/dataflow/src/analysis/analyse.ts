import { checkWhole, DataflowError } from "../errors.ts";
import { findDeadlock } from "../graph/deadlock.ts";
import type { Graph } from "../graph/graph.ts";
import { findBottleneck, type PeriodBounds } from "./bottleneck.ts";
import { type Rational, rational, ZERO } from "./rational.ts";
import { firingsOf, type TimedGraph, timedGraphOf } from "./timed-graph.ts";

export interface Analysis {
  /** Each actor's firings in one iteration. Each phase is a firing. */
  repetition: Record<string, number>;
  /** The time of one iteration when every actor fires as soon as it can. If it is 0, the throughput is unbounded. */
  period: Rational;
  /** One that sets the period, unless that is 0. It may pass an actor or a channel often, and lists each once. */
  criticalCycle: { actors: string[]; channels: string[] } | undefined;
}

export interface AnalysisOptions {
  /** The limit of work. A step is one look at a dependency between two firings. The default is 1,000 million. */
  maxSteps?: number;
}

export const DEFAULT_STEPS = 1_000_000_000;

function roughly({ numerator, denominator }: Rational, isUp: boolean): string {
  const thousandths = (1000n * numerator + (isUp ? denominator - 1n : 0n)) / denominator;
  return `${thousandths / 1000n}.${`${thousandths % 1000n}`.padStart(3, "0")}`.replace(/\.?0+$/, "");
}

/** An analysis has reached its limit of work or of size. */
export class WorkLimitError extends DataflowError {
  constructor(
    name: string,
    readonly bounds: PeriodBounds,
  ) {
    const { lower, upper } = bounds;
    const range = upper
      ? `from ${roughly(lower, false)} to ${roughly(upper, true)}`
      : `at least ${roughly(lower, false)}, unless it deadlocks`;
    super(`the analysis of ${name} has reached its limit of work; the period is ${range}`);
  }
}

export function unscaled({ numerator, denominator }: Rational, scale: bigint): Rational {
  return rational(numerator, denominator * scale);
}

/** The cycle that sets the period when buffers are unbounded. Throws if the graph deadlocks, and at the limit of work. */
export function criticalCycleOf(
  graph: Graph,
  timed: TimedGraph & { scale: bigint },
  limit = DEFAULT_STEPS,
): { period: Rational; cycle: readonly number[] } {
  const found = findBottleneck(timed, ZERO, { steps: 0, limit });
  if ("lower" in found) {
    const { lower, upper } = found;
    throw new WorkLimitError(graph.name, {
      lower: unscaled(lower, timed.scale),
      upper: upper && unscaled(upper, timed.scale),
    });
  }
  const { period, cycle } = found;
  if (period !== undefined) return { period, cycle };
  const edges = cycle.map((index) => timed.edges[index]);
  const waits = findDeadlock({ names: graph.actors.map(({ name }) => name), edges, firings: firingsOf(timed) });
  throw new DataflowError(`deadlock in ${graph.name}: ${waits}`, ["channels", cycle[0]]);
}

/** Analyses a graph with no bound on processors or buffers. Throws `DataflowError`, which may be a `WorkLimitError`. */
export function analyse(graph: Graph, { maxSteps = DEFAULT_STEPS }: AnalysisOptions = {}): Analysis {
  checkWhole("maxSteps", maxSteps, 1, undefined, Number.MAX_SAFE_INTEGER);
  const timed = timedGraphOf(graph);
  const { period, cycle } = criticalCycleOf(graph, timed, maxSteps);
  const found = cycle.map((index) => timed.edges[index]);
  const first = found.reduce((best, { from }, at) => (from < found[best].from ? at : best), 0);
  const edges = [...found.slice(first), ...found.slice(0, first)];
  const actors = [...new Set(edges.map(({ from }) => graph.actors[from].name))];
  return {
    repetition: Object.fromEntries(firingsOf(timed).map((firings, index) => [graph.actors[index].name, firings])),
    period: unscaled(period, timed.scale),
    criticalCycle: edges.length === 0 ? undefined : { actors, channels: edges.map(({ name }) => name) },
  };
}
