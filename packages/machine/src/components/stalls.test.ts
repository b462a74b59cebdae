import { expect, test } from "vitest";
import { Stalls } from "./stalls.ts";

const SEEDS = Array.from({ length: 200 }, (_, seed) => seed);

function firstStalls(stalls: Stalls, count: number, from = 0): [start: number, end: number][] {
  let end = from;
  return Array.from({ length: count }, () => {
    const start = stalls.nextFrom(end);
    end = stalls.endAt(start);
    return [start, end];
  });
}

test("an answer does not depend on what was asked before", () => {
  for (const seed of SEEDS) {
    const used = new Stalls(seed, 1);
    const edges = [...firstStalls(used, 6), ...firstStalls(used, 2, 2 ** 50)].flat();
    for (const cycle of edges.flatMap((edge) => [edge + 1, edge, Math.max(edge - 1, 0)]).reverse()) {
      const fresh = (): Stalls => new Stalls(seed, 1);
      expect([used.endAt(cycle), used.nextFrom(cycle)]).toEqual([fresh().endAt(cycle), fresh().nextFrom(cycle)]);
    }
  }
});

test("stalls range from one cycle to 100,000, and leave each core about a third of its time or more", () => {
  const lengths = SEEDS.flatMap((seed) => {
    const stalls = firstStalls(new Stalls(seed, 0), 300).slice(1);
    const own = stalls.map(([start, end]) => end - start);
    expect(own.reduce((sum, length) => sum + length) / (stalls[298][1] - stalls[0][0])).toBeLessThan(0.72);
    return own;
  });
  expect(lengths.reduce((a, b) => Math.min(a, b))).toBe(1);
  expect(lengths.reduce((a, b) => Math.max(a, b))).toBeGreaterThan(100_000);
});

test("a seed means what it has always meant, and something else for each core", () => {
  expect([0, 1].map((core) => firstStalls(new Stalls(7, core), 3).join(" "))).toMatchInlineSnapshot(`
    [
      "0,12 14,16 59,61",
      "0,20 28,30 49,51",
    ]
  `);
});
