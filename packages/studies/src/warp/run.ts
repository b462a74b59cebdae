import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { SimulationError } from "@tandemsim/machine";
import { placeIn, shown } from "@tandemsim/model-file";
import {
  type Commit,
  type Model,
  type Result,
  type RunOptions,
  runOptimistic,
  runSequential,
  TimeWarpError,
} from "@tandemsim/timewarp";
import { invitationTo } from "./join.ts";
import { located, makeModel } from "./make.ts";
import type { WarpModel, WarpOptions, WarpResult } from "./options.ts";
import { Plotter } from "./plots.ts";

/** Also for the data that JSON has no form for: collections become lists, and other numbers text. */
function toJson(data: unknown): string {
  return JSON.stringify(data, (_, value) => {
    if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
    const isCollection = value instanceof Map || value instanceof Set || ArrayBuffer.isView(value);
    return isCollection ? Array.from(value as Iterable<unknown>) : value;
  });
}

async function simulate(
  source: WarpModel,
  model: Model,
  options: WarpOptions & RunOptions,
): Promise<Result & Pick<WarpResult, "host">> {
  const {
    sequential,
    threads = options.listen ? 2 : Math.min(availableParallelism(), 2),
    link = options.listen ? "tcp" : "memory",
    linkTimeout,
    ...rest
  } = options;
  if (sequential) {
    const { seconds, ...result } = await runSequential(model, rest);
    return { ...result, host: { seconds, engine: "sequential" } };
  }
  const isFixed =
    (options.threads ?? options.link ?? options.listen) !== undefined || options.check || options.lockstep;
  const { seconds, statistics, ...result } = await runOptimistic(model, {
    ...rest,
    placement: options.placement ?? (isFixed ? "fixed" : "adaptive"),
    partitions: threads,
    link,
    timeout: linkTimeout === undefined ? undefined : 1000 * linkTimeout,
    module: import.meta.resolve("#warp-model"),
    parameters: options.listen ? invitationTo(source) : source,
  });
  return { ...result, host: { seconds, engine: options.lockstep ? "lockstep" : "optimistic", link, statistics } };
}

/** A message that points at no line of the script gets the name of its file. */
function explained({ script }: WarpModel, error: unknown): unknown {
  if (!(error instanceof TimeWarpError)) return placeIn(script, error) ? located(script, error) : error;
  const place = /:\d+:\d+: /.test(error.message) ? "" : `${shown(script.file)}: `;
  return new SimulationError(place + error.message, { cause: error });
}

async function runOnce(
  source: WarpModel,
  model: Model,
  { onOutput, plot, ...options }: WarpOptions,
): Promise<WarpResult> {
  const hash = createHash("sha256");
  const plotter = plot ? new Plotter() : undefined;
  let outputs = 0;
  const onCommit = ({ time, process: id, value }: Commit): void => {
    const name = model.nameOf?.(id);
    const line = toJson({ time, process: name ?? id, value });
    outputs++;
    hash.update(line);
    onOutput?.(line);
    plotter?.add(name ?? `process ${id}`, value);
  };
  try {
    const { events, results, summary, host } = await simulate(source, model, { ...options, onCommit });
    const text = toJson(results);
    return {
      version: 1,
      parameters: JSON.parse(toJson(source.parameters)),
      events,
      outputs,
      digest: hash.update(`${text}${events}`).digest("hex"),
      results: JSON.parse(text),
      ...(summary !== undefined && { summary: JSON.parse(toJson(summary)) }),
      ...(plotter && { plots: plotter.plots }),
      host,
    };
  } catch (error) {
    throw explained(source, error);
  }
}

/**
 * The checking mode runs each event twice, so what a process keeps out of its sight, as in a closure, counts double.
 * A sequential run shows that. It is left out if a process is irreversible, since that must not act twice.
 */
async function compareWithTwin(
  source: WarpModel,
  checked: WarpResult,
  { signal, memoryBudget }: WarpOptions,
): Promise<void> {
  const model = await makeModel(source);
  const create = model.create.bind(model);
  const irreversible = new Error("irreversible");
  model.create = (id, journal) => {
    const process = create(id, journal);
    if (process.irreversible) throw irreversible;
    return process;
  };
  const twin = await runOnce(source, model, {
    sequential: true,
    signal,
    memoryBudget: memoryBudget && 2 * memoryBudget,
  }).catch((error) => {
    if (error?.cause?.cause !== irreversible) throw error;
  });
  if (twin === undefined || twin.digest === checked.digest) return;
  const id = twin.results.findIndex((result, index) => !isDeepStrictEqual(result, checked.results[index]));
  const what = id < 0 ? "the outputs differ" : `the result of ${model.nameOf?.(id) ?? `process ${id}`} differs`;
  throw new SimulationError(
    `${shown(source.script.file)}: ${what} from a sequential run's; does an event change something outside \`state\`?`,
  );
}

export async function runModel(source: WarpModel, options: WarpOptions): Promise<WarpResult> {
  const result = await runOnce(source, await makeModel(source), options);
  if (options.check && !options.sequential) await compareWithTwin(source, result, options);
  return result;
}
