import { type Command, InvalidArgumentError, Option } from "commander";
import type { SdfFlags } from "../sdf.ts";
import type { Terminal } from "../terminal.ts";
import { collectNames, parseCount, parseSize } from "../values.ts";
import { setOption } from "./options.ts";

/** The flags that mean nothing unless the file is analysed or simulated. */
const RUN_FLAGS = ["allUseCases", "threads", "tradeOff", "latency", "maxSteps", "json", "report"];

function parseTime(text: string): number {
  const time = Number(text.replaceAll("_", ""));
  if (time > 0 && Number.isFinite(time)) return time;
  throw new InvalidArgumentError("It must be a number above 0, in the unit of the actors' times.");
}

export function addDataflowCommand(program: Command, terminal: Terminal): void {
  program
    .command("sdf")
    .description("analyse a dataflow graph, or simulate several on one multiprocessor")
    .argument("<file>", "a graph in SDF3's XML or in YAML, or a system file")
    .addOption(setOption())
    .option("--json <file>", "write the result to this file")
    .option("--report <file>", "write a page with the graphs and a Gantt chart to this file")
    .option("--quiet", "print no summary")
    .option("--trade-off", "find the least buffer space for each period")
    .optionsGroup("For a graph:")
    .option("--latency <from,to>", "give the latency between two actors, and not that of an iteration", collectNames)
    .option("--max-steps <n>", "stop with bounds on the period after this much work, with status 124", parseCount)
    .addOption(
      new Option("--write-xml <file>", "write it in SDF3's XML, and analyse nothing").conflicts([
        ...RUN_FLAGS,
        "engine",
      ]),
    )
    .optionsGroup("For a system:")
    .option("--use-case <applications>", "run only these, as in h263,jpeg", collectNames)
    .addOption(new Option("--all-use-cases", "run every set of its applications").conflicts("useCase"))
    .addOption(
      new Option("--engine <name>", "how to simulate (default: sequential on one thread, and otherwise smart)").choices(
        ["sequential", "smart", "conservative", "reference"],
      ),
    )
    .option("--threads <n>", "spread the processors over this many threads (default: 1)", parseCount)
    .option("--iterations <n>", "run until every application has done this many", parseCount)
    .option("--time <t>", "run until this time at the latest", parseTime)
    .addOption(
      new Option("--generate <folder>", "write a platform and C that simulate it, and run nothing").conflicts([
        ...RUN_FLAGS,
        "writeXml",
      ]),
    )
    .addOption(
      new Option("--target <kind>", "what to generate: ARM cores, or hardware (default: arm)").choices([
        "arm",
        "verilog",
      ]),
    )
    .option("--picorv32 <file>", "for verilog: PicoRV32's source, which make otherwise takes as PICORV32=FILE")
    .option("--ram <size>", "for verilog: each core's RAM (default: what its firmware needs)", parseSize)
    .addHelpText("after", "\nExample:\n  tandemsim sdf system.yaml --all-use-cases --report report.html")
    .action(async (file: string, flags: SdfFlags) => (await import("../sdf.ts")).sdf(file, flags, terminal));
}
