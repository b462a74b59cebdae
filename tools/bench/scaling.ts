import { type Benchmark, choose, compareSpeeds, type Options, type Report } from "./benchmark.ts";
import { platformOf, raceForMips } from "./examples.ts";

/** Each core warms up by itself, so 64 need this long to be mostly past that. */
const SECONDS = 12;

/** Large enough to keep 64 cores busy. */
const WORKLOADS = [
  { name: "primes", args: [100_000_000] },
  { name: "radix", args: [1_000_000, 100_000] },
  { name: "video", args: [100_000] },
];

function run({ runs, only }: Options): Report {
  const results = choose(WORKLOADS, only).map(({ name, args }) => {
    const trials = [64, 4].map((cores) => ({ platform: platformOf(name, cores), flags: [], args, seconds: SECONDS }));
    const [many, few] = raceForMips(trials, runs);
    return compareSpeeds(name, many, few);
  });
  const rows = results.map(({ name, ours, peer, ratio }) => [
    name,
    peer.toFixed(0),
    ours.toFixed(0),
    (1 / ratio).toFixed(2),
  ]);
  return { results, table: [["program", "4 cores, MIPS", "64 cores, MIPS", "cost an instruction"], ...rows] };
}

export const scaling: Benchmark = { summary: "the cost of an instruction on 64 cores against 4", run };
