// A use-case of a system as flat, checked data, which is all that the engines and the generator see. Times are whole.
import type { Turn } from "../graph/deadlock.ts";
import type { Edge } from "../graph/graph.ts";
import { endOfWork, nextOpening, type Slot, startOfWork } from "./slot.ts";
import type { Arbiter } from "./system.ts";

export interface PlannedActor {
  readonly name: string;
  readonly application: number;
  readonly processor: number;
  /** One for each phase. */
  readonly times: readonly number[];
  readonly repetition: number;
}

/** A channel, or the room in its buffer. There is no self-loop, since an actor fires once at a time anyway. */
export interface PlannedEdge extends Edge {
  readonly delay: number;
}

/** What runs one firing at a time: a processor of the system, or one slot of a TDMA processor. */
export interface PlannedProcessor {
  readonly name: string;
  /** Its index among the system's processors. */
  readonly host: number;
  readonly arbiter: Exclude<Arbiter, "tdma">;
  readonly slot: Slot | undefined;
  /** Each once, in the order that breaks ties. */
  readonly actors: readonly number[];
  /** For an arbiter that waits for its actors in a fixed order. */
  readonly turns: readonly Turn[] | undefined;
}

export interface PlannedApplication {
  readonly name: string;
  readonly actors: readonly number[];
  readonly channels: readonly (Edge & { readonly size: number | undefined })[];
  /** No actor can be more iterations than this ahead of another. */
  readonly lead: number;
  /** The cycle at which it would stop by itself. It then has no actors here. */
  readonly deadlock: string | undefined;
}

export interface Plan {
  /** What the system's times have been multiplied by. */
  readonly scale: number;
  /** The names of the system's processors. */
  readonly hosts: readonly string[];
  readonly actors: readonly PlannedActor[];
  readonly edges: readonly PlannedEdge[];
  readonly processors: readonly PlannedProcessor[];
  readonly applications: readonly PlannedApplication[];
}

/**
 * A *stamp* is a time with a count of steps in its fraction. A firing that takes no time takes one step, so whatever it
 * causes comes after it, and every cycle of the system has some lookahead.
 */
export const STEP = 2 ** -16;

/** The least time from the start of any of an actor's firings to its end. */
export function shortestPhaseOf({ times }: PlannedActor): number {
  return times.reduce((a, b) => Math.min(a, b));
}

/** When a firing can start, that is ready and has its processor at this stamp. */
export function startOf(stamp: number, slot: Slot | undefined): number {
  return slot === undefined || stamp === Number.POSITIVE_INFINITY
    ? stamp
    : Math.max(stamp, nextOpening(slot, Math.floor(stamp)));
}

export function endOf(start: number, time: number, slot: Slot | undefined): number {
  if (time === 0) return start + STEP;
  return slot === undefined ? Math.floor(start) + time : endOfWork(slot, Math.floor(start), time);
}

/** The time at which a firing with this end has started. */
export function startBefore(end: number, time: number, slot: Slot | undefined): number {
  return slot === undefined || time === 0 ? Math.floor(end) - time : startOfWork(slot, Math.floor(end), time);
}

export function arrivalOf(end: number, delay: number): number {
  return delay === 0 ? end : Math.floor(end) + delay;
}

/** Up to here stamps are exact, with room for what an engine runs ahead. */
export function lastTimeOf({ actors }: Plan): number {
  return 2 ** 52 * (actors.some(({ times }) => times.includes(0)) ? STEP : 1);
}
