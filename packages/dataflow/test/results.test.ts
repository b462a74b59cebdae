import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { analyse, simulate, useCasesOf } from "../dist/index.js";
import { randomSystem } from "./random-system.ts";
import { executedPeriod, randomGraph } from "./self-timed.ts";
import { application, run, systemOf } from "./systems.ts";

const sum = (values) => values.reduce((a, b) => a + b, 0);

test("a pipeline has its worked figures", async () => {
  // a starts at 0, 1, 2, 4, 7 and 10, and b at 1, 4, 7 and 10. The places in use are 1, then 2, and from 2 on 3.
  const pipe = application("A", { a: [1, "p"], b: [3, "q"] }, [["a", "b"]], { "a-b": 3 });
  const system = systemOf([pipe]);
  system.processors.push({ name: "idle" });
  expect(await run(system, { iterations: 3, traced: 2 })).toEqual({
    time: 10,
    applications: [
      {
        name: "A",
        iterations: 3,
        period: 3,
        throughput: 1 / 3,
        latency: { mean: (4 + 6 + 8) / 3, max: 8 },
        actors: [
          { name: "a", processor: "p", time: 1, firings: 6, starts: [0, 1] },
          { name: "b", processor: "q", time: 3, firings: 4, starts: [1, 4] },
        ],
        buffers: [{ name: "a-b", size: 3, maxOccupancy: 3, meanOccupancy: (1 + 2 + 8 * 3) / 10 }],
      },
    ],
    processors: [
      { name: "p", utilisation: 0.5 },
      { name: "q", utilisation: 0.9 },
      { name: "idle", utilisation: 0 },
    ],
  });
});

test("a run ends at its time at the latest, and has no period before an iteration ends", async () => {
  const alone = (time) => systemOf([application("A", { a: [time, "p"] })]);
  expect(await run(alone(5), { time: 4.9 })).toMatchObject({
    time: 4,
    applications: [{ iterations: 0, period: null, throughput: 0, latency: null }],
    processors: [{ utilisation: 1 }],
  });
  expect(await run(alone(0.01), { time: 0.29 })).toMatchObject({ time: 0.29, applications: [{ iterations: 29 }] });
  expect((await run(alone(5), { time: 99, iterations: 2 })).time).toBe(10);
});

test("all figures of random systems agree with a recount from their start times", async () => {
  for (let seed = 0; seed < byDepth(60, 200); seed++) {
    const system = randomSystem(seed);
    const extent = seed % 60 === 0 ? { time: 6000 } : seed % 2 ? { iterations: 6 } : { time: 150 };
    const { time: end, applications, processors } = await simulate(system, { ...extent, traced: Infinity });
    const endsOf = ({ starts = [], ends, time }) => ends ?? starts.map((start) => start + time);
    for (const [index, { name, utilisation }] of processors.entries()) {
      // All times are whole halves. A half is busy if a firing spans it, in its own slot if there is a wheel.
      const owners = system.processors[index].slots?.flatMap(({ owner, time }) => Array(2 * time).fill(owner));
      let busy = 0;
      for (const { name: application, actors } of applications) {
        for (const actor of actors.filter(({ processor }) => processor === name)) {
          const owner = [`${application}.${actor.name}`, application].find((each) => owners?.includes(each));
          for (const [firing, last] of endsOf(actor).entries())
            for (let half = 2 * actor.starts[firing]; half < 2 * Math.min(last, end); half++)
              busy += Number(owners?.[half % owners.length] === owner);
        }
      }
      expect(utilisation, `seed ${seed}`).toBeCloseTo(busy / 2 / end, 9);
    }
    for (const [index, { actors, buffers, iterations, latency }] of applications.entries()) {
      const { graph, repetition } = system.applications[index];
      const starts = actors.map(({ starts = [] }) => starts);
      const ends = actors.map((actor) => endsOf(actor).filter((at) => at <= end));
      expect(iterations).toBe(Math.min(...ends.map(({ length }, i) => Math.floor(length / repetition[i]))));
      const latencies = Array.from(
        { length: iterations },
        (_, n) =>
          Math.max(...ends.map((own, i) => own[(n + 1) * repetition[i] - 1])) -
          Math.min(...starts.map((own, i) => own[n * repetition[i]])),
      );
      const mean = expect.closeTo(sum(latencies) / iterations, 9);
      expect(latency, `seed ${seed}`).toEqual(iterations === 0 ? null : { mean, max: Math.max(...latencies) });
      for (const { name, size, maxOccupancy, meanOccupancy } of buffers) {
        const { from, to, tokens, ...rates } = graph.channels.find((channel) => channel.name === name);
        const { produce = [rates.produce], consume = [rates.consume] } = rates.phases ?? {};
        const changes = new Array(2 * end + 1).fill(0);
        for (const [n, at] of starts[from.slice(1)].entries()) changes[2 * at] += produce[n % produce.length];
        for (const [n, at] of ends[to.slice(1)].entries()) changes[2 * at] -= consume[n % consume.length];
        const levels = [tokens];
        for (const change of changes) levels.push(levels.at(-1) + change);
        expect(maxOccupancy, `seed ${seed}`).toBe(Math.max(...levels));
        expect(maxOccupancy).toBeLessThanOrEqual(size ?? Infinity);
        expect(meanOccupancy, `seed ${seed}`).toBeCloseTo(sum(levels.slice(1, -1)) / (2 * end), 9);
      }
    }
    if (extent.iterations)
      expect(Math.min(...applications.map(({ iterations }) => iterations))).toBeGreaterThanOrEqual(6);
  }
}, 60_000);

