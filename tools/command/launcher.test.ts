import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inTemporaryFolder } from "../testing/temporary-folder.ts";
import { ROOT } from "./contents.ts";

const CLI = join(ROOT, "apps/cli");
const DEMO = ["demo", "--quiet", "--threads", "2", "--", "1000"];
const PRINTED = "core 0 found 168\n168 primes up to 1000\n";

function node(...args) {
  const env = { ...process.env, NODE_OPTIONS: undefined };
  const { stdout, stderr } = spawnSync(process.execPath, args, { env, encoding: "utf8" });
  return stdout + stderr;
}

test("V8 accepts the cache that the build made", () => {
  const probe = `
    const { script } = require(process.argv[1]);
    process.execArgv = [];
    process.on("exit", () => console.log(script.cachedDataRejected));`;
  expect(node("--eval", probe, join(CLI, "dist/main.js"), ...DEMO)).toBe(`${PRINTED}false\n`);
});

test.each([
  ["is missing", (cache) => rmSync(cache), []],
  ["is cut short", (cache) => truncateSync(cache, 1000), []],
  ["was made under other flags", () => {}, ["--no-opt"]],
])("the command runs, and says nothing, where the cache %s", (_, damage, flags) => {
  inTemporaryFolder((folder) => {
    for (const name of ["dist", "package.json"]) cpSync(join(CLI, name), join(folder, name), { recursive: true });
    symlinkSync(join(CLI, "node_modules"), join(folder, "node_modules"));
    const dist = join(folder, "dist");
    damage(
      join(
        dist,
        readdirSync(dist).find((name) => name.startsWith("bundle-all-")),
      ),
    );
    expect(node(...flags, join(dist, "main.js"), ...DEMO)).toBe(PRINTED);
  });
});
