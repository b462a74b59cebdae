import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { Random } from "../../../tools/testing/random.ts";
import { runInterleaved, runSequential, Tally, threadModel } from "../dist/index.js";
import { interleave, observe, randomPolicy, twin } from "./support.ts";

const ROUNDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? 1);

/** A thread whose steps take these times, and which says when each starts. */
function task(name, times, { act = () => {}, ...rest } = {}) {
  const run = (context) => {
    context.output([`${name}${times.length > 1 ? `.${context.step}` : ""}`, act(context)].join(" ").trim());
    if (context.step + 1 < times.length) context.again();
    return times[context.step];
  };
  return { name, run, ...rest };
}

/** Hardware on the other partition, whose signals arrive at a time. */
function at(time, act) {
  const run = (context) => {
    act(context);
    return 1;
  };
  return { name: `at ${time}`, start: time - 1, partition: 1, run };
}

async function schedule(threads, ...hardware) {
  const model = threadModel({ processors: [{ name: "cpu", threads }], hardware, until: 1000 });
  const history = await twin(model);
  for (let seed = 0; seed < 3; seed++) expect((await interleave(model, { seed })).history).toEqual(history);
  const shown = ({ commits }) => commits.map(({ time, value }) => `${time} ${value}`).join(", ");
  const separate = threadModel({ processors: [{ name: "cpu", threads, separate: true }], hardware, until: 1000 });
  // A separate thread runs two generations later, which may change the order of outputs within one time.
  expect(
    shown((await interleave(separate)).history)
      .split(", ")
      .sort(),
  ).toEqual(shown(history).split(", ").sort());
  return history.error ?? shown(history);
}

describe("worked schedules", () => {
  const resume = (context) => context.resume();
  const interrupt = (name) => (context) => context.interrupt(name);

  test("threads run in the order in which they became ready, and an instance keeps the processor", async () => {
    const threads = [task("a", [10, 10], { start: 0 }), task("b", [7], { start: 6 }), task("c", [5], { start: 3 })];
    expect(await schedule(threads)).toBe("0 a.0, 10 a.1, 20 c, 25 b");
  });

  test("instances that overrun their period queue up", async () => {
    expect(await schedule([task("a", [300], { start: 50, period: 200 })])).toBe("50 a, 350 a, 650 a, 950 a");
  });

  test("an interrupted step goes on for the time that it had left, before any thread that waits", async () => {
    const threads = [task("a", [50, 5], { start: 0 }), task("b", [1], { start: 5 }), task("isr", [8], { act: resume })];
    expect(await schedule(threads, at(20, interrupt("isr")))).toBe("0 a.0, 20 isr, 58 a.1, 63 b");
  });

  test("interrupts nest", async () => {
    const threads = [
      task("a", [50, 1], { start: 0 }),
      task("low", [20, 2], { act: (context) => void (context.step === 1 && context.resume()) }),
      task("high", [5], { act: resume }),
    ];
    const signals = [at(10, interrupt("low")), at(15, interrupt("high"))];
    expect(await schedule(threads, ...signals)).toBe("0 a.0, 10 low.0, 15 high, 35 low.1, 77 a.1");
  });

  test("a thread stays suspended until it is resumed, and others run meanwhile", async () => {
    const threads = [task("a", [50, 1], { start: 0 }), task("b", [9], { start: 5 }), task("isr", [8])];
    const signals = [at(20, interrupt("isr")), at(200, (context) => context.resume("a"))];
    expect(await schedule(threads, ...signals)).toBe("0 a.0, 20 isr, 28 b, 230 a.1");
  });

  test("a thread that interrupts its own processor stops between its steps", async () => {
    const trap = (context) => void (context.step === 0 && context.interrupt("isr"));
    const threads = [task("a", [10, 1], { start: 0, act: trap }), task("isr", [8], { act: resume })];
    expect(await schedule(threads)).toBe("0 a.0, 10 isr, 18 a.1");
  });

  test("an interrupt for a service that is under way is not lost", async () => {
    const signals = [at(10, interrupt("isr")), at(12, interrupt("isr"))];
    expect(await schedule([task("isr", [8], { act: resume })], ...signals)).toBe("10 isr, 18 isr");
  });

  test("hardware latches its inputs at its start, where software reads them at each step", async () => {
    const reader = { inputs: { x: 1 }, period: 500, act: (context) => context.read("x") };
    const write = (context) => ["soft", "hard"].map((name) => context.write(name, "x", 2));
    expect(await schedule([task("soft", [10, 1], reader)], task("hard", [10, 1], reader), at(5, write))).toBe(
      "0 soft.0 1, 0 hard.0 1, 10 soft.1 2, 10 hard.1 1, 500 soft.0 2, 500 hard.0 2, 510 soft.1 2, 510 hard.1 2",
    );
  });

  test("hardware's signals leave at the end of its instance, and software's at the end of the step", async () => {
    const starter = (name) => ({ start: 0, act: (context) => void (context.step === 0 && context.initiate(name)) });
    const hardware = [task("hard", [10, 30], starter("h")), task("s", [1]), task("h", [1])];
    expect(await schedule([task("soft", [10, 30], starter("s"))], ...hardware)).toBe(
      "0 soft.0, 0 hard.0, 10 soft.1, 10 hard.1, 10 s, 40 h",
    );
  });

  test.each([
    [(context) => context.initiate("z"), 'there is no thread "z"'],
    [(context) => context.read("z"), 'the thread "a" has no input "z"'],
    [interrupt("hard"), '"hard" is in hardware, and takes no interrupt or resume signal'],
    [(context) => context.memory.setInt32(0, 1), "4 bytes at 0 are outside a memory of 0"],
  ])("a mistake names the processor and the thread: %s", async (act, cause) => {
    expect(await schedule([task("a", [1], { start: 4, act })], task("hard", [1]))).toBe(
      `TimeWarpError: cpu has failed at time 4: in its thread a: ${cause}`,
    );
  });
});

