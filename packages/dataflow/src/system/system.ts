import type { Graph } from "../graph/graph.ts";

/**
 * - `first-come` takes the actor that has been ready for longest. One is ready again only once its own firing
 *   has ended.
 * - `round-robin-skipping` takes the next in its list that is ready.
 * - `round-robin` waits for each actor in turn, and a turn lasts for that actor's firings of one iteration. If static
 *   orders run its applications in another ratio than one to one, its turns follow that.
 * - `static-order` waits for each firing of its `order`, over and over.
 * - `tdma` gives each of its `slots` to one owner, whose actors come first-come. A firing stands still between its slots.
 */
export const ARBITERS = ["first-come", "round-robin", "round-robin-skipping", "static-order", "tdma"] as const;
export type Arbiter = (typeof ARBITERS)[number];

/** One share of a TDMA wheel. */
export interface TimeSlot {
  /** An application, or one of its actors. With none, or if the owner is not active, the processor idles. */
  owner?: string;
  time: number;
}

export interface Processor {
  name: string;
  /** Picks each actor's time. The default is its name. */
  type?: string;
  /** The default is `tdma` if it has slots, `static-order` if it has an order, and otherwise `first-come`. */
  arbiter?: Arbiter;
  /**
   * Its actors, as `APPLICATION.ACTOR`, or by a name that only one of them has. This breaks ties, and is by default the
   * order of the applications and then of their actors. In a static order one may recur, and `NAME*3` is three firings.
   */
  order?: readonly string[];
  /** For `tdma`: its wheel, from time 0. */
  slots?: readonly TimeSlot[];
}

export interface Application {
  /** The default is its graph's. */
  name?: string;
  /** Its channels must join all its actors. */
  graph: Graph;
  /** The processor of each actor. The name `*` stands for the rest. */
  mapping: Readonly<Record<string, string>>;
  /**
   * Sizes in tokens, by channel. By default a channel on a cycle has no bound, and another has room for two iterations.
   */
  buffers?: Readonly<Record<string, number>>;
}

/** A token takes this long from one processor to the other, and so does the news that it has left its buffer. */
export interface Link {
  from: string;
  to: string;
  delay: number;
}

export interface System {
  processors: readonly Processor[];
  applications: readonly Application[];
  links?: readonly Link[];
  /** Between two processors that no link joins. The default is 0. */
  delay?: number;
}
