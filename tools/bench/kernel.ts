import { buildSync } from "esbuild";
import { type Benchmark, choose, compare, meanOf, type Options, type Report } from "./benchmark.ts";
import { repositoryPath } from "./commands.ts";
import { type Command, execute, peakMemory, race } from "./measure.ts";
import { scratchPath } from "./scratch.ts";

/** Each count gives SystemC a few seconds. A workload that makes blocking calls is also run in its hot-loop form. */
const WORKLOADS = [
  { name: "timed-waits", count: 40_000_000, item: "waits", blocks: false },
  { name: "fifo", count: 150_000_000, item: "items", blocks: true },
  { name: "pipeline", count: 8_000_000, item: "clock cycles", blocks: false },
  { name: "transport", count: 300_000_000, item: "transactions", blocks: true },
];

/** The budget for 100,000 processes, in megabytes. */
const CROWD_BUDGET = 300;

/** Bundles the workloads, and returns the command that runs them. */
function buildWorkloads(): Command {
  const outfile = scratchPath("workloads.mjs");
  const source = repositoryPath("tools/bench/kernel/workloads.ts");
  // Without the workspace's path mapping, this takes the kernel as it is built and published.
  buildSync({ entryPoints: [source], outfile, bundle: true, format: "esm", platform: "node", tsconfigRaw: {} });
  return [process.execPath, outfile];
}

function measureSpeed({ runs, only }: Options): Report {
  const chosen = choose(WORKLOADS, only);
  const peer = scratchPath("systemc-workloads");
  execute(["g++", "-std=c++17", "-O2", repositoryPath("tools/bench/kernel/workloads.cpp"), "-lsystemc", "-o", peer]);
  const ours = buildWorkloads();

  const table = [["workload", "of", "Tandemsim s", "M/s", "SystemC s", "M/s", "ratio", "hot-loop form"]];
  const results = chosen.map(({ name, count, item, blocks }) => {
    const args = [name, String(count)];
    const commands: Command[] = [
      [...ours, ...args],
      [peer, ...args],
    ];
    if (blocks) commands.push([...ours, ...args, "hot-loop"]);
    const [ourTime, peerTime, hotTime] = race(commands, runs);
    const result = { ...compare(name, "s", ourTime, peerTime), hotLoopRatio: blocks ? peerTime / hotTime : undefined };
    const figures = [
      ourTime,
      count / ourTime / 1e6,
      peerTime,
      count / peerTime / 1e6,
      result.ratio,
      result.hotLoopRatio,
    ];
    table.push([name, item, ...figures.map((figure) => figure?.toFixed(2) ?? "")]);
    return result;
  });
  const mean = meanOf("kernel", results);
  table.push(["geometric mean", "", "", "", "", "", mean.ratio.toFixed(2), ""]);
  return { results: [...results, mean], table };
}

function measureMemory({ runs, only }: Options): Report {
  const ours = buildWorkloads();
  const peak = (name: string, count: number): number => race([[...ours, name, String(count)]], runs, peakMemory)[0];
  const cases = [
    {
      name: "processes",
      of: "100,000 threads",
      against: "the budget",
      measure: () => [peak("crowd", 1e5), CROWD_BUDGET],
    },
    ...["timed-waits", "time-outs"].map((name) => ({
      name,
      of: "100 M events",
      against: "5 M events",
      measure: () => [peak(name, 1e8), peak(name, 5e6)],
    })),
  ];
  const table = [["workload", "of", "MB", "against", "MB", "ratio"]];
  const results = choose(cases, only).map(({ name, of, against, measure }) => {
    const [ourPeak, bound] = measure();
    const result = compare(name, "MB", ourPeak, bound);
    table.push([name, of, ourPeak.toFixed(0), against, bound.toFixed(0), result.ratio.toFixed(2)]);
    return result;
  });
  return { results, table };
}

export const kernel: Benchmark = {
  summary: "the discrete-event kernel against SystemC, on four workloads",
  run: measureSpeed,
};

export const kernelMemory: Benchmark = {
  summary: "the kernel's peak memory with 100,000 processes, and over 100 M events",
  run: measureMemory,
};
