import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

const [LOAD, VALUE, CONTROL, CLEAR, RIS, MIS, BG_LOAD] = [0, 4, 8, 12, 16, 20, 24];
const [ONE_SHOT, WIDE, INTERRUPT, PERIODIC, ENABLE] = [1, 2, 0x20, 0x40, 0x80];

function started(load, mode, setup) {
  const timer = bench("sp804", setup);
  timer.at(50);
  timer.write(LOAD, load);
  timer.write(CONTROL, ENABLE | mode);
  return timer;
}

test("a periodic timer keeps its phase however late it is served, and has no event meanwhile", () => {
  const { at, write, log, isIdle } = started(10, PERIODIC | INTERRUPT);
  at(35_000);
  expect(isIdle()).toBe(true);
  write(CLEAR, 0);
  at(50_000);
  expect(log).toEqual(["10050 irq up", "35000 irq down", "40050 irq up"]);
});

test("the count is computed on read, and shows zero for one step", () => {
  const { at, read, peek, isIdle } = started(3, PERIODIC);
  expect(isIdle()).toBe(true);
  const seen = [1049, 1050, 2050, 3049, 3050, 4050, 6050, 3_000_001_050].map((time) => {
    at(time);
    return [peek(VALUE), read(VALUE), read(RIS), read(MIS)].join("");
  });
  expect(seen).toEqual(["3300", "2200", "1100", "1100", "0010", "2210", "0010", "2210"]);
});

test.each([
  [0, 7050],
  [4, 112_050],
  [8, 1_792_050],
])("a one-shot timer with prescale bits %i fires once, at %i", (prescale, time) => {
  const { at, read, write, log, isIdle } = started(7, ONE_SHOT | INTERRUPT | prescale);
  at(1e7);
  write(CLEAR, 0);
  expect([log, read(VALUE), isIdle()]).toEqual([[`${time} irq up`, "10000000 irq down"], 0, true]);
});

test.each([
  [0, 0xffff],
  [WIDE, 0xffffffff],
])("a free-running timer with size bit %i wraps to %i", (size, top) => {
  const { at, read, log } = started(5, INTERRUPT | size);
  at(50 + 1000 * (top + 1));
  expect([log, read(VALUE)]).toEqual([[`${50 + 1000 * top} irq up`], top]);
});

test("BGLoad waits for the next zero, and Load does not", () => {
  const { at, write, log } = started(10, PERIODIC | INTERRUPT);
  at(5000);
  write(BG_LOAD, 3);
  at(10_500);
  write(CLEAR, 0);
  at(13_500);
  write(CLEAR, 0);
  write(LOAD, 20);
  at(40_000);
  expect(log.filter((line) => line.endsWith("up"))).toEqual(["10050 irq up", "13050 irq up", "33500 irq up"]);
});

test("a BGLoad from a prompt handler, while the count still shows zero, is too late for that period", () => {
  const { at, write, log } = started(10, PERIODIC | INTERRUPT);
  at(10_060);
  write(BG_LOAD, 3);
  write(CLEAR, 0);
  at(30_000);
  expect(log.at(-1)).toBe("20050 irq up");
});

test("a clock that is no whole number of ticks does not drift", () => {
  const { at, write, log } = started(1, PERIODIC | INTERRUPT, { options: { clock: 32_768 } });
  at(1e9);
  write(CLEAR, 0);
  at(2e9);
  expect(log).toEqual(["30568 irq up", "1000000000 irq down", "1000000050 irq up"]);
});

test("a load of zero interrupts at once, and once", () => {
  const { write, log, isIdle } = started(0, PERIODIC | INTERRUPT);
  write(CLEAR, 0);
  expect([log, isIdle()]).toEqual([["50 irq up", "50 irq down"], true]);
});

test("disabling holds the count", () => {
  const { at, read, write, isIdle } = started(10, PERIODIC | INTERRUPT);
  at(4050);
  write(CONTROL, PERIODIC | INTERRUPT);
  expect(isIdle()).toBe(true);
  at(1e6);
  expect([read(VALUE), read(RIS)]).toEqual([6, 0]);
});

test("the line is up while either timer's is", () => {
  const { at, write, log } = started(2, ONE_SHOT | INTERRUPT);
  write(0x20 + LOAD, 1);
  write(0x20 + CONTROL, ENABLE | ONE_SHOT | INTERRUPT);
  at(3000);
  write(0x20 + CLEAR, 0);
  at(4000);
  write(CLEAR, 0);
  expect(log).toEqual(["1050 irq up", "4000 irq down"]);
});

test("a zero beyond the end of simulated time is no error", () => {
  expect(started(0, WIDE | INTERRUPT | 8, { resolution: "1 ps" }).isIdle()).toBe(true);
});
