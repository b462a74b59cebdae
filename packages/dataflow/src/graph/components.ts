import type { Edge } from "./graph.ts";

/** Numbers the strongly connected component of each actor, after Kosaraju. An edge never leads to a lower number. */
export function componentsOf(actors: number, edges: readonly Pick<Edge, "from" | "to">[]): number[] {
  const [after, before] = [0, 1].map(() => Array.from({ length: actors }, (): number[] => []));
  for (const { from, to } of edges) {
    after[from].push(to);
    before[to].push(from);
  }
  const finished: number[] = [];
  const isSeen = new Uint8Array(actors);
  for (let root = 0; root < actors; root++) {
    for (const stack = isSeen[root] ? [] : [root]; stack.length > 0; ) {
      const actor = stack[stack.length - 1];
      const next = after[actor].pop();
      isSeen[actor] = 1;
      if (next === undefined) finished.push(stack.pop() as number);
      else if (!isSeen[next]) stack.push(next);
    }
  }
  const components = new Array<number>(actors).fill(-1);
  let count = 0;
  for (const root of finished.reverse()) {
    if (components[root] >= 0) continue;
    components[root] = count;
    for (const stack = [root]; stack.length > 0; ) {
      for (const other of before[stack.pop() as number]) {
        if (components[other] >= 0) continue;
        components[other] = count;
        stack.push(other);
      }
    }
    count++;
  }
  return components;
}
