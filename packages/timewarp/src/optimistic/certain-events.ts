// What a model's lookahead is worth: events before the horizon plus the lookahead cannot be undone, and need no history.
import type { Executor } from "../events/executor.ts";
import type { EventHeap } from "../events/heap.ts";
import type { Instant } from "../events/instant.ts";
import { type EventId, type EventPool, NONE, Word } from "../events/pool.ts";
import type { History } from "./history.ts";
import type { Policy } from "./policy.ts";
import type { Counters } from "./statistics.ts";

/** What certain events need of their partition. */
interface Partition {
  readonly index: number;
  readonly policy: Policy;
  readonly pool: EventPool;
  readonly pending: EventHeap;
  readonly executor: Executor;
  readonly counters: Counters;
  readonly histories: readonly (History | undefined)[];
  readonly homes: Uint16Array;
  readonly horizon: Instant;
  readonly limit: number;
  readonly byteLimit: number;
  dispatch(event: EventId, hasSucceeded: boolean, isFinal: boolean): void;
  post(home: number, message: EventId, isAnti: boolean): void;
}

/** The others must hear this often within one lookahead how far a partition is, unless that leaves few events in a batch. */
const REPORTS_IN_A_LOOKAHEAD = 3;
const LEAST_BATCH = 16;
/** With this many events in one lookahead, a partition loses less by waiting than by keeping a history. */
const AMPLE_EVENTS = 48;
const EVENTS_FOR_AN_ESTIMATE = 1 << 11;

export class CertainEvents {
  /** Whether the lookahead alone keeps the partition busy. */
  isAmple = false;
  private readonly lookahead: number;
  /** The latest tick at which it has taken an event as certain. */
  private admitted = -1;
  private eventsSince = 0;
  private estimatedAt = 0;

  constructor(private readonly partition: Partition) {
    this.lookahead = partition.policy.lockstep ? 0 : partition.executor.lookahead;
  }

  admits(event: EventId): boolean {
    if (this.lookahead === 0) return false;
    const { pool, horizon } = this.partition;
    const time = pool.timeOf(event);
    if (time >= horizon.time + this.lookahead) return false;
    this.admitted = Math.max(this.admitted, time);
    return true;
  }

  /** Whether events after this one may have run with no history, so that it must not be undone even to free memory. */
  hasAdmitted(event: EventId): boolean {
    return this.partition.pool.timeOf(event) <= this.admitted;
  }

  /** After each batch. */
  note(events: number, tick: number): void {
    this.eventsSince += events;
    if (this.lookahead === 0 || this.eventsSince < EVENTS_FOR_AN_ESTIMATE) return;
    this.isAmple = this.eventsSince * this.lookahead >= AMPLE_EVENTS * (tick - this.estimatedAt);
    this.eventsSince = 0;
    this.estimatedAt = tick;
  }

  /** For a partition with no history: runs them nearly as the sequential twin does, and returns how many. */
  run(most: number): number {
    const { partition, lookahead } = this;
    const { pool, pending, executor, histories, homes, index, horizon, byteLimit } = partition;
    if (lookahead === 0 || partition.policy.check || pending.first() === NONE) return 0;
    const reportAt = pool.timeOf(pending.first()) + lookahead / REPORTS_IN_A_LOOKAHEAD;
    let [count, plain] = [0, 0];
    for (; count < most && pool.bytes <= byteLimit; count++) {
      const event = pending.first();
      if (event === NONE) break;
      const time = pool.timeOf(event);
      if (time >= horizon.time + lookahead || time >= partition.limit || (time >= reportAt && count >= LEAST_BATCH))
        break;
      const history = histories[pool.words[event + Word.Target]] as History;
      if (history.isIrreversible || history.hasFailed) break;
      pending.pop();
      const hasSucceeded = executor.execute(history, event, pool.payloadOf(event)) || history.fail(event);
      if (!hasSucceeded || executor.outputs !== undefined) {
        partition.dispatch(event, hasSucceeded, true);
        continue;
      }
      plain++;
      pool.free(event);
      for (let sent = executor.sent; sent !== NONE; sent = pool.words[sent + Word.Sibling]) {
        const home = homes[pool.words[sent + Word.Target]];
        if (home === index) pending.push(sent);
        else {
          partition.post(home, sent, false);
          pool.free(sent);
        }
      }
    }
    partition.counters.processed += plain;
    return count;
  }
}
