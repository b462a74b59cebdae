// What a report needs beyond the result.
import {
  type ApplicationResult,
  analyse,
  DataflowError,
  type Graph,
  type SimulateOptions,
  type System,
  simulate,
  timing,
} from "@tandemsim/dataflow";
import { channelName, type DataflowModel, type GraphModel, type SystemModel } from "./model.ts";
import type { DataflowResult, Drawing, GraphAnalysis, Illustration, SystemRunResult } from "./options.ts";

const TRACED_FIRINGS = 40_000;
const TRACED_ITERATIONS = 12;

/** A picture that cannot be had is no reason to withhold the result. */
async function unlessRefused<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof DataflowError) return undefined;
    throw error;
  }
}

function sumOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value);
}

function channelsOf({ channels }: Graph): Drawing["channels"] {
  return channels.map((channel) => {
    const { from, to, produce = 1, consume = 1, tokens = 0, phases } = channel;
    const rates = { produce: sumOf(phases?.produce ?? [produce]), consume: sumOf(phases?.consume ?? [consume]) };
    return { name: channelName(channel), from, to, ...rates, tokens, ...(phases && { phases }) };
  });
}

async function traceOf(system: System, options: SimulateOptions): Promise<Illustration["trace"]> {
  const actorCount = system.applications.reduce((sum, { graph }) => sum + graph.actors.length, 0);
  const traced = Math.ceil(TRACED_FIRINGS / actorCount);
  const { time, applications, processors } = await simulate(system, { ...options, traced });
  const end = applications
    .flatMap(({ actors }) => actors)
    .reduce(
      (least, { firings, starts = [] }) => (firings > traced ? Math.min(least, starts[traced - 1]) : least),
      time,
    );
  return { applications, processors, end };
}

async function illustrateGraph({ graph }: GraphModel, { criticalCycle }: GraphAnalysis): Promise<Illustration> {
  const actors = graph.actors.map(({ name, time, phases }) => ({ name, ...timing(phases?.time ?? time) }));
  const drawn = actors.map(({ name, time, phases: { time: times = [time ?? 0] } = {} }) => ({
    name,
    time: sumOf(times) / times.length,
  }));
  const system: System = {
    processors: actors.map(({ name }) => ({ name })),
    applications: [
      { graph: { ...graph, actors }, mapping: Object.fromEntries(actors.map(({ name }) => [name, name])) },
    ],
  };
  return {
    drawings: [{ name: graph.name, actors: drawn, channels: channelsOf(graph), criticalCycle }],
    trace: await unlessRefused(() => traceOf(system, { iterations: TRACED_ITERATIONS })),
  };
}

async function drawingOf(
  { processors }: System,
  graph: Graph,
  { name, actors: mapped, deadlock }: ApplicationResult,
): Promise<Drawing> {
  const channels = channelsOf(graph);
  if (deadlock !== undefined) {
    return { name, actors: graph.actors.map(({ name }) => ({ name })), channels, criticalCycle: null };
  }
  const actors = mapped.map(({ name, time, processor }) => ({ name, time, processor }));
  // On its processor an actor fires once at a time. No channel of the graph has a name with a NUL in it.
  const loops = actors.map(({ name }) => ({ name: `\0${name}`, from: name, to: name, tokens: 1 }));
  const timed = graph.actors.map(({ name, time, times = {}, phases = {} }, index) => {
    const { processor } = mapped[index];
    const type = processors.find((each) => each.name === processor)?.type ?? processor;
    const byType: Record<string, number | readonly number[]> = { ...times, ...phases.times };
    return { name, ...timing(Object.hasOwn(byType, type) ? byType[type] : (phases.time ?? time)) };
  });
  const analysis = await unlessRefused(() => analyse({ name, actors: timed, channels: [...graph.channels, ...loops] }));
  const cycle = analysis?.criticalCycle;
  const criticalCycle = cycle ? { ...cycle, channels: cycle.channels.filter((each) => each[0] !== "\0") } : null;
  return { name, actors, channels, criticalCycle };
}

async function illustrateSystem({ system }: SystemModel, result: SystemRunResult): Promise<Illustration> {
  const { applications, time } = result;
  const graphs = new Map(system.applications.map(({ name, graph }) => [name, graph]));
  return {
    drawings: await Promise.all(applications.map((each) => drawingOf(system, graphs.get(each.name) as Graph, each))),
    trace: await traceOf(system, {
      useCase: applications.map(({ name }) => name),
      iterations: TRACED_ITERATIONS,
      time,
    }),
  };
}

export function illustrate(model: DataflowModel, result: DataflowResult): Promise<Illustration> {
  if (model.kind === "graph" && result.kind === "graph") return illustrateGraph(model, result.applications[0]);
  if (model.kind === "system" && result.kind === "system") return illustrateSystem(model, result);
  throw new TypeError(`this is the result of a ${result.kind}, and the model is a ${model.kind}`);
}
