import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { childrenOf, stillAlive } from "../../../tools/testing/processes.ts";
import { cwd, env, MAIN, takeResult, tandemsim, words } from "./command.ts";

function save(name, text) {
  writeFileSync(join(cwd, name), text);
  return name;
}

save("step.ts", "export const step = (count: number): number => count + 1;");
const RALLY = save(
  "rally.ts",
  `import type { Context } from "@tandemsim/timewarp";
import { step } from "./step.ts";
export const parameters = { until: 4, failAt: -1, leaks: false };
export default ({ until, failAt, leaks }: typeof parameters) => ({
  processes: 2,
  until,
  nameOf: (id: number) => ["ping", "pong"][id],
  create: () => ({
    state: { count: 0, seen: new Set<bigint>() },
    stray: 0,
    start: (context: Context) => context.self === 0 && context.send(1, 1),
    handle(context: Context) {
      if (context.now === failAt) throw new Error("out");
      if (leaks) this.stray++;
      this.state.count = step(this.state.count);
      this.state.seen.add(BigInt(context.now % 2));
      context.output(Uint8Array.of(this.state.count));
      context.send(context.source, 1);
    },
  }),
});`,
);

function observe(flags) {
  const { status, stdout, stderr } = tandemsim("warp", RALLY, "--outputs", "--json", "result.json", ...words(flags));
  expect(status, stderr).toBe(0);
  return { stdout, stderr, ...takeResult("result.json") };
}

test("a model runs in a folder with nothing installed, and prints its outputs", () => {
  const { stdout, stderr, result, host } = observe("--threads 2");
  expect(stdout.trim().split("\n").map(JSON.parse)).toEqual([
    { time: 1, process: "pong", value: [1] },
    { time: 2, process: "ping", value: [1] },
    { time: 3, process: "pong", value: [2] },
  ]);
  expect(result).toEqual({
    version: 1,
    parameters: { until: 4, failAt: -1, leaks: false },
    events: 5,
    outputs: 3,
    digest: expect.stringMatching(/^[0-9a-f]{64}$/),
    results: [
      { count: 1, seen: ["0"] },
      { count: 2, seen: ["1"] },
    ],
  });
  expect(host).toMatchObject({
    engine: "optimistic",
    link: "memory",
    statistics: { messages: { positive: 4, anti: 0 } },
  });
  expect(stderr).toMatch(/^committed +5 events, 3 outputs$[\s\S]*^messages +\d+: 4 positive, 0 anti, \d+ GVT$/m);
  expect(observe("--set until=5 --sequential").result.digest).not.toBe(result.digest);
});

test("no flag for the host changes the result", () => {
  const { stdout, result } = observe("--set until=200 --sequential");
  for (const [flags, host] of [
    ["--threads 1 --check", { statistics: { partitions: 1, checkpoints: 201 } }],
    ["--threads 3 --cancellation lazy --window unlimited --no-jump-forward", { statistics: { partitions: 3 } }],
    ["--threads 2 --link pipe --checkpoint-interval 1 --memory-budget 64KiB", { link: "pipe" }],
    ["--threads 2 --link tcp --lockstep --link-timeout 20 --quiet", { link: "tcp", engine: "lockstep" }],
  ]) {
    expect(observe(`--set Until=2e2 ${flags}`), flags).toMatchObject({ stdout, result, host });
  }
});

test("workers do not load the compiler", () => {
  const probe = save(
    "probe.js",
    `const isLoaded = () => Object.keys(require("node:module")._cache).some((file) => file.includes("esbuild"));
    export default () => ({ processes: 2, create: () => ({ handle() {}, finish: isLoaded }) });`,
  );
  tandemsim("warp", probe, "--threads", "2", "--json", "result.json");
  expect(takeResult("result.json").result.results).toEqual([true, false]);
});

