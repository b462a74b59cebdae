import { ElfError } from "@tandemsim/cpu";
import { abridge } from "@tandemsim/model-file";
import type { Analysis } from "./analysis.ts";
import type { StopReport } from "./stop-report.ts";

/** A run that could not start or go on. The message is for the user, and names the core or file at fault. */
export class SimulationError extends Error implements Analysis {
  override name = "SimulationError";
  /** For a core's fault, and with the option `postMortem` for a deadlock. */
  declare stop?: StopReport;
  /** What a run that was asked for these had found when it failed. */
  declare coverage?: Analysis["coverage"];
  declare findings?: Analysis["findings"];
  declare stacks?: Analysis["stacks"];
  declare races?: Analysis["races"];

  constructor(message?: string, options?: ErrorOptions) {
    super(message && abridge(message), options);
  }
}

/** A link's error is for the user too. It is known by name, so that runs with no link need not load that package. */
export function asSimulationError(error: unknown): unknown {
  const isFromLink = error instanceof Error && error.name === "LinkError";
  return isFromLink ? new SimulationError(error.message, { cause: error }) : error;
}

/** What is sent of an error to another thread or process. */
export type SentError = Pick<SimulationError, "name" | "message" | "stop">;

/** Makes again an error that another thread or process has reported. `who` is for one that is not the user's affair. */
export function reviveError({ name, message, stop }: SentError, who: string): Error {
  if (name === "ElfError") return new ElfError(message);
  const isForUser = name === "SimulationError" || name === "PlatformError";
  return Object.assign(new SimulationError(isForUser ? message : `${who} failed: ${message}`), stop && { stop });
}
