import { expect, test } from "vitest";
import { compare } from "./benchmark.ts";
import { type Command, race } from "./measure.ts";
import { geometricMean, median } from "./statistics.ts";

const script = (code: string): Command => [process.execPath, "-e", code];

test("commands take turns, and each gets its own median", () => {
  const order: string[] = [];
  const values = [9, 10, 1, 30, 2, 20];
  const medians = race([["a"], ["b"]], 3, ([name]) => ({ value: values[order.push(name) - 1], output: "same" }));
  expect(order.join("")).toBe("ababab");
  expect(medians).toEqual([2, 20]);
});

test("a race fails if the outputs differ", () => {
  expect(() => race([script("console.log(1)"), script("console.log(2)")], 1)).toThrow(/outputs differ/);
});

test("a race fails if a command does", () => {
  expect(() => race([script(""), script("process.exit(3)")], 1)).toThrow(/status 3/);
});

test("taking less time than the peer gives a ratio above 1", () => {
  expect(compare("program", "s", 2, 5).ratio).toBe(2.5);
});

test("averages", () => {
  expect(median([10, 1, 4, 2])).toBe(3);
  expect(geometricMean([2, 8])).toBeCloseTo(4);
});
