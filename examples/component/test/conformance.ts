// Runs the built package, as its users get it, with the firmware beside it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { checkConformance, loadPlatform, runPlatform } from "@tandemsim/machine";

const platform = await loadPlatform("platform.yaml", { settings: { "cores.cpu.devices.unit.type": "." } });
const limit = { maxCycles: 1_000_000 };

test("the firmware finds every root right", async () => {
  const { cores } = await runPlatform(platform, limit);
  for (const { name, exitCode } of cores) assert.equal(exitCode, 0, `the exit code of ${name} is ${exitCode}`);
});

test("every engine, scheme and snapshot gives the same result", async (trials) => {
  for (const { name, difference, skipped } of await checkConformance(platform, limit)) {
    await trials.test(name, { skip: skipped }, () => assert.ok(difference === undefined, difference));
  }
});
