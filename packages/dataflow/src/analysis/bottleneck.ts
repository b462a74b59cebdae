import { componentsOf } from "../graph/components.ts";
import { type Edge, slackOf } from "../graph/graph.ts";
import { gcd, ratesOf } from "../graph/rates.ts";
import { KIteration, OutOfWork, type Work } from "./k-iteration.ts";
import { isBelow, type Rational, rational, ZERO } from "./rational.ts";
import { firingsOf, type TimedGraph } from "./timed-graph.ts";

export interface Bottleneck {
  /** Undefined if the cycle deadlocks. */
  readonly period: Rational | undefined;
  /** Its edges. There are none if no cycle is slower than the least period that was asked about. */
  readonly cycle: readonly number[];
}

export interface PeriodBounds {
  readonly lower: Rational;
  /** Undefined if no schedule has been found, so that the graph may even deadlock. */
  readonly upper: Rational | undefined;
}

/** For the lower bound, an edge's slack is rounded up to one part in this many of an iteration. */
const SLACK_PARTS = 2 ** 30;

/** A strongly connected component, which does `rounds` iterations of its own in one of the whole graph. */
interface Part {
  readonly graph: TimedGraph;
  readonly rounds: bigint;
  /** Those of its edges in the whole graph. */
  readonly indices: readonly number[];
}

/** The smallest come first, since a slow one spares work on the rest. */
function partsOf({ edges, cycles, times }: TimedGraph): Part[] {
  const components = componentsOf(cycles.length, edges);
  const groups: { actors: number[]; indices: number[] }[] = [];
  const places = components.map((component, actor) => {
    groups[component] ??= { actors: [], indices: [] };
    return groups[component].actors.push(actor) - 1;
  });
  for (const [index, { from, to }] of edges.entries()) {
    if (components[from] === components[to]) groups[components[from]].indices.push(index);
  }
  const moved = (edge: Edge): Edge => ({ ...edge, from: places[edge.from], to: places[edge.to] });
  return groups
    .filter(({ indices }) => indices.length > 0)
    .sort((a, b) => a.actors.length - b.actors.length)
    .map(({ actors, indices }) => {
      const rounds = actors.reduce((common, actor) => gcd(common, cycles[actor]), 0);
      const graph = {
        edges: indices.map((index) => moved(edges[index])),
        cycles: actors.map((actor) => cycles[actor] / rounds),
        times: actors.map((actor) => times[actor]),
      };
      return { graph, rounds: BigInt(rounds), indices };
    });
}

function times({ numerator, denominator }: Rational, factor: bigint): Rational {
  return rational(numerator * factor, denominator);
}

function slower(a: Rational, b: Rational): Rational {
  return isBelow(a, b) ? b : a;
}

/** By Little's law, a cycle takes at least its actors' shortest times for the iterations that its tokens stand for. */
function fluidBound(graph: TimedGraph): Rational {
  const [one, firings] = [ratesOf([1]), firingsOf(graph)];
  const fluid = {
    edges: graph.edges.map((edge) => {
      return { ...edge, produce: one, consume: one, tokens: Math.floor(slackOf(edge, firings) * SLACK_PARTS) + 1 };
    }),
    cycles: graph.cycles.map(() => 1),
    times: graph.times.map((own) => [own.toSorted((a, b) => Number(a - b))[0]]),
  };
  const { period = ZERO } = new KIteration(fluid, ZERO, { steps: 0, limit: Number.POSITIVE_INFINITY }).solve();
  return times(period, BigInt(SLACK_PARTS));
}

/** The cycle that sets the self-timed period of a graph, if that is above `least`. At the limit of work, it gives bounds. */
export function findBottleneck(whole: TimedGraph, least: Rational, work: Work): Bottleneck | PeriodBounds {
  let period = least;
  let cycle: number[] = [];
  const unsolved: PeriodBounds[] = [];
  for (const { graph, rounds, indices } of partsOf(whole)) {
    const search = new KIteration(graph, rational(period.numerator, period.denominator * rounds), work);
    try {
      const found = search.solve();
      if (found.edges.length > 0) cycle = found.edges.map((edge) => indices[edge]);
      if (found.period === undefined) return { period: undefined, cycle };
      period = times(found.period, rounds);
    } catch (error) {
      if (!(error instanceof OutOfWork)) throw error;
      const { known, upper } = search;
      unsolved.push({
        lower: times(slower(known.period, fluidBound(graph)), rounds),
        upper: upper && times(upper, rounds),
      });
    }
  }
  const open = unsolved.filter(({ upper }) => upper === undefined || isBelow(period, upper));
  if (open.length === 0) return { period, cycle };
  return open.reduce(
    (all, { lower, upper }) => ({
      lower: slower(all.lower, lower),
      upper: all.upper && upper && slower(all.upper, upper),
    }),
    { lower: period, upper: period },
  );
}
