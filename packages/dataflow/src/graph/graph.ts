import { checkWhole, DataflowError, indexByName, lookUp, type Path } from "../errors.ts";
import { gcd, isUniform, largestOf, type Rates, ratesOf, tokensOf } from "./rates.ts";

/** Times may have up to six decimals, and are in any one unit. */
export interface Actor {
  name: string;
  /** For the graph alone, and on a processor whose type is not in `times`. */
  time?: number;
  /** By the type of processor. */
  times?: Readonly<Record<string, number>>;
  /** For a cyclo-static actor: a list in place of either, with a time for each phase. */
  phases?: { time?: readonly number[]; times?: Readonly<Record<string, readonly number[]>> };
}

export interface Channel {
  /** The default is `FROM-TO`. */
  name?: string;
  from: string;
  to: string;
  /** The tokens of one firing at each end. The defaults are 1. */
  produce?: number;
  consume?: number;
  /** Those that it starts with. The default is 0. */
  tokens?: number;
  /** For a cyclo-static actor: a list in place of its rate, with one for each phase. Some may be 0. */
  phases?: { produce?: readonly number[]; consume?: readonly number[] };
}

/**
 * A synchronous or cyclo-static dataflow graph. A firing takes its tokens when it starts, and makes new ones when it ends. An
 * actor has as many phases as its longest list, and each firing is the next of those, in turn.
 */
export interface Graph {
  name: string;
  actors: readonly Actor[];
  channels: readonly Channel[];
}

/** A channel with its defaults filled in, and its ends as indices of actors. */
export interface Edge {
  readonly name: string;
  readonly from: number;
  readonly to: number;
  readonly produce: Rates;
  readonly consume: Rates;
  readonly tokens: number;
}

export interface CheckedGraph {
  readonly edges: readonly Edge[];
  /** How many each actor has. */
  readonly phases: readonly number[];
}

/** Of all of a graph's lists, once each has been repeated to the length of its actor's longest. */
export const MAX_PHASES = 10_000_000;
const MAX_DECIMALS = 6;
const MAX_TIME = 1e15;

export function checkTime(what: string, time: number, path: Path): number {
  if (time >= 0 && time <= MAX_TIME && Number(time.toFixed(MAX_DECIMALS)) === time) return time;
  throw new DataflowError(
    `${what} must be from 0 to ${MAX_TIME} with at most ${MAX_DECIMALS} decimals, not ${time}`,
    path,
  );
}

/** The least power of ten that makes all of these checked times whole. */
export function scaleOf(times: readonly number[]): number {
  let decimals = 0;
  for (const time of times) while (Number(time.toFixed(decimals)) !== time) decimals++;
  return 10 ** decimals;
}

/** An actor's time, as a list even if it has one phase. Without a type, it is the one for the graph alone. */
export function timesOf({ time, times = {}, phases = {} }: Actor, type?: string): readonly number[] | undefined {
  if (type === undefined) return phases.time ?? (time === undefined ? undefined : [time]);
  if (Object.hasOwn(phases.times ?? {}, type)) return phases.times?.[type];
  return Object.hasOwn(times, type) ? [times[type]] : undefined;
}

export function typesOf({ times, phases }: Actor): string[] {
  return Object.keys({ ...times, ...phases?.times });
}

/** Repeats a list whose length divides `phases`. */
export function repeated<T>(list: readonly T[], phases: number): readonly T[] {
  return list.length === phases ? list : Array.from({ length: phases }, (_, phase) => list[phase % list.length]);
}

/** One of an actor's lists, with its name and place for messages. */
interface List {
  readonly actor: number;
  readonly values: readonly number[];
  readonly what: string;
  readonly path: Path;
}

function timeListsOf(actor: Actor, index: number, path: Path): List[] {
  return [undefined, ...typesOf(actor)].flatMap((type): List[] => {
    const values = timesOf(actor, type) ?? [0];
    const what = `the time of "${actor.name}"${type === undefined ? "" : ` on ${type}`}`;
    const at = [...path, "actors", index, ...(type === undefined ? ["time"] : ["times", type])];
    for (const time of values) checkTime(what, time, at);
    return [{ actor: index, values, what, path: at }];
  });
}

function rateListOf(actor: number, values: readonly number[], what: string, path: Path): List {
  for (const rate of values) checkWhole(what, rate, values.length === 1 ? 1 : 0, path);
  const total = values.reduce((sum, rate) => sum + rate, 0);
  if (values.length > 1) checkWhole(`the sum of ${what} over its phases`, total, 1, path);
  return { actor, values, what, path };
}

