import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inTemporaryFolder } from "../testing/temporary-folder.ts";
import { Declarations } from "./declarations.ts";
import { libraryRecord } from "./library-record.ts";

const INDEX = 'export { Timer } from "./timer.js";';
const TIMER = `
interface Options { period: number }
export declare function unused(): void;
/** Counts. */
export declare class Timer {
  private count;
  start(options: Options): void;
}
export {};`;

function record(timer, index = INDEX) {
  return inTemporaryFolder((folder) => {
    writeFileSync(join(folder, "index.d.ts"), index);
    writeFileSync(join(folder, "timer.d.ts"), timer);
    const entry = { specifier: "timers", types: join(folder, "index.d.ts") };
    return libraryRecord(new Declarations([entry]), entry);
  });
}

test("a record holds the exports and the types that they mention", () => {
  expect(record(TIMER)).toBe(`export { Timer };

class Timer {
    start(options: Options): void;
}

interface Options {
    period: number;
}
`);
});

test.each([
  ["a comment", "Counts", "Counts down"],
  ["a private member", "count;", "ticks;"],
  ["what the entry does not export", "unused", "spare"],
])("a change to %s does not show", (_, from, to) => {
  expect(record(TIMER.replace(from, to))).toBe(record(TIMER));
});

test.each([
  ["a new name", 'export { Timer as Clock } from "./timer.js";'],
  ["a class that becomes only a type", 'export type { Timer } from "./timer.js";'],
  ["a new export", 'export * from "./timer.js";'],
])("%s shows", (_, index) => {
  expect(record(TIMER, index)).not.toBe(record(TIMER));
});
