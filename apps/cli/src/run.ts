import { constants } from "node:os";
import { type CoreSpec, type Engine, loadPlatform, type RunResult, runPlatform } from "@tandemsim/prototype";
import { cannotWrite, ExitStatus } from "./errors.ts";
import { formatProgress, formatSummary } from "./format.ts";
import { checkResultFile, writeResultFile } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";

export interface RunFlags {
  threads?: number;
  engine: Engine;
  timing?: CoreSpec["timing"];
  maxCycles?: number;
  dir?: string;
  json?: string;
  quiet?: boolean;
}

/** Standard input, opened only once a guest reads it. */
async function* standardInput(onOpen: () => void): AsyncGenerator<Uint8Array> {
  onOpen();
  yield* process.stdin;
}

function guestStatus({ cores }: RunResult): number {
  const code = cores.find(({ exitCode }) => exitCode !== 0)?.exitCode ?? 0;
  // A process has only eight bits for it, and a failure must not come out as success.
  return code === 0 ? 0 : code & 0xff || 1;
}

/** Runs a platform file or an ELF file, and returns the exit status. */
export async function run(file: string, args: string[], flags: RunFlags, terminal: Terminal): Promise<number> {
  const platform = await loadPlatform(file);
  for (const core of platform.cores) {
    if (args.length > 0) core.args = args;
    core.timing = flags.timing ?? core.timing;
  }
  if (flags.json !== undefined) checkResultFile(flags.json, [file, ...platform.cores.map((core) => core.firmware)]);

  // The reason is a signal's name, or the error that standard output gave. A second signal ends the process at once.
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interrupt.abort(signal));
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    interrupt.abort(error.code === "EPIPE" ? "SIGPIPE" : error);
  });
  let closeInput: (() => void) | undefined;

  const result = await runPlatform(platform, {
    threads: flags.threads,
    engine: flags.engine,
    maxCycles: flags.maxCycles,
    directory: flags.dir ?? process.cwd(),
    signal: interrupt.signal,
    input: standardInput(() => {
      closeInput = () => process.stdin.destroy();
    }),
    onOutput: (stream, bytes) => terminal.guestOutput(stream, bytes),
    onWarning: (message) => terminal.message(`tandemsim: warning: ${message}`),
    onProgress(progress) {
      if (!flags.quiet) terminal.progress((seconds) => formatProgress(progress, seconds, platform.clockHz));
    },
  }).finally(() => closeInput?.());

  if (!flags.quiet) terminal.message(formatSummary(result, platform.clockHz));
  if (flags.json !== undefined) writeResultFile(flags.json, result);
  // A failed write is reported on a later turn of the event loop.
  await new Promise((resolve) => setImmediate(resolve));
  const { reason } = interrupt.signal;
  if (reason instanceof Error) throw cannotWrite("standard output", reason);
  if (result.status === "interrupted") return ExitStatus.Signal + (constants.signals[reason as NodeJS.Signals] ?? 0);
  return result.status === "limit" ? ExitStatus.Limit : guestStatus(result);
}
