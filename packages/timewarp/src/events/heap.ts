import { type EventId, type EventPool, Flag, NONE } from "./pool.ts";

/** A binary heap of events. Times are kept beside the ids, so that only a tie has to look at the records. */
export class EventHeap {
  size = 0;
  private times = new Float64Array(256).fill(Number.POSITIVE_INFINITY);
  private ids = new Int32Array(256);

  constructor(private readonly pool: EventPool) {}

  /** The earliest that has not been cancelled, or NONE. */
  first(): EventId {
    while (this.size > 0) {
      const id = this.ids[1];
      if (!this.pool.has(id, Flag.Cancelled)) return id;
      this.pool.free(this.pop());
    }
    return NONE;
  }

  push(id: EventId): void {
    if (this.size + 2 >= this.ids.length) this.grow();
    this.rise(++this.size, id, this.pool.timeOf(id));
  }

  /** The hole sinks all the way with no branch to mispredict, and the last entry rises from there. */
  pop(): EventId {
    const { times, ids, pool } = this;
    const first = ids[1];
    const size = --this.size;
    const lastTime = times[size + 1];
    const last = ids[size + 1];
    times[size + 1] = Number.POSITIVE_INFINITY;
    if (size === 0) return first;
    let hole = 1;
    for (let child = 2; child <= size; child = 2 * hole) {
      const left = times[child];
      const right = times[child + 1];
      child += right === left ? Number(pool.precedes(ids[child + 1], ids[child])) : Number(right < left);
      times[hole] = times[child];
      ids[hole] = ids[child];
      hole = child;
    }
    this.rise(hole, last, lastTime);
    return first;
  }

  /** Those that have not been cancelled, in no order. */
  all(): Int32Array {
    return this.ids.slice(1, this.size + 1).filter((id) => !this.pool.has(id, Flag.Cancelled));
  }

  /** Frees all that have been cancelled, or that have another of these flags. */
  purge(flags = Flag.Cancelled): void {
    const all = this.ids.slice(1, this.size + 1);
    this.size = 0;
    this.times.fill(Number.POSITIVE_INFINITY);
    for (const id of all) {
      if (this.pool.has(id, flags)) this.pool.free(id);
      else this.push(id);
    }
  }

  private rise(from: number, id: EventId, time: number): void {
    const { times, ids } = this;
    let hole = from;
    for (let parent = hole >> 1; parent > 0; parent >>= 1) {
      const above = times[parent];
      if (above < time || (above === time && !this.pool.precedes(id, ids[parent]))) break;
      times[hole] = above;
      ids[hole] = ids[parent];
      hole = parent;
    }
    times[hole] = time;
    ids[hole] = id;
  }

  private grow(): void {
    const { times, ids } = this;
    this.times = new Float64Array(2 * ids.length).fill(Number.POSITIVE_INFINITY);
    this.ids = new Int32Array(2 * ids.length);
    this.times.set(times);
    this.ids.set(ids);
  }
}
