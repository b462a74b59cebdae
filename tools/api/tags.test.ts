import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../testing/folder-with.ts";
import { Declarations } from "./declarations.ts";
import { taggedDeclarations } from "./tags.ts";

test("only experimental exports are tagged, where they are declared, and they keep their comments", () => {
  const folder = folderWith({
    "index.d.ts": 'export { Timer, LIMIT as MOST, probe } from "./parts.js";',
    "parts.d.ts": `/** Counts. */
export declare class Timer {}
/** In ticks. */
export declare const LIMIT = 4;
export declare function probe(): void;
export declare function probe(pin: string): void;`,
  });
  const declarations = new Declarations([{ specifier: "parts", types: join(folder, "index.d.ts") }]);
  const marks = { parts: { Timer: "stable", MOST: "experimental", probe: "experimental" } };
  expect(Object.fromEntries(taggedDeclarations(declarations, marks))).toEqual({
    [join(folder, "parts.d.ts")]: `/** Counts. */
export declare class Timer {}
/** In ticks.
 * @experimental
 */
export declare const LIMIT = 4;
/** @experimental */
export declare function probe(): void;
/** @experimental */
export declare function probe(pin: string): void;`,
  });
});
