// How far the actors of an application can drift apart.
import { Heap } from "../graph/heap.ts";
import { tokensOf } from "../graph/rates.ts";
import type { PlannedEdge } from "./plan.ts";

/** How many iterations the actor at the head of an edge can be ahead of the one at its tail. */
export interface Slack {
  readonly tail: number;
  readonly head: number;
  readonly iterations: number;
}

/** The shortest path to each actor, after Dijkstra. */
export function distancesFrom(first: number, actors: number, slacks: readonly Slack[]): Float64Array {
  const leaving = Array.from({ length: actors }, (): Slack[] => []);
  for (const slack of slacks) leaving[slack.tail].push(slack);
  const distances = new Float64Array(actors).fill(Number.POSITIVE_INFINITY);
  const heap = new Heap();
  for (heap.add(0, first); Number.isFinite(heap.next); ) {
    const distance = heap.next;
    const actor = heap.take();
    if (distances[actor] <= distance) continue;
    distances[actor] = distance;
    for (const { head, iterations } of leaving[actor]) heap.add(distance + iterations, head);
  }
  return distances;
}

function eccentricity(actors: number, slacks: readonly Slack[]): number {
  return distancesFrom(0, actors, slacks).reduce((a, b) => Math.max(a, b));
}

/**
 * A bound on the iterations by which one actor of a strongly connected graph can be ahead of another, and on those whose
 * tokens one edge can hold. A path between two actors is no longer than the one through actor 0.
 */
export function leadOf(edges: readonly PlannedEdge[], repetition: readonly number[]): number {
  const slacks = edges.map(({ from, to, produce, consume, tokens }): Slack => {
    // Phases that take nothing may run into the next iteration before there is any token for it.
    const early = Number(consume.phases.includes(0));
    return { tail: from, head: to, iterations: Math.ceil(tokens / tokensOf(produce, repetition[from])) + early };
  });
  const reversed = slacks.map(({ tail, head, iterations }) => ({ tail: head, head: tail, iterations }));
  const all = slacks.reduce((sum, { iterations }) => sum + iterations, 0);
  const most = slacks.reduce((largest, { iterations }) => Math.max(largest, iterations), 0);
  return 1 + Math.min(all, most + eccentricity(repetition.length, slacks) + eccentricity(repetition.length, reversed));
}
