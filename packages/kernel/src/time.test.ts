import { expect, test } from "vitest";
import { KernelError, SimEvent, Simulation } from "./index.ts";

const at = (resolution) => new Simulation({ resolution });

test.each([
  ["1 ps", "10 ns", 10_000],
  ["1 ps", " 2.5US ", 2_500_000],
  ["1 ps", "3 µs", 3_000_000],
  ["1 ps", "1e-3 sec", 1_000_000_000],
  ["1 ps", "0 fs", 0],
  ["1 fs", "9007199254740991 fs", Number.MAX_SAFE_INTEGER],
  ["10 ns", "14 ns", 1],
  ["10 ns", "15 ns", 2],
  ["0.1 us", "1 ms", 10_000],
  ["1 s", "60 s", 60],
])("at %s, %j is %i ticks", (resolution, text, ticks) => {
  expect(at(resolution).ticks(text)).toBe(ticks);
});

test("the unit helpers round as decimals do, and not as doubles", () => {
  const sim = new Simulation();
  expect([sim.ps(7), sim.ns(7), sim.us(7), sim.ms(7)]).toEqual([7, 7e3, 7e6, 7e9]);
  expect(sim.ns(1.0005)).toBe(1001);
  expect(at("1 us").ns(2000)).toBe(2);
});

test.each(["", "10", "ns", "-1 ns", "1 min", "1,5 ns", "1 ns 2"])("%j is not a time", (text) => {
  expect(() => new Simulation().ticks(text)).toThrow(`"${text}" is not a time`);
});

test.each([-1, Number.NaN, Number.POSITIVE_INFINITY])("%d ns is not a time", (value) => {
  expect(() => new Simulation().ns(value)).toThrow("is not a time");
});

test.each(["0 ns", "2 ns", "0.1 fs", "10 s"])("%s is not a resolution", (resolution) => {
  expect(() => at(resolution)).toThrow(`must be a power of ten from 1 fs to 1 s, not "${resolution}"`);
});

test("a time is never rounded away", () => {
  expect(() => at("1 ns").ps(499)).toThrow("499 ps is below the resolution of 1 ns");
});

test("text gives back the ticks that it was made from", () => {
  const sim = at("100 ps");
  const ticks = [0, 1, 10, 15, 10_000, 1e10, 1e13, Number.MAX_SAFE_INTEGER];
  const texts = ticks.map((each) => sim.formatTime(each));
  expect(texts.slice(0, -1)).toEqual(["0 s", "100 ps", "1 ns", "1500 ps", "1 us", "1 s", "1000 s"]);
  expect(texts.map((text) => sim.ticks(text))).toEqual(ticks);
});

test("a time beyond the last tick cannot be converted", () => {
  expect(() => at("1 fs").ticks("9007199254740992 fs")).toThrow("time overflow");
  expect(() => new Simulation().ms(1e7)).toThrow("time overflow: 10000000 ms is beyond 2^53 - 1 ticks of 1 ps");
});

test("the last tick can be reached, and not passed", () => {
  const sim = new Simulation();
  sim.spawn(function* () {
    yield Number.MAX_SAFE_INTEGER;
    expect(() => new SimEvent(sim).notify(1)).toThrow("time overflow");
    yield 1;
  });
  expect(() => sim.run()).toThrow("time overflow: 1 ps after 9007199254740991 ps");
  expect(sim.now).toBe(Number.MAX_SAFE_INTEGER);
});

test("a run with a bad bound is refused, and does no harm", () => {
  const sim = new Simulation();
  sim.runFor(10);
  expect(() => sim.runFor(Number.MAX_SAFE_INTEGER)).toThrow("time overflow");
  expect(() => sim.runUntil(9)).toThrow("cannot run until 9 ps: it is 10 ps");
  for (const bad of [-1, 0.5, Number.NaN, "5 ns", undefined]) expect(() => sim.runFor(bad)).toThrow(KernelError);
  expect([sim.runFor(1), sim.now]).toEqual(["time", 11]);
});
