import { describe, expect, test } from "vitest";
import { PagedMemory, runInterleaved, runOptimistic, runSequential } from "../dist/index.js";
import { interleave, laggard, modelOf, ticker, twin } from "./support.ts";

const add = (_, state, payload) => (state.sum += payload);

/** The statistics of a run that has committed the twin's history. */
async function figures(model, options) {
  const { history, statistics } = await interleave(model, options);
  expect(history).toEqual(await twin(model));
  return statistics;
}

test("lazy cancellation spares the messages that a straggler does not change", async () => {
  const beacon = ticker(10, { state: { sum: 0 }, onTick: (context) => context.send(0, 1, 7), onMessage: add });
  const model = modelOf(3000, laggard(1, 100), beacon);
  const aggressive = await figures(model, { cancellation: "aggressive" });
  const lazy = await figures(model, { cancellation: "lazy" });
  expect(aggressive.messages.anti).toBeGreaterThan(1000);
  // Every message is sent once: the beacon's 299, and the laggard's 29.
  expect(lazy.messages).toMatchObject({ anti: 0, positive: 299 + 29 });
  expect(lazy.lazyHits).toBeGreaterThan(1000);
  expect(aggressive.messages.positive - aggressive.messages.anti).toBe(299 + 29);
});

test("jumping forward keeps the events after a straggler that only reads", async () => {
  let calls = 0;
  const counter = ticker(10, {
    state: { ticks: 0 },
    onTick: (_, state) => [state.ticks++, calls++],
    onMessage: (context, state) => context.output(state.ticks),
  });
  const model = modelOf(3000, laggard(1, 100), counter);
  const work = async (jumpForward) => {
    calls = 0;
    const { history, statistics } = await interleave(model, { jumpForward });
    expect(history.commits.map(({ value }) => value)).toEqual(Array.from({ length: 29 }, (_, i) => 10 * (i + 1)));
    return { ...statistics, calls };
  };
  const [jumping, plain] = [await work(true), await work(false)];
  expect(jumping.jumps).toBeGreaterThan(20);
  expect(plain.jumps).toBe(0);
  expect(jumping.calls).toBeLessThan(plain.calls / 4);
});

test("fewer checkpoints mean more coasting, and the histogram counts every rollback", async () => {
  const model = modelOf(3000, laggard(1, 100), ticker(10, { state: { sum: 0 }, onMessage: add }));
  const [often, seldom] = [await figures(model, { checkpointInterval: 1 }), await figures(model, {})];
  expect(often.coasted).toBe(0);
  expect(seldom.coasted).toBeGreaterThan(0);
  expect(seldom.bytesSaved).toBeLessThan(often.bytesSaved / 4);
  const { count, longest, lengths } = seldom.rollbacks;
  expect(lengths.reduce((sum, each) => sum + each)).toBe(count);
  expect(lengths).toHaveLength(Math.floor(Math.log2(longest)) + 1);
});

test("the adaptive window ends a storm of rollbacks, and opens where there is none", async () => {
  const echo = ticker(8, { state: { sum: 0 }, onTick: (context, { sum }) => context.send(0, 1, sum), onMessage: add });
  const storm = modelOf(20_000, laggard(1, 40), echo);
  const [unlimited, adaptive] = [await figures(storm, {}), await figures(storm, { window: "adaptive" })];
  expect(unlimited.efficiency).toBeLessThan(0.6);
  expect(adaptive.efficiency).toBeGreaterThan(0.85);
  const calm = modelOf(20_000, ticker(10), ticker(10));
  const [shut, open] = [await figures(calm, { window: 0 }), await figures(calm, { window: "adaptive" })];
  expect(open.messages.gvt).toBeLessThan(shut.messages.gvt / 4);
});

test("lockstep never speculates, and exchanges times at every tick", async () => {
  const model = modelOf(2000, ticker(500, { onTick: (context) => context.send(1, 0) }), ticker(700));
  const statistics = await figures(model, { lockstep: true });
  expect(statistics).toMatchObject({ rolledBack: 0, checkpoints: 0 });
  expect(statistics.messages.gvt).toBeGreaterThanOrEqual(2000);
});

