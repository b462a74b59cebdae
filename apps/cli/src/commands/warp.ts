import { LINKS } from "@tandemsim/prototype";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Terminal } from "../terminal.ts";
import { collectSetting, parseCount, parseCountFromZero, parseSize, parseWait } from "../values.ts";
import type { WarpFlags } from "../warp.ts";
import { linkTimeoutOption, tokenOption } from "./options.ts";

function parseWindow(text: string): number | "adaptive" {
  if (text === "adaptive") return text;
  if (text === "unlimited") return Number.POSITIVE_INFINITY;
  if (/^\d*\.\d+(e-?\d+)?$|^\d+e-\d+$/i.test(text)) return Number(text);
  if (/^\d/.test(text)) return parseCountFromZero(text);
  throw new InvalidArgumentError("It must be a time in the model's unit, adaptive or unlimited.");
}

/** None of these can change a result, and a sequential run has a use only for the memory budget. */
function hostOptions(): Option[] {
  return [
    new Option("--threads <n>", "how many partitions to run (default: 1 or 2, whichever is faster)").argParser(
      parseCount,
    ),
    new Option("--placement <kind>", "adaptive spreads the processes only while that is faster").choices([
      "adaptive",
      "fixed",
    ]),
    new Option("--link <kind>", "memory for threads, or pipe or tcp for processes").choices(LINKS),
    new Option("--listen <address>", "wait at [HOST:]PORT for peers that run warp with --join").conflicts("threads"),
    new Option("--peers <n>", "how many will join, each with one partition (default: 1)").argParser(parseCount),
    new Option("--allow-remote", "let --listen go beyond loopback, which also takes a token"),
    new Option("--wait <time>", "how long --listen waits (default: 60s), or --join keeps trying (3s)").argParser(
      parseWait,
    ),
    linkTimeoutOption(),
    new Option("--cancellation <kind>", "when to cancel (default: aggressive)").choices(["aggressive", "lazy"]),
    new Option("--checkpoint-interval <n>", "events between checkpoints (default: 8)").argParser(parseCount),
    new Option("--no-jump-forward", "roll back even for a straggler that changes no state"),
    new Option("--window <time>", "how far to run ahead: a time, unlimited or adaptive").argParser(parseWindow),
    new Option("--memory-budget <size>", "for events and checkpoints (default: 256MiB)").argParser(parseSize),
    new Option("--check", "roll back every event, and name a process whose state does not restore"),
    new Option("--lockstep", "no optimism: exchange times at every tick"),
  ];
}

export function addWarpCommand(program: Command, terminal: Terminal): void {
  const options = hostOptions();
  const names = options.map((option) => option.attributeName()).filter((name) => name !== "memoryBudget");
  const command = program
    .command("warp")
    .description("run a discrete-event model with Time Warp")
    .argument("<model>", "a TypeScript or JavaScript module whose default export makes the model")
    .option("--set <name=value>", "replace one of its parameters; may be repeated", collectSetting)
    .addOption(new Option("--sequential", "run one event after another, with no saving").conflicts(names));
  for (const option of options) command.addOption(option);
  const forTheRun = [...names, "memoryBudget", "sequential", "set", "outputs", "json", "report"];
  command
    .addOption(
      new Option("--join <address>", "be a peer of the run of this model at HOST:PORT").conflicts(
        forTheRun.filter((name) => name !== "wait" && name !== "linkTimeout"),
      ),
    )
    .addOption(tokenOption())
    .option("--outputs", "print each committed output as a line of JSON")
    .option("--json <file>", "write the result to this file")
    .option("--report <file>", "write a page with the statistics and a plot to this file")
    .option("--quiet", "print no summary")
    .addHelpText("after", "\nExample:\n  tandemsim warp model.ts --set memory=1MiB --report report.html")
    .action(async (file: string, flags: WarpFlags) => (await import("../warp.ts")).warp(file, flags, terminal));
}
