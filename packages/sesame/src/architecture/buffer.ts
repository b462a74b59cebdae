import { NumberQueue } from "../collections.ts";
import type { Structure } from "../trace/events.ts";
import type { Medium } from "./resources.ts";

/** What it takes to move a token one way. */
export interface Route {
  /** Those that a transfer holds, and those that count its words. A load from a FIFO holds nothing. */
  readonly media: readonly Medium[];
  readonly accessed: readonly Medium[];
  readonly latency: number;
  readonly width: number;
  readonly cyclesPerWord: number;
}

export interface Placement {
  readonly size: number;
  readonly store: Route;
  readonly load: Route;
  /** From the signal that a token is there until the reader sees it. */
  readonly delay: number;
}

/** A channel in the mapping layer, with no data. A place is in use from the check for room to the signal of room. */
export class TokenBuffer {
  /** For the tokens that the reader has yet to check for, and to load. */
  readonly arrivals = new NumberQueue();
  readonly sizes = new NumberQueue();
  used = 0;
  /** Those that have been loaded. */
  tokens = 0;
  bytes = 0;
  /** The bytes of the last of them. */
  loaded = 0;
  /** Whether its reader sleeps until a token is signalled, and its writer until a place is. */
  isReaderWaiting = false;
  isWriterWaiting = false;
  private peak = 0;
  private area = 0;
  private changedAt = 0;

  constructor(
    readonly channel: Structure["channels"][number],
    readonly placement: Placement,
  ) {
    for (const bytes of channel.initial) {
      this.use(1, 0);
      this.arrivals.push(0);
      this.sizes.push(bytes);
    }
  }

  use(places: 1 | -1, now: number): void {
    // Only a level that lasts counts, so that the order of changes at one time does not.
    if (now > this.changedAt) this.peak = Math.max(this.peak, this.used);
    this.area += this.used * (now - this.changedAt);
    this.changedAt = now;
    this.used += places;
  }

  get mostUsed(): number {
    return Math.max(this.peak, this.used);
  }

  meanUse(end: number): number {
    return end === 0 ? this.used : (this.area + this.used * (end - this.changedAt)) / end;
  }
}
