import { type EventId, type EventPool, NONE, Word } from "./pool.ts";

/** A time and a generation of zero delays. No event can affect another of the same instant. */
export class Instant {
  constructor(
    public time = Number.POSITIVE_INFINITY,
    public depth = 0,
  ) {}

  set(time: number, depth: number): this {
    this.time = time;
    this.depth = depth;
    return this;
  }

  clear(): this {
    return this.set(Number.POSITIVE_INFINITY, 0);
  }

  /** Below 0 if this is the earlier. */
  compare(time: number, depth: number): number {
    return this.time === time ? this.depth - depth : this.time - time;
  }

  compareTo(pool: EventPool, id: EventId): number {
    return this.compare(pool.timeOf(id), pool.words[id + Word.Depth]);
  }

  lower({ time, depth }: Instant): this {
    return this.compare(time, depth) > 0 ? this.set(time, depth) : this;
  }

  lowerTo(pool: EventPool, id: EventId): this {
    return id !== NONE && this.compareTo(pool, id) > 0 ? this.set(pool.timeOf(id), pool.words[id + Word.Depth]) : this;
  }
}

/** The depth of the starts, which come before all events at time 0. */
export const START_DEPTH = -1;
