import { type Command, Option } from "commander";
import type { ExploreFlags } from "../explore.ts";
import type { Terminal } from "../terminal.ts";
import { parseCount, parseWait } from "../values.ts";
import type { WorkerFlags } from "../worker.ts";

const REDIS_HELP = "redis://HOST:PORT; its password may be in TANDEMSIM_REDIS_PASSWORD";

function jobsOption(): Option {
  return new Option("--jobs <n>", "points to run at once (default: one for each processor)").argParser(parseCount);
}

export function addExploreCommands(program: Command, terminal: Terminal): void {
  program
    .command("explore")
    .description("run many variants of a model, and find the Pareto front")
    .argument("<sweep>", "a sweep file: a model, parameters, constraints and objectives")
    .addOption(jobsOption())
    .option("--redis <url>", `leave the points to workers, through ${REDIS_HELP}`)
    .option("--out <folder>", "keep results and finished points here (default: SWEEP-results)")
    .addOption(new Option("--rerun <which>", "run these again, though they are stored").choices(["failed", "all"]))
    .option("--json <file>", "write the points to this file too")
    .option("--csv <file>", "the same, for a spreadsheet")
    .option("--report <file>", "write the page with the Pareto front to this file too")
    .option("--quiet", "print no progress and no summary")
    .addHelpText("after", "\nExample:\n  tandemsim explore sweep.yaml --jobs 4 --out results")
    .action(async (file: string, flags: ExploreFlags) => {
      process.exitCode = await (await import("../explore.ts")).explore(file, flags, terminal);
    });

  program
    .command("worker")
    .description("run the points of sweeps that were started with --redis, until interrupted")
    .requiredOption("--redis <url>", REDIS_HELP)
    .addOption(jobsOption())
    .option("--lock-time <time>", "how long it may be silent before its points go to another (default: 15s)", parseWait)
    .option("--quiet", "print nothing but errors")
    .addHelpText("after", "\nWhoever can write to that Redis can run code as this worker.")
    .addHelpText("after", "\nExample:\n  TANDEMSIM_REDIS_PASSWORD=secret tandemsim worker --redis redis://node1:6379")
    .action(async (flags: WorkerFlags) => (await import("../worker.ts")).worker(flags, terminal));
}