function countPhases({ actors }: Graph, lists: readonly List[], path: Path): number[] {
  const phases = actors.map(() => 1);
  for (const { actor, values } of lists) phases[actor] = Math.max(phases[actor], values.length);
  let total = 0;
  for (const { actor, values, what, path: at } of lists) {
    total += phases[actor];
    if (phases[actor] % values.length === 0) continue;
    throw new DataflowError(
      `${what} has ${values.length} phases, and "${actors[actor].name}" has ${phases[actor]}`,
      at,
    );
  }
  if (total <= MAX_PHASES) return phases;
  throw new DataflowError(`the graph's rates and times have more than ${MAX_PHASES} phases, which is the limit`, path);
}

/** Checks a graph, which is at `path` in something larger. */
export function checkGraph(graph: Graph, path: Path = []): CheckedGraph {
  const { actors, channels } = graph;
  if (actors.length === 0) throw new DataflowError("the graph has no actor", [...path, "actors"]);
  const indices = indexByName("actors", actors, [...path, "actors"]);
  const timeLists = actors.flatMap((actor, index) => timeListsOf(actor, index, path));
  const checked = channels.map((channel, index) => {
    const { from, to, name = `${from}-${to}`, produce = 1, consume = 1, tokens = 0, phases } = channel;
    const at = (key: string): Path => [...path, "channels", index, key];
    const [source, target] = [lookUp("actor", indices, from, at("from")), lookUp("actor", indices, to, at("to"))];
    return {
      name,
      produce: rateListOf(source, phases?.produce ?? [produce], `the rate into "${name}"`, at("produce")),
      consume: rateListOf(target, phases?.consume ?? [consume], `the rate out of "${name}"`, at("consume")),
      tokens: checkWhole(`the tokens on "${name}"`, tokens, 0, at("tokens")),
    };
  });
  indexByName("channels", checked, [...path, "channels"]);
  const phases = countPhases(graph, [...timeLists, ...checked.flatMap((each) => [each.produce, each.consume])], path);
  const rates = ({ actor, values }: List): Rates => ratesOf(repeated(values, phases[actor]));
  const edges = checked.map(({ name, produce, consume, tokens }) => {
    return { name, from: produce.actor, to: consume.actor, produce: rates(produce), consume: rates(consume), tokens };
  });
  return { edges, phases };
}

/** Tokens come into use only in multiples of this. */
export function stepOf({ produce, consume }: Edge): number {
  return consume.phases.reduce(gcd, produce.phases.reduce(gcd));
}

/** Whether it is a self-loop that lets its actor fire only once at a time. */
export function isSerialising({ from, to, produce, consume, tokens }: Edge): boolean {
  return from === to && isUniform(produce.phases) && isUniform(consume.phases) && tokens < 2 * consume.phases[0];
}

/**
 * A bound on the iterations by which an edge lets its consumer be ahead of its producer. `firings` are each actor's in an
 * iteration. Within a cycle of phases, tokens may come sooner or later than their mean rate has it.
 */
export function slackOf({ from, to, produce, consume, tokens }: Edge, firings: readonly number[]): number {
  const unevenness = ({ phases }: Rates, actor: number): number =>
    isUniform(phases) ? 0 : phases.length / firings[actor];
  return tokens / tokensOf(produce, firings[from]) + unevenness(produce, from) + unevenness(consume, to);
}

/**
 * The room in a buffer, as tokens that go the other way. It is claimed as the producer starts, and freed as the
 * consumer ends.
 */
export function roomOf({ name, from, to, produce, consume, tokens }: Edge, size: number): Edge {
  return { name, from: to, to: from, produce: consume, consume: produce, tokens: size - tokens };
}

/** Below this, a channel and its room deadlock by themselves. With even rates they do not at this size. */
export function leastSizeOf(edge: Edge): number {
  const { from, to, produce, consume, tokens } = edge;
  const [made, taken, step] = [largestOf(produce), largestOf(consume), stepOf(edge)];
  if (from === to) return tokens + produce.phases[0];
  const isEven = isUniform(produce.phases) && isUniform(consume.phases);
  return Math.max(tokens, (isEven ? made + taken - step : Math.max(made, taken)) + (tokens % step));
}
