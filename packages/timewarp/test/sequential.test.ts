import { expect, test } from "vitest";
import { runSequential } from "../dist/index.js";
import randomModel from "./random-model.js";
import { modelOf, twin } from "./support.ts";

/** A stream depends on nothing but the seed and the process, so it can be drawn beforehand. */
async function streamsOf({ processes, seed }, length) {
  const create = () => ({
    state: [],
    start(context) {
      while (this.state.length < length) this.state.push(context.random());
    },
    handle() {},
  });
  return (await runSequential({ processes, seed, create })).results;
}

/** The documented order, by sorting a list before every event. */
async function naive(model) {
  const streams = await streamsOf(model, 8000);
  const processes = streams.map((_, id) => model.create(id, { epoch: 0, add() {} }));
  const list = processes.map((_, id) => ({ time: 0, generation: -1, source: id, number: 0, self: id }));
  const commits = [];
  let [events, sent] = [0, 0];
  for (; ; events++) {
    list.sort((a, b) => a.time - b.time || a.generation - b.generation || a.source - b.source || a.number - b.number);
    const { time, generation, source, self, payload } = list.shift();
    if (time >= model.until) return { events, commits, results: processes.map(({ state }) => state) };
    const send = (to, delay, data) => {
      const place = { time: time + delay, generation: delay > 0 ? 0 : generation + 1, source: self, number: sent++ };
      list.push({ ...place, self: to, payload: structuredClone(data) });
    };
    const context = {
      now: time,
      self,
      source,
      send,
      schedule: (delay, data) => send(self, delay, data),
      random: () => streams[self].shift(),
      output: (value) => commits.push({ time, process: self, value: structuredClone(value) }),
    };
    if (generation < 0) processes[self].start(context);
    else processes[self].handle(context, payload);
  }
}

test("the twin has the history of a naive event list", async () => {
  for (let seed = 0; seed < 30; seed++) {
    const history = await twin(randomModel({ seed, until: 300 }));
    expect(history.events).toBeGreaterThan(500);
    expect(history, `seed ${seed}`).toEqual(await naive(randomModel({ seed, until: 300 })));
  }
});

test("random streams are even, and differ by process and by seed", async () => {
  const streams = (await Promise.all([0, 1].map((seed) => streamsOf({ processes: 2, seed }, 20_000)))).flat();
  expect(new Set(streams.flat()).size).toBeGreaterThan(79_990);
  for (const stream of streams) {
    const cells = new Array(100).fill(0);
    for (let i = 0; i < stream.length; i += 2)
      cells[10 * Math.floor(10 * stream[i]) + Math.floor(10 * stream[i + 1])]++;
    // Chi-squared with 99 degrees of freedom passes 150 once in 1,400 times.
    expect(cells.reduce((sum, count) => sum + (count - 100) ** 2 / 100, 0)).toBeLessThan(150);
  }
});

test("a delay that is lost in rounding is a zero delay, and cannot overtake its cause", async () => {
  const order = [];
  const process = () => ({
    start: (context) => context.schedule(5, "first"),
    handle(context, payload) {
      order.push(`${context.self} ${payload}`);
      if (payload === "first" && context.self === 0) context.schedule(1e-30, "second");
    },
  });
  await runSequential(modelOf(10, process, process));
  expect(order).toEqual(["0 first", "1 first", "0 second"]);
});

test.each([
  [(context) => context.send(1, 1), "there is no process 1 to send to"],
  [(context) => context.schedule(-1), "a delay must be a whole number from 0"],
  [(context) => context.schedule(0.5), "a delay must be a whole number from 0"],
  [(context) => context.schedule(1, new Date(0)), "Date is not data"],
  [(context) => context.output(() => {}), "a function is not data"],
  [(context) => context.schedule(0), "time has stood still"],
])("a mistake in an event names the process: %s", async (act, cause) => {
  const model = { ...modelOf(10, () => ({ start: act, handle: act })), nameOf: () => "pump" };
  await expect(runSequential(model)).rejects.toThrow(`pump has failed at time 0: ${cause}`);
});

test.each([
  [{}, "a model must have `processes` and `create`"],
  [modelOf(10), "a model's processes must be a whole number from 1"],
  [modelOf(0.5, () => ({})), "a model's until must be"],
  [modelOf(10, () => ({})), "process 0 cannot be created: it has no `handle`"],
  [modelOf(10, () => ({ handle() {}, finish: () => new URL("a:b") })), "process 0 has no result: URL is not data"],
])("a bad model is refused: %#", (model, message) => expect(runSequential(model)).rejects.toThrow(message));
