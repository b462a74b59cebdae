import { DataflowError } from "../errors.ts";
import type { Plan } from "../system/plan.ts";

export interface EngineCounts {
  /** Includes the firings that it ran past the end of the run. */
  firings: number;
  /** How often a processor with a ready actor could not tell whether that is the one to fire. */
  waits: number;
  /** Counted once for each processor that receives one. */
  controlTokens: number;
}

/** Something that writes firings to the actors' logs. */
export interface Engine {
  readonly counts: EngineCounts;
  /** All firings that start before this stamp are in the logs. */
  readonly frontier: number;
  /** Starts about `most` firings, and none from the time `until` on. Returns whether it could go on at once. */
  run(most: number, until: number): boolean;
}

/** A log has room for this many stamps at least, unless there are so many actors that all would pass `SPARE_STAMPS`. */
const USUAL_CAPACITY = 1 << 12;
const SPARE_STAMPS = 1 << 22;
const MOST_STAMPS = 1 << 27;

/** The end stamps of one actor's latest firings. They are also the time stamps of its tokens, on all its channels. */
export class StampLog {
  readonly stamps: Float64Array;
  readonly mask: number;
  /** Its firings so far. */
  count = 0;
  /** A firing from this number on would overwrite a stamp that is still needed. */
  limit: number;
  /** Its last control token: no firing after `count` ends before this. */
  promise = 0;

  /** `behind` is the most firings by which any reader can lag the last whole iteration. */
  constructor(
    capacity: number,
    private readonly behind: number,
  ) {
    this.stamps = new Float64Array(capacity);
    this.mask = (capacity - 1) | 0;
    this.limit = capacity - behind;
    // Initial tokens come from the firing -1, and have no way to go.
    this.stamps[this.mask] = Number.NEGATIVE_INFINITY;
  }

  add(end: number): void {
    this.stamps[this.count++ & this.mask] = end;
  }

  /** Its application has done the iterations that take this many of its firings. */
  release(firings: number): void {
    this.limit = firings - this.behind + this.stamps.length;
  }
}

export function createLogs({ actors, applications }: Plan): StampLog[] {
  const spans = actors.map(({ application, repetition }) => applications[application].lead * repetition);
  const least = Math.min(USUAL_CAPACITY, 2 ** Math.floor(Math.log2(SPARE_STAMPS / actors.length)));
  // Room for a reader behind, the actor ahead, and as much again in firings that take no time.
  const capacities = spans.map((span) => Math.max(2 ** Math.ceil(Math.log2(4 * span)), least));
  if (capacities.reduce((sum, capacity) => sum + capacity, 0) > MOST_STAMPS) {
    throw new DataflowError("the buffers and initial tokens hold too many firings to simulate in 1 GiB");
  }
  return capacities.map((capacity, index) => new StampLog(capacity, spans[index]));
}
