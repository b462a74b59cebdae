import { buildSync } from "esbuild";
import { type Benchmark, choose, compare, type Options, type Report } from "./benchmark.ts";
import { repositoryPath } from "./commands.ts";
import { execute, race } from "./measure.ts";
import { scratchPath } from "./scratch.ts";

/** Each count gives SystemC a few seconds. */
const WORKLOADS = [
  { name: "timed-waits", count: 40_000_000, item: "waits" },
  { name: "fifo", count: 150_000_000, item: "items" },
  { name: "pipeline", count: 8_000_000, item: "clock cycles" },
  { name: "transport", count: 300_000_000, item: "transactions" },
];

function run({ runs, only }: Options): Report {
  const chosen = choose(WORKLOADS, only);
  const peer = scratchPath("systemc-workloads");
  execute(["g++", "-std=c++17", "-O2", repositoryPath("tools/bench/kernel/workloads.cpp"), "-lsystemc", "-o", peer]);
  const ours = scratchPath("workloads.mjs");
  // Without the workspace's path mapping, this takes the kernel as it is built and published.
  const source = repositoryPath("tools/bench/kernel/workloads.ts");
  buildSync({ entryPoints: [source], outfile: ours, bundle: true, format: "esm", platform: "node", tsconfigRaw: {} });

  const rows: string[][] = [];
  const results = chosen.map(({ name, count, item }) => {
    const args = [name, String(count)];
    const [ourTime, peerTime] = race(
      [
        [process.execPath, ours, ...args],
        [peer, ...args],
      ],
      runs,
    );
    const result = compare(name, "s", ourTime, peerTime);
    const figures = [ourTime, count / ourTime / 1e6, peerTime, count / peerTime / 1e6, result.ratio];
    rows.push([name, item, ...figures.map((figure) => figure.toFixed(2))]);
    return result;
  });
  return { results, table: [["workload", "of", "Tandemsim s", "M/s", "SystemC s", "M/s", "ratio"], ...rows] };
}

export const kernel: Benchmark = { summary: "the discrete-event kernel against SystemC, on four workloads", run };