describe("the memory budget", () => {
  const memoryBudget = 100_000;
  const state = { ballast: new Uint8Array(4000), sum: 0 };
  const heavy = ticker(10, { state, onMessage: add });

  test("is kept by throttling", async () => {
    const model = modelOf(20_000, laggard(1, 5000), heavy);
    expect((await figures(model, {})).peakBytes).toBeGreaterThan(5 * memoryBudget);
    const { peakBytes, reclaims } = await figures(model, { memoryBudget });
    expect(peakBytes).toBeLessThanOrEqual(memoryBudget);
    expect(reclaims).toBe(0);
  });

  // Its events are all for after the end, so they pile up.
  const hoarder = (last) => ticker(1, { onTick: (context) => context.now <= last && context.schedule(1e6) });

  test("is kept by reclaiming, when certain events need the room", async () => {
    const model = modelOf(20_000, hoarder(1450), ticker(100, { state }));
    const { peakBytes, reclaims } = await figures(model, { memoryBudget });
    expect(reclaims).toBeGreaterThan(0);
    expect(peakBytes).toBeLessThanOrEqual(memoryBudget);
  });

  test.each([
    [1, [hoarder(1e6), heavy]],
    [2, [hoarder(1e6), heavy]],
    [2, [heavy, hoarder(1e6)]],
    [3, [heavy, heavy, hoarder(1e6)]],
  ])("is named if it is too small, with %i partitions", (partitions, makers) =>
    expect(runInterleaved(modelOf(20_000, ...makers), { partitions, memoryBudget })).rejects.toThrow(
      /^the memory budget of 100000 bytes is too small: at time \d+, the events that are certain take \d+ bytes/,
    ),
  );

  test.each([2, 3])("takes back no message that another of %i partitions has taken as certain", async (partitions) => {
    const flooder = ticker(1, { onTick: (context) => context.send(0, 1, new Array(200).fill(context.now)) });
    const counter = ticker(1, { state: { count: 0 }, onMessage: (_, state) => state.count++ });
    const model = modelOf(600, counter, flooder, hoarder(1400 / 4));
    for (const budget of [30_000, 40_000, 64_000]) await figures(model, { partitions, memoryBudget: budget });
  });

  test.each([runSequential, runInterleaved])("ends a model whose events multiply, in %o", async (run) => {
    const doubler = ticker(1, { onTick: (context) => context.schedule(1) });
    await expect(run(modelOf(1000, doubler), { memoryBudget })).rejects.toThrow(/is too small: at time 11,/);
    for (const [what, act] of Object.entries({ messages: "schedule", outputs: "output" })) {
      const onTick = (context) => {
        for (;;) context[act](1);
      };
      await expect(run(modelOf(9, ticker(1, { onTick })), { memoryBudget })).rejects.toThrow(
        `process 0 has failed at time 1: the memory budget of 100000 bytes is too small for the ${what} of one event`,
      );
    }
  });

  test("is not needed for a longer run, since fossils are collected", async () => {
    const peak = async (until) => (await figures(modelOf(until, laggard(1, 50), heavy), { window: 400 })).peakBytes;
    expect(await peak(200_000)).toBeLessThan(1.5 * (await peak(20_000)));
  });
});

