import { DataflowError } from "@tandemsim/dataflow";
import { located } from "./located.ts";
import type { DataflowModel } from "./model.ts";
import type { DataflowOptions, DataflowResult } from "./options.ts";
import { runSystem } from "./run-system.ts";

export function runModel(model: DataflowModel, options: DataflowOptions): Promise<DataflowResult> {
  return located(model, () => {
    if (model.kind === "system") return runSystem(model, options);
    throw new DataflowError("a graph runs as an application of a system");
  });
}