test.each([
  [{ hardware: [task("a", [1]), task("a", [1])] }, 'there are two threads "a"'],
  [{ hardware: [task("a", [1], { period: 0 })] }, 'the period of "a" must be'],
  [{ hardware: [task("a", [1], { start: -1 })] }, 'the start of "a" must be'],
  [{ saving: "none" }, 'saving must be "whole", "threads" or "pages"'],
])("a bad system is refused: %#", (system, message) => expect(() => threadModel(system)).toThrow(message));

describe("saving", () => {
  // It keeps partition 0 far behind, so all of partition 1's work is speculative, and it never saves anything itself.
  const brake = { name: "brake", irreversible: true, period: 1, run: () => 0 };
  const scribble = (context) => context.memory.setInt32(0, context.now);

  async function figures(system, checkpointInterval) {
    const model = threadModel({ ...system, hardware: [brake, ...(system.hardware ?? [])], until: 10_000 });
    return (await interleave(model, { checkpointInterval })).statistics;
  }

  test("hardware has one checkpoint for each instance, however many steps that has", async () => {
    const hardware = [task("hard", new Array(20).fill(4), { start: 100, period: 100, partition: 1 })];
    // There are 99 instances, each of 21 events.
    expect((await figures({ hardware, saving: "threads" }, 1)).checkpoints).toBe(99);
    expect((await figures({ hardware, saving: "whole" }, 1)).checkpoints).toBe(99 * 21);
  });

  test("`whole` copies all memories, `threads` that of the thread that ran, and `pages` one page", async () => {
    const memory = 1 << 16;
    const busy = task("busy", [10], { start: 100, period: 100, memory, act: scribble });
    const threads = [busy, ...["a", "b", "c"].map((name) => task(name, [1], { memory }))];
    for (const [saving, least] of Object.entries({ whole: 4 * memory, threads: memory, pages: 256 })) {
      const { bytesSaved, checkpoints } = await figures(
        { processors: [{ name: "cpu", partition: 1, threads }], saving },
        2,
      );
      expect(checkpoints, saving).toBe(99);
      // The rest is the threads' control blocks.
      expect(bytesSaved / checkpoints - least, saving).toBeGreaterThan(0);
      expect(bytesSaved / checkpoints - least, saving).toBeLessThan(saving === "whole" ? 1200 : 400);
    }
  });
});