describe("the checking mode", () => {
  const checked = (make) => {
    const process = (journal) => ({ start: (context) => context.schedule(3), ...make(journal) });
    return runOptimistic(
      { ...modelOf(10, ticker(1), process), nameOf: (id) => ["clock", "pump"][id] },
      { check: true },
    );
  };

  test.each([
    [
      "a rollback leaves `spare.count` changed",
      () => ({
        spare: { count: 0 },
        handle() {
          this.spare.count++;
        },
      }),
    ],
    [
      "when the event is run again, `state.level` comes out differently",
      (_, state = { level: 0 }, hidden = 0) => ({ state, handle: () => (state.level = ++hidden) }),
    ],
    [
      "when the event is run again, it sends or outputs something else",
      (_, hidden = 0) => ({ handle: (context) => context.output(++hidden) }),
    ],
    [
      "a rollback leaves `memory.bytes` changed",
      (journal, memory = new PagedMemory(1000, journal)) => ({ memory, handle: () => memory.bytes[700]++ }),
    ],
    [
      "a rollback leaves `level` changed",
      (_, level = 0) => ({
        save: () => ({ bytes: 0, restore() {} }),
        inspect: () => ({ level }),
        handle: () => level++,
      }),
    ],
  ])("finds that %s", (cause, make) =>
    expect(checked(make)).rejects.toThrow(`pump has failed at time 3: its state does not restore: ${cause}`),
  );

  test("passes a sound process, and runs an irreversible one's events once", async () => {
    let calls = 0;
    const sound = (journal, memory = new PagedMemory(1000, journal)) => ({
      memory,
      handle: () => memory.setInt32(254, memory.getInt32(254) + 1),
      finish: () => memory.getInt32(254),
    });
    expect((await checked(sound)).results[1]).toBe(1);
    await checked(() => ({ irreversible: true, handle: () => calls++ }));
    expect(calls).toBe(1);
  });
});

test("an event that throws only while it coasts ends the run", async () => {
  const seen = new Set();
  const onTick = ({ now }) => {
    if (seen.has(now) && now % 100 === 90) throw new Error("twice");
    seen.add(now);
  };
  // The message is for time 96, so only coasting can repeat the tick at 90.
  const sender = ticker(1, { onTick: (context) => context.now === 95 && context.send(1, 1) });
  const options = { checkpointInterval: 1000, jumpForward: false };
  const { history } = await interleave(modelOf(500, sender, ticker(10, { onTick })), options);
  expect(history.error).toMatch(/process 1 throws at time 90 only when the event is run again.*: twice$/);
});

test("a Buffer, and a key called constructor, survive rollbacks", async () => {
  const counter = () => ({
    state: { bytes: Buffer.alloc(4), words: { constructor: 0 } },
    start: (context) => context.schedule(10),
    handle(context) {
      this.state.bytes.writeInt32LE(this.state.bytes.readInt32LE() + 1);
      this.state.words.constructor++;
      if (context.source === context.self) context.schedule(10);
    },
  });
  const { history, statistics } = await interleave(modelOf(500, laggard(1, 100), counter));
  expect(history.results[1]).toEqual({ bytes: Buffer.of(53, 0, 0, 0), words: { constructor: 53 } });
  expect(statistics.rolledBack).toBeGreaterThan(0);
});

test.each([
  [{ state: 0 }, "its state must be an object, not 0"],
  [{ async handle() {} }, "its `handle` must run to its end"],
  [{ *start() {} }, "its `start` must run to its end"],
])("a process that could not roll back is refused: %#", (part, cause) =>
  expect(runOptimistic(modelOf(10, () => ({ handle() {}, ...part })))).rejects.toThrow(
    `process 0 cannot be created: ${cause}`,
  ),
);

test("a state that stops being data names its process", async () => {
  const model = modelOf(500, laggard(1, 100), ticker(10, { onTick: (_, state) => (state.when = new Date(0)) }));
  const { history } = await interleave(model);
  expect(history.error).toMatch(/^TimeWarpError: process 1 cannot be saved after time \d+: Date is not data/);
});

test.each([
  [{ cancellation: "eager" }, 'cancellation must be "aggressive" or "lazy", not "eager"'],
  [{ checkpointInterval: 0 }, "checkpointInterval must be a whole number of at least 1"],
  [{ window: -1 }, "window must be a whole number of at least 0"],
  [{ lockstep: true }, "lockstep needs a model with `until`"],
  [{ partitions: 2 }, "other partitions need a `module`"],
  [{ link: "udp" }, 'link must be "memory", "pipe" or "tcp"'],
])("%j is refused", (options, message) =>
  expect(runOptimistic(modelOf(undefined, ticker(1)), options)).rejects.toThrow(message),
);
