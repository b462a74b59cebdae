import { checkWhole, DataflowError, indexByName, lookUp, type Path } from "../errors.ts";

/** Times may have up to six decimals, and are in any one unit. */
export interface Actor {
  name: string;
  /** For the graph alone, and on a processor whose type is not in `times`. */
  time?: number;
  /** By the type of processor. */
  times?: Readonly<Record<string, number>>;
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
}

/** A synchronous dataflow graph. A firing takes its tokens when it starts, and makes new ones when it ends. */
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
  readonly produce: number;
  readonly consume: number;
  readonly tokens: number;
}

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

/** Checks a graph, which is at `path` in something larger. */
export function edgesOf({ actors, channels }: Graph, path: Path = []): Edge[] {
  if (actors.length === 0) throw new DataflowError("the graph has no actor", [...path, "actors"]);
  const indices = indexByName("actors", actors, [...path, "actors"]);
  for (const [index, { name, time = 0, times = {} }] of actors.entries()) {
    checkTime(`the time of "${name}"`, time, [...path, "actors", index, "time"]);
    for (const [type, each] of Object.entries(times)) {
      checkTime(`the time of "${name}" on ${type}`, each, [...path, "actors", index, "times", type]);
    }
  }
  const edges = channels.map(({ from, to, name = `${from}-${to}`, produce = 1, consume = 1, tokens = 0 }, index) => {
    const at = (key: string): Path => [...path, "channels", index, key];
    return {
      name,
      from: lookUp("actor", indices, from, at("from")),
      to: lookUp("actor", indices, to, at("to")),
      produce: checkWhole(`the rate into "${name}"`, produce, 1, at("produce")),
      consume: checkWhole(`the rate out of "${name}"`, consume, 1, at("consume")),
      tokens: checkWhole(`the tokens on "${name}"`, tokens, 0, at("tokens")),
    };
  });
  indexByName("channels", edges, [...path, "channels"]);
  return edges;
}

/**
 * The room in a buffer, as tokens that go the other way. It is claimed as the producer starts, and freed as the
 * consumer ends.
 */
export function roomOf({ name, from, to, produce, consume, tokens }: Edge, size: number): Edge {
  return { name, from: to, to: from, produce: consume, consume: produce, tokens: size - tokens };
}
