import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { DataflowError, simulate } from "../dist/index.js";
import { application, systemOf } from "./systems.ts";

const ACTORS = { a: [1, "p"], b: [2, "q"], c: [1, "p"] };
const pipe = application("A", ACTORS, [
  ["a", "b", 0, 2, 2],
  ["b", "c"],
]);
const good = systemOf([pipe]);
const changed = (change) => ({ ...good, applications: [{ ...pipe, ...change }] });
const ordered = (p, q) => systemOf([pipe], { p, q });
const linked = (...links) => ({ ...good, links: links.map(([from, to, delay = 1]) => ({ from, to, delay })) });
const alone = (...parts) => systemOf([application("A", ...parts)]);
const twins = [pipe, { ...pipe, name: "B" }];

test.each([
  ["the system has no application", "applications", { ...good, applications: [] }],
  ['there are two processors "p"', "processors.1.name", { ...good, processors: [{ name: "p" }, { name: "p" }] }],
  ['there are two applications "A"', "applications.1.name", systemOf([pipe, pipe])],
  ["the delay must be from 0", "delay", { ...good, delay: -1 }],
  ['there is no processor "r"; there are p, q', "links.0.to", linked(["p", "r"])],
  ["a link joins two processors", "links.0", linked(["p", "p"])],
  ["only one leads from each to another", "links.1", linked(["p", "q"], ["p", "q"])],
  ["a link's delay must be", "links.0.delay", linked(["p", "q", Number.NaN])],
  ['there is no actor "d"', "applications.0.mapping.d", changed({ mapping: { d: "p" } })],
  ['the actor "b" is not mapped', "applications.0.mapping", changed({ mapping: { a: "p" } })],
  ['there is no processor "r"', "applications.0.mapping.*", changed({ mapping: { "*": "r" } })],
  ['"a" has no time for the type p; it has none', "applications.0.mapping.a", alone({ a: [undefined, "p"] })],
  ['the time of "a" must be', "applications.0.graph.actors.0.time", alone({ a: [-1, "p"] })],
  ['there is no channel "x"', "applications.0.buffers.x", changed({ buffers: { x: 1 } })],
  [
    'the buffer of "a-b" must be a whole number from 1',
    "applications.0.buffers.a-b",
    changed({ buffers: { "a-b": 0 } }),
  ],
  ['no channels join "c" to "a"', "applications.0.graph", alone(ACTORS, [["a", "b"]])],
  [
    'inconsistent at the channel "b-a"',
    "applications.0.graph.channels.1",
    alone(ACTORS, [
      ["a", "b"],
      ["b", "a", 1, 2],
    ]),
  ],
  [
    "more than 10000000 firings",
    "applications.0.graph",
    alone(ACTORS, [
      ["a", "b", 0, 1e4],
      ["b", "c", 0, 1e4],
    ]),
  ],
  ["its throughput is unbounded", "applications.0", alone({ a: [0, "p"] })],
  [
    'deadlock in A: a waits for room in "a-b" from b, b waits for tokens on "a-b" from a',
    "applications.0",
    changed({ buffers: { "a-b": 1 } }),
  ],
  [
    'deadlock: A.a waits for its turn on p after A.c, A.c waits for tokens on "b-c" from A.b, A.b waits',
    "processors",
    ordered({ order: ["c", "a"] }),
  ],
  ["deadlock: A.a waits for its turn on p", "processors", ordered({ arbiter: "round-robin", order: ["c", "a"] })],
  ["an arbiter is first-come or", "processors.0.arbiter", ordered({ arbiter: "lottery" })],
  ['p has a static order, and needs an "order"', "processors.0.order", ordered({ arbiter: "static-order" })],
  ['there is no actor on p called "b"; there are A.a, A.c', "processors.0.order.1", ordered({ order: ["a", "b"] })],
  ['called "a"; there are A.a, A.c, B.a, B.c', "processors.0.order.0", systemOf(twins, { p: { order: ["a"] } })],
  ["the order of p leaves out A.c", "processors.0.order", ordered({ order: ["a"] })],
  ["the firings of a must be", "processors.0.order.0", ordered({ order: ["a*0", "c"] })],
  [
    "only a static order can have a more than once",
    "processors.0.order.0",
    ordered({ arbiter: "first-come", order: ["a*2"] }),
  ],
  ["this order fires c 1 times, and not 2", "processors.0.order", ordered({ order: ["a*2", "c"] })],
  ["this order fires b 2 times, and not 1", "processors.1.order", ordered({ order: ["a", "c"] }, { order: ["b*2"] })],
  ["an order may fire b at most 10000000 times", "processors.1.order", ordered({}, { order: ["b*2000000000"] })],
  ["too many firings to simulate", undefined, changed({ buffers: { "b-c": 2e9 } })],
  ["time overflow", undefined, alone({ a: [1e15, "p"] })],
])("%s", async (message, path, system) => {
  const error = await simulate(system).catch((error) => error);
  expect(error).toBeInstanceOf(DataflowError);
  expect([error.message, error.path?.join(".")]).toEqual([expect.stringContaining(message), path]);
});

test.each([
  [{ useCase: ["B"] }, 'there is no application "B"; there are A'],
  [{ useCase: [] }, "at least one application"],
  [{ engine: "optimistic" }, 'an engine is smart or conservative or reference or sequential, not "optimistic"'],
  [{ iterations: 0 }, "iterations must be"],
  [{ threads: 1.5 }, "threads must be"],
  [{ time: 0 }, "time must be above 0"],
  [{ traced: -1 }, "traced must be"],
])("the options %j are refused", async (options, message) => {
  await expect(simulate(good, options)).rejects.toThrow(message);
});

describe("a run without end", () => {
  const endless = { iterations: 1e14 };
  const exitOf = (worker) => new Promise((resolve) => worker.once("exit", resolve));

  test.each([{ engine: "reference" }, { engine: "smart" }, { threads: 2 }])(
    "can be aborted with %j",
    async (options) => {
      const controller = new AbortController();
      const reason = new Error("enough");
      const running = simulate(good, { ...endless, ...options, signal: controller.signal });
      const [worker] = options.threads ? await once(process, "worker") : [];
      const exit = worker && exitOf(worker);
      setTimeout(() => controller.abort(reason), 100);
      await expect(running).rejects.toBe(reason);
      await exit;
    },
    20_000,
  );

  test("does not start if it has been aborted, even to fail", async () => {
    await expect(simulate({ ...good, applications: [] }, { signal: AbortSignal.abort("early") })).rejects.toBe("early");
  });

  test.each([0, 500])(
    "fails if a worker dies after %i ms, and stops the other",
    async (delay) => {
      const workers = [];
      const note = (worker) => workers.push({ worker, exit: exitOf(worker) });
      process.on("worker", note);
      const system = alone({ a: [1, "p"], b: [1, "q"], c: [1, "r"] }, [
        ["a", "b"],
        ["b", "c"],
      ]);
      const running = simulate(system, { ...endless, threads: 3 }).catch((error) => error);
      await once(process, "worker");
      setTimeout(() => workers[0].worker.terminate(), delay);
      const error = await running;
      process.off("worker", note);
      expect(error).toBeInstanceOf(DataflowError);
      expect(error.message).toContain("the thread of q");
      expect(await Promise.all(workers.map(({ exit }) => exit))).toHaveLength(2);
    },
    30_000,
  );
});
