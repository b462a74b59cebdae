// These keep `timewarp` and the compiler off the start-up path of a run.
import type { Settings } from "@tandemsim/model-file";
import type { WarpJoinOptions, WarpModel, WarpOptions, WarpResult } from "./options.ts";

/** `settings` replace parameters, by name. Rejects with `PlatformError`. */
export async function loadWarpModel(file: string, options: { settings?: Settings } = {}): Promise<WarpModel> {
  return (await import("./load.ts")).loadModel(file, options.settings ?? {});
}

/** Rejects with `PlatformError` if the model cannot be made, and with `SimulationError` if its run fails. */
export async function runWarpModel(model: WarpModel, options: WarpOptions = {}): Promise<WarpResult> {
  return (await import("./run.ts")).runModel(model, options);
}

/** Runs one partition of a run of the same model that listens at HOST:PORT. The parameters are the run's. */
export async function joinWarpRun(model: WarpModel, address: string, options: WarpJoinOptions = {}): Promise<void> {
  return (await import("./join.ts")).joinModel(model, address, options);
}
