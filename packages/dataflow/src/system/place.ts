import { checkWhole, DataflowError, indexByName, lookUp, type Path } from "../errors.ts";
import { componentsOf } from "../graph/components.ts";
import { findDeadlock } from "../graph/deadlock.ts";
import { type Actor, checkGraph, checkTime, type Edge, repeated, roomOf, timesOf, typesOf } from "../graph/graph.ts";
import { tokensOf } from "../graph/rates.ts";
import { MAX_FIRINGS, repetitionOf } from "../graph/repetition.ts";
import type { PlannedActor, PlannedApplication, PlannedEdge } from "./plan.ts";
import { leadOf } from "./slack.ts";
import type { Application, Processor, System } from "./system.ts";

/** One application on its processors, with its own numbers for its actors and with times as they were given. */
export interface Placed extends Omit<PlannedApplication, "actors"> {
  /** Their processors are the system's. */
  readonly actors: readonly Omit<PlannedActor, "application">[];
  /** Those for room come last. */
  readonly edges: readonly PlannedEdge[];
}

type DelayOf = (from: number, to: number) => number;

const DEFAULT_ITERATIONS_OF_ROOM = 2;

function delaysOf({ links = [], delay = 0 }: System, processors: ReadonlyMap<string, number>): DelayOf {
  const delays = new Map<string, number>();
  checkTime("the delay", delay, ["delay"]);
  for (const [index, link] of links.entries()) {
    const ends = (["from", "to"] as const).map((end) =>
      lookUp("processor", processors, link[end], ["links", index, end]),
    );
    if (ends[0] === ends[1] || delays.has(ends.join())) {
      throw new DataflowError("a link joins two processors, and only one leads from each to another", ["links", index]);
    }
    delays.set(ends.join(), checkTime("a link's delay", link.delay, ["links", index, "delay"]));
  }
  return (from, to) => (from === to ? 0 : (delays.get(`${from},${to}`) ?? delays.get(`${to},${from}`) ?? delay));
}

function timesOn(actor: Actor, { name: processor, type = processor }: Processor, path: Path): readonly number[] {
  const { name } = actor;
  const own = timesOf(actor, type);
  if (own !== undefined) return own;
  const lookalike = typesOf(actor).find((each) => each.toLowerCase() === type.toLowerCase());
  if (lookalike !== undefined) {
    throw new DataflowError(
      `"${name}" has a time for the type ${lookalike}, and its processor's is ${type}; spell both alike`,
      path,
    );
  }
  const usual = timesOf(actor);
  if (usual !== undefined) return usual;
  throw new DataflowError(
    `"${name}" has no time for the type ${type}; it has ${typesOf(actor).join(", ") || "none"}`,
    path,
  );
}

function channelsOf(
  { graph, buffers = {} }: Application,
  edges: readonly Edge[],
  repetition: readonly number[],
  path: Path,
): Placed["channels"] {
  const byName = new Map(edges.map((edge) => [edge.name, edge]));
  for (const [name, size] of Object.entries(buffers)) {
    const { tokens } = lookUp("channel", byName, name, [...path, "buffers", name]);
    checkWhole(`the buffer of "${name}"`, size, Math.max(tokens, 1), [...path, "buffers", name]);
  }
  const components = componentsOf(graph.actors.length, edges);
  return edges.map((edge) => {
    const { name, from, to, produce, tokens } = edge;
    const usual =
      components[from] === components[to]
        ? undefined
        : tokens + DEFAULT_ITERATIONS_OF_ROOM * tokensOf(produce, repetition[from]);
    return { ...edge, size: Object.hasOwn(buffers, name) ? buffers[name] : usual };
  });
}

function place(
  application: Application,
  system: System,
  processors: ReadonlyMap<string, number>,
  delayOf: DelayOf,
  path: Path,
): Placed {
  const { graph, name = graph.name, mapping } = application;
  const checked = checkGraph(graph, [...path, "graph"]);
  const given = checked.edges;
  const repetition = repetitionOf(graph.actors, checked, MAX_FIRINGS, [...path, "graph"]);
  const indices = indexByName("actors", graph.actors, path);
  for (const key of Object.keys(mapping)) if (key !== "*") lookUp("actor", indices, key, [...path, "mapping", key]);
  const actors = graph.actors.map((actor, index) => {
    const key = Object.hasOwn(mapping, actor.name) ? actor.name : "*";
    if (!Object.hasOwn(mapping, key))
      throw new DataflowError(`the actor "${actor.name}" is not mapped`, [...path, "mapping"]);
    const processor = lookUp("processor", processors, mapping[key], [...path, "mapping", key]);
    const times = timesOn(actor, system.processors[processor], [...path, "mapping", key]);
    return {
      name: actor.name,
      processor,
      times: repeated(times, checked.phases[index]),
      repetition: repetition[index],
    };
  });
  const all = channelsOf(application, given, repetition, path);
  const bounded = [
    ...given,
    ...all.flatMap((channel) => (channel.size === undefined ? [] : roomOf(channel, channel.size))),
  ];
  const stray = componentsOf(actors.length, bounded).findIndex((component, _, each) => component !== each[0]);
  if (stray >= 0) {
    throw new DataflowError(
      `no channels join "${actors[stray].name}" to "${actors[0].name}"; make two applications of ${name}`,
      [...path, "graph"],
    );
  }
  const names = actors.map((actor) => actor.name);
  const deadlock = findDeadlock({ names, edges: bounded, firstRoom: given.length, firings: repetition });
  if (deadlock === undefined && actors.every(({ times }) => times.every((time) => time === 0))) {
    throw new DataflowError(`no actor of ${name} takes any time, so its throughput is unbounded`, path);
  }
  const edges = bounded
    .filter(({ from, to }) => from !== to)
    .map((edge) => ({ ...edge, delay: delayOf(actors[edge.from].processor, actors[edge.to].processor) }));
  const lead = leadOf(edges, repetition);
  return { name, actors, edges, channels: all.filter(({ from, to }) => from !== to), lead, deadlock };
}

export function placeApplications(system: System): Placed[] {
  if (system.applications.length === 0) throw new DataflowError("the system has no application", ["applications"]);
  const processors = indexByName("processors", system.processors, ["processors"]);
  const delayOf = delaysOf(system, processors);
  return system.applications.map((application, index) =>
    place(application, system, processors, delayOf, ["applications", index]),
  );
}
