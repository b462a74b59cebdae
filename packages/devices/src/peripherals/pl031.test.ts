import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

const [DATA, MATCH, LOAD, MASK, RIS, CLEAR] = [0, 4, 8, 0x10, 0x14, 0x1c];
const START = Date.UTC(2000, 0, 1) / 1000;

test("it interrupts as the count reaches the match, across a wrap", () => {
  const { at, read, write, log } = bench("pl031");
  at(1.5e9);
  expect(read(DATA)).toBe(START + 1);
  write(LOAD, 0xffffffff);
  write(MATCH, 1);
  write(MASK, 1);
  at(3.2e9);
  write(CLEAR, 1);
  at(9e9);
  expect([log, read(DATA)]).toEqual([["3000000000 irq up", "3200000000 irq down"], 7]);
});

test("a masked match needs no event, and outlasts a new match value", () => {
  const { at, read, write, isIdle } = bench("pl031");
  write(MATCH, START + 2);
  expect([read(RIS), isIdle()]).toEqual([0, true]);
  at(5e9);
  write(MATCH, START + 100);
  expect(read(RIS)).toBe(1);
});
