import { setImmediate as nextTurn } from "node:timers/promises";
import { Actor, resultOf } from "./events/actor.ts";
import { Executor } from "./events/executor.ts";
import { EventHeap } from "./events/heap.ts";
import { EventPool } from "./events/pool.ts";
import { SequentialLoop } from "./events/sequential-loop.ts";
import { usableBudget } from "./memory-budget.ts";
import { checkModel, checkWhole, type Journal, type Model, type Result, type RunOptions } from "./model.ts";

const NO_JOURNAL: Journal = { epoch: 0, add: () => {} };
const BATCH = 1 << 12;
const SLICE_MILLISECONDS = 20;
/** Twice the optimistic engine's, so that whatever that can run by default has a twin. */
const DEFAULT_MEMORY_BUDGET = 512 * 2 ** 20;

export interface SequentialOptions extends RunOptions {
  /** The bytes that pending events may take. The default is 512 MiB. */
  memoryBudget?: number;
}

/** The twin of `runOptimistic`: one event after another, with no saving. */
export async function runSequential(
  model: Model,
  { onCommit, signal, memoryBudget = DEFAULT_MEMORY_BUDGET }: SequentialOptions = {},
): Promise<Result & { seconds: number }> {
  checkModel(model);
  signal?.throwIfAborted();
  const pool = new EventPool();
  const pending = new EventHeap(pool);
  const executor = new Executor(model, pool, usableBudget(checkWhole("memoryBudget", memoryBudget, 1)));
  const actors = Array.from({ length: model.processes }, (_, id) => new Actor(model, id, NO_JOURNAL));
  for (const actor of actors) pending.push(executor.createStart(actor));
  const loop = new SequentialLoop({ pool, pending, executor }, actors, memoryBudget, onCommit);
  const start = performance.now();
  let events = 0;
  for (let [yieldedAt, count] = [start, BATCH]; count === BATCH; ) {
    count = loop.run(BATCH);
    events += count;
    if (performance.now() < yieldedAt + SLICE_MILLISECONDS) continue;
    await nextTurn();
    signal?.throwIfAborted();
    yieldedAt = performance.now();
  }
  const seconds = (performance.now() - start) / 1000;
  const results = actors.map(({ result }) => result);
  return { ...resultOf(model, events, results), seconds };
}
