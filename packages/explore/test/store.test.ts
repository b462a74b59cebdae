import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { testFolder } from "../../../tools/testing/sweeps.ts";
import { Store } from "../src/index.ts";

const job = { key: "0123abcd", input: 0 };
const runner = { run: async () => ({ status: "ok", metrics: { cycles: 5 } }) };

test("a store from before entries had a version is still read", async () => {
  const folder = testFolder();
  cpSync(new URL("first-store", import.meta.url), folder, { recursive: true });
  expect(await new Store(folder).run(job, runner)).toEqual({ status: "ok", metrics: { cycles: 1234 }, isReused: true });
});

test("an entry has its version and its components, and one of a later version is run again", async () => {
  const folder = testFolder();
  const file = join(folder, "01/23abcd.json");
  const components = [{ name: "timer", version: "1.0.0" }];
  const outcome = await new Store(folder).run({ ...job, components }, runner);
  expect(JSON.parse(readFileSync(file, "utf8"))).toEqual({ version: 1, outcome, components });
  writeFileSync(file, JSON.stringify({ version: 2, outcome: { status: "ok", metrics: { cycles: 6 } } }));
  expect(await new Store(folder).run(job, runner)).toEqual(outcome);
});
