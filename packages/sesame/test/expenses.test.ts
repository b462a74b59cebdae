import { expect, test } from "vitest";
import { simulate } from "../dist/index.js";
import { apart, byName, read, repeat, scripted, work, write } from "./support.ts";

function alone(processor, clockHz = 100e6) {
  const model = apart(["a"], { clockHz });
  Object.assign(model.architecture.processors[0], processor);
  return model;
}

test.each([
  [50e6, repeat(10, work(7)), 140],
  [300e6, repeat(3000, work(1)), 1000],
  [70e6, repeat(49, work(1)), 70],
  [99_999_989, [work(99_999_989 * 1000), work(99_999_989)], 100_100_000_000],
])("a processor at %i Hz takes its own cycles, with no drift", async (clockHz, events, cycles) => {
  expect((await simulate(scripted({ a: events }), alone({ clockHz }))).cycles).toBe(cycles);
});

test("a processor's clock times its checks, and not its transfers", async () => {
  const model = apart(["a", "b"], {
    clockHz: 100e6,
    memories: [{ name: "ram" }],
    channel: { on: "ram" },
    latencies: { "check-room": 3 },
  });
  model.architecture.processors[0].clockHz = 25e6;
  expect((await simulate(scripted({ a: [write("x", 40)], b: [read("x")] }), model)).cycles).toBe(4 * 3 + 10 + 10);
});

test("energy, power and cost have their worked values, and parts that are not used count for nothing", async () => {
  const processor = { latencies: { work: 1 }, cost: 3, activePower: 0.1, idlePower: 0.01 };
  const architecture = {
    clockHz: 1e6,
    processors: ["p", "q", "spare"].map((name) => ({ name, ...processor })),
    buses: [{ name: "bus", cost: 0.5, energyPerAccess: 1e-7 }],
    memories: ["ram", "other"].map((name) => ({ name, bus: "bus", cost: 1, energyPerAccess: 2e-7 })),
    fifos: [{ name: "link", from: "p", to: "q", cost: 0.25, energyPerAccess: 1e-6 }],
  };
  const mapping = {
    processes: { a: { processor: "p" }, b: { processor: "q" } },
    channels: { x: { on: "ram" }, y: { on: "link" } },
  };
  const network = scripted({ a: [work(100), write("y", 8), write("x", 37)], b: [read("x"), read("y"), work(76)] });
  const result = await simulate(network, { architecture, mapping });
  // p is busy for 100 + 2 + 10 cycles, and then q for 10 + 2 + 76.
  expect(result.cycles).toBe(200);
  const microjoules = { p: 11.2 + 0.88, q: 8.8 + 1.12, spare: 0, bus: 2, ram: 4, other: 0, link: 4 };
  for (const [name, { energy }] of Object.entries(byName(result.components)))
    expect(1e6 * energy, name).toBeCloseTo(microjoules[name], 9);
  expect([1e6 * result.energy, result.power, result.cost]).toEqual([
    expect.closeTo(32, 9),
    expect.closeTo(0.16, 9),
    7.75,
  ]);
});

test.each([
  [{ clockHz: 1e6 }, undefined, 'the clockHz of "a" needs the architecture\'s clockHz'],
  [{ clockHz: 0 }, 1e6, 'the clock of "a", in hertz, must be a whole number from 1'],
  [{ idlePower: -1 }, 1e6, 'the idlePower of "a" must be a number from 0, not -1'],
])("%j is refused", (processor, clockHz, message) => {
  const model = alone(processor);
  model.architecture.clockHz = clockHz;
  return expect(simulate(scripted({ a: [work(1)] }), model)).rejects.toThrow(message);
});

test.each([100e6, 400e6])(
  "steps shorter than a cycle of %i Hz take turns, and pay for each switch",
  async (clockHz) => {
    const cpu = { name: "cpu", clockHz: 400e6, scheduler: "round-robin", switchCycles: 100, latencies: { work: 1 } };
    const mapping = { processes: { a: { processor: "cpu" }, b: { processor: "cpu" } }, channels: {} };
    const network = scripted({ a: repeat(1000, work(1)), b: repeat(1000, work(1)) });
    const { cycles } = await simulate(network, { architecture: { clockHz, processors: [cpu] }, mapping });
    expect((cycles * 400e6) / clockHz).toBe(2000 + 1999 * 100);
  },
);

test("costs of 0.1 and 0.2 make 0.3", async () => {
  const model = apart(["a", "b"], { clockHz: 1e6 });
  for (const [index, processor] of model.architecture.processors.entries()) processor.cost = [0.1, 0.2][index];
  expect((await simulate(scripted({ a: [work(1)], b: [work(1)] }), model)).cost).toBe(0.3);
});
