// Small models to sweep, and ways to run a sweep and read what it gave.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { testFolder } from "../../../tools/testing/sweeps.ts";
import { env, MAIN } from "./command.ts";

/** A folder with these files. A value that is no text is written as a model file. */
export function project(files = {}) {
  const folder = testFolder();
  const path = (name) => join(folder, name);
  const read = (name) => readFileSync(path(name), "utf8");
  const write = (name, contents) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), typeof contents === "string" ? contents : JSON.stringify({ version: 1, ...contents }));
  };
  const options = { cwd: folder, env, encoding: "utf8", timeout: 100_000 };
  const run = (...args) => spawnSync(process.execPath, [MAIN, ...args], options);
  const results = (out = "sweep-results") => JSON.parse(read(`${out}/results.json`));
  for (const [name, contents] of Object.entries(files)) write(name, contents);
  return {
    ...{ folder, path, read, write, run, results },
    explore(sweep = "sweep.yaml", ...flags) {
      const ending = run("explore", sweep, ...flags);
      if (ending.status !== 0) throw new Error(`the sweep ended with ${ending.status}: ${ending.stderr}`);
      return { ...ending, ...results(flags.includes("--out") ? flags[flags.indexOf("--out") + 1] : undefined) };
    },
    /** Has a real shell run a point's command. */
    rerun({ command }) {
      const script = `tandemsim() { "$NODE" "$MAIN" "$@"; }\n${command} --json rerun.json`;
      const { status, stderr } = spawnSync("sh", ["-c", script], {
        ...options,
        env: { ...env, NODE: process.execPath, MAIN },
      });
      if (status !== 0) throw new Error(stderr);
      return JSON.parse(read("rerun.json"));
    },
  };
}

/** A device that logs each point's start, and holds points from 6 on for as long as a gate file exists. */
const PROBE = `
  import { appendFileSync, existsSync } from "node:fs";
  import { misbehave } from "./faults.js";
  export default {
    size: 4096,
    options: { point: { kind: "count", default: 0 }, fault: { kind: "text", default: "none" } },
    create(_, { point, fault }) {
      const { PROBE_LOG, PROBE_GATE } = process.env;
      if (PROBE_LOG) appendFileSync(PROBE_LOG, point + "\\n");
      const cell = new Int32Array(new SharedArrayBuffer(4));
      while (point >= 6 && PROBE_GATE && existsSync(PROBE_GATE)) Atomics.wait(cell, 0, 0, 20);
      misbehave(fault);
    },
  };`;

const FAULTS = `export function misbehave(fault) {
    if (fault === "abort") process.kill(process.pid, "SIGKILL");
    if (fault === "throw") throw new Error("the probe objects");
    while (fault === "spin");
  }`;

export const PROBED = {
  "probe/package.json": '{ "type": "module", "main": "probe.js" }',
  "probe/probe.js": PROBE,
  "probe/faults.js": FAULTS,
  "platform.yaml": {
    generators: [{ name: "load", cycles: 1000, patterns: [{ period: 100 }] }],
    shared: [{ name: "sram", base: 0x40000000, size: 4096 }],
    devices: [{ name: "probe", type: "./probe", base: 0x50000000 }],
  },
};

/** Its second channel must hold a whole burst, or it deadlocks. */
export const BURSTS = {
  "app.ts": `
    import { appendFileSync } from "node:fs";
    import { Network } from "@tandemsim/sesame";
    export const parameters = { burst: 3 };
    export default function ({ burst }) {
      appendFileSync("runs.log", burst + "\\n");
      const network = new Network();
      const [go, data] = ["go", "data"].map((name) => network.channel(name, Uint8Array));
      network.process("source", { writes: [go, data] }, function* (kahn) {
        for (let i = 0; i < burst; i++) yield* kahn.write(data, new Uint8Array(8));
        kahn.execute("work");
        yield* kahn.write(go, new Uint8Array(1));
      });
      network.process("sink", { reads: [go, data] }, function* (kahn) {
        yield* kahn.read(go);
        for (;;) yield* kahn.read(data);
      });
      return network;
    }`,
  "latencies.yaml": { latencies: { work: 100 } },
  "model.yaml": {
    application: "app.ts",
    architecture: { processors: [{ name: "p", count: 2, table: "latencies.yaml" }], memories: [{ name: "ram" }] },
    mapping: { processes: { source: "p0", sink: "p1" }, channels: { "*": "ram" } },
  },
};
