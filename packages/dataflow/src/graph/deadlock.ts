import type { Edge } from "./graph.ts";
import { firingsWithin, tokensOf } from "./rates.ts";

/** An actor, and how often it fires in a row. */
export type Turn = readonly [actor: number, firings: number];

export interface UntimedGraph {
  readonly names: readonly string[];
  readonly edges: readonly Edge[];
  /** The edges from this index on are the room in buffers. */
  readonly firstRoom?: number;
  /** What each actor has to do, after which every channel is as it was. */
  readonly firings: readonly number[];
  /** Processors that keep to an order, which holds just those firings if it is gone through often enough. */
  readonly orders?: readonly { name: string; turns: readonly Turn[] }[];
}

/** The firings that a self-loop allows, one after another. If it allows a whole cycle of phases, there is no end to them. */
function firingsAround({ produce, consume, tokens }: Edge): number {
  const phase = consume.phases.findIndex((_, at) => consume.sums[at + 1] > tokens + produce.sums[at]);
  return phase < 0 ? Number.POSITIVE_INFINITY : phase;
}

/**
 * Describes a cycle of actors that wait for each other, if there will be one. No firing can keep another from
 * happening, so that does not depend on times.
 */
export function findDeadlock({
  names,
  edges,
  firstRoom = edges.length,
  firings,
  orders = [],
}: UntimedGraph): string | undefined {
  const [inputs, outputs] = [0, 1].map(() => names.map((): number[] => []));
  for (const [index, { from, to }] of edges.entries()) {
    inputs[to].push(index);
    outputs[from].push(index);
  }
  const done = firings.map(() => 0);
  const loops = edges.map((edge) => (edge.from === edge.to ? firingsAround(edge) : undefined));
  const possible = (index: number): number => {
    const { from, to, produce, consume, tokens } = edges[index];
    return (loops[index] ?? firingsWithin(consume, tokens + tokensOf(produce, done[from]))) - done[to];
  };
  const cursors = orders.map(({ name, turns }) => ({ name, turns, at: 0, done: 0 }));
  const cursorOf = new Map(cursors.flatMap((cursor) => cursor.turns.map(([actor]) => [actor, cursor] as const)));
  const awake = new Set(names.keys());
  for (const actor of awake) {
    awake.delete(actor);
    const cursor = cursorOf.get(actor);
    const turn = cursor?.turns[cursor.at];
    let count = firings[actor] - done[actor];
    if (cursor !== undefined) count = Math.min(count, turn?.[0] === actor ? turn[1] - cursor.done : 0);
    for (const index of inputs[actor]) count = Math.min(count, possible(index));
    if (count === 0) continue;
    done[actor] += count;
    for (const index of outputs[actor]) awake.add(edges[index].to);
    if (cursor === undefined) continue;
    cursor.done += count;
    if (cursor.done < (turn as Turn)[1]) continue;
    cursor.done = 0;
    cursor.at = (cursor.at + 1) % cursor.turns.length;
    awake.add(cursor.turns[cursor.at][0]);
  }

  const waits = new Map<number, string>();
  let actor = firings.findIndex((count, each) => done[each] < count);
  if (actor < 0) return undefined;
  while (!waits.has(actor)) {
    const cursor = cursorOf.get(actor);
    const ahead = cursor?.turns[cursor.at][0] ?? actor;
    const index = inputs[actor].find((each) => possible(each) === 0) as number;
    const next = ahead === actor ? edges[index].from : ahead;
    const what =
      ahead !== actor
        ? `its turn on ${cursor?.name} after`
        : `${index < firstRoom ? "tokens on" : "room in"} "${edges[index].name}" from`;
    waits.set(actor, `${names[actor]} waits for ${what} ${names[next]}`);
    actor = next;
  }
  return [...waits.values()].slice([...waits.keys()].indexOf(actor)).join(", ");
}
