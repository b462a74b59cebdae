import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BOARDS, LINKS, SCHEMES } from "@tandemsim/prototype";
import { Command, CommanderError, Option } from "commander";
import { type CheckFlags, check } from "./check.ts";
import { describeError, ExitStatus } from "./errors.ts";
import { commandToRun, copyExample, exampleFolder, PLATFORM_FILE } from "./examples.ts";
import { statusForSignal } from "./interrupt.ts";
import { type JoinFlags, joinCommand } from "./join.ts";
import type { KpnFlags } from "./kpn.ts";
import { type RunFlags, run } from "./run.ts";
import { Terminal } from "./terminal.ts";
import { type TuneFlags, tune } from "./tune.ts";
import {
  collectNames,
  collectSetting,
  collectText,
  parseAddress,
  parseCount,
  parseCountFromZero,
  parsePeriodList,
  parseSeconds,
  parseThreads,
  parseUpdatePeriods,
  parseWait,
} from "./values.ts";

const FILE_HELP = "a platform file, or firmware (ELF, Intel HEX or raw) for one core with 128 MiB";

function addLoadFlags(command: Command, help = FILE_HELP): Command {
  return command
    .argument("<file>", help)
    .addOption(setOption())
    .addOption(new Option("--board <name>", "give the core this board's RAM and devices").choices(BOARDS))
    .option("--load-address <n>", "take the file as a raw binary that goes and starts here", parseAddress);
}

function setOption(): Option {
  return new Option("--set <path=value>", "replace a value of the file; may be repeated").argParser(collectSetting);
}

function engineOption(): Option {
  return new Option("--engine <name>", "how to run ARM code")
    .choices(["translator", "interpreter"])
    .default("translator");
}

function tokenOption(): Option {
  return new Option("--token <text>", "the secret that a run and its peers share").env("TANDEMSIM_TOKEN");
}

function linkTimeoutOption(): Option {
  return new Option("--link-timeout <time>", "how long a peer may be silent (default: 5s)").argParser(parseWait);
}

function addRunFlags(command: Command): Command {
  return command
    .argument("[args...]", "the guests' arguments, after --; they replace those in a platform file")
    .option("--threads <n>", "host threads or processes, at most one for each core (default: auto)", parseThreads)
    .addOption(engineOption())
    .addOption(new Option("--timing <model>", "the timing model of every core").choices(["arm926", "simple"]))
    .addOption(new Option("--sync <scheme>", "how cores keep in step (default: distributed)").choices(SCHEMES))
    .option(
      "--update-period <n>",
      "for periodic: cycles between null messages, off, auto, or as in 5000,cpu1=off",
      parseUpdatePeriods,
    )
    .option("--no-prediction", "for distributed: do not predict sync points")
    .option("--check-prediction", "hold every sync point to the predictions; this is slow")
    .addOption(new Option("--link <kind>", "with pipe or tcp, cores run in child processes").choices(LINKS))
    .option("--listen <address>", "wait at [HOST:]PORT for `tandemsim join` and foreign simulators")
    .option("--peers <n>", "how many will join, among which the cores are divided (default: 1)", parseCountFromZero)
    .option("--allow-remote", "let --listen go beyond loopback, which also takes a token")
    .addOption(tokenOption())
    .option("--wait <time>", "how long --listen waits for all (default: 60s)", parseWait)
    .addOption(linkTimeoutOption())
    .option("--max-cycles <n>", "stop each core at this time, with status 124", parseCount)
    .option("--max-time <time>", "the same in simulated time, such as 1.5s, 200ms or 10us", parseSeconds)
    .option("--expect <text>", "stop with status 0 once the console shows this; repeat for a sequence", collectText)
    .option("--fail-on <text>", "stop with status 1 if the console shows this; may be repeated", collectText)
    .option("--dir <folder>", "the only folder whose files guests can reach (default: the current one)")
    .option("--json <file>", "write the result to this file")
    .option("--report <file>", "write a page with a timeline of each core to this file")
    .option("--quiet", "print no progress and no summary");
}

