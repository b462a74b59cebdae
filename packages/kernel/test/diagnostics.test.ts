import { describe, expect, test } from "vitest";
import {
  allOf,
  anyOf,
  DeltaLimitError,
  Fifo,
  Module,
  Mutex,
  ProcessError,
  Signal,
  SimEvent,
  Simulation,
  timeout,
} from "../src/index.ts";
import { on } from "./support/log.ts";

function errorOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

const waiter = (module, name, waits, options) =>
  module.thread(
    name,
    function* () {
      yield* waits;
    },
    options,
  );

describe("the starvation report", () => {
  test("says who waits on what, and leaves out what has happened or finished", () => {
    const sim = new Simulation();
    const top = new Module(sim, "top");
    const [a, b, c] = ["a", "b", "c"].map((name) => new SimEvent(top, name));
    const mutex = new Mutex(top, "mutex");
    top.thread("finished", () => mutex.lock());
    top.thread("locker", () => mutex.lock());
    const fifo = new Fifo(top, "fifo");
    top.thread("reader", function* () {
      yield* fifo.read();
    });
    waiter(top, "any", [anyOf(a, b)]);
    waiter(top, "all", [allOf(a, b, c)]);
    waiter(top, "static", [undefined], { sensitive: [a, b] });
    waiter(top, "lost", [undefined]);
    top.method("idle", () => {}, on(a));
    top.method("triggered", () => top.nextTrigger(a));
    c.notify(1);
    expect(sim.run()).toBe("starved");
    expect(sim.describeWaiting().split("\n")).toEqual([
      "top.locker waits for top.mutex.free (held by top.finished, which has ended)",
      "top.reader waits for top.fifo.dataWritten",
      "top.any waits for top.a or top.b",
      "top.all waits for top.a and top.b",
      "top.static waits for top.a or top.b",
      "top.lost waits for nothing: it has no static sensitivity",
      "top.triggered waits for top.a",
    ]);
    expect(sim.waiting()).toContainEqual({ process: "top.idle", events: ["top.a"], kind: "static", until: undefined });
  });

  test("says which processes are suspended or disabled", () => {
    const sim = new Simulation();
    const top = new Module(sim, "top");
    top.method("paused", () => {}).suspend();
    top.method("deaf", () => {}).disable();
    expect(sim.run()).toBe("starved");
    expect(sim.describeWaiting()).toBe("top.paused is suspended\ntop.deaf is disabled");
  });

  test("gives the time at which a wait ends", () => {
    const sim = new Simulation();
    const top = new Module(sim, "top");
    waiter(top, "sleeper", [1, 999]);
    waiter(top, "patient", [timeout(50, new SimEvent(top, "a"))]);
    sim.runFor(10);
    expect(sim.waiting().map(({ until }) => until)).toEqual([1000, 50]);
    expect(sim.describeWaiting()).toBe(
      "top.sleeper waits for the time 1 ns\ntop.patient waits for top.a, or the time 50 ps",
    );
  });
});

describe.each([
  ["delta cycles", 0],
  ["immediate wake-ups", undefined],
])("the limit on %s", (what, delay) => {
  /** A ring of methods that wake each other from 7 ps, and two that take no part. */
  function ring(size, deltaLimit, turns = Number.POSITIVE_INFINITY) {
    const sim = new Simulation({ deltaLimit });
    const top = new Module(sim, "top");
    const events = Array.from({ length: size }, () => new SimEvent(top));
    let left = turns;
    const names = events.map((event, i) => {
      const pass = () => (--left > 0 ? events[(i + 1) % size].notify(delay) : undefined);
      return top.method(`ring${i}`, pass, on(event)).fullName;
    });
    waiter(top, "passer", [7, 0, 0, 100]);
    top.method("idle", () => {}, on(new SimEvent(top)));
    events[0].notify(7);
    return { sim, names: names.sort() };
  }

  test.each([
    [2, undefined],
    [3, 50],
    [30, 5],
    [1500, 2000],
  ])("names just the %i processes of a loop, with deltaLimit %s", (size, deltaLimit) => {
    const { sim, names } = ring(size, deltaLimit);
    const error = errorOf(() => sim.run());
    expect(error).toBeInstanceOf(DeltaLimitError);
    expect([error.processes, error.time, sim.status]).toEqual([names, 7, "failed"]);
    expect(error.message).toContain(`more than ${deltaLimit ?? 1e6} ${what} at 7 ps, in a loop of top.ring0, `);
    expect(error.message.length).toBeLessThan(500);
  });

  test("spares a loop that ends within it", () => {
    expect(ring(2, 50, 50).sim.run()).toBe("starved");
    expect(ring(2, Number.POSITIVE_INFINITY, 1_100_000).sim.run()).toBe("starved");
  });
});

