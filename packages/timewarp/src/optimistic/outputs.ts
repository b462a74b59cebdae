import { EventHeap } from "../events/heap.ts";
import type { Instant } from "../events/instant.ts";
import { type EventId, type EventPool, Flag, NONE, Word } from "../events/pool.ts";

/** Outputs and exceptions that wait for their commit. Each is a record in its event's place in the order. */
export class Outputs {
  readonly heap: EventHeap;
  private readonly byEvent = new Map<EventId, EventId>();

  constructor(private readonly pool: EventPool) {
    this.heap = new EventHeap(pool);
  }

  /** `what` is an event's outputs, or the message of its exception. */
  add(event: EventId, what: unknown[] | string, canBeUndone: boolean): void {
    const { pool } = this;
    const record = pool.createLike(event);
    pool.setPayload(record, what);
    this.heap.push(record);
    if (!canBeUndone) return;
    this.byEvent.set(event, record);
    pool.words[event + Word.Flags] |= Flag.HasOutput;
  }

  withdraw(event: EventId): void {
    this.pool.words[(this.byEvent.get(event) as EventId) + Word.Flags] |= Flag.Cancelled;
    this.detach(event);
  }

  detach(event: EventId): void {
    this.byEvent.delete(event);
    this.pool.words[event + Word.Flags] &= ~Flag.HasOutput;
  }

  /** Hands over, in order, the records before an instant. */
  release(before: Instant, take: (record: EventId) => void): void {
    const { heap, pool } = this;
    for (let record = heap.first(); record !== NONE && before.compareTo(pool, record) > 0; record = heap.first()) {
      take(heap.pop());
      pool.free(record);
    }
  }
}
