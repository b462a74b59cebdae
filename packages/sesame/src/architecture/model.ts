// The architecture and the mapping, as plain data. Times are in cycles of the architecture's clock, but for a processor's own.

export const SCHEDULERS = ["first-come", "round-robin", "priority", "cooperative"] as const;
export type Scheduler = (typeof SCHEDULERS)[number];

/** The finer events into which reads, computation and writes are refined, in the order that a process has by itself. */
export const REFINED_EVENTS = [
  "check-data",
  "load",
  "signal-room",
  "execute",
  "check-room",
  "store",
  "signal-data",
] as const;
export type RefinedEvent = (typeof REFINED_EVENTS)[number];

export interface ProcessorSpec {
  name: string;
  /** Processors of one kind are timed by the same shadows. Those with none are of one kind if their latencies are equal. */
  kind?: string;
  /** By operation. The checks and signals among the refined events may be given too, and are free otherwise. */
  latencies?: Readonly<Record<string, number>>;
  /** Chooses among its processes at each event. The default is `first-come`. */
  scheduler?: Scheduler;
  /** What it adds to a step of another process than had it last, and to a signal for each word that has been moved. */
  switchCycles?: number;
  cyclesPerWord?: number;
  /** Its latencies, and a shadow's counts on it, are in cycles of this clock. The default is the architecture's. */
  clockHz?: number;
  /** In any unit. A part to which nothing is mapped costs nothing, and takes no power. */
  cost?: number;
  /** In watts: while it computes or moves a token, and at all other times. */
  activePower?: number;
  idlePower?: number;
}

/** What buses, memories and FIFOs have in common. */
export interface MediumSpec {
  name: string;
  cost?: number;
  /** In joules, for each word that is stored or loaded. */
  energyPerAccess?: number;
}

export interface BusSpec extends MediumSpec {
  /** The bytes in a word. The default is 4. */
  width?: number;
  /** Before each transfer. The default is 0. */
  latency?: number;
  /** Those that are on it. The default is all. */
  processors?: readonly string[];
}

export interface MemorySpec extends MediumSpec {
  /** Without one, every processor reaches it directly, with words of 4 bytes. */
  bus?: string;
  /** Before each transfer. The default is 0. */
  latency?: number;
  /** The default is 1. */
  cyclesPerWord?: number;
}

/** A link from one processor to another, that moves a word a cycle. */
export interface FifoSpec extends MediumSpec {
  from: string;
  to: string;
  /** The default is 4. */
  width?: number;
  /** From the end of a store until the reader sees the token. The default is 0. */
  latency?: number;
}

export interface Architecture {
  /** It is needed for a processor's own clock, and for energy. */
  clockHz?: number;
  processors: readonly ProcessorSpec[];
  buses?: readonly BusSpec[];
  memories?: readonly MemorySpec[];
  fifos?: readonly FifoSpec[];
}

/** The parts of an architecture, each kind by name. */
export type PartsByName = {
  [Kind in Exclude<keyof Architecture, "clockHz">]: ReadonlyMap<string, NonNullable<Architecture[Kind]>[number]>;
};

export function partsByName({ processors, buses = [], memories = [], fifos = [] }: Architecture): PartsByName {
  const byName = <T extends { name: string }>(items: readonly T[]): Map<string, T> =>
    new Map(items.map((item) => [item.name, item]));
  return { processors: byName(processors), buses: byName(buses), memories: byName(memories), fifos: byName(fifos) };
}

export interface ProcessMapping {
  processor: string;
  /** For the `priority` scheduler: the higher goes first. The default is 0. */
  priority?: number;
  /** All seven refined events, in the order in which each firing makes them. */
  refine?: readonly RefinedEvent[];
}

export interface ChannelMapping {
  /** A memory or a FIFO, or `local` for a channel within one processor that costs nothing. */
  on: string;
  /** The tokens that its buffer holds. The default is 1. */
  size?: number;
}

/** By name. The name `*` stands for all that are not named. */
export interface Mapping {
  processes: Readonly<Record<string, ProcessMapping>>;
  channels: Readonly<Record<string, ChannelMapping>>;
}
