import { expect, test } from "vitest";
import { COST, ENERGY, POWER, parseMeasure } from "./measures.ts";

test.each(["40mW", "40 mw", "40MW", "0.04W", ".04 W", "4e4uW", "40_000 µW", "40000μW"])("%s is 40 mW", (text) =>
  expect(parseMeasure(text, POWER)).toEqual({ value: 0.04 }),
);

test.each([
  ["15pJ", ENERGY, 15e-12],
  ["0", ENERGY, 0],
  ["12.5", COST, 12.5],
])("%s is read", (text, kind, value) => expect(parseMeasure(text, kind)).toEqual({ value }));

test.each([
  ["40", POWER, "add a unit, as in 40mW"],
  ["1,5mW", POWER, "ambiguous"],
  ["15pJ", POWER, "must be a power"],
  ["-1mW", POWER, "must be a power"],
  ["5k", COST, "must be a number"],
  ["$5", COST, "must be a number"],
])("%s is refused", (text, kind, cause) =>
  expect(parseMeasure(text, kind)).toEqual({ refusal: expect.stringContaining(cause) }),
);
