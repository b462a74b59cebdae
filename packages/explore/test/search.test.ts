import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { hypervolume, shareOfHypervolume } from "../../../tools/testing/hypervolume.ts";
import { checkStudy, explore, outcomeOf } from "../src/index.ts";

const SEEDS = byDepth(4, 10);
const upTo = (length) => Array.from({ length }, (_, index) => index);

async function sweep(study, measure = () => ({}), options = {}) {
  const points = [];
  const evaluate = (parameters) => outcomeOf(() => measure(parameters));
  const result = await explore(study, { evaluate, onPoint: (point) => points.push(point), ...options });
  const costs = result.front.map(([index]) => Object.values(points[index].objectives));
  return { ...result, points, costs, names: points.map(({ parameters }) => Object.values(parameters).join()) };
}

test("a grid leaves out what constraints rule out, and marks what only a result can", async () => {
  const study = {
    parameters: { a: [1, 2, 3], b: ["x", "y"] },
    metrics: { double: "2 * a", total: "double + cost" },
    constraints: ["double < 6 or b == 'y'", "total <= 24"],
    objectives: { total: "max" },
  };
  const progress = [];
  const measure = ({ a, b }) => {
    if (a === 1 && b === "y") throw new Error("no luck");
    return { cost: a === 2 && b === "y" ? null : 10 * a };
  };
  const { names, points, front } = await sweep(study, measure, { onProgress: (each) => progress.push(each) });
  expect(names).toEqual(["1,x", "1,y", "2,x", "2,y", "3,y"]);
  expect(points.map(({ feasible, violated, cause }) => cause ?? violated ?? feasible)).toEqual([
    true,
    "no luck",
    true,
    ["total <= 24", "total"],
    ["total <= 24"],
  ]);
  expect(points[2].metrics).toEqual({ cost: 20, double: 4, total: 24 });
  expect(front).toEqual([[2]]);
  expect(progress.at(-1)).toEqual({ done: 5, total: 5, failed: 1, reused: 0, secondsLeft: 0 });
});

test("the front is the points that no other dominates", async () => {
  const table = fc.array(fc.tuple(fc.nat(4), fc.nat(4), fc.nat(4)), { minLength: 1, maxLength: 40 });
  const property = fc.asyncProperty(table, async (rows) => {
    const study = { parameters: { i: upTo(rows.length) }, objectives: { x: "min", y: "max", z: "min" } };
    const { front } = await sweep(study, ({ i }) => ({ x: rows[i][0], y: -rows[i][1], z: rows[i][2] }));
    const isBeaten = (row) => rows.some((other) => `${other}` !== `${row}` && other.every((v, k) => v <= row[k]));
    expect(front.flat().sort((a, b) => a - b)).toEqual(upTo(rows.length).filter((i) => !isBeaten(rows[i])));
  });
  await fc.assert(property, { seed: 1 });
});

describe("a sample", () => {
  const sample = (parameters, points, seed) => sweep({ parameters, search: { method: "sample", points, seed } });

  test("follows its seed, extends a shorter one, and covers a small space once", async () => {
    const parameters = { a: upTo(7), b: upTo(9) };
    const all = (await sample(parameters, 1000, 5)).names;
    expect(all.toSorted()).toEqual((await sweep({ parameters })).names.toSorted());
    expect((await sample(parameters, 20, 5)).names).toEqual(all.slice(0, 20));
    expect((await sample(parameters, 20, 6)).names).not.toEqual(all.slice(0, 20));
  });

  test("is even over a space of 10^40 points", async () => {
    const { points } = await sample(Object.fromEntries(upTo(40).map((i) => [`p${i}`, upTo(10)])), 2000, 1);
    for (const name of ["p0", "p20", "p39"]) {
      const counts = upTo(10).map((value) => points.filter(({ parameters }) => parameters[name] === value).length);
      // Chi-squared with nine degrees of freedom passes this once in a thousand.
      expect(counts.reduce((sum, count) => sum + (count - 200) ** 2 / 200, 0)).toBeLessThan(27.9);
    }
  });
});

