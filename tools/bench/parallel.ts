import { type Benchmark, compare, type Options, type Report } from "./benchmark.ts";
import { readSummary, repositoryPath, tandemsim } from "./commands.ts";
import { type Command, race, type Sample, wallTime } from "./measure.ts";
import { scratchPath } from "./scratch.ts";

/** About four seconds on one thread. */
const LIMIT = 3_000_000;

function run({ runs }: Options): Report {
  const summary = scratchPath("summary.json");
  const platform = repositoryPath("examples/primes/platform.yaml");
  const on = (threads: number): Command =>
    tandemsim(platform, ["--threads", String(threads), "--json", summary], [String(LIMIT)]);

  // With the digest as part of the output, the race demands that every run has the same one.
  const timeWithDigest = (command: Command): Sample => {
    const { value, output } = wallTime(command);
    if (!output.includes(`primes up to ${LIMIT}\n`)) throw new Error(`the count did not reach ${LIMIT}:\n${output}`);
    return { value, output: `${output}digest ${readSummary(summary).digest}` };
  };

  const [two, one] = race([on(2), on(1)], runs, timeWithDigest);
  const result = compare("primes", "s", two, one);
  return {
    results: [result],
    table: [
      ["four cores", "two threads s", "one thread s", "ratio"],
      [result.name, ...[two, one, result.ratio].map((figure) => figure.toFixed(2))],
    ],
  };
}

export const parallel: Benchmark = { summary: "the primes example on two threads against one", run };
