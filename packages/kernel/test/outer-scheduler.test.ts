import fc from "fast-check";
import { expect, test } from "vitest";
import { Signal, SimEvent, Simulation } from "../src/index.ts";
import { buildScript, randomScript } from "./scenarios/script.ts";
import { logOf, on } from "./support/log.ts";

const NEVER = Number.POSITIVE_INFINITY;

/** A random model that has yet to run, and its log. */
function model(seed, shuffle) {
  const sim = new Simulation({ shuffle });
  const log = [];
  buildScript(randomScript(seed, 150), sim, (...words) => log.push([sim.now, sim.deltaCount, ...words].join(" ")));
  return { sim, log };
}

function logOfOneRun(seed, shuffle) {
  const { sim, log } = model(seed, shuffle);
  sim.run();
  return log;
}

const SLICES = {
  until: (sim, length) => sim.runUntil(sim.now + length),
  for: (sim, length) => sim.runFor(length),
  next: (sim) => sim.nextEventTime < NEVER && sim.runUntil(sim.nextEventTime),
  settle: (sim) => sim.settle(),
};

test("any slicing gives the log of one run", () => {
  const slices = fc.array(fc.tuple(fc.constantFrom(...Object.keys(SLICES)), fc.nat(4)), { maxLength: 60, size: "max" });
  const property = fc.property(fc.nat(), fc.option(fc.nat(), { nil: undefined }), slices, (seed, shuffle, slices) => {
    const { sim, log } = model(seed, shuffle);
    for (const [kind, length] of slices) SLICES[kind](sim, length);
    sim.run();
    expect(log).toEqual(logOfOneRun(seed, shuffle));
  });
  fc.assert(property, { seed: 1666, numRuns: 150 });
});

test("two simulations that take turns, each from event to event, give the logs that they give alone", () => {
  const models = [model(1, 7), model(2, 7)];
  while (models.some(({ sim }) => sim.nextEventTime < NEVER)) {
    for (const { sim, log } of models.filter(({ sim }) => sim.nextEventTime < NEVER)) {
      const { length } = log;
      sim.runUntil(sim.nextEventTime);
      expect(log).toHaveLength(length);
      sim.settle();
      expect(sim.nextEventTime).toBeGreaterThan(sim.now);
    }
  }
  expect(models.map(({ log }) => log)).toEqual([logOfOneRun(1, 7), logOfOneRun(2, 7)]);
});

test("one simulation can be run from a process of another", () => {
  const inner = model(3);
  const outer = new Simulation();
  outer.spawn(function* () {
    for (; inner.sim.nextEventTime < NEVER; yield 2) inner.sim.runFor(1);
  });
  outer.run();
  expect(inner.log).toEqual(logOfOneRun(3));
  expect(outer.now).toBe(2 * inner.sim.now);
});

test("the next event's time follows what the caller does", () => {
  const sim = new Simulation();
  const event = new SimEvent(sim);
  const signal = new Signal(sim, "signal", 0);
  const after = (work) => {
    work();
    return sim.nextEventTime;
  };
  expect(sim.nextEventTime).toBe(0);
  expect(after(() => sim.runUntil(5))).toBe(NEVER);
  expect(after(() => event.notify(10))).toBe(15);
  expect(after(() => event.notify(0))).toBe(5);
  expect(after(() => event.cancel())).toBe(NEVER);
  expect(after(() => signal.write(1))).toBe(5);
  expect(after(() => sim.settle())).toBe(NEVER);
  expect(after(() => sim.spawnMethod(() => {}))).toBe(5);
  expect(after(() => sim.stop())).toBe(NEVER);
});

test("what the caller adds at a bound joins the first delta cycle of that time", () => {
  const log = logOf((sim, say) => {
    const [inside, outside] = [new SimEvent(sim), new SimEvent(sim)];
    sim.spawnMethod(() => say("inside"), on(inside));
    sim.spawnMethod(() => say("outside"), on(outside));
    inside.notify(10);
    say(sim.runUntil(10));
    outside.notify();
    say(sim.settle());
  });
  expect(log).toEqual(["10 0 time", "10 0 inside", "10 0 outside", "10 1 time"]);
});

test("a run says why it has returned", () => {
  const sim = new Simulation();
  const halt = new SimEvent(sim);
  sim.spawn(function* () {
    yield 10;
    sim.pause();
    yield halt;
    sim.stop();
  });
  expect([sim.runUntil(5), sim.runUntil(50), sim.now, sim.run()]).toEqual(["time", "paused", 10, "starved"]);
  halt.notify(1);
  expect([sim.runUntil(50), sim.now]).toEqual(["stopped", 11]);
});
