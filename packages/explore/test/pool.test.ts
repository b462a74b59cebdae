import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { stillAlive } from "../../../tools/testing/processes.ts";
import { eventually, testFolder } from "../../../tools/testing/sweeps.ts";
import { FileHashes, FileSet, hashOf, Pool, Store } from "../dist/index.js";

const EVALUATOR = new URL("evaluator.js", import.meta.url).href;

function poolOf(jobs, module = EVALUATOR) {
  const pool = new Pool({ module, jobs });
  onTestFinished(() => pool.close());
  return pool;
}

test("processes stay between jobs", async () => {
  const pool = poolOf(2);
  const values = Array.from({ length: 50 }, (_, value) => value);
  const outcomes = await Promise.all(values.map((value) => pool.run({ input: { action: "echo", value } })));
  expect(outcomes.map(({ metrics }) => metrics.value)).toEqual(values);
  expect(new Set(outcomes.map(({ metrics }) => metrics.pid)).size).toBe(2);
});

test("whatever a job does, it gets a cause and the next one runs", async () => {
  const pool = poolOf(1);
  const jobs = [
    [{ action: "throw" }, "failed", "no luck"],
    [{ action: "throwLater" }, "failed", "no luck"],
    [{ action: "echo", value: "text" }, "failed", "the evaluator must give { status, metrics }"],
    [{ action: "never" }, "deadlock", "it waits for a promise that never settles"],
    [{ action: "exit" }, "crashed", "its process exited with 3"],
    [{ action: "spin" }, "timeout", "it took more than 0.2 s", 0.2],
    [{ action: "dieOnce", mark: join(testFolder(), "mark") }, "ok", undefined],
  ];
  const outcomes = await Promise.all(jobs.map(([input, , , seconds]) => pool.run({ input, seconds })));
  expect(outcomes).toEqual(jobs.map(([, status, cause]) => ({ status, cause, metrics: {} })));
});

test("a process that has grown is replaced", async () => {
  const pool = poolOf(1);
  const pids = [];
  for (const action of ["echo", "leak", "echo"])
    pids.push((await pool.run({ input: { action, value: 0 } })).metrics.pid);
  expect([pids[0] === pids[1], pids[1] === pids[2]]).toEqual([true, false]);
});

test("a module that is no evaluator ends the sweep", async () => {
  await expect(poolOf(1, "data:text/javascript,export default 1").run({ input: 0 })).rejects.toThrow("be a function");
});

describe("when its owner is killed", () => {
  needTools("procps");

  test("a process in an endless loop ends, and clears up", async () => {
    const mark = join(testFolder(), "mark");
    const script = `const { Pool } = await import(${JSON.stringify(new URL("../dist/index.js", import.meta.url))});
      const pool = new Pool(${JSON.stringify({ module: EVALUATOR })});
      await pool.run(${JSON.stringify({ input: { action: "spin", mark } })});`;
    const owner = spawn(process.execPath, ["--input-type=module", "-e", script]);
    onTestFinished(() => owner.kill("SIGKILL"));
    await eventually(() => readFileSync(mark, "utf8")).toContain("\n");
    const [, pid, scratch] = /(\d+) (.*)/.exec(readFileSync(mark, "utf8"));
    owner.kill("SIGKILL");
    await eventually(() => stillAlive([{ pid }])).toEqual([]);
    expect(existsSync(scratch)).toBe(false);
  });
});

describe("a store", () => {
  const key = hashOf(1);
  const giving = (status) => ({ run: async () => ({ status, metrics: {} }) });

  test.each([
    ["ok", {}, {}, true],
    ["ok", {}, { rerun: "failed" }, true],
    ["ok", {}, { rerun: "all" }, false],
    ["deadlock", {}, {}, true],
    ["deadlock", {}, { rerun: "failed" }, false],
    ["crashed", {}, {}, false],
    ["timeout", { seconds: 5 }, {}, true],
    ["timeout", { seconds: 6 }, {}, false],
    ["timeout", { seconds: undefined }, {}, false],
  ])("with %s, then %o and %o, reuses: %s", async (status, change, options, isReused) => {
    const folder = testFolder();
    await new Store(folder).run({ key, seconds: 5 }, giving(status));
    const again = await new Store(folder, options).run({ key, seconds: 5, ...change }, giving("limit"));
    expect(again.status).toBe(isReused ? status : "limit");
  });

  test("runs a damaged entry again", async () => {
    const folder = testFolder();
    await new Store(folder).run({ key }, giving("ok"));
    writeFileSync(join(folder, readdirSync(folder, { recursive: true })[1]), '{"outco');
    expect((await new Store(folder).run({ key }, giving("limit"))).status).toBe("limit");
  });

  test("keeps nothing that came from a file as it was being edited", async () => {
    const [folder, file] = [testFolder(), join(testFolder(), "firmware")];
    writeFileSync(file, "old");
    const files = new FileSet([new FileHashes().of(file)]);
    writeFileSync(file, "newer");
    await expect(new Store(folder).run({ key, files }, giving("ok"))).rejects.toThrow("changed during the sweep");
    expect(readdirSync(folder)).toEqual([]);
  });
});
