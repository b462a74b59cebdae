import { writeSync } from "node:fs";
import { constants } from "node:os";
import { ExitStatus } from "./errors.ts";
import { Flag, STALLED, startSignalWatch } from "./signal-watch.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** In milliseconds after SIGTERM: when the process ends with its work unfinished, by itself or else by force. */
const GRACE = { ofMainThread: 750, ofProcess: 850 };
/** A run that is over sooner than this many milliseconds does not pay for the thread that watches for signals. */
const WATCH_DELAY = 300;

/** Signals and the terminal's mode belong to the process, so there is one of these. */
const flags = new Int32Array(new SharedArrayBuffer(4 * Flag.Count));

/** Set while the thread that watches for signals has yet to be started. */
let delayedWatch: (() => Promise<void>) | undefined;

/** Starts the thread that watches for signals, if that has been put off. It needs no more help from the main thread. */
export function watchSignalsNow(): void {
  const start = delayedWatch;
  delayedWatch = undefined;
  void start?.();
}

export function noteRawTerminal(isRaw: boolean): void {
  Atomics.store(flags, Flag.IsRaw, Number(isRaw));
}

/**
 * Its reason is the signal's name. A second signal ends the process at once, and SIGTERM does within a second.
 * `mayStall` is for a command that could keep the main thread from its start, as a user's code or a full pipe can.
 */
export async function interruptOnSignals(mayStall = true): Promise<AbortController> {
  const interrupt = new AbortController();
  const onSignal = (signal: string): void => {
    Atomics.store(flags, Flag.HasHeard, 1);
    interrupt.abort(signal);
    if (signal === "SIGTERM") setTimeout(() => process.exit(statusForSignal(signal)), GRACE.ofMainThread).unref();
  };
  for (const signal of SIGNALS) process.once(signal, onSignal);
  const handOver = async (): Promise<void> => {
    if (!(await startSignalWatch(SIGNALS, onSignal, GRACE.ofProcess, flags, process.listenerCount(STALLED) > 0)))
      return;
    // A signal that came just before the thread listened still reaches the handler in this turn.
    await new Promise((resolve) => setImmediate(resolve));
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  if (mayStall) await handOver();
  else {
    delayedWatch = handOver;
    setTimeout(watchSignalsNow, WATCH_DELAY).unref();
  }
  return interrupt;
}

/** As `interruptOnSignals`, for a command that runs a user's code. One signal ends even a loop that never returns. */
export function interruptUsersCode(): Promise<AbortController> {
  process.once(STALLED, () => {
    writeSync(2, "tandemsim: interrupted in the model's own code, which was not giving way; is a loop endless?\n");
    process.emit("exit", ExitStatus.Signal);
  });
  return interruptOnSignals();
}

/** The exit status for a reason that is a signal's name, and otherwise undefined. */
export function statusForSignal(reason: unknown): number | undefined {
  if (typeof reason !== "string" || !Object.hasOwn(constants.signals, reason)) return undefined;
  return ExitStatus.Signal + constants.signals[reason as NodeJS.Signals];
}
