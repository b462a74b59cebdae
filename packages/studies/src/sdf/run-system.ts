import {
  DataflowError,
  mappedTradeOff,
  type SimulateOptions,
  type SystemResult,
  simulate,
  useCasesOf,
} from "@tandemsim/dataflow";
import type { SystemModel } from "./model.ts";
import type { DataflowOptions, SystemRunResult, UseCaseResult } from "./options.ts";

const SUMMED = ["seconds", "firings", "waits", "controlTokens"] as const;

/** Adds the file's length of run, unless the options have their own. */
export function withExtent<Options extends SimulateOptions>(
  { iterations, time }: SystemModel,
  options: Options,
): Options {
  return (options.iterations ?? options.time) === undefined ? { ...options, iterations, time } : options;
}

/** The whole system goes first. Once that has run, what is wrong with a smaller set concerns that set alone. */
async function runAll(
  { system }: SystemModel,
  options: SimulateOptions,
): Promise<SystemResult & { useCases: UseCaseResult[] }> {
  const sets = useCasesOf(system);
  const { host, ...whole } = await simulate(system, options);
  const useCases: UseCaseResult[] = [];
  for (const useCase of sets.slice(0, -1)) {
    try {
      const { host: own, ...result } = await simulate(system, { ...options, useCase });
      for (const key of SUMMED) host[key] += own[key];
      useCases.push({ useCase, ...result });
    } catch (error) {
      if (!(error instanceof DataflowError)) throw error;
      useCases.push({ useCase, error: error.message });
    }
  }
  useCases.push({ useCase: sets[sets.length - 1], ...whole });
  return { ...whole, useCases, host };
}

export async function runSystem(model: SystemModel, options: DataflowOptions): Promise<SystemRunResult> {
  if (options.latency)
    throw new DataflowError("a latency between two actors is for a graph alone, and this is a system");
  if (options.maxSteps) throw new DataflowError("a limit of steps is for a graph alone, and this is a system");
  if (options.allUseCases && options.useCase) throw new DataflowError("ask for one use-case or for all, not both");
  const run = withExtent(model, options);
  const result = await (options.allUseCases ? runAll(model, run) : simulate(model.system, run));
  const curves = options.tradeOff ? await mappedTradeOff(model.system, run) : undefined;
  const applications = result.applications.map((each) =>
    curves?.has(each.name) ? { ...each, tradeOff: curves.get(each.name) } : each,
  );
  return { version: 1, kind: "system", ...result, applications };
}
