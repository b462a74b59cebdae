import { writeFileSync } from "node:fs";
import { type Benchmark, choose, compare, type Options, type Report, type Result } from "./benchmark.ts";
import { compile, readSummary, repositoryPath, tandemsim } from "./commands.ts";
import { type Command, race, type Sample, wallTime } from "./measure.ts";
import { scratchPath } from "./scratch.ts";

interface Workload {
  name: string;
  platform: string;
  /** Chosen for about eight seconds on one thread. */
  args: number[];
}

/** The hard case for parallel speed: all four cores reach shared RAM at the same simulated time. */
function sharingPlatform(): string {
  const firmware = compile({ name: "sharing", state: "arm", optimisation: "O2" });
  const file = scratchPath("sharing.yaml");
  const shared = [{ name: "sram", base: 0x40000000, size: 4096, latency: 4 }];
  writeFileSync(file, JSON.stringify({ version: 1, cores: [{ name: "cpu", count: 4, firmware }], shared }));
  return file;
}

function measure({ name, platform, args }: Workload, runs: number): Result & { hostLimit: number } {
  const summary = scratchPath("summary.json");
  const on = (threads: number): Command =>
    tandemsim(platform, ["--threads", String(threads), "--json", summary], args.map(String));
  // With the digest as part of the output, the race demands that every run has the same one.
  const timeWithDigest = (command: Command): Sample => {
    const { value, output } = wallTime(command);
    return { value, output: `${output}digest ${readSummary(summary).digest}` };
  };
  // Two processes that share nothing show what the host's second processor is worth.
  const twice: Command = ["sh", "-c", '"$@" >/dev/null & "$@" && wait $!', "sh", ...on(1)];
  const [two, one, both] = race([on(2), on(1), twice], runs, timeWithDigest);
  return { ...compare(name, "s", two, one), hostLimit: (2 * one) / both };
}

function run({ runs, only }: Options): Report {
  const sharing = sharingPlatform();
  const workloads: Workload[] = [
    { name: "primes", platform: repositoryPath("examples/primes/platform.yaml"), args: [4_000_000] },
    { name: "sharing-1M", platform: sharing, args: [4_000, 83_000] },
    { name: "sharing-100k", platform: sharing, args: [40_000, 8_300] },
    { name: "sharing-10k", platform: sharing, args: [400_000, 830] },
  ];
  const results = choose(workloads, only).map((workload) => measure(workload, runs));
  const rows = results.map(({ name, ours, peer, ratio, hostLimit }) => [
    name,
    ...[ours, peer, ratio, hostLimit].map((n) => n.toFixed(2)),
  ]);
  return { results, table: [["four cores", "two threads s", "one thread s", "ratio", "host limit"], ...rows] };
}

export const parallel: Benchmark = {
  summary: "four cores on two threads against one, at several rates of sharing",
  run,
};
