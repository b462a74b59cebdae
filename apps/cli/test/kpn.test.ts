import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cwd, EXAMPLES, env, MAIN, takeResult, tandemsim, words } from "./command.ts";

const FILES = {
  "app.ts": `import { Network } from "@tandemsim/sesame";
export const parameters = { count: 3 };
export default function ({ count }: typeof parameters): Network {
  const network = new Network();
  const bytes = network.channel("bytes", Uint8Array);
  console.error("started");
  network.process("source", { writes: [bytes] }, function* (kahn) {
    for (let i = 0; i < count; i++) {
      kahn.execute("make");
      yield* kahn.write(bytes, Uint8Array.of(65 + i));
    }
  });
  network.process("sink", { reads: [bytes] }, function* (kahn) {
    for (let i = 0; ; i++) kahn.output(i + ".txt", yield* kahn.read(bytes));
  });
  return network;
}`,
  "source.js": `console.log("a remark");
for (const i of [1, 2, 3]) console.log("shadow cycles " + 40 * i + "\\nshadow write 0 4" + i);`,
  "model.yaml": `version: 1
application: app.ts
architecture:
  processors: [{ name: cpu, latencies: { make: 10 } }]
mapping:
  processes: { "*": cpu }
  channels: { "*": local }
calibration:
  source: { command: [${JSON.stringify(process.execPath)}, source.js] }
`,
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);

const kpn = (flags) => tandemsim("kpn", "model.yaml", ...words(flags));
const textOf = (file) => readFileSync(join(cwd, file), "utf8");

function cyclesWith(flags) {
  const { status, stderr } = kpn(`--quiet --json result.json ${flags}`);
  expect(status, stderr).toBe(0);
  return takeResult("result.json").result.cycles;
}

