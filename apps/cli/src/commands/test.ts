import type { Command } from "commander";
import { addAnalysisFlags } from "../analysis-flags.ts";
import type { Terminal } from "../terminal.ts";
import type { TestFlags } from "../test-scenarios.ts";
import { parseCount, parseWait } from "../values.ts";
import { engineOption } from "./options.ts";

export function addTestCommand(program: Command, terminal: Terminal): void {
  addAnalysisFlags(program.command("test"))
    .description("run scenarios that type, drive pins and check what firmware does")
    .argument("<files...>", "scenario files, or folders to search for them")
    .option("--junit <file>", "write the results to this file as JUnit XML")
    .option("--filter <text>", "run only the scenarios that have this in their names, in any letter case")
    .option("--jobs <n>", "how many run at once (default: the host's processors)", parseCount)
    .option("--timeout <time>", "give a scenario up after this much of the host's time (default: 600s)", parseWait)
    .addOption(engineOption())
    .option("--quiet", "print only the scenarios that fail")
    .addHelpText("after", "\nExample:\n  tandemsim test tests --junit results.xml")
    .action(async (files: string[], flags: TestFlags) => {
      process.exitCode = await (await import("../test-scenarios.ts")).testScenarios(files, flags, terminal);
    });
}
