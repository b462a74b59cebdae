import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

test("the counters follow simulated time, and wrap", () => {
  const { at, read, isIdle } = bench("versatile-sysregs");
  at(200e9 + 125);
  expect([read(0x24), read(0x5c), isIdle()]).toEqual([20_000, 4_800_000_003 - 2 ** 32, true]);
});

test("a reset ends the run only when unlocked", () => {
  const codes = [];
  const { write } = bench("versatile-sysregs", { host: { exit: (code) => codes.push(code) } });
  write(0x40, 0x100);
  write(0x20, 0xa05f);
  write(0x40, 0x7);
  expect(codes).toEqual([]);
  write(0x40, 0x100);
  expect(codes).toEqual([0]);
});