describe("kpn", () => {
  test("writes a summary, a result, a report and the application's outputs", () => {
    const { status, stdout } = kpn("--out new/folder --json result.json --report report.html");
    expect(status).toBe(0);
    expect(stdout).toMatch(/^cpu +100\.0% +0\.0% +0\.0%$/m);
    expect(stdout).toMatch(/^cycles +30$/m);
    expect(takeResult("result.json").result).toMatchObject({ version: 1, status: "finished", cycles: 30 });
    expect(readdirSync(join(cwd, "new/folder")).map((name) => textOf(`new/folder/${name}`))).toEqual(["A", "B", "C"]);
    expect(textOf("report.html")).toContain("source on cpu");
  });

  test("calibrates, records, replays and derives a table that a model can use", () => {
    expect(cyclesWith("--calibrate source --record run.trace")).toBe(120);
    expect(cyclesWith("--replay run.trace --save-latencies table.json")).toBe(120);
    expect(JSON.parse(textOf("table.json"))).toEqual({ version: 1, latencies: { make: 40 } });
    const cpu = "--set architecture.processors.cpu";
    expect(cyclesWith(`${cpu}.latencies=null ${cpu}.table=table.json --set application.parameters.count=5`)).toBe(200);

    writeFileSync(join(cwd, "source.js"), `${FILES["source.js"]}\n`);
    expect(kpn("--replay run.trace")).toMatchObject({ status: 125, stderr: expect.stringContaining("is stale") });
  });

  test("passes on what a command prints", () => {
    expect(kpn("--calibrate source --quiet")).toMatchObject({ status: 0, stdout: "", stderr: "started\na remark\n" });
  });

  test("stops at a limit, and leaves no trace", () => {
    const { status, stderr } = kpn("--set application.parameters.count=1e12 --max-cycles 95 --record cut.trace");
    expect([status, stderr]).toEqual([124, expect.stringContaining("leaves no trace")]);
    expect(readdirSync(cwd).filter((name) => name.startsWith("cut"))).toEqual([]);
  });

  test("stops at Ctrl-C, and leaves no trace", async () => {
    const flags = words("kpn model.yaml --set application.parameters.count=1e12 --record cut.trace");
    const child = spawn(process.execPath, [MAIN, ...flags], { cwd, env });
    await once(child.stderr, "data");
    child.kill("SIGINT");
    expect(await once(child, "close")).toEqual([130, null]);
    expect(readdirSync(cwd).filter((name) => name.startsWith("cut"))).toEqual([]);
  });

  test.each([
    ["--set mapping.processes.sink=dsp", 'model.yaml: with mapping.processes.sink=dsp: there is no processor "dsp"'],
    ["--set count", "It must be PATH=VALUE"],
    ["--calibrate sink", 'model.yaml:9:3: "calibration" has no shadow for "sink"'],
    ["--calibrate source --set calibration.source.command[0]=", "the shadow of source cannot be started"],
    ["--replay app.ts", "app.ts: this is not a trace of Tandemsim"],
    ["--replay run.trace --calibrate source", "cannot be used with"],
    ["--save-latencies table.json", "--save-latencies needs --calibrate"],
    ["--record app.ts", "app.ts: the result would overwrite an input of the run"],
    ["--calibrate source --json source.js", "source.js: the result would overwrite an input of the run"],
    ["--out both --json both/0.txt", "both/0.txt: two results would be written to this file"],
    ["--place nowhere", "nowhere"],
    ["--out app.ts", "app.ts: cannot be written: a file is in the way"],
  ])("refuses %s", (flags, message) => {
    const { status, stderr } = kpn(flags);
    expect([status, stderr]).toEqual([125, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/^\s+at |internal error/m);
  });
});

test("shadow serves until it is interrupted", async () => {
  const child = spawn(process.execPath, [MAIN, "shadow", "0"], { cwd, env });
  expect(String(await once(child.stderr, "data"))).toMatch(/^tandemsim: serving shadows at 127\.0\.0\.1:\d+\n/);
  child.kill("SIGINT");
  expect(await once(child, "close")).toEqual([0, null]);
});

describe("--set changes a platform file", () => {
  const PRIMES = join(EXAMPLES, "primes", "platform.yaml");

  test("for run", () => {
    const flags = words("--set cores[0].count=3 --set cores[0].timing=simple --json result.json -- 100");
    expect(tandemsim("run", PRIMES, ...flags).status).toBe(0);
    expect(takeResult("result.json").result.cores).toHaveLength(3);
  });

  test("for check", () => {
    expect(tandemsim("check", PRIMES, "--set", "clock=50MHz").stdout).toContain("50 MHz");
  });

  test.each(["run", "check", "tune"])("and is blamed by %s for its mistake", (command) => {
    const { status, stderr } = tandemsim(command, PRIMES, "--set", "cores[0].cuont=2");
    expect([status, stderr]).toEqual([125, expect.stringContaining('with cores[0].cuont=2: unknown key "cuont"')]);
  });

  test("but not bare firmware", () => {
    const { stderr } = tandemsim("run", join(EXAMPLES, "primes", "primes.elf"), "--set", "clock=1MHz");
    expect(stderr).toContain('only a platform file has a "clock" to set');
  });
});

test("one signal ends a process that loops with no read or write, and leaves no part of a trace", async () => {
  writeFileSync(join(cwd, "spin.ts"), FILES["app.ts"].replace('kahn.execute("make");', "for (;;);"));
  const run = spawn(
    process.execPath,
    [MAIN, "kpn", ...words("model.yaml --set application=spin.ts --record spin.trace")],
    { cwd, env },
  );
  let stderr = "";
  run.stderr.on("data", (text) => (stderr += text));
  const traces = () => readdirSync(cwd).filter((name) => name.startsWith("spin.trace"));
  await expect.poll(traces, { timeout: 20_000 }).toHaveLength(1);
  run.kill("SIGINT");
  expect((await once(run, "close"))[1]).toBe("SIGINT");
  expect(stderr).toBe(
    "started\ntandemsim: interrupted in the model's own code, which was not giving way; is a loop endless?\n",
  );
  expect(traces()).toEqual([]);
});

test("a design's energy, power and cost are shown, and are a sweep's objectives", () => {
  const power = join(EXAMPLES, "mjpeg/power.yaml");
  const { stdout } = tandemsim("kpn", power, ...words("--set application.parameters.frames=2 --json result.json"));
  const { energy, cost } = takeResult("result.json").result;
  expect(cost).toBe(5 + 5 + 1.5 + 1.5 + 0.5 + 1);
  expect(stdout).toContain(`${Number((1000 * energy).toPrecision(3))} mJ\npower`);
  const sweep = {
    version: 1,
    model: power,
    set: { "application.parameters.frames": 2 },
    parameters: { quant: { path: "mapping.processes.quant", values: ["frugal1", "frugal0"] } },
    objectives: { energy: "min", cost: "min" },
  };
  writeFileSync(join(cwd, "designs.json"), JSON.stringify(sweep));
  expect(tandemsim("explore", "designs.json", "--json", "points.json").status).toBe(0);
  const { points } = JSON.parse(readFileSync(join(cwd, "points.json"), "utf8"));
  expect(points.map(({ objectives }) => objectives)).toMatchObject([{ energy, cost }, { cost: cost - 1.5 }]);
});
