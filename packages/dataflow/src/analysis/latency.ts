// Latency in self-timed execution from a graph's initial tokens. Only the firings that it depends on are run.
import { DataflowError, indexByName, lookUp } from "../errors.ts";
import { findDeadlock } from "../graph/deadlock.ts";
import type { Edge, Graph } from "../graph/graph.ts";
import { firingsWithin, tokensOf } from "../graph/rates.ts";
import { firingsOf, type TimedGraph, timedGraphOf } from "./timed-graph.ts";

export interface LatencyOptions {
  /** Actors. With neither, it is the latency of a whole iteration. */
  from?: string;
  to?: string;
}

const MAX_FIRINGS = 50_000_000;

function sidesOf({ edges, cycles }: TimedGraph, end: "from" | "to"): Edge[][] {
  const sides = cycles.map((): Edge[] => []);
  for (const edge of edges) sides[edge[end]].push(edge);
  return sides;
}

/** By actor, the first of its firings that depends on the first of `source`. It is infinite if none does. */
function firstDependents(graph: TimedGraph, source: number): number[] {
  const outputs = sidesOf(graph, "from");
  const firsts = graph.cycles.map((_, actor) => (actor === source ? 0 : Number.POSITIVE_INFINITY));
  const changed = new Set([source]);
  for (const actor of changed) {
    changed.delete(actor);
    for (const { to, produce, consume, tokens } of outputs[actor]) {
      const taker = firingsWithin(consume, tokens + tokensOf(produce, firsts[actor]));
      if (taker >= firsts[to]) continue;
      firsts[to] = taker;
      changed.add(to);
    }
  }
  return firsts;
}

/** Adds the firings that make the tokens for those that are wanted. */
function withPredecessors(graph: TimedGraph, wanted: readonly number[]): number[] {
  const inputs = sidesOf(graph, "to");
  const firings = [...wanted];
  let total = firings.reduce((sum, count) => sum + count, 0);
  const changed = new Set(firings.keys());
  for (const actor of changed) {
    changed.delete(actor);
    if (total > MAX_FIRINGS)
      throw new DataflowError(`the latency depends on more than ${MAX_FIRINGS} firings, which is the limit`);
    for (const { from, produce, consume, tokens } of inputs[actor]) {
      const lacking = tokensOf(consume, firings[actor]) - tokens;
      const makers = lacking > 0 && from !== actor ? firingsWithin(produce, lacking - 1) + 1 : 0;
      if (makers <= firings[from]) continue;
      total += makers - firings[from];
      firings[from] = makers;
      changed.add(from);
    }
  }
  return firings;
}

/** A consumer's end of an edge: the producer's firings that it has taken in, its spare tokens, and the latest of their ends. */
interface Intake {
  readonly edge: Edge;
  firings: number;
  tokens: number;
  end: number;
}

class Execution {
  readonly starts: Float64Array[];
  readonly done: number[];
  private readonly times: number[][];
  private readonly intakes: Intake[][];

  constructor(graph: TimedGraph, firings: readonly number[]) {
    this.starts = firings.map((count) => new Float64Array(count));
    this.done = firings.map(() => 0);
    this.times = graph.times.map((own) => own.map(Number));
    this.intakes = sidesOf(graph, "to").map((own) =>
      own.map((edge) => ({ edge, firings: 0, tokens: edge.tokens, end: 0 })),
    );
    const outputs = sidesOf(graph, "from");
    const awake = new Set(firings.keys());
    for (const actor of awake) {
      const before = this.done[actor];
      while (this.done[actor] < firings[actor] && this.fire(actor));
      if (this.done[actor] > before) for (const { to } of outputs[actor]) awake.add(to);
      awake.delete(actor);
    }
  }

  endOf(actor: number, firing: number): number {
    return this.starts[actor][firing] + this.times[actor][firing % this.times[actor].length];
  }

  /** Returns whether it had the tokens. */
  private fire(actor: number): boolean {
    const firing = this.done[actor];
    const phase = firing % this.times[actor].length;
    let start = firing === 0 ? 0 : this.starts[actor][firing - 1];
    for (const intake of this.intakes[actor]) {
      const { from, produce, consume } = intake.edge;
      for (; intake.tokens < consume.phases[phase]; intake.firings++) {
        if (intake.firings === this.done[from]) return false;
        const made = produce.phases[intake.firings % produce.phases.length];
        if (made > 0) intake.end = Math.max(intake.end, this.endOf(from, intake.firings));
        intake.tokens += made;
      }
      start = Math.max(start, intake.end);
    }
    for (const intake of this.intakes[actor]) intake.tokens -= intake.edge.consume.phases[phase];
    this.starts[actor][this.done[actor]++] = start;
    return true;
  }
}

/**
 * From the start of the first firing of `from` to the end of the first firing of `to` that depends on it. With neither, it is
 * the time at which all firings of the first iteration have ended. Throws `DataflowError`.
 */
export function latencyOf(graph: Graph, { from, to }: LatencyOptions = {}): number {
  if ((from === undefined) !== (to === undefined))
    throw new DataflowError("a latency is between two actors, or of a whole iteration");
  const timed = timedGraphOf(graph);
  const indices = indexByName("actors", graph.actors, []);
  const [source, target] = [from, to].map((name) => (name === undefined ? undefined : lookUp("actor", indices, name)));
  const last = source === undefined ? 0 : firstDependents(timed, source)[target as number];
  if (last === Number.POSITIVE_INFINITY) throw new DataflowError(`no channels lead from "${from}" to "${to}"`);
  const wanted = firingsOf(timed).map((count, actor) =>
    target === undefined ? count : actor === target ? last + 1 : 0,
  );
  const firings = withPredecessors(timed, wanted);
  const execution = new Execution(timed, firings);
  if (execution.done.some((count, actor) => count < firings[actor])) {
    const waits = findDeadlock({ names: graph.actors.map(({ name }) => name), edges: timed.edges, firings });
    throw new DataflowError(`deadlock in ${graph.name}: ${waits}`);
  }
  if (source !== undefined)
    return (execution.endOf(target as number, last) - execution.starts[source][0]) / Number(timed.scale);
  let end = 0;
  for (const [actor, count] of firings.entries())
    for (let firing = count - timed.times[actor].length; firing < count; firing++)
      end = Math.max(end, execution.endOf(actor, firing));
  return end / Number(timed.scale);
}
