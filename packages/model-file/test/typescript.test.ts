import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folderWith } from "../../../tools/testing/folder-with.ts";
import { describeThrown, importDefault, moduleFiles } from "../dist/index.js";

const load = (folder, file = "main.ts") => importDefault(pathToFileURL(join(folder, file)).href, "a value");

test("a TypeScript module imports TypeScript, JSON, JavaScript and packages, and is evaluated once", async () => {
  const folder = folderWith({
    "main.ts": `import { basename } from "node:path";
      import type { Absent } from "not-installed";
      import { Mode, here } from "./a b/mode.ts";
      import { half } from "./half.js";
      import table from "./table.json";
      import token from "token";
      import old from "./old.cjs";
      const late: Absent = await Promise.resolve(4);
      export default { sum: Mode.Fast + half(table.n) + late + old, here, self: basename(import.meta.url), token };`,
    "a b/mode.ts": `import { readFileSync } from "node:fs";
      export enum Mode { Fast = 1 }
      export const here: string = readFileSync(new URL("note.txt", import.meta.url), "utf8");`,
    "a b/note.txt": "beside it",
    "half.ts": "export const half = (n: number): number => n / 2;",
    "table.json": { n: 4 },
    "old.cjs": 'module.exports = require("node:path").isAbsolute(__dirname) ? 8 : 0;',
    "node_modules/token/package.json": { name: "token", type: "module", exports: { import: "./index.js" } },
    "node_modules/token/index.js": "export default {};",
  });
  const value = await load(folder);
  expect(value).toMatchObject({ sum: 15, here: "beside it", self: "main.ts" });
  expect(value.token).toBe(await load(folder, "node_modules/token/index.js"));
  expect(await load(folder)).toBe(value);
});

test.each([
  ["a syntax error", "\nexport const x: = 1;", /lib é 5% #1\/part.ts:2:17: Unexpected "="/],
  [
    "a missing import",
    '\n\nexport { x } from "./gone.ts";',
    /lib é 5% #1\/part.ts:3:19: Could not resolve ".\/gone.ts"/,
  ],
  [
    "an exception",
    'type T = 1;\n\nexport const x = 1;\nthrow new Error("no");',
    /no \(at .*lib é 5% #1\/part.ts:4:7\)$/,
  ],
  [
    "an exception beside import.meta",
    'type T = 1;\n\nexport const x = import.meta.url;\nthrow new Error("no");',
    /no \(at .*lib é 5% #1\/part.ts:4:7\)$/,
  ],
])("%s in an imported file is placed there", async (_, text, message) => {
  const folder = folderWith({
    "main.ts": 'export { x as default } from "./lib é 5% #1/part.ts";',
    "lib é 5% #1/part.ts": text,
  });
  await expect(load(folder)).rejects.toThrow(message);
});

test("what a module's function throws later is placed in that module", async () => {
  const thrower = (lines) => `${"\n".repeat(lines)}export default (): never => { throw new RangeError("late"); };`;
  const folder = folderWith({ "one.ts": thrower(2), "two.ts": thrower(6) });
  const functions = [await load(folder, "one.ts"), await load(folder, "two.ts")];
  const texts = await Promise.all(functions.map((call) => Promise.resolve().then(call).catch(describeThrown)));
  expect(texts).toEqual(["one.ts:3:37", "two.ts:7:37"].map((place) => `RangeError: late (at ${join(folder, place)})`));
});

test("a module's files are found beyond an import that is not installed", async () => {
  const folder = folderWith({
    "package.json": { name: "own" },
    "main.cjs": 'require("./a.cjs"); require("dep"); if (process.env.NEVER) require("optional");',
    "a.cjs": 'require("./table.json"); require("./fast.node");',
    "table.json": {},
    "fast.node": "\0",
    "unused.js": "",
    "node_modules/dep/package.json": { name: "dep", main: "lib/index.js" },
    "node_modules/dep/lib/package.json": { type: "commonjs" },
    "node_modules/dep/lib/index.js": "",
  });
  const files = (await moduleFiles(join(folder, "main.cjs"))).map((file) => relative(folder, file));
  const ofDep = ["lib/index.js", "lib/package.json", "package.json"].map((file) => `node_modules/dep/${file}`);
  expect(files.sort()).toEqual(["a.cjs", "fast.node", "main.cjs", ...ofDep, "package.json", "table.json"]);
});

test.each([
  [
    "sloppy mode",
    'await 0; export { default } from "./old.cjs";',
    'with ({}) module.exports = 010 + require("./part.cjs");',
  ],
  ["a name that a module may not use", 'import "./old.cjs";', 'var await = 1; require("./part.cjs"); return;'],
  ["a query", 'import "./old.cjs?fresh";', 'require("./part.cjs");'],
  [
    "a made require",
    'const get = createRequire(import.meta.url); get("./old.cjs"); get("fs"); get("gone");',
    'require("./part.cjs");',
  ],
  ["a made require with no name", 'createRequire(import.meta.url)("./old.cjs");', 'require("./part.cjs");'],
])("a module's files are found beyond %s", async (_, main, old) => {
  const folder = folderWith({ "package.json": { name: "own" }, "main.mjs": main, "old.cjs": old, "part.cjs": "" });
  const files = (await moduleFiles(join(folder, "main.mjs"))).map((file) => relative(folder, file));
  expect(files.sort()).toEqual(["main.mjs", "old.cjs", "package.json", "part.cjs"]);
});

test("a module is compiled again after an edit to a file that it imports", async () => {
  const folder = folderWith({
    "main.ts": 'import { size } from "./size.ts"; export default { size };',
    "size.ts": "export const size = 4;",
  });
  expect(await load(folder)).toEqual({ size: 4 });
  writeFileSync(join(folder, "size.ts"), "export const size = 8;");
  const [first, second] = await Promise.all([load(folder), load(folder)]);
  expect(first).toEqual({ size: 8 });
  expect(second).toBe(first);
});

test("an error is placed however often it has been wrapped", async () => {
  const folder = folderWith({ "main.ts": '\nexport default () => new Error("inner");' });
  const wrapped = new Error("outer", { cause: new Error("middle", { cause: (await load(folder))() }) });
  expect(describeThrown(wrapped)).toBe(`Error: outer (at ${join(folder, "main.ts")}:2:22)`);
});
