// Chooses partitions from a sample of events, so that the loads are even and few messages cross. Close partners are merged
// into clusters, each partition grows by the cluster that it talks to most, and single processes then change sides.
import { allIn, NOWHERE } from "./homes.ts";

export interface Traffic {
  readonly processes: number;
  readonly partitions: number;
  /** The source and the target of each event, in turn. */
  readonly pairs: Int32Array;
  /** What each takes, where the mean is 1. By default they are alike. */
  readonly weights?: Float32Array;
  /** The processes that must be in partition 0. */
  readonly pinned: readonly number[];
}

const CLUSTERS_FOR_A_PARTITION = 8;
const PASSES = 6;
/** How far above an even share a partition's load may rise, to cut fewer messages. */
const MOST_IMBALANCE = 1.03;
/** What a message between partitions costs, in events. */
const CROSSING_COST = 2;

/** For each node, the events that it handles, and the messages between it and each partner. */
class Graph {
  readonly loads: Float64Array;
  readonly partners: (Map<number, number> | undefined)[];

  constructor(size: number) {
    this.loads = new Float64Array(size);
    this.partners = Array.from({ length: size }, () => undefined);
  }

  connect(a: number, b: number, weight: number): void {
    if (a === b) return;
    this.lead(a, b, weight);
    this.lead(b, a, weight);
  }

  *edges(): Generator<[a: number, b: number, weight: number]> {
    for (const [a, partners] of this.partners.entries())
      for (const [b, weight] of partners ?? []) if (a < b) yield [a, b, weight];
  }

  private lead(from: number, to: number, weight: number): void {
    const partners = this.partners[from] ?? new Map<number, number>();
    this.partners[from] = partners.set(to, (partners.get(to) ?? 0) + weight);
  }
}

/** Gives each node's cluster, as one of its members. */
function cluster(graph: Graph, pinned: readonly number[], mostLoad: number): Int32Array {
  const loads = graph.loads.slice();
  const parents = Int32Array.from(loads, (_, node) => node);
  const rootOf = (node: number): number => {
    let root = node;
    for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]];
    return root;
  };
  const merge = (a: number, b: number, limit: number): void => {
    const [kept, merged] = [rootOf(a), rootOf(b)];
    if (kept === merged || loads[kept] + loads[merged] > limit) return;
    loads[kept] += loads[merged];
    parents[merged] = kept;
  };
  for (const node of pinned) merge(pinned[0], node, Number.POSITIVE_INFINITY);
  for (const [a, b] of [...graph.edges()].sort((x, y) => y[2] - x[2])) merge(a, b, mostLoad);
  return parents.map((_, node) => rootOf(node));
}

function grow(graph: Graph, { partitions, pinned }: Traffic, share: number): Uint16Array {
  const clusters = cluster(graph, pinned, share / CLUSTERS_FOR_A_PARTITION);
  const coarse = new Graph(clusters.length);
  for (const [node, root] of clusters.entries()) coarse.loads[root] += graph.loads[node];
  for (const [a, b, weight] of graph.edges()) coarse.connect(clusters[a], clusters[b], weight);
  const homes = allIn(NOWHERE, { processes: clusters.length });
  // A partition with no partner left starts again from the pinned cluster, or from the heaviest.
  const weightOf = (root: number): number => (root === clusters[pinned[0]] ? Number.MAX_VALUE : coarse.loads[root]);
  const seeds = [...new Set(clusters)].sort((a, b) => weightOf(a) - weightOf(b));
  const pull = new Map<number, number>();
  for (let [home, load, left] = [0, 0, seeds.length]; left > 0; left--) {
    while (homes[seeds[seeds.length - 1]] !== NOWHERE) seeds.pop();
    let [next, strongest] = [seeds[seeds.length - 1], 0];
    for (const [root, weight] of pull)
      if (weight / coarse.loads[root] > strongest) [next, strongest] = [root, weight / coarse.loads[root]];
    if (load > 0 && home < partitions - 1 && load + coarse.loads[next] / 2 > (home + 1) * share) {
      home++;
      pull.clear();
    }
    homes[next] = home;
    load += coarse.loads[next];
    pull.delete(next);
    for (const [root, weight] of coarse.partners[next] ?? [])
      if (homes[root] === NOWHERE) pull.set(root, (pull.get(root) ?? 0) + weight);
  }
  return Uint16Array.from(clusters, (root) => homes[root]);
}

function loadsOf(graph: Graph, homes: Uint16Array, partitions: number): Float64Array {
  const loads = new Float64Array(partitions);
  for (const [node, home] of homes.entries()) loads[home] += graph.loads[node];
  return loads;
}

/** A process moves if that cuts fewer messages within the balance, or unloads a partition that is over it. */
function refine(graph: Graph, { partitions, pinned }: Traffic, share: number, homes: Uint16Array): Uint16Array {
  const fixed = new Set(pinned);
  for (const node of pinned) homes[node] = 0;
  const loads = loadsOf(graph, homes, partitions);
  const pull = new Float64Array(partitions);
  const most = MOST_IMBALANCE * share;
  for (let pass = 0; pass < PASSES; pass++) {
    for (const [node, own] of graph.loads.entries()) {
      if (fixed.has(node)) continue;
      const home = homes[node];
      pull.fill(0);
      for (const [partner, weight] of graph.partners[node] ?? []) pull[homes[partner]] += weight;
      // Each pass gives up more for the balance, so those on a border go first.
      let [best, gain] = [home, loads[home] > most ? (-2 * own * pass) / (PASSES - 2) : 0];
      for (const [other, load] of loads.entries()) {
        const fits = load + own <= most || load + own < loads[home];
        if (other !== home && fits && pull[other] - pull[home] > gain) [best, gain] = [other, pull[other] - pull[home]];
      }
      loads[home] -= own;
      loads[best] += own;
      homes[node] = best;
    }
  }
  return homes;
}

/** Gives the homes, which are equal blocks where no other choice is better. */
export function homesFromTraffic(traffic: Traffic, blocks: Uint16Array): Uint16Array {
  const { processes, partitions, pairs, weights } = traffic;
  const graph = new Graph(processes);
  // One that the sample has missed may be busy later.
  graph.loads.fill(0.5);
  for (let at = 0; at < pairs.length; at += 2) {
    graph.loads[pairs[at + 1]] += weights?.[at / 2] ?? 1;
    graph.connect(pairs[at], pairs[at + 1], 1);
  }
  const share = graph.loads.reduce((sum, load) => sum + load) / partitions;
  const costOf = (homes: Uint16Array): number => {
    let crossings = 0;
    for (const [a, b, weight] of graph.edges()) if (homes[a] !== homes[b]) crossings += weight;
    return Math.max(...loadsOf(graph, homes, partitions)) + (CROSSING_COST * crossings) / partitions;
  };
  const [simple, grown] = [blocks.slice(), grow(graph, traffic, share)].map((homes) =>
    refine(graph, traffic, share, homes),
  );
  return costOf(grown) < costOf(simple) ? grown : simple;
}
