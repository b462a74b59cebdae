import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../testing/folder-with.ts";
import { Declarations } from "./declarations.ts";
import { reviewMarks } from "./stability.ts";

const FILES = {
  "parts/index.d.ts": "export declare class Timer {}\nexport interface Options {}",
  "parts/extra.d.ts": "export declare function probe(): void;",
  "all/index.d.ts": 'export { Timer as Clock } from "../parts/index.js";',
};
const MARKS = {
  parts: { Options: "experimental", Timer: "stable" },
  "parts/extra": { probe: "stable" },
  all: { Clock: "stable" },
};

function review(marks) {
  const folder = folderWith(FILES);
  const entries = Object.keys(FILES).map((file) => ({
    specifier: file.replace(/(\/index)?\.d\.ts/, ""),
    types: join(folder, file),
  }));
  return reviewMarks(new Declarations(entries), marks);
}

test("marks that are complete stay as they are", () => {
  expect(review(MARKS)).toEqual({ marks: MARKS, problems: [] });
});

test("a new export is experimental, unless it passes on a stable one", () => {
  expect(review({ parts: { Timer: "stable" } })).toEqual({
    marks: { ...MARKS, "parts/extra": { probe: "experimental" } },
    problems: [],
  });
});

test("an experimental export may go", () => {
  expect(review({ ...MARKS, all: { Clock: "stable", Watch: "experimental" } })).toEqual({ marks: MARKS, problems: [] });
});

test.each([
  [{ all: { Watch: "stable" } }, "Watch of all is stable, and is no longer exported"],
  [{ "all/gone": { Watch: "stable" } }, "Watch of all/gone is stable, and is no longer exported"],
  [{ all: { Clock: "experimental" } }, "Clock of all is experimental, but it is the same as Timer of parts"],
  [{ all: { Clock: "beta" } }, 'Clock of all must be "stable" or "experimental", not "beta"'],
])("%j is a problem", (change, problem) => {
  expect(review({ ...MARKS, ...change }).problems).toEqual([expect.stringContaining(problem)]);
});
