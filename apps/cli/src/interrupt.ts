import { constants } from "node:os";
import { ExitStatus } from "./errors.ts";

/** Its reason is the signal's name. A second signal ends the process at once. */
export function interruptOnSignals(): AbortController {
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interrupt.abort(signal));
  return interrupt;
}

/** The exit status for a reason that is a signal's name, and otherwise undefined. */
export function statusForSignal(reason: unknown): number | undefined {
  if (typeof reason !== "string" || !Object.hasOwn(constants.signals, reason)) return undefined;
  return ExitStatus.Signal + constants.signals[reason as NodeJS.Signals];
}
