// The flags that say how a run uses the host.
import { availableParallelism } from "node:os";
import {
  type Engine,
  type LinkKind,
  type RunOptions,
  type Scheme,
  type SpareWorkers,
  startWorkers,
} from "@tandemsim/prototype";
import { UsageError } from "./errors.ts";
import type { Terminal } from "./terminal.ts";
import type { UpdatePeriods } from "./values.ts";

export interface SyncFlags {
  threads?: number | "auto";
  engine: Engine;
  sync?: Scheme;
  updatePeriod?: UpdatePeriods;
  prediction: boolean;
  checkPrediction?: boolean;
  checkRollback?: boolean;
  link?: LinkKind;
  listen?: string;
  peers?: number;
  allowRemote?: boolean;
  token?: string;
  /** These two are in seconds. */
  wait?: number;
  linkTimeout?: number;
}

function checkTogether(flags: SyncFlags): void {
  const { listen, link = "tcp", peers, allowRemote, token } = flags;
  if (flags.checkPrediction && !flags.prediction) throw new UsageError("--no-prediction leaves nothing to check");
  if (flags.checkPrediction && flags.sync === "lockstep")
    throw new UsageError("lockstep makes no predictions, so there are none to check");
  if (listen === undefined) {
    if (peers === undefined && !allowRemote) return;
    throw new UsageError("--peers and --allow-remote go with --listen");
  }
  if (link !== "tcp") throw new UsageError(`--listen is for TCP, and cannot go with --link ${link}`);
  if (allowRemote && !token) throw new UsageError("--allow-remote needs a token: set TANDEMSIM_TOKEN, or give --token");
}

/** Starts the threads that the flags ask for, so that they load while the platform does. */
export async function earlyWorkers({ threads, link = "memory", listen }: SyncFlags): Promise<SpareWorkers | undefined> {
  if (typeof threads !== "number" || threads < 2 || link !== "memory" || listen !== undefined) return undefined;
  return startWorkers(Math.min(threads, availableParallelism()));
}

export function syncOptions(flags: SyncFlags, terminal: Terminal): RunOptions {
  const { threads, sync, link, linkTimeout, listen: address, peers, token, allowRemote, wait: seconds } = flags;
  const { updatePeriod, updatePeriods } = flags.updatePeriod ?? {};
  checkTogether(flags);
  if (flags.updatePeriod !== undefined && (sync ?? "periodic") !== "periodic") {
    terminal.message(`tandemsim: warning: --update-period is for --sync periodic, and does nothing under ${sync}`);
  }
  const onListening = (bound: string): void => terminal.message(`tandemsim: listening on ${bound}`);
  return {
    threads,
    sync,
    link,
    linkTimeout,
    updatePeriod: updatePeriod === "auto" ? undefined : updatePeriod,
    updatePeriods,
    prediction: flags.checkPrediction ? "check" : flags.prediction,
    checkRollback: flags.checkRollback,
    listen: address === undefined ? undefined : { address, peers, token, allowRemote, seconds, onListening },
  };
}
