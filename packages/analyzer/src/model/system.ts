// What the models take. Simulated time is in cycles of the bus, and the host's time in microseconds.

/** Groups of synchronous communications that repeat: the paper's A or I, L, and G. */
export interface Pattern {
  readonly period: number;
  readonly bursts: number;
  readonly gap: number;
  /** When the first group starts. The default is 0. */
  readonly start?: number;
  /** The standard deviation of the period, over its mean. The default is 0. */
  readonly jitter?: number;
}

/** What a null message costs each side when a simulator sends one after every `interval` of its own work. */
export interface UpdateCost {
  readonly interval: number;
  readonly send: number;
  readonly recv: number;
}

export interface LinkCosts {
  /** t_send and t_recv. Their sum is t_comm, half the round trip of a request. */
  readonly send: number;
  readonly recv: number;
  /** Time on the wire, each way, which adds to t_comm and takes no processor. The default is 0. */
  readonly latency?: number;
  /** How much longer a message takes where requests are rare, so that code and caches are cold. The default is 0. */
  readonly coldTime?: number;
  /** By rising interval. Messages that come fast share a wake-up, and so cost less than `send` and `recv`. */
  readonly updateCosts?: readonly UpdateCost[];
}

export interface Simulator {
  /** t_ISS, for one cycle. */
  readonly issTime: number;
  /** What it takes to stop for a null message and go on, which adds to t_send. The paper's model ignores it. */
  readonly pauseTime?: number;
  /** n. Infinity is off. */
  readonly updatePeriod: number;
  readonly link: LinkCosts;
  readonly accesses: readonly Pattern[];
  /** The distance between checks for external interrupts, if it makes any. */
  readonly externalPeriod?: number;
  /** Checks for internal interrupts. */
  readonly internalChecks?: readonly Pattern[];
}

export interface System {
  readonly simulators: readonly Simulator[];
  /** t_BP, for one cycle. */
  readonly backplaneTime: number;
  /** The paper's model ignores it. By default every simulator and the backplane has a processor. */
  readonly processors?: number;
}

/**
 * What takes most of the host's time.
 *
 * - `simulator`: the slowest one's own work.
 * - `processors`: simulators that could run have to share processors.
 * - `updates`: sending and receiving null messages.
 * - `waiting`: simulators stand at sync points until others next say how far they have got.
 * - `requests`: the round trips of shared accesses and interrupt checks.
 * - `backplane`: its own work.
 * - `warming`: translating and compiling code, in a run that is short. Only an `Analysis` knows of it.
 */
export type Limit = "simulator" | "processors" | "updates" | "waiting" | "requests" | "backplane" | "warming";

/** T_s, the time for one cycle, in parts. */
export type Breakdown = Record<Limit, number>;

export function emptyBreakdown(): Breakdown {
  return { simulator: 0, processors: 0, updates: 0, waiting: 0, requests: 0, backplane: 0, warming: 0 };
}

export function sum<T>(items: readonly T[], term: (item: T) => number): number {
  return items.reduce((total, item) => total + term(item), 0);
}
