import { expect, test } from "vitest";
import { bufferTradeOff, mappedTradeOff, simulate } from "../dist/index.js";
import { randomSystem } from "./random-system.ts";

const chain = (rates) => ({
  name: "chain",
  actors: [1, 2, 3].map((time, i) => ({ name: `a${i}`, time })),
  channels: rates.map(([produce, consume], i) => ({ name: `c${i}`, from: `a${i}`, to: `a${i + 1}`, produce, consume })),
});
const apart = (graph) => ({
  processors: graph.actors.map(({ name }) => ({ name })),
  applications: [{ graph, mapping: Object.fromEntries(graph.actors.map(({ name }) => [name, name])) }],
});

test("with a processor for each actor, the curve is that of the graph with self-loops", async () => {
  const graph = chain([
    [2, 3],
    [1, 2],
  ]);
  const loops = graph.actors.map(({ name }) => ({ from: name, to: name, tokens: 1 }));
  const { points } = bufferTradeOff({ ...graph, channels: [...graph.channels, ...loops] });
  const expected = points.map(({ tokens, period }) => [
    tokens - 2 * loops.length,
    Number(period.numerator) / Number(period.denominator),
  ]);
  const found = (await mappedTradeOff(apart(graph), { iterations: 50 })).get("chain");
  expect([found.points.map(({ tokens, period }) => [tokens, period]), found.isComplete]).toEqual([expected, true]);
  expect(expected.length).toBeGreaterThan(2);
});

test("where not all sizes can be tried, it still has both ends of the curve", async () => {
  const system = apart(
    chain([
      [200, 300],
      [301, 200],
    ]),
  );
  const { points, isComplete } = (await mappedTradeOff(system, { iterations: 4, maxFirings: 5e6 })).get("chain");
  const { period } = (await simulate(system, { iterations: 4 })).applications[0];
  expect([isComplete, points[0].sizes, points.at(-1).period]).toEqual([false, { c0: 400, c1: 500 }, period]);
});

test("each point of a random system is what its sizes give, beside the other applications", async () => {
  let count = 0;
  for (let seed = 0; seed < 12; seed++) {
    const system = randomSystem(seed);
    const curves = await mappedTradeOff(system, { iterations: 20, maxFirings: 5e5 });
    for (const [at, own] of system.applications.entries()) {
      for (const { sizes, period } of curves.get(own.graph.name).points) {
        const applications = system.applications.with(at, { ...own, buffers: { ...own.buffers, ...sizes } });
        expect(
          (await simulate({ ...system, applications }, { iterations: 20, engine: "reference" })).applications[at]
            .period,
        ).toBe(period);
        count++;
      }
    }
  }
  expect(count).toBeGreaterThan(25);
}, 60_000);

test("room grows until a long link is full", async () => {
  const graph = { ...chain([[1, 1]]), actors: ["a0", "a1"].map((name) => ({ name, time: 1 })) };
  const { points, isComplete } = (await mappedTradeOff({ ...apart(graph), delay: 100 }, { iterations: 2000 })).get(
    "chain",
  );
  expect([points.at(-1), isComplete]).toEqual([{ tokens: 202, period: 1, sizes: { c0: 202 } }, true]);
});