describe("NSGA-II", () => {
  const WORK = [9, 4, 7, 3, 8, 5];
  const SPEED = { a: 1, b: 1.5, c: 2.5, d: 4 };
  const mapping = {
    parameters: Object.fromEntries(WORK.map((_, task) => [`t${task}`, Object.keys(SPEED)])),
    objectives: { time: "min", energy: "min" },
  };
  /** A chain of tasks on unlike processors. A fast one costs more energy, and a hop costs time. */
  function measure(parameters) {
    const places = Object.values(parameters);
    const loadOf = (name) => WORK.reduce((sum, work, task) => sum + (places[task] === name ? work : 0), 0);
    const hops = places.filter((place, task) => task > 0 && place !== places[task - 1]).length;
    const speeds = Object.entries(SPEED);
    return {
      time: Math.max(...speeds.map(([name, speed]) => loadOf(name) / speed)) + hops / 2,
      energy: speeds.reduce((sum, [name, speed]) => sum + loadOf(name) * speed, 0),
    };
  }
  const evolve = (study, points, seed) => ({ ...study, search: { method: "nsga2", points, seed } });

  test("the measure of volume is right", () => {
    const corners = [upTo(3).fill(1), [0, 2, 2]];
    expect(hypervolume(corners, [3, 3, 3])).toBe(9);
  });

  test("finds 99% of a mapping's hypervolume and both its ends with a fifth of the points, and more than sampling does", async () => {
    const truth = await sweep(mapping, measure);
    const points = Math.floor(truth.done / 5);
    let advantage = 0;
    for (const seed of upTo(SEEDS)) {
      const { costs, names } = await sweep(evolve(mapping, points, seed), measure);
      expect(new Set(names).size).toBe(points);
      expect(shareOfHypervolume(costs, truth.costs)).toBeGreaterThanOrEqual(0.99);
      expect([costs[0][0], costs.at(-1)[1]]).toEqual([truth.costs[0][0], truth.costs.at(-1)[1]]);
      const sampled = await sweep({ ...mapping, search: { method: "sample", points, seed } }, measure);
      advantage += shareOfHypervolume(costs, truth.costs) - shareOfHypervolume(sampled.costs, truth.costs);
    }
    expect(advantage / SEEDS).toBeGreaterThan(0.02);
  });

  test("does so on ZDT1 with a constraint and failing points", async () => {
    const study = {
      parameters: { x: upTo(16), u: upTo(8), v: upTo(8), w: upTo(8) },
      constraints: ["f2 < 3", "u + v < 13"],
      objectives: { f1: "min", f2: "min" },
    };
    const zdt1 = ({ x, u, v, w }) => {
      if (w === 6) throw new Error("fails");
      const g = 1 + (9 * (Math.abs(u - 2) + Math.abs(v - 5) + w)) / 21;
      return { f1: x / 15, f2: g * (1 - Math.sqrt(x / 15 / g)) };
    };
    const truth = await sweep(study, zdt1);
    for (const seed of upTo(SEEDS / 2)) {
      const { costs } = await sweep(evolve(study, Math.floor(truth.done / 5), seed), zdt1);
      expect(shareOfHypervolume(costs, truth.costs)).toBeGreaterThanOrEqual(0.99);
    }
  });

  test("finds the design with all tasks on one of several alike processors", async () => {
    const study = {
      parameters: Object.fromEntries(WORK.map((_, task) => [`t${task}`, ["q", "r", "s", "p"]])),
      objectives: { time: "min", used: "min" },
    };
    const alike = (parameters) => {
      // A further task is fixed to the last processor.
      const places = ["s", ...Object.values(parameters)];
      const loads = [...new Set(places)].map((name) =>
        [6, ...WORK].reduce((sum, work, task) => sum + (places[task] === name ? work : 0), 0),
      );
      return { time: Math.max(...loads), used: loads.length };
    };
    for (const seed of upTo(SEEDS))
      expect((await sweep(evolve(study, 400, seed), alike)).costs.at(-1)).toEqual([42, 1]);
  });

  test("gives the same points however evaluations overlap, and extends a smaller budget", async () => {
    const { names } = await sweep(evolve(mapping, 150, 1), measure);
    let calls = 0;
    const uneven = async (parameters) => {
      for (let turns = (calls++ * 7) % 5; turns > 0; turns--) await setImmediate();
      return measure(parameters);
    };
    expect((await sweep(evolve(mapping, 100, 1), uneven, { concurrency: 7 })).names).toEqual(names.slice(0, 100));
  });

  test("ends when the space runs out", async () => {
    const study = { parameters: { a: upTo(8), b: upTo(5), c: [1] }, constraints: ["a > 0"], objectives: { a: "min" } };
    expect(new Set((await sweep(evolve(study, 500, 1))).names).size).toBe(35);
  });
});

test("a stuck point holds back only a bounded number of others, and an abort ends the wait", async () => {
  const interrupt = new AbortController();
  let calls = 0;
  const measure = () => (calls++ === 0 ? new Promise(() => {}) : {});
  const running = sweep({ parameters: { i: upTo(20_000) } }, measure, { concurrency: 4, signal: interrupt.signal });
  await expect.poll(() => calls, { timeout: 60_000 }).toBeGreaterThan(4000);
  for (let turn = 0; turn < 200; turn++) await setImmediate();
  expect(calls).toBeLessThan(4200);
  interrupt.abort("stop");
  await expect(running).rejects.toBe("stop");
});

test.each([
  [{ parameters: {} }, "needs a parameter", ["parameters"]],
  [{ parameters: { a: [] } }, "has no values", ["parameters", "a"]],
  [{ parameters: { a: [0, 1, 0] } }, "has the value 0 twice", ["parameters", "a"]],
  [{ parameters: { a: upTo(4000), b: upTo(4000) } }, "too large to list", ["parameters"]],
  [{ constraints: ["a + 1"] }, "must compare", ["constraints", 0]],
  [{ constraints: ["a > 5"] }, "rule out every point", ["constraints"]],
  [{ metrics: { x: "y", y: "x" } }, "must be defined before it", ["metrics", "x"]],
  [{ metrics: { a: "1" } }, "is a parameter already", ["metrics", "a"]],
  [{ search: { method: "nsga2", points: 5 } }, "needs an objective", ["search"]],
  [{ search: { method: "sample", points: 0 } }, "points must be", ["search", "points"]],
])("refuses study %#", (study, message, path) => {
  const error = expect.objectContaining({ message: expect.stringContaining(message), path });
  expect(() => checkStudy({ parameters: { a: [1, 2] }, ...study })).toThrow(error);
});

test("an unknown metric ends the sweep at its first point", async () => {
  let calls = 0;
  const study = { parameters: { a: upTo(100) }, objectives: { constructor: "min" } };
  await expect(sweep(study, () => ({ cycles: ++calls }))).rejects.toThrow('metric "constructor"; there are a, cycles');
  expect(calls).toBe(1);
});
