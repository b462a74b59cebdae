import { Simulation } from "@tandemsim/kernel";
import { expect, test } from "vitest";
import { Random } from "../../../../tools/testing/random.ts";
import { Rate } from "./rate.ts";

const SECOND = 10n ** 12n;

test.each([1, 32_768, 115_200, 24_000_000, 999_999_937])("%i Hz converts as BigInt does, around each edge", (hz) => {
  const rate = new Rate(new Simulation(), hz);
  const random = new Random(hz);
  for (let i = 0; i < 500; i++) {
    const ticks = Math.floor((random.word() * 2 ** 20 + random.below(2 ** 20)) / 2 ** random.below(52));
    const cycles = (BigInt(ticks) * BigInt(hz)) / SECOND;
    const edge = Number((cycles * SECOND + BigInt(hz) - 1n) / BigInt(hz));
    expect([rate.cyclesIn(ticks), rate.cyclesIn(edge)]).toEqual([Number(cycles), Number(cycles)]);
    expect(rate.ticksFor(Number(cycles))).toBe(edge);
    if (edge > 0) expect(rate.cyclesIn(edge - 1)).toBe(Number(cycles) - 1);
  }
});

test.each([0, 1.5, Number.NaN])("%d Hz is refused", (hz) => {
  expect(() => new Rate(new Simulation(), hz)).toThrow("a whole number of hertz");
});
