// The order in which NSGA-II prefers points: Deb, Pratap, Agarwal and Meyarivan, 2002.
import { dominates } from "../front.ts";

export interface Fitness {
  /** 0 for a feasible point. Of two others, the one with less is better. */
  readonly violation: number;
  /** Empty unless it is feasible. */
  readonly costs: readonly number[];
}

function beats(a: Fitness, b: Fitness): boolean {
  return a.violation === b.violation ? dominates(a.costs, b.costs) : a.violation < b.violation;
}

function frontsOf<T extends Fitness>(all: readonly T[]): T[][] {
  const beaten = all.map((a) => all.flatMap((b, index) => (beats(a, b) ? index : [])));
  const betters = all.map(() => 0);
  for (const index of beaten.flat()) betters[index]++;
  const fronts: T[][] = [];
  let front = betters.flatMap((count, index) => (count === 0 ? index : []));
  while (front.length > 0) {
    fronts.push(front.map((index) => all[index]));
    front = front.flatMap((index) => beaten[index].filter((other) => --betters[other] === 0));
  }
  return fronts;
}

/** Those with the most room around them first. */
function byCrowding<T extends Fitness>(front: readonly T[]): T[] {
  const entries = front.map((member) => ({ member, room: 0 }));
  for (const axis of front[0].costs.keys()) {
    const sorted = entries.toSorted((a, b) => a.member.costs[axis] - b.member.costs[axis]);
    const costs = sorted.map(({ member }) => member.costs[axis]);
    const last = costs.length - 1;
    for (const [index, entry] of sorted.entries()) {
      const isEnd = index === 0 || index === last;
      entry.room += isEnd ? Infinity : (costs[index + 1] - costs[index - 1]) / (costs[last] - costs[0] || 1);
    }
  }
  return entries.sort((a, b) => (a.room === b.room ? 0 : b.room - a.room)).map(({ member }) => member);
}

/**
 * The best first. Mappings tie a lot, since alike processors can swap, and copies of one design would fill the
 * population. So a point with the costs of an earlier one comes after every feasible point that differs.
 */
export function rank<T extends Fitness>(all: readonly T[]): T[] {
  const seen = new Set<string>();
  const isFirst = all.map(({ violation, costs }) => violation === 0 && seen.size < seen.add(costs.join()).size);
  const groups = [all.filter((_, index) => isFirst[index]), all.filter((_, index) => !isFirst[index])];
  return groups.flatMap((group) => frontsOf(group).flatMap(byCrowding));
}
