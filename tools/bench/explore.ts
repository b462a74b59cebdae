import { readFileSync, writeFileSync } from "node:fs";
import { shareOfHypervolume } from "../testing/hypervolume.ts";
import { type Benchmark, choose, compare, type Options, type Report, type Result } from "./benchmark.ts";
import { repositoryPath } from "./commands.ts";
import { type Command, execute, type Meter, peakMemory, race, wallTime } from "./measure.ts";
import { scratchPath } from "./scratch.ts";
import { median } from "./statistics.ts";

interface Row extends Result {
  /** What `peer` is. */
  against: string;
}

const [FEW, MANY] = [1000, 10_000];
const SEEDS = [1, 2, 3, 4, 5, 6, 7];

function written(name: string, contents: object): string {
  const file = scratchPath(`${name}.json`);
  writeFileSync(file, JSON.stringify({ version: 1, ...contents }));
  return file;
}

function sweepCommand(sweep: string, ...flags: string[]): Command {
  return [process.execPath, repositoryPath("apps/cli/dist/main.js"), "explore", sweep, "--quiet", ...flags];
}

let sweeps = 0;

/** Each run gets an empty store. Its points stand for its output, so runs that are compared must agree on them. */
function fromScratch(meter: Meter): Meter {
  return (command) => {
    const out = scratchPath(`sweep-${sweeps++}`);
    const { value } = meter([...command, "--out", out]);
    return { value, output: JSON.stringify(JSON.parse(readFileSync(`${out}/results.json`, "utf8")).points) };
  };
}

function twoJobs(name: string, sweep: object, runs: number): Row[] {
  const commands = ["2", "1"].map((jobs) => sweepCommand(written(name, sweep), "--jobs", jobs));
  const [two, one] = race(commands, runs, fromScratch(wallTime));
  return [{ ...compare(`${name}, two jobs`, "s", two, one), against: "one job" }];
}

function dataflowJobs(runs: number): Row[] {
  const model = repositoryPath("examples/buffer-study/system.yaml");
  const parameters = { "applications.h263.tokens.frames": "1..4", "applications.jpeg.tokens.images": "1..4" };
  return twoJobs("dataflow", { model, set: { iterations: 10_000 }, parameters }, runs);
}

function platformJobs(runs: number): Row[] {
  const model = repositoryPath("examples/radix/platform.yaml");
  return twoJobs("platform", { model, parameters: { "cores.cpu.count": [4, 2], "bus.latency": "1..12" } }, runs);
}

function longPlatformJobs(runs: number): Row[] {
  const model = repositoryPath("examples/primes/platform.yaml");
  const parameters = { "shared.0.latency": "1..12" };
  return twoJobs("platform-long", { model, parameters }, runs);
}

/** The example's search with a fifth of its space, against the whole. Each seed finds its points in the grid's store. */
function searchQuality(name: string, file: string): Row[] {
  const out = scratchPath(`sweep-${sweeps++}`);
  const frontWith = (search: object): { front: number[][]; count: number } => {
    const text = readFileSync(repositoryPath(`examples/mjpeg/${file}`), "utf8")
      .replace(/^model: /m, () => `model: ${repositoryPath("examples/mjpeg")}/`)
      .replace(/^search: .*/m, `search: ${JSON.stringify(search)}`);
    writeFileSync(scratchPath(file), text);
    execute(sweepCommand(scratchPath(file), "--out", out));
    const { points } = JSON.parse(readFileSync(`${out}/results.json`, "utf8"));
    const best = (points as { pareto: boolean; objectives: Record<string, number> }[]).filter(({ pareto }) => pareto);
    return { front: best.map(({ objectives }) => Object.values(objectives)), count: points.length };
  };
  const { front: truth, count } = frontWith({ method: "grid" });
  const fronts = SEEDS.map((seed) => frontWith({ method: "nsga2", points: Math.floor(count / 5), seed }).front);
  const shares = fronts.map((front) => 100 * shareOfHypervolume(front, truth));
  const leastOn = (front: number[][], axis: number): number => Math.min(...front.map((costs) => costs[axis]));
  const withEnds = fronts.filter((front) => truth[0].every((_, axis) => leastOn(front, axis) === leastOn(truth, axis)));
  const figures = {
    "median hypervolume": median(shares),
    "least hypervolume": Math.min(...shares),
    "seeds with all ends": (100 * withEnds.length) / SEEDS.length,
  };
  return Object.entries(figures).map(([what, ours]) => ({
    name: `${name}, ${what}`,
    ours,
    peer: 100,
    ratio: ours / 100,
    unit: "%",
    against: "the grid",
  }));
}

function study(runs: number): Row[] {
  const command = sweepCommand(repositoryPath("examples/buffer-study/sweep.yaml"));
  const [seconds] = race([command], runs, fromScratch(wallTime));
  return [{ ...compare("25-point study", "s", seconds, 2), against: "the target" }];
}

/** The model does next to nothing, and even that counts as overhead. So do the store and the result files. */
function many(runs: number): Row[] {
  const graph = { actors: [{ name: "a", time: 1 }], channels: [{ from: "a", to: "a", tokens: 1 }] };
  const applications = [{ name: "app", graph, mapping: { a: "p" } }];
  const model = written("idle", { iterations: 2, processors: ["p"], applications });
  const [few, all] = [FEW, MANY].map((count) => {
    const parameters = { "applications.app.graph.actors.a.time": `1..${count}` };
    const sweep = written(`idle-${count}`, { model, parameters, objectives: { "app.period": "min" } });
    const samples = Array.from({ length: runs }, () => {
      const start = performance.now();
      const { value } = peakMemory(sweepCommand(sweep, "--jobs", "1", "--out", scratchPath(`sweep-${sweeps++}`)));
      return { memory: value, seconds: (performance.now() - start) / 1000 };
    });
    return {
      memory: median(samples.map(({ memory }) => memory)),
      seconds: median(samples.map(({ seconds }) => seconds)),
    };
  });
  return [
    { ...compare("overhead a point", "s", all.seconds / MANY, 0.005), against: "the target" },
    { ...compare("memory, 10,000 points", "MB", all.memory, few.memory), against: "1,000 points" },
  ];
}

const WORKLOADS = [
  { name: "dataflow", measure: dataflowJobs },
  { name: "platform", measure: platformJobs },
  { name: "platform-long", measure: longPlatformJobs },
  { name: "mappings", measure: (): Row[] => searchQuality("mappings", "sweep.yaml") },
  { name: "designs", measure: (): Row[] => searchQuality("designs", "power-sweep.yaml") },
  { name: "study", measure: study },
  { name: "many", measure: many },
];

function shown(value: number, unit: Result["unit"]): string {
  if (unit !== "s") return `${value.toFixed(unit === "%" ? 1 : 0)} ${unit}`;
  return value < 0.1 ? `${(1000 * value).toFixed(2)} ms` : `${value.toFixed(2)} s`;
}

function run({ runs, only }: Options): Report {
  const results = choose(WORKLOADS, only).flatMap(({ measure }) => measure(runs));
  const rows = results.map(({ name, ours, peer, ratio, unit, against }) => {
    return [name, shown(ours, unit), against, shown(peer, unit), ratio.toFixed(2)];
  });
  return { results, table: [["", "Tandemsim", "against", "", "ratio"], ...rows] };
}

export const explore: Benchmark = {
  summary: "sweeps: two jobs beside one, the quality of a search, overhead a point, and memory",
  run,
};