test("with a processor for each actor, a system has the analysis's period", async () => {
  let compared = 0;
  for (let seed = 0; seed < 200; seed++) {
    const { graph, repetition } = randomGraph(seed);
    if (executedPeriod(graph, repetition) === "deadlock") continue;
    const loops = graph.actors.map(({ name }) => ({ from: name, to: name, tokens: 1 }));
    const { period } = analyse({ ...graph, channels: [...graph.channels, ...loops] });
    const mapping = Object.fromEntries(graph.actors.map(({ name }) => [name, name]));
    const { applications } = await simulate(systemOf([{ graph, mapping }]));
    expect(applications[0].period, `seed ${seed}`).toBe(Number(period.numerator) / Number(period.denominator));
    compared++;
  }
  expect(compared).toBeGreaterThan(100);
}, 60_000);

describe("use-cases", () => {
  const applications = Object.entries({ A: 2, B: 3, C: 5 }).map(([name, time]) =>
    application(name, { x: [time, "p"] }),
  );
  const periodsOf = async (system, useCase) =>
    Object.fromEntries((await run(system, { useCase, iterations: 20 })).applications.map((a) => [a.name, a.period]));

  test.each([{}, { arbiter: "round-robin" }, { order: ["A.x", "B.x", "C.x"] }])(
    "only active applications share a processor with %j",
    async (p) => {
      const system = systemOf(applications, { p });
      const periods = [];
      for (const useCase of useCasesOf(system)) periods.push(await periodsOf(system, useCase));
      expect(periods).toEqual([
        { A: 2 },
        { B: 3 },
        { C: 5 },
        { A: 5, B: 5 },
        { A: 7, C: 7 },
        { B: 8, C: 8 },
        { A: 10, B: 10, C: 10 },
      ]);
    },
  );

  test("an application with no tokens is reported, and leaves the processor to the others", async () => {
    const stuck = application("S", { s: [1, "p"] }, [["s", "s"]]);
    const result = await run(systemOf([stuck, applications[0]], { p: { arbiter: "round-robin" } }), { iterations: 9 });
    expect(result.applications).toMatchObject([
      { name: "S", iterations: 0, period: null, throughput: 0, deadlock: 's waits for tokens on "s-s" from s' },
      { name: "A", iterations: 9, period: 2 },
    ]);
  });

  test("those of more than 12 applications are not listed", () => {
    expect(useCasesOf({ applications: Array(12).fill(applications[0]) })).toHaveLength(4095);
    expect(() => useCasesOf({ applications: Array(13).fill(applications[0]) })).toThrow("at most 12 applications");
  });
});