function buildProgram(terminal: Terminal): Command {
  const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
  const program = new Command("tandemsim")
    .description("Runs multicore ARM firmware: parallel, cycle-counted and exactly repeatable.")
    .version(version)
    .exitOverride()
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", "\nExample:\n  tandemsim init primes work && tandemsim run work/platform.yaml");

  addRunFlags(addLoadFlags(program.command("run")))
    .description("run a platform until every core has exited")
    .addHelpText("after", "\nExample:\n  tandemsim run app.elf --json result.json -- input.txt")
    .action(async (file: string, args: string[], flags: RunFlags) => {
      process.exitCode = await run(file, args, flags, terminal);
    });

  addLoadFlags(program.command("check"))
    .description("validate a platform and its firmware, and print its memory map and interrupt wiring")
    .option("--json <file>", "write the same to this file")
    .addHelpText("after", "\nExample:\n  tandemsim check app.bin --board versatilepb")
    .action((file: string, flags: CheckFlags) => check(file, flags, terminal));

  addRunFlags(program.command("demo"))
    .description("run the primes example")
    .addHelpText("after", "\nExample:\n  tandemsim demo --threads 1")
    .action(async (args: string[], flags: RunFlags) => {
      process.exitCode = await run(join(exampleFolder("primes"), PLATFORM_FILE), args, flags, terminal);
    });

  addLoadFlags(program.command("tune"), "a platform file, firmware, or a saved profile")
    .description("predict the speed of --sync periodic, and find the best update period")
    .argument("[args...]", "the guests' arguments, after --")
    .option("--periods <list>", "choose among these update periods, as in 100,5000,off", parsePeriodList)
    .addOption(new Option("--link <kind>", "the link between simulators (default: memory)").choices(LINKS))
    .addOption(
      new Option("--model <name>", "the model of speed (default: shared-host)").choices(["shared-host", "paper"]),
    )
    .option("--processors <n>", "predict for a host with this many", parseCount)
    .option(
      "--link-latency <time>",
      "predict for a link that takes this much longer each way, such as 50us",
      parseSeconds,
    )
    .option("--verify", "measure beside each prediction")
    .option("--max-cycles <n>", "take the run to end here", parseCount)
    .option("--max-time <time>", "the same in simulated time", parseSeconds)
    .option("--dir <folder>", "the folder whose files guests can read (default: the current one)")
    .option("--save-profile <file>", "calibrate every link, and keep the profile for later questions")
    .option("--json <file>", "write the result to this file")
    .option("--report <file>", "write a page with charts to this file")
    .option("--quiet", "print no progress")
    .addHelpText("after", "\nExample:\n  tandemsim tune platform.yaml --link pipe --verify --report tune.html")
    .action((file: string, args: string[], flags: TuneFlags) => tune(file, args, flags, terminal));

  program
    .command("kpn")
    .description("run a Kahn process network on a model of an architecture")
    .argument("<model>", "a model file: application, architecture and mapping")
    .addOption(setOption())
    .option("--out <folder>", "write the application's outputs here")
    .option("--calibrate <processes>", "measure these with their shadows, as in dct,vle", collectNames)
    .option("--place <where>", "run every firmware shadow in this thread, worker, process, or at HOST:PORT")
    .addOption(engineOption())
    .addOption(tokenOption())
    .option("--record <file>", "write the trace to this file")
    .addOption(
      new Option("--replay <file>", "take the events from this trace").conflicts(["calibrate", "record", "out"]),
    )
    .option("--save-latencies <file>", "write the measured means as a latency table")
    .option("--max-cycles <n>", "stop at this time, with status 124", parseCount)
    .option("--json <file>", "write the result to this file")
    .option("--report <file>", "write a page with a Gantt chart to this file")
    .option("--quiet", "print no summary")
    .addHelpText("after", "\nExample:\n  tandemsim kpn model.yaml --out frames --calibrate dct,vle")
    .action(async (file: string, flags: KpnFlags) => {
      process.exitCode = await (await import("./kpn.ts")).kpn(file, flags, terminal);
    });

  program
    .command("shadow")
    .description("run the firmware shadows of Kahn models on other hosts, until interrupted")
    .argument("<address>", "[HOST:]PORT to listen on")
    .option("--allow-remote", "listen beyond loopback, which also takes a token")
    .addOption(tokenOption())
    .addHelpText("after", "\nExample:\n  TANDEMSIM_TOKEN=secret tandemsim shadow 0.0.0.0:7500 --allow-remote")
    .action(async (address: string, flags: object) =>
      (await import("./kpn.ts")).shadowCommand(address, flags, terminal),
    );

  program
    .command("join")
    .description("run some of the cores of a run that was started with --listen")
    .argument("<address>", "HOST:PORT of that run")
    .addOption(tokenOption())
    .option("--wait <time>", "how long to keep trying while nothing listens there (default: 3s)", parseWait)
    .addOption(linkTimeoutOption())
    .option("--quiet", "print nothing but errors")
    .addHelpText("after", "\nExample:\n  ssh node2 TANDEMSIM_TOKEN=secret tandemsim join node1:7400")
    .action((address: string, flags: JoinFlags) => joinCommand(address, flags, terminal));

  program
    .command("init")
    .description("copy an example into a folder, ready to run")
    .argument("<example>", "the example's name, such as primes")
    .argument("<dir>", "where to put it; nothing there is overwritten")
    .addHelpText("after", "\nExample:\n  tandemsim init primes my-primes")
    .action((example: string, dir: string) => {
      copyExample(example, dir);
      terminal.message(`Copied ${example}. Run it with: ${commandToRun(example, dir)}`);
    });
  return program;
}

const terminal = new Terminal();
// With nowhere to report to, a closed standard error is no reason to stop.
process.stderr.on("error", () => {});
// A custom device's module is the user's code, which may throw from a timer, await nothing, or keep a timer running.
function abandon(cause: string): never {
  terminal.message(`tandemsim: ${cause}`);
  process.exit(ExitStatus.Failure);
}
const reportStall = (): never => abandon("a model's module waits for a promise that never settles");
process.on("uncaughtException", (error) => abandon(describeError(error)));
process.on("beforeExit", reportStall);
try {
  await buildProgram(terminal).parseAsync();
} catch (error) {
  // Commander has printed its own message, or the help that was asked for. An interrupt needs none.
  const status = error instanceof CommanderError ? error.exitCode && ExitStatus.Failure : statusForSignal(error);
  if (status === undefined) terminal.message(`tandemsim: ${describeError(error)}`);
  process.exitCode = status ?? ExitStatus.Failure;
}
process.off("beforeExit", reportStall);
setTimeout(() => process.stdout.write("", () => process.stderr.write("", () => process.exit())), 100).unref();
