import { DataflowError } from "../errors.ts";
import { findDeadlock } from "../graph/deadlock.ts";
import { type Edge, edgesOf, type Graph } from "../graph/graph.ts";
import { repetitionOf } from "../graph/repetition.ts";

/** A consistent graph with whole times. */
export interface TimedGraph {
  readonly edges: readonly Edge[];
  readonly repetition: readonly number[];
  readonly times: readonly bigint[];
}

/** `scale` is what the times have been multiplied by. */
export function timedGraphOf(graph: Graph): TimedGraph & { scale: bigint } {
  const edges = edgesOf(graph);
  const repetition = repetitionOf(graph.actors, edges);
  // The digits are what the user wrote, and the double is only near to that.
  const digits = graph.actors.map(({ name, time, times = {} }, index) => {
    if (time !== undefined) return `${time}.`.split(".");
    const types = Object.keys(times).join(", ");
    const cause = types ? `has times for ${types}, and none of them is its default` : "has no time";
    throw new DataflowError(`the actor "${name}" ${cause}`, ["actors", index]);
  });
  const decimals = digits.reduce((most, [, fraction]) => Math.max(most, fraction.length), 0);
  const times = digits.map(([whole, fraction]) => BigInt(whole + fraction.padEnd(decimals, "0")));
  return { edges, repetition, times, scale: 10n ** BigInt(decimals) };
}

/** `cycle` is one on which the graph stops. */
export function deadlockError({ name, actors }: Graph, timed: TimedGraph, cycle: readonly number[]): DataflowError {
  const names = actors.map((actor) => actor.name);
  const edges = cycle.map((index) => timed.edges[index]);
  const waits = findDeadlock({ names, edges, firings: timed.repetition });
  return new DataflowError(`deadlock in ${name}: ${waits}`, ["channels", cycle[0]]);
}
