import { budgetTooSmall, usableBudget } from "../memory-budget.ts";
import type { RunOptions } from "../model.ts";
import type { Actor } from "./actor.ts";
import type { Executor } from "./executor.ts";
import type { EventHeap } from "./heap.ts";
import { type EventPool, NONE, Word } from "./pool.ts";
import type { TrafficSample } from "./traffic-sample.ts";

/** Runs one event after another, with no saving. All processes must be on this thread. */
export class SequentialLoop {
  sample: TrafficSample | undefined = undefined;
  private readonly mostBytes: number;

  constructor(
    private readonly parts: { readonly pool: EventPool; readonly pending: EventHeap; readonly executor: Executor },
    private readonly actors: readonly Actor[],
    private readonly memoryBudget: number,
    private readonly onCommit: RunOptions["onCommit"],
  ) {
    this.mostBytes = usableBudget(memoryBudget);
  }

  /** Returns how many events it has run, which is fewer than `most` only at the end. */
  run(most: number): number {
    const { actors, mostBytes, sample } = this;
    const { pool, pending, executor } = this.parts;
    const { scale } = executor;
    sample?.resume();
    for (let count = 0; count < most; count++) {
      const event = pending.first();
      if (event === NONE || pool.timeOf(event) >= scale.end) return count;
      if (pool.bytes > mostBytes) throw budgetTooSmall(this.memoryBudget, scale.toTime(pool.timeOf(event)), pool.bytes);
      pending.pop();
      if (!executor.execute(actors[pool.words[event + Word.Target]], event, pool.payloadOf(event)))
        throw executor.failure;
      pool.free(event);
      sample?.add(executor.source, executor.self);
      for (let sent = executor.sent; sent !== NONE; sent = pool.words[sent + Word.Sibling]) pending.push(sent);
      if (executor.outputs === undefined) continue;
      for (const value of executor.outputs) this.onCommit?.({ time: executor.now, process: executor.self, value });
    }
    return most;
  }
}
