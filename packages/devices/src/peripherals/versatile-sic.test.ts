import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

const [STATUS, ENABLE, SOFT_SET, SOFT_CLEAR, PASS, BLOCK] = [0, 8, 0x10, 0x14, 0x20, 0x24];

test("an input passes through only while that is enabled, whatever its mask", () => {
  const { at, write, inputs, log } = bench("versatile-sic");
  for (const input of [20, 21, 30, 31]) inputs[input].set(true);
  at(1);
  write(PASS, 0xffffffff);
  at(2);
  write(BLOCK, 1 << 21);
  inputs[30].set(false);
  expect(log).toEqual(["1 pass21 up", "1 pass30 up", "2 pass21 down", "2 pass30 down"]);
});

test("the software interrupt is source 0", () => {
  const { at, read, write, log } = bench("versatile-sic");
  write(SOFT_SET, 0xff);
  at(3);
  write(ENABLE, 0xff);
  expect(read(STATUS)).toBe(1);
  write(SOFT_CLEAR, 1);
  expect(log).toEqual(["3 irq up", "3 irq down"]);
});