test("a thread that is a process of its own is not run again for a write to another", async () => {
  const callsWith = async (separate) => {
    let calls = 0;
    const threads = [
      task("heavy", [10], { start: 0, period: 50, act: () => void calls++ }),
      task("reader", [5], { start: 20, period: 50, inputs: { x: 0 }, act: (context) => context.read("x") }),
    ];
    const brake = {
      name: "brake",
      period: 1,
      run(context) {
        if (context.now % 200 === 7) context.write("reader", "x", context.now);
        return 1;
      },
    };
    const model = threadModel({
      processors: [{ name: "cpu", partition: 1, separate, threads }],
      hardware: [brake],
      until: 4000,
    });
    const { history } = await interleave(model, { cancellation: "lazy" });
    return { calls, outputs: history.commits.map(({ time, value }) => [time, value]) };
  };
  const [together, apart] = [await callsWith(false), await callsWith(true)];
  expect(apart.outputs).toEqual(together.outputs);
  expect(apart.calls).toBe(80);
  expect(together.calls).toBeGreaterThan(300);
});

test("steps may take fractions of the unit, and a state may hold instances", async () => {
  const act = (context) => void context.state.starts.add(context.now);
  const threads = [task("a", [0.25, 0.5], { start: 0.1, period: 1.5, state: { starts: new Tally() }, act })];
  const model = threadModel({ processors: [{ name: "cpu", threads }], until: 3, resolution: 0.05 });
  for (const { commits, results } of [await twin(model), (await interleave(model)).history]) {
    expect(commits.map(({ time }) => time)).toEqual([0.1, 0.35, 1.6, 1.85]);
    expect(results[0].a.starts).toMatchObject({ count: 4, max: 1.85 });
  }
});

function randomSystem(seed, saving) {
  const random = new Random(seed);
  const software = Array.from({ length: random.between(2, 7) }, (_, i) => `s${i}`);
  const names = [...software, ...Array.from({ length: random.between(1, 3) }, (_, i) => `h${i}`)];
  const threadOf = (name) => ({
    name,
    state: { sum: 0, recent: [] },
    memory: 600,
    inputs: { a: 1, b: 2 },
    start: random.below(20),
    period: random.pick([17, 30, 45, 70]),
    run(context) {
      const { state, memory } = context;
      const below = (bound) => Math.floor(context.random() * bound);
      state.sum = (31 * state.sum + context.read("a") + context.read("b") + memory.getInt32(below(596))) | 0;
      state.recent = [...state.recent.slice(-2), context.now];
      memory.setInt32(below(596), state.sum);
      context.output([name, state.sum]);
      context.write(names[below(names.length)], "ab"[below(2)], state.sum & 0xff);
      const choice = below(10);
      if (choice === 0) context.initiate(names[below(names.length)]);
      else if (choice < 3) context.interrupt(software[below(software.length)]);
      else if (choice < 6) context.resume(software[below(software.length)]);
      if (below(4) === 0) context.again();
      else if (below(8) > 0) context.resume();
      return below(6);
    },
  });
  const processors = [0, 1].map((partition) => {
    return {
      name: `cpu${partition}`,
      partition,
      separate: (seed >> partition) % 2 === 1,
      threads: software.filter((_, i) => i % 2 === partition).map(threadOf),
    };
  });
  const hardware = names.slice(software.length).map((name) => {
    return { ...threadOf(name), partition: random.below(5), irreversible: random.oneIn(4) };
  });
  return threadModel({ processors, hardware, saving, seed, until: 400 });
}

test.each(["whole", "threads", "pages"])(
  "random systems commit the sequential history, saving %s",
  async (saving) => {
    let rolledBack = 0;
    for (let seed = 0; seed < byDepth(20, 50) * ROUNDS; seed++) {
      const moving = seed % 5 === 4 && { placement: "adaptive", check: false, lockstep: false };
      const policy = { ...randomPolicy(new Random(seed + 1000)), ...moving, seed };
      const { history, statistics } = await observe(runInterleaved, randomSystem(seed, saving), policy);
      const expected = await observe(runSequential, randomSystem(seed, "whole"));
      expect(history, JSON.stringify(policy)).toEqual(expected.history);
      expect(history.commits.length).toBeGreaterThan(20);
      rolledBack += statistics.rolledBack;
    }
    expect(rolledBack).toBeGreaterThan(1000);
  },
  600_000,
);
