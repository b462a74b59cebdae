import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { addExploreCommands } from "./commands/explore.ts";
import { addKahnCommands } from "./commands/kpn.ts";
import { addPlatformCommands, addRunCommand } from "./commands/run.ts";
import { addDataflowCommand } from "./commands/sdf.ts";
import { addTestCommand } from "./commands/test.ts";
import { addTuneCommand } from "./commands/tune.ts";
import { addWarpCommand } from "./commands/warp.ts";
import { describeError, ExitStatus } from "./errors.ts";
import { COMPONENT } from "./example-package.ts";
import { commandToRun, copyExample } from "./examples.ts";
import { statusForSignal } from "./interrupt.ts";
import { Terminal } from "./terminal.ts";

const LONGEST_ARGUMENT = 256;
const SHOWN_OF_ARGUMENT = 60;

/** Cuts each long argument in one of Commander's errors to its start, whatever quotes and line ends it holds. */
function abridgeArguments(message: string): string {
  return process.argv
    .flatMap((argument) => [argument, argument.slice(argument.indexOf("=") + 1)])
    .filter((value) => value.length > LONGEST_ARGUMENT)
    .reduce((text, value) => text.split(value).join(`${value.slice(0, SHOWN_OF_ARGUMENT)}...`), message);
}

function buildProgram(terminal: Terminal, writeOut: (text: string) => void): Command {
  const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
  const program = new Command("tandemsim")
    .description("Runs multicore ARM and RISC-V firmware: parallel, cycle-counted and exactly repeatable.")
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut,
      writeErr: (text) => terminal.stderr.write(text),
      outputError: (text, write) => write(abridgeArguments(text)),
    })
    .hook("preAction", (_, command) => {
      if (command.name() !== "run") terminal.openStreams();
    })
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", "\nExample:\n  tandemsim init primes work && tandemsim run work/platform.yaml");

  addRunCommand(program, terminal);
  // Setting the others up takes a millisecond, which a short run would notice.
  if (process.argv[2] === "run") return program;
  for (const add of [
    addPlatformCommands,
    addTestCommand,
    addTuneCommand,
    addKahnCommands,
    addWarpCommand,
    addDataflowCommand,
    addExploreCommands,
  ]) {
    add(program, terminal);
  }

  program
    .command("init")
    .description("copy an example into a folder, ready to run")
    .argument("<example>", "the example's name, such as primes, or component for a device's package")
    .argument("<dir>", "where to put it; nothing there is overwritten")
    .addHelpText("after", "\nExample:\n  tandemsim init primes my-primes")
    .action((example: string, dir: string) => {
      copyExample(example, dir);
      terminal.message(`Copied ${example}. Run it with: ${commandToRun(example, dir)}`);
      if (example === COMPONENT)
        terminal.message("To build, test and pack it, run there: npm install && npm test && npm pack");
    });
  return program;
}

/** Help and the version are results like any other, so a failure to write them is reported in the same way. */
async function runCommand(terminal: Terminal): Promise<void> {
  const texts: string[] = [];
  try {
    await buildProgram(terminal, (text) => texts.push(text)).parseAsync();
  } finally {
    if (texts.length > 0) await terminal.result(texts.join(""));
  }
}

const terminal = new Terminal();
// A custom device's module is the user's code, which may throw from a timer, await nothing, or keep a timer running.
function abandon(cause: string): never {
  terminal.message(`tandemsim: ${cause}`);
  process.exit(ExitStatus.Failure);
}
const reportStall = (): never => abandon("a model's module waits for a promise that never settles");
process.on("uncaughtException", (error: NodeJS.ErrnoException) => {
  if (error?.code === "EPIPE") process.exit(statusForSignal("SIGPIPE"));
  abandon(describeError(error));
});
process.on("beforeExit", reportStall);
try {
  await runCommand(terminal);
} catch (error) {
  // Commander has printed its own message, or the help that was asked for. An interrupt needs none.
  const status = error instanceof CommanderError ? error.exitCode && ExitStatus.Failure : statusForSignal(error);
  if (status === undefined) terminal.message(`tandemsim: ${describeError(error)}`);
  process.exitCode = status ?? ExitStatus.Failure;
}
process.off("beforeExit", reportStall);
const exit = (): Promise<never> =>
  Promise.all([terminal.stdout.flush(), terminal.stderr.flush()]).then(() => process.exit());
// Left to end by itself, Node would first let V8 optimise all the code that is waiting for that.
if (terminal.isShared) setTimeout(exit, 100).unref();
else await exit();