test.each([
  ["absent.ts", /absent\.ts: no such file/],
  [".", /this is a directory; give a TypeScript or JavaScript module/],
  [save("model.yaml", "version: 1"), /model\.yaml: a model for Time Warp must be a TypeScript/],
  [save("broken.ts", "\nlet = = 1"), /broken\.ts:2:\d+: /],
  [save("empty.ts", "export {}"), /empty\.ts: its default export must be a function that returns/],
  [save("throws.ts", "export default () => {\n  throw new Error('no');\n}"), /throws\.ts:2:9: Error: no/],
  [save("none.ts", "export default () => ({ processes: 0, create() {} })"), /none\.ts: a model's processes must be/],
  [`${RALLY} --set untl=3`, /rally\.ts: --set untl: the model has no parameter "untl"; did you mean "until"/],
  [`${RALLY} --set until=soon`, /until must be a number, not "soon"/],
  [`${RALLY} --set failAt=3 --sequential`, /^tandemsim: rally\.ts:13:\d+: pong has failed at time 3: out$/m],
  [`${RALLY} --set failAt=3 --threads 2`, /^tandemsim: rally\.ts:13:\d+: pong has failed at time 3: out$/m],
  [`${RALLY} --set leaks=yes --check`, /rally\.ts: pong has failed at time 1: .* leaves `stray` changed/],
  [`${RALLY} --set until=1e6 --memory-budget 10`, /the memory budget of 10 bytes is too small/],
  [`${RALLY} --memory-budget lots`, /--memory-budget.*must be a size such as 64KiB/],
  [`${RALLY} --window wide`, /--window.*a time in the model's unit, adaptive or unlimited/],
  [`${RALLY} --sequential --threads 2`, /--sequential.*cannot be used with.*--threads/],
  [`${RALLY} --peers 2`, /--peers, --allow-remote and --wait go with --listen/],
  [`${RALLY} --listen 0.0.0.0:0 --allow-remote`, /--allow-remote needs a token/],
  [`${RALLY} --join 127.0.0.1:1 --set until=3`, /--join.*cannot be used with.*--set/],
  [`${RALLY} --placement adaptive --check`, /adaptive placement does not go with check/],
  [`${RALLY} --json step.ts`, /would overwrite an input/],
])("%s is refused", (line, message) => {
  const { status, stdout, stderr } = tandemsim("warp", ...words(line));
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/internal error|^ +at /m);
  expect([status, stdout]).toEqual([125, ""]);
});

describe("--listen", () => {
  async function host(peers) {
    const flags = `--listen 127.0.0.1:0 --peers ${peers.length} --token word --set until=200 --outputs`;
    const run = spawn(process.execPath, [MAIN, "warp", RALLY, ...words(flags)], { cwd, env });
    const ending = async (child) => {
      const texts = { stdout: "", stderr: "" };
      for (const name in texts) child[name].on("data", (text) => (texts[name] += text));
      return { status: (await once(child, "close"))[0], ...texts };
    };
    const ended = ending(run);
    const [, address] = /listening on (\S+)/.exec(await once(run.stderr, "data"));
    const joined = peers.map((file) =>
      spawn(process.execPath, [MAIN, "warp", file, "--join", address, "--token", "word"], { cwd, env }),
    );
    return Promise.all([ended, ...joined.map(ending)]);
  }

  test("takes peers that have their own copies of the model, and gives them its parameters", async () => {
    mkdirSync(join(cwd, "elsewhere"), { recursive: true });
    for (const file of [RALLY, "step.ts"]) copyFileSync(join(cwd, file), join(cwd, "elsewhere", file));
    const [run, ...peers] = await host([RALLY, `elsewhere/${RALLY}`]);
    expect(run).toMatchObject({ status: 0, stdout: observe("--set until=200 --sequential").stdout });
    expect(run.stderr).toContain("on 3 processes over tcp");
    for (const peer of peers)
      expect(peer).toEqual({ status: 0, stdout: "", stderr: expect.stringContaining("joined the run") });
  });

  test("refuses a peer with another model, on both sides", async () => {
    const other = save(
      "other.ts",
      readFileSync(join(cwd, RALLY), "utf8").replace("context.source, 1", "context.source, 2"),
    );
    for (const { status, stderr } of await host([other]))
      expect([status, stderr]).toEqual([125, expect.stringContaining("other.ts is not the same model as the run's")]);
  });
});

describe("an endless run", () => {
  const ARGS = [MAIN, "warp", RALLY, ...words("--set until=1e15 --threads 2 --link pipe --outputs --json cut.json")];

  async function endBy(act) {
    const run = spawn(process.execPath, ARGS, { cwd, env });
    let stderr = "";
    run.stderr.on("data", (text) => (stderr += text));
    await once(run.stdout, "data");
    const workers = childrenOf(run.pid).filter(({ command }) => command.includes("worker.js"));
    expect(workers).toHaveLength(1);
    act(run, workers[0]);
    const [status] = await once(run, "close");
    expect(stillAlive(workers)).toEqual([]);
    expect(existsSync(join(cwd, "cut.json"))).toBe(false);
    return { status, stderr };
  }

  test("ends with a message when its worker is killed", async () => {
    const ending = await endBy((_, worker) => process.kill(worker.pid, "SIGKILL"));
    expect(ending).toEqual({ status: 125, stderr: expect.stringMatching(/^tandemsim: .*partition 1 .*SIGKILL.*\n$/) });
  });

  test("ends quietly at an interrupt, and when its reader leaves", async () => {
    expect(await endBy((run) => run.kill("SIGINT"))).toEqual({ status: 130, stderr: "" });
    expect(await endBy((run) => run.stdout.destroy())).toEqual({ status: 141, stderr: "" });
  });
});

describe("--check compares with a sequential run", () => {
  const counter = (name, fields) =>
    save(
      name,
      `export default () => ({
  processes: 1,
  until: 5,
  nameOf: () => "counter",
  create: (_, __, count = 0) => ({
    start: (context) => context.schedule(1),
    handle: (context) => void (count++, context.schedule(1)),
    ${fields}
  }),
});`,
    );

  test("which finds what a closure hides", () => {
    const { status, stderr } = tandemsim("warp", counter("hidden.js", "finish: () => count"), "--check");
    expect([status, stderr]).toEqual([125, expect.stringContaining("hidden.js: the result of counter differs")]);
  });

  test("unless a process is irreversible", () => {
    const file = counter("motor.js", "irreversible: true, finish: () => console.log(count)");
    const { status, stdout } = tandemsim("warp", file, "--check", "--threads", "1");
    expect([status, stdout]).toEqual([0, "4\n"]);
  });
});

test("a model in UTF-16 reads like the clean one", () => {
  const text = readFileSync(join(cwd, RALLY), "utf8").replaceAll("\n", "\r\n");
  const { stdout } = tandemsim("warp", save("wide.ts", Buffer.from(`\ufeff${text}`, "utf16le")), "--outputs");
  expect(stdout).toBe(observe("--threads 1").stdout);
});
