import { DataflowError, type Path } from "../errors.ts";
import type { CheckedGraph } from "./graph.ts";
import { gcd } from "./rates.ts";

/** The most firings in one iteration: of a graph that is simulated, and of one that is analysed. */
export const MAX_FIRINGS = 10_000_000;
export const MAX_ANALYSED_FIRINGS = 10 ** 15;

/**
 * The least firings of each actor, in whole cycles of its phases, that leave every channel as it was. Parts that no channel
 * joins are solved apart.
 */
export function repetitionOf(
  actors: readonly { name: string }[],
  { edges, phases }: CheckedGraph,
  most: number,
  path: Path = [],
): number[] {
  const touching = actors.map((): number[] => []);
  for (const [index, { from, to }] of edges.entries()) for (const end of [from, to]) touching[end].push(index);
  const counts = actors.map(() => 0);
  let total = 0;
  const checkSize = (firings: number): void => {
    if (firings > most) throw new DataflowError(`an iteration has more than ${most} firings, which is the limit`, path);
  };
  for (const root of actors.keys()) {
    if (counts[root] > 0) continue;
    const part = [root];
    let firings = phases[root];
    counts[root] = 1;
    for (const actor of part) {
      for (const index of touching[actor]) {
        const { name, from, to } = edges[index];
        const [produce, consume] = [edges[index].produce.total, edges[index].consume.total];
        const [other, given, taken] = from === actor ? [to, produce, consume] : [from, consume, produce];
        const common = gcd(given, taken);
        if (counts[other] > 0) {
          if (BigInt(counts[from]) * BigInt(produce) === BigInt(counts[to]) * BigInt(consume)) continue;
          const ratio = `${counts[from] * phases[from]} firings of ${actors[from].name} to ${counts[to] * phases[to]} of ${actors[to].name}`;
          const span = phases[from] * phases[to] > 1 ? " over all phases" : "";
          const cause = `it has the rates ${produce} and ${consume}${span}, and the rest of the graph needs ${ratio}`;
          throw new DataflowError(`the graph is inconsistent at the channel "${name}": ${cause}`, [
            ...path,
            "channels",
            index,
          ]);
        }
        // Each factor is at least 2, so the limit is reached before this has been done many times.
        const factor = taken / common / gcd(counts[actor], taken / common);
        checkSize(total + firings * factor);
        if (factor > 1) for (const member of part) counts[member] *= factor;
        counts[other] = (counts[actor] / (taken / common)) * (given / common);
        firings = firings * factor + counts[other] * phases[other];
        checkSize(total + firings);
        part.push(other);
      }
    }
    total += firings;
  }
  return counts.map((cycles, actor) => cycles * phases[actor]);
}
