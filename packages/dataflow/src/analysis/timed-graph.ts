import { DataflowError } from "../errors.ts";
import { checkGraph, type Edge, type Graph, repeated, timesOf, typesOf } from "../graph/graph.ts";
import { MAX_ANALYSED_FIRINGS, repetitionOf } from "../graph/repetition.ts";

/** A consistent graph with whole times. */
export interface TimedGraph {
  readonly edges: readonly Edge[];
  /** How often each actor goes through its phases in an iteration. */
  readonly cycles: readonly number[];
  /** By actor and phase. */
  readonly times: readonly (readonly bigint[])[];
}

export function firingsOf({ cycles, times }: TimedGraph): number[] {
  return cycles.map((count, actor) => count * times[actor].length);
}

/** `scale` is what the times have been multiplied by. */
export function timedGraphOf(graph: Graph): TimedGraph & { scale: bigint } {
  const checked = checkGraph(graph);
  const { edges, phases } = checked;
  const cycles = repetitionOf(graph.actors, checked, MAX_ANALYSED_FIRINGS).map(
    (firings, actor) => firings / phases[actor],
  );
  // The digits are what the user wrote, and the double is only near to that.
  const digits = graph.actors.map((actor, index) => {
    const own = timesOf(actor);
    if (own !== undefined) return own.map((time) => `${time}.`.split("."));
    const types = typesOf(actor).join(", ");
    const cause = types ? `has times for ${types}, and none of them is its default` : "has no time";
    throw new DataflowError(`the actor "${actor.name}" ${cause}`, ["actors", index]);
  });
  const decimals = digits.flat().reduce((most, [, fraction]) => Math.max(most, fraction.length), 0);
  const whole = ([units, fraction]: string[]): bigint => BigInt(units + fraction.padEnd(decimals, "0"));
  const times = digits.map((own, actor) => repeated(own.map(whole), phases[actor]));
  return { edges, cycles, times, scale: 10n ** BigInt(decimals) };
}
