import { parseArgs } from "node:util";
import { analyzer } from "./analyzer.ts";
import type { Benchmark } from "./benchmark.ts";
import { checks } from "./checks.ts";
import { dataflow } from "./dataflow.ts";
import { devices } from "./devices.ts";
import { engine } from "./engine.ts";
import { explore } from "./explore.ts";
import { firmware } from "./firmware.ts";
import { growth } from "./growth.ts";
import { iss } from "./iss.ts";
import { kernel, kernelMemory } from "./kernel.ts";
import { linux } from "./linux.ts";
import { parallel } from "./parallel.ts";
import { periodic } from "./periodic.ts";
import { rtl } from "./rtl.ts";
import { scaling } from "./scaling.ts";
import { scenarios } from "./scenarios.ts";
import { sesame } from "./sesame.ts";
import { smp } from "./smp.ts";
import { startup } from "./startup.ts";
import { sync } from "./sync.ts";
import { formatTable } from "./table.ts";
import { timewarp } from "./timewarp.ts";
import { unicorn } from "./unicorn.ts";

const BENCHMARKS: ReadonlyMap<string, Benchmark> = new Map(
  Object.entries({
    iss,
    unicorn,
    linux,
    rtl,
    smp,
    checks,
    firmware,
    engine,
    parallel,
    sync,
    periodic,
    scaling,
    analyzer,
    startup,
    scenarios,
    kernel,
    "kernel-memory": kernelMemory,
    devices,
    sesame,
    timewarp,
    dataflow,
    explore,
    growth,
  }),
);

const USAGE = `Usage: npm run bench -- NAME [--json] [--runs N] [--only A,B]

${[...BENCHMARKS].map(([name, { summary }]) => `  ${name.padEnd(15)}${summary}`).join("\n")}

  --json      end with a line of [{ name, ours, peer, ratio }]; a ratio above 1 is in Tandemsim's favour
  --runs N    take the median of N runs (default 3)
  --only A,B  run only these workloads, or groups of them`;

// With this set, Node reads a file of certificates at every start, which takes longer than all the rest of it.
delete process.env.NODE_EXTRA_CA_CERTS;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      help: { type: "boolean", short: "h" },
      json: { type: "boolean" },
      runs: { type: "string", default: "3" },
      only: { type: "string" },
    },
  });
  if (values.help || positionals.length === 0) {
    console.log(USAGE);
    return;
  }

  const name = positionals.join(" ");
  const benchmark = BENCHMARKS.get(name);
  if (!benchmark) throw new Error(`no benchmark is called "${name}"; there are ${[...BENCHMARKS.keys()].join(", ")}`);
  if (!/^[1-9]\d*$/.test(values.runs)) throw new Error(`--runs needs a positive whole number, not "${values.runs}"`);
  if (values.only !== undefined && benchmark === startup)
    throw new Error(`${name} has no workloads for --only to choose`);

  const { results, table } = await benchmark.run({ runs: Number(values.runs), only: values.only?.split(",") });
  console.log(formatTable(table));
  if (values.json) console.log(JSON.stringify(results));
}

try {
  await main();
} catch (error) {
  console.error(`bench: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
