import { constants } from "node:os";
import { isatty } from "node:tty";
import {
  type CoreSpec,
  type LoadOptions,
  loadPlatform,
  platformFiles,
  type RunResult,
  runPlatform,
} from "@tandemsim/prototype";
import { cannotWrite, describeError, ExitStatus } from "./errors.ts";
import { formatProgress, formatSummary } from "./format.ts";
import { checkResultFile, writeResultFile } from "./result-file.ts";
import { type SyncFlags, syncOptions } from "./sync-flags.ts";
import type { Terminal } from "./terminal.ts";

export interface RunFlags extends LoadOptions, SyncFlags {
  timing?: CoreSpec["timing"];
  maxCycles?: number;
  /** In simulated seconds. */
  maxTime?: number;
  expect?: string[];
  failOn?: string[];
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

function limitName({ maxCycles, maxTime }: RunFlags): string {
  if (maxTime === undefined) return "cycle";
  return maxCycles === undefined ? "time" : "cycle or time";
}

function complaintAbout({ status, matched, missing }: RunResult): string | undefined {
  if (status === "failed") return `failed: ${JSON.stringify(matched)} appeared on the console`;
  return missing && `the expected text ${JSON.stringify(missing)} never appeared`;
}

/** Runs a platform file or bare firmware, and returns the exit status. */
export async function run(file: string, args: string[], flags: RunFlags, terminal: Terminal): Promise<number> {
  const sync = syncOptions(flags, terminal);
  const platform = await loadPlatform(file, { board: flags.board, loadAddress: flags.loadAddress });
  for (const core of platform.cores) {
    if (args.length > 0) core.args = args;
    core.timing = flags.timing ?? core.timing;
  }
  if (flags.json !== undefined) checkResultFile(flags.json, await platformFiles(platform));

  // The reason is a signal's name, or the error that standard output gave. A second signal ends the process at once.
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interrupt.abort(signal));
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    interrupt.abort(error.code === "EPIPE" ? "SIGPIPE" : error);
  });
  let closeInput: (() => void) | undefined;

  const result = await runPlatform(platform, {
    ...sync,
    engine: flags.engine,
    maxCycles: flags.maxCycles,
    maxSeconds: flags.maxTime,
    expect: flags.expect,
    failOn: flags.failOn,
    inputIsLive: isatty(0),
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
  })
    .finally(() => closeInput?.())
    .catch((error: unknown) => {
      // An interrupt that comes while peers are awaited leaves no result.
      if (typeof interrupt.signal.reason !== "string") throw error;
      terminal.message(`tandemsim: ${describeError(error)}`);
    });
  const signalStatus = (): number =>
    ExitStatus.Signal + (constants.signals[interrupt.signal.reason as NodeJS.Signals] ?? 0);
  if (result === undefined) return signalStatus();

  if (!flags.quiet) terminal.message(formatSummary(result, platform.clockHz, limitName(flags)));
  const complaint = complaintAbout(result);
  if (complaint) terminal.message(`tandemsim: ${complaint}`);
  if (flags.json !== undefined) writeResultFile(flags.json, result);
  // A failed write is reported on a later turn of the event loop.
  await new Promise((resolve) => setImmediate(resolve));
  const { reason } = interrupt.signal;
  if (reason instanceof Error) throw cannotWrite("standard output", reason);
  if (result.status === "interrupted") return signalStatus();
  if (result.status === "limit") return ExitStatus.Limit;
  if (result.status === "expected") return 0;
  if (result.status === "failed") return ExitStatus.WrongOutput;
  return guestStatus(result) || (complaint ? ExitStatus.WrongOutput : 0);
}