describe("the delta limit", () => {
  test("finds a combinational loop", () => {
    const sim = new Simulation({ deltaLimit: 100 });
    const wire = new Signal(sim, "wire", false);
    sim.spawnMethod(() => wire.write(!wire.read()), { name: "inverter", sensitive: [wire] });
    expect(errorOf(() => sim.run()).processes).toEqual(["inverter"]);
  });

  test("starts again at each time, and does not count a crowd as a loop", () => {
    const sim = new Simulation({ deltaLimit: 4 });
    const top = new Module(sim, "top");
    for (let i = 0; i < 100; i++) waiter(top, `p${i}`, Array(20).fill([0, 0, 0, 1]).flat());
    expect([sim.run(), sim.now]).toEqual(["starved", 20]);
  });

  test("does not count calls in which nothing runs", () => {
    const sim = new Simulation({ deltaLimit: 4 });
    const top = new Module(sim, "top");
    for (let i = 0; i < 100; i++) sim.settle();
    waiter(top, "late", [0, 0]);
    expect(sim.run()).toBe("starved");
  });
});

describe("an exception in a process", () => {
  const cause = new RangeError("out of range");

  /** A thread that throws while it is killed. */
  function brittle(sim) {
    const tidy = () => {
      throw cause;
    };
    return new Module(sim, "top").thread("brittle", function* () {
      try {
        yield 100;
      } finally {
        tidy();
      }
    });
  }

  test("carries the hierarchical name, the time and the cause, and ends the simulation", () => {
    const sim = new Simulation();
    new Module(new Module(sim, "top"), "cpu").thread("fetch", function* () {
      yield sim.ns(15);
      throw cause;
    });
    const error = errorOf(() => sim.run());
    expect(error).toBeInstanceOf(ProcessError);
    expect([error.process, error.time]).toEqual(["top.cpu.fetch", 15_000]);
    expect(error.cause).toBe(cause);
    expect(error.message).toBe("top.cpu.fetch at 15 ns: out of range");
    expect([sim.status, sim.currentProcess, sim.nextEventTime]).toEqual(["failed", undefined, Infinity]);
    expect(() => sim.run()).toThrow("the simulation has failed: top.cpu.fetch at 15 ns");
  });

  test("may come from a method, and need not be an Error", () => {
    const sim = new Simulation();
    sim.spawnMethod(() => {
      throw "text";
    });
    expect(() => sim.run()).toThrow("method_0 at 0 s: text");
  });

  test.each([false, true])("names the victim and not its killer (which swallows it: %s)", (swallows) => {
    const sim = new Simulation();
    const victim = brittle(sim);
    sim.spawn(function* () {
      yield 1;
      if (swallows) errorOf(() => victim.kill());
      else victim.kill();
    });
    expect(() => sim.run()).toThrow(/^top.brittle at 1 ps: out of range$/);
  });

  test("ends the simulation when it comes from a kill between runs", () => {
    const sim = new Simulation();
    const victim = brittle(sim);
    sim.runFor(1);
    expect(() => victim.kill()).toThrow(ProcessError);
    expect(sim.status).toBe("failed");
  });
});
