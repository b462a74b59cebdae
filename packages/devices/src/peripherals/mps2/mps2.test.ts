// A cycle of the default clock, 25 MHz, is 40 ns.
import { describe, expect, test } from "vitest";
import { bench } from "../../../test/bench.ts";

describe("cmsdk-timer", () => {
  const [CTRL, VALUE, RELOAD, STATUS] = [0, 4, 8, 12];

  test("a period is one step longer than the reload, and keeps its phase with no event while it is not served", () => {
    const { at, write, log, isIdle } = bench("cmsdk-timer");
    write(RELOAD, 9);
    write(CTRL, 9);
    at(1000);
    expect(isIdle()).toBe(true);
    write(STATUS, 1);
    at(2000);
    expect(log).toEqual(["360 irq up", "1000 irq down", "1160 irq up"]);
  });

  test("the count is computed on read, says when it next changes, and stops at a reset", () => {
    const { at, read, write, stableUntil, isIdle, reset } = bench("cmsdk-timer");
    write(RELOAD, 2);
    write(CTRL, 1);
    const seen = [39, 40, 80, 120, 12_000_000_050].map((time) => {
      at(time);
      return read(VALUE);
    });
    expect([seen, stableUntil(VALUE), isIdle()]).toEqual([[2, 1, 0, 2, 1], 12_000_000_080, true]);
    reset();
    expect([read(CTRL), read(VALUE), stableUntil(VALUE)]).toEqual([0, 0, Number.POSITIVE_INFINITY]);
  });
});

describe("cmsdk-dual-timer", () => {
  const [LOAD, VALUE, CONTROL, CLEAR, RIS, BG_LOAD] = [0, 4, 8, 12, 16, 24];

  test("a free-running timer starts from its load and wraps in 16 bits, and can be paused", () => {
    const { at, read, write } = bench("cmsdk-dual-timer");
    write(LOAD, 0x70003);
    write(CONTROL, 0x80);
    at(200);
    write(CONTROL, 0);
    at(1000);
    write(CONTROL, 0x80);
    at(1040);
    expect([read(VALUE), read(RIS)]).toEqual([0x7fffd, 1]);
  });

  test("BGLOAD waits for the next reload, and a reset stops the timer", () => {
    const { at, read, write, log, reset, isIdle } = bench("cmsdk-dual-timer");
    write(LOAD, 10);
    write(CONTROL, 0xe2);
    write(BG_LOAD, 4);
    at(410);
    write(CLEAR, 1);
    at(700);
    reset();
    expect(log).toEqual(["400 irq up", "410 irq down", "600 irq up", "700 irq down"]);
    expect([read(VALUE), read(CONTROL), isIdle()]).toEqual([0xffffffff, 0x20, true]);
  });
});

test("cmsdk-watchdog counts once enabled, is put off by a clear, and resets at the second zero", () => {
  const { at, write, log, reset, isIdle } = bench("cmsdk-watchdog");
  write(0, 100);
  at(1000);
  write(8, 3);
  at(6000);
  write(12, 1);
  write(0xc00, 0);
  at(11_000);
  write(12, 1);
  at(20_000);
  reset();
  expect(log).toEqual([
    "5000 irq up",
    "6000 irq down",
    "10000 irq up",
    "14040 reset up",
    "20000 reset down",
    "20000 irq down",
  ]);
  expect(isIdle()).toBe(true);
});

describe("cmsdk-gpio", () => {
  test("a masked access reaches only its pins, and only outputs drive theirs", () => {
    const { read, write, log, inputs } = bench("cmsdk-gpio");
    inputs[9].set(true);
    write(0x10, 0x0103);
    write(0x400 + 4 * 0x06, 0xff);
    write(0x800 + 4 * 0x01, 0xffff);
    expect([read(0), read(4), read(0x800 + 4 * 0x02), log]).toEqual([0x302, 0x106, 0x200, ["0 pin1 up", "0 pin8 up"]]);
  });

  test("an edge interrupts once, and a level for as long as it lasts", () => {
    const { read, write, inputs } = bench("cmsdk-gpio");
    write(0x28, 1);
    write(0x30, 3);
    write(0x20, 3);
    for (const input of inputs) input.set(true);
    const before = read(0x38);
    write(0x38, 3);
    expect([before, read(0x38)]).toEqual([3, 2]);
  });
});

test("mps2-fpgaio counts from what is written", () => {
  const { at, read, write, stableUntil } = bench("mps2-fpgaio");
  at(400);
  expect(read(0x18)).toBe(10);
  write(0x1c, 24);
  write(0x20, 24);
  write(0x18, 5);
  write(0x14, 7);
  at(2_000_000_399);
  expect([0x10, 0x14, 0x18, 0x20].map((offset) => read(offset))).toEqual([2, 206, 2_000_004, 0]);
  expect([0x10, 0x14, 0x18].map(stableUntil)).toEqual([3e9, 2_000_000_400, 2_000_000_400]);
});
