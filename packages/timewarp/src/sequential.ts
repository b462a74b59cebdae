import { setImmediate as nextTurn } from "node:timers/promises";
import { Actor, Executor } from "./events/executor.ts";
import { EventHeap } from "./events/heap.ts";
import { EventPool, NONE, Word } from "./events/pool.ts";
import { checkModel, type Journal, type Model, type Result, type RunOptions } from "./model.ts";

const NO_JOURNAL: Journal = { epoch: 0, add: () => {} };
const BATCH = 1 << 12;
const SLICE_MILLISECONDS = 20;

class SequentialRun {
  events = 0;
  readonly actors: Actor[];
  private readonly pool = new EventPool();
  private readonly heap = new EventHeap(this.pool);
  private readonly executor: Executor;

  constructor(
    private readonly model: Model,
    private readonly onCommit: RunOptions["onCommit"],
  ) {
    this.executor = new Executor(model, this.pool);
    this.actors = Array.from({ length: model.processes }, (_, id) => new Actor(model, id, NO_JOURNAL));
    for (const actor of this.actors) this.heap.push(this.executor.createStart(actor));
  }

  /** Returns whether there is more to do. */
  runBatch(): boolean {
    const { pool, heap, executor, actors } = this;
    const { until = Number.POSITIVE_INFINITY } = this.model;
    for (let count = 0; count < BATCH; count++) {
      const event = heap.first();
      if (event === NONE || pool.timeOf(event) >= until) return false;
      heap.pop();
      if (!executor.execute(actors[pool.words[event + Word.Target]], event, pool.payloadOf(event)))
        throw executor.failure;
      pool.free(event);
      this.events++;
      for (let sent = executor.sent; sent !== NONE; sent = pool.words[sent + Word.Sibling]) heap.push(sent);
      if (executor.outputs === undefined) continue;
      for (const value of executor.outputs) this.onCommit?.({ time: executor.now, process: executor.self, value });
    }
    return true;
  }
}

/** The twin of `runOptimistic`: one event after another, with no saving. */
export async function runSequential(
  model: Model,
  { onCommit, signal }: RunOptions = {},
): Promise<Result & { seconds: number }> {
  checkModel(model);
  signal?.throwIfAborted();
  const run = new SequentialRun(model, onCommit);
  const start = performance.now();
  for (let breath = start; run.runBatch(); ) {
    if (performance.now() < breath + SLICE_MILLISECONDS) continue;
    await nextTurn();
    signal?.throwIfAborted();
    breath = performance.now();
  }
  const seconds = (performance.now() - start) / 1000;
  return { events: run.events, results: run.actors.map(({ result }) => result), seconds };
}
