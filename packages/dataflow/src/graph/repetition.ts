import { DataflowError, type Path } from "../errors.ts";
import type { Edge } from "./graph.ts";

/** The most firings in one iteration. */
export const MAX_FIRINGS = 10_000_000;

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** The least firings of each actor that leave every channel as it was. Parts that no channel joins are solved apart. */
export function repetitionOf(actors: readonly { name: string }[], edges: readonly Edge[], path: Path = []): number[] {
  const touching = actors.map((): number[] => []);
  for (const [index, { from, to }] of edges.entries()) for (const end of [from, to]) touching[end].push(index);
  const counts = actors.map(() => 0);
  let total = 0;
  const checkSize = (firings: number): void => {
    if (firings > MAX_FIRINGS)
      throw new DataflowError(`an iteration has more than ${MAX_FIRINGS} firings, which is the limit`, path);
  };
  for (const root of actors.keys()) {
    if (counts[root] > 0) continue;
    const part = [root];
    let firings = 1;
    counts[root] = 1;
    for (const actor of part) {
      for (const index of touching[actor]) {
        const { name, from, to, produce, consume } = edges[index];
        const [other, given, taken] = from === actor ? [to, produce, consume] : [from, consume, produce];
        const common = gcd(given, taken);
        if (counts[other] > 0) {
          if (BigInt(counts[from]) * BigInt(produce) === BigInt(counts[to]) * BigInt(consume)) continue;
          const ratio = `${counts[from]} firings of ${actors[from].name} to ${counts[to]} of ${actors[to].name}`;
          const cause = `it has the rates ${produce} and ${consume}, and the rest of the graph needs ${ratio}`;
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
        firings = firings * factor + counts[other];
        checkSize(total + firings);
        part.push(other);
      }
    }
    total += firings;
  }
  return counts;
}
