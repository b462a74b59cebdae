// The experiments of Shabbir, Kumar, Mesman and Corporaal, and the analysis of SDF3's graphs.
import { existsSync, readFileSync } from "node:fs";
import type { DataflowResult, GraphRunResult, SystemRunResult } from "@tandemsim/prototype";
import { type Benchmark, choose, compare, joinReports, type Options, type Report, type Result } from "./benchmark.ts";
import { repositoryPath } from "./commands.ts";
import { industrialGraph, SHAPES } from "./dataflow/graphs.ts";
import { smartInHardware } from "./dataflow/hardware.ts";
import { fourteenProcessors, WORKLOADS, type Workload } from "./dataflow/systems.ts";
import { type Command, execute, peakMemory, race } from "./measure.ts";
import { scratchPath } from "./scratch.ts";

const ENGINES = ["reference", "conservative", "smart", "sequential"];
const TARGET_MILLION_FIRINGS = 20;
const TARGET_ANALYSIS_SECONDS = 0.05;
const TARGET_INDUSTRIAL_SECONDS = 2;
const SEEDS = [1, 2];
const MEMORY_ITERATIONS = [50_000, 500_000];
const SDF3 = repositoryPath("../shared/sdf3");

function sdf(file: string, ...flags: string[]): Command {
  return [process.execPath, repositoryPath("apps/cli/dist/main.js"), "sdf", file, "--quiet", ...flags];
}

/** Each command's result, with the median of its `host.seconds`. All must agree on everything outside `host`. */
function timed<Outcome extends DataflowResult>(commands: readonly Command[], runs: number): Outcome[] {
  const file = scratchPath("dataflow.json");
  const results = new Map<Command, Outcome>();
  const medians = race(commands, runs, (command) => {
    execute([...command, "--json", file]);
    const result: Outcome = JSON.parse(readFileSync(file, "utf8"));
    results.set(command, result);
    return { value: result.host.seconds, output: JSON.stringify({ ...result, host: undefined }) };
  });
  return commands.map((command, i) => {
    const result = results.get(command) as Outcome;
    return { ...result, host: { ...result.host, seconds: medians[i] } };
  });
}

/** Millions a second. What an engine fires beyond the end of the run does not count. */
function rateOf({ applications, host }: SystemRunResult): number {
  const firings = applications.flatMap(({ actors }) => actors).reduce((sum, actor) => sum + actor.firings, 0);
  return firings / host.seconds / 1e6;
}

function engines({ name, file, iterations }: Workload, runs: number): Report {
  const command = sdf(file(), "--iterations", `${iterations}`);
  const commands = ENGINES.map((engine): Command => [...command, "--engine", engine]);
  const outcomes = timed<SystemRunResult>([...commands, [...command, "--threads", "2"]], runs);
  const [, plain, smart, , threaded] = outcomes.map(({ host }) => host);
  const rates = outcomes.map(rateOf);
  const results: Result[] = ENGINES.map((engine, i) => {
    const { waits, controlTokens } = outcomes[i].host;
    const [ours, peer] = [rates[i], TARGET_MILLION_FIRINGS];
    return { name: `${name}/${engine}`, ours, peer, ratio: ours / peer, unit: "M events/s", waits, controlTokens };
  });
  results.push(
    compare(`${name}/smart-against-conservative`, "s", smart.seconds, plain.seconds),
    compare(`${name}/two-threads`, "s", threaded.seconds, smart.seconds),
  );
  const rows = [...ENGINES, "smart, 2 threads"].map((label, i) => {
    const { seconds, waits, controlTokens } = outcomes[i].host;
    const figures = [seconds, rates[i], plain.seconds / seconds].map((figure) => figure.toFixed(2));
    return [label, ...figures, `${waits}`, `${controlTokens}`];
  });
  return { results, table: [[name, "s", "M firings/s", "against conservative", "waits", "control tokens"], ...rows] };
}

function memory(runs: number): Report {
  const file = fourteenProcessors();
  const commands = MEMORY_ITERATIONS.map((iterations) => sdf(file, "--iterations", `${iterations}`));
  const [few, many] = race(commands, runs, peakMemory);
  const rows = [few, many].map((megabytes, i) => [`${MEMORY_ITERATIONS[i]} iterations`, megabytes.toFixed(0)]);
  return { results: [compare("memory", "MB", many, few)], table: [["14 processors", "peak MB"], ...rows] };
}

/** Each analysis is the first of a new process, and leaves out reading the file. */
function analysis(runs: number): Report {
  if (!existsSync(SDF3)) return { results: [], table: [["analysis: skipped, since ../shared/sdf3 is absent"]] };
  const expected: Record<string, { period: number }> = JSON.parse(readFileSync(`${SDF3}/expected.json`, "utf8"));
  const table = [["analysis", "ms"]];
  const results = Object.entries(expected).map(([name, { period }]) => {
    const [{ applications, host }] = timed([sdf(`${SDF3}/${name}`)], runs);
    if (applications[0].period !== period)
      throw new Error(`${name} has the period ${period}, not ${applications[0].period}`);
    table.push([name, (1000 * host.seconds).toFixed(1)]);
    return compare(`analysis/${name}`, "s", host.seconds, TARGET_ANALYSIS_SECONDS);
  });
  return { results, table };
}

function industrial(runs: number): Report {
  const table = [["cyclo-static graph", "firings", "actors on the critical cycle", "s"]];
  const results = SHAPES.flatMap((shape) =>
    SEEDS.map((seed) => {
      const [
        {
          applications: [{ actors, criticalCycle }],
          host,
        },
      ] = timed<GraphRunResult>([sdf(industrialGraph(shape, seed))], runs);
      const firings = actors.reduce((sum, { repetition }) => sum + repetition, 0);
      table.push([`${shape.name} ${seed}`, `${firings}`, `${criticalCycle?.actors.length}`, host.seconds.toFixed(2)]);
      return compare(`industrial/${shape.name}-${seed}`, "s", host.seconds, TARGET_INDUSTRIAL_SECONDS);
    }),
  );
  return { results, table };
}

const EXPERIMENTS = [
  ...WORKLOADS.map((workload) => ({ name: workload.name, measure: (runs: number) => engines(workload, runs) })),
  { name: "memory", measure: memory },
  { name: "analysis", measure: analysis },
  { name: "industrial", measure: industrial },
  { name: "hardware", measure: smartInHardware },
];

function run({ runs, only }: Options): Report {
  const reports = choose(EXPERIMENTS, only).map(({ measure }) => measure(runs));
  return joinReports(reports);
}

export const dataflow: Benchmark = {
  summary:
    "dataflow systems on each engine and on two threads, their memory, the analysis of graphs, and generated hardware",
  run,
};
