import { basename } from "node:path";
import { joinWarpRun, loadWarpModel, runWarpModel, type Settings, type WarpOptions } from "@tandemsim/prototype";
import { cannotWrite, UsageError } from "./errors.ts";
import { interruptUsersCode } from "./interrupt.ts";
import { DEFAULT_JOIN_WAIT } from "./join.ts";
import { warpPage } from "./pages/warp-page.ts";
import { checkResultFiles, writeReport, writeResultFile } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";
import { holdYoungGeneration, tuneForPartitions } from "./v8-tuning.ts";
import { formatWarpResult } from "./warp-format.ts";

export interface WarpFlags extends Omit<WarpOptions, "onOutput" | "plot" | "signal" | "listen"> {
  listen?: string;
  peers?: number;
  allowRemote?: boolean;
  join?: string;
  token?: string;
  /** In seconds. */
  wait?: number;
  set?: Settings;
  outputs?: boolean;
  json?: string;
  report?: string;
  quiet?: boolean;
}

const BATCH_CHARACTERS = 1 << 16;

/** A reader that has seen enough, as `head` has, ends the run. */
function printer(interrupt: AbortController): WarpOptions["onOutput"] {
  process.stdout.on("error", (error: NodeJS.ErrnoException) =>
    interrupt.abort(error.code === "EPIPE" ? "SIGPIPE" : cannotWrite("standard output", error)),
  );
  // A write that a pipe cannot take at once holds several times the memory of a short line.
  let batch = "";
  const flush = (): void => {
    if (batch !== "") process.stdout.write(Buffer.from(batch));
    batch = "";
  };
  return (line) => {
    if (batch === "") queueMicrotask(flush);
    batch += `${line}\n`;
    if (batch.length >= BATCH_CHARACTERS) flush();
  };
}

function listening(
  { listen: address, link = "tcp", peers, allowRemote, token, wait }: WarpFlags,
  terminal: Terminal,
): WarpOptions {
  if (address === undefined) {
    if (peers === undefined && allowRemote === undefined && wait === undefined) return {};
    throw new UsageError("--peers, --allow-remote and --wait go with --listen");
  }
  if (link !== "tcp") throw new UsageError(`--listen is for TCP, and cannot go with --link ${link}`);
  if (allowRemote && !token) throw new UsageError("--allow-remote needs a token: set TANDEMSIM_TOKEN, or give --token");
  const onListening = (bound: string): void => terminal.message(`tandemsim: listening on ${bound}`);
  return { threads: 1 + (peers ?? 1), listen: { address, allowRemote, token, wait: wait && 1000 * wait, onListening } };
}

export async function warp(file: string, flags: WarpFlags, terminal: Terminal): Promise<void> {
  const { set: settings, outputs, json, report, quiet, join, listen: _, ...options } = flags;
  holdYoungGeneration();
  const model = await loadWarpModel(file, { settings });
  tuneForPartitions();
  if (join !== undefined) {
    const onJoined = (): void => (quiet ? undefined : terminal.message(`tandemsim: joined the run at ${join}`));
    return joinWarpRun(model, join, { ...options, wait: flags.wait ?? DEFAULT_JOIN_WAIT, onJoined });
  }
  checkResultFiles([json, report], { inputs: [...model.script.files], outputs: [] });
  const interrupt = await interruptUsersCode();
  const { plots = [], ...result } = await runWarpModel(model, {
    ...options,
    ...listening(flags, terminal),
    onOutput: outputs ? printer(interrupt) : undefined,
    plot: report !== undefined,
    signal: interrupt.signal,
  });
  if (json !== undefined) writeResultFile(json, result);
  if (report !== undefined) await writeReport(report, warpPage(basename(file), result, plots));
  if (!quiet) terminal.message(formatWarpResult(result));
}
