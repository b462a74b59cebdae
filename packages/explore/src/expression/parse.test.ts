import fc from "fast-check";
import { expect, test } from "vitest";
import { parseExpression } from "./parse.ts";

const VALUES = { a: 3, b: 5, "x.y[0]": 7, "odd-name": 2, p: "p0", q: "p1", size: "2KiB", on: true, gone: null };
const readNumber = (text) => (/^\d+KiB$/.test(text) ? 1024 * Number.parseInt(text, 10) : undefined);
const run = (source) => parseExpression(source, readNumber).evaluate((name) => VALUES[name]);

test.each([
  ["-2 ^ 2", -4],
  ["2 ^ 3 ^ 2", 512],
  ["2 ^ -1", 0.5],
  ["1_000 + 1e3 + 1e-1 + 0x10 + .5", 2016.6],
  ["x.y[0] * `odd-name`", 14],
  ["1 < a < b", 1],
  ["b > a > 4", 0],
  ["not a = 3 OR b ≥ 5", 1],
  ["p == 'p0' && p != q && p != 3", 1],
  ["size == 2048 and size < 4KiB and size / 1KiB == 2", 1],
  ["distinct(p, q, p, 'p1')", 2],
  ["max(a, b, 4) + min(a, b) + log2(8) + ceil(a / 2)", 13],
  ["on == true", 1],
  ["gone > 1 or a == 3", 1],
  ["gone > 1 and a == 4", 0],
  ["gone != 1", Number.NaN],
  ["not gone > 1", Number.NaN],
  ["p + 1", Number.NaN],
])("%s is %d", (source, value) => {
  expect(run(source)).toBe(value);
});

test("arithmetic has JavaScript's precedence", () => {
  const { sum } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("a", "b", "2", "7.5"),
      tie("sum").map((inner) => `(${inner})`),
    ),
    sum: fc
      .tuple(tie("atom"), fc.array(fc.tuple(fc.constantFrom(..."+-*/%"), tie("atom")), { maxLength: 3 }))
      .map((parts) => parts.flat(2).join(" ")),
  }));
  const property = fc.property(sum, (source) => {
    expect(run(source)).toBe(new Function("a", "b", `return ${source}`)(3, 5));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["a +", "expected a number or a name at the end"],
  ["(a", 'expected ")" at the end'],
  ["a b", 'expected an operator at column 3, not "b"'],
  ["a; b", 'unexpected ";" at column 2'],
  ["3 * 4XB", '"4XB" at column 5 is not a number'],
  ["process.exit(1)", 'there is no function "process.exit"'],
  ["abs(1, 2)", "abs takes one argument"],
  ["(".repeat(5000), "more than 1000 parts"],
])("refuses case %#", (source, message) => {
  expect(() => run(source)).toThrow(message);
});
