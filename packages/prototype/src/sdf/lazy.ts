// These keep `dataflow` off the start-up path of a run.
import type { Settings } from "../platform/model-file.ts";
import type { DataflowModel } from "./model.ts";
import type { DataflowOptions, DataflowResult } from "./options.ts";

/** Reads a graph in XML or YAML, or a system. Rejects with `PlatformError`. */
export async function loadDataflowModel(file: string, options: { settings?: Settings } = {}): Promise<DataflowModel> {
  return (await import("./read.ts")).readDataflowModel(file, options.settings);
}

/** Analyses a graph, or simulates a system. Rejects with `PlatformError` or `SimulationError`. */
export async function runDataflowModel(model: DataflowModel, options: DataflowOptions = {}): Promise<DataflowResult> {
  return (await import("./run.ts")).runModel(model, options);
}
