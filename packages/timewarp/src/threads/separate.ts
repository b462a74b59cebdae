// A processor whose threads are logical processes of their own. It keeps the schedule and the input buffers, and asks a
// thread for each step with a message of no delay. Under lazy cancellation, a request that a rollback repeats is not run again.
import type { Context, LogicalProcess, Saved } from "../model.ts";
import type { Saving } from "./spec.ts";
import { NOBODY, type Thread } from "./thread.ts";
import { combine, Unit } from "./unit.ts";

type Request = [step: number, interrupted: number, ...inputs: number[]];
type Reply = [time: number, hasMore: number, ...actions: number[]];

export class Scheduler extends Unit {
  /** The thread whose reply it awaits, and the events that have come in the meantime. */
  declare readonly state: Unit["state"] & { asked: number; deferred: (number | number[])[] };

  /** Its `threads` have no state or memory. Their processes are numbered from `first`. */
  constructor(
    threads: readonly Thread[],
    private readonly first: number,
    saving: Saving,
  ) {
    super(threads, false, false, saving);
    Object.assign(this.state, { asked: NOBODY, deferred: [] });
  }

  override handle(context: Context, payload: number | number[]): void {
    const { state } = this;
    const sender = context.source - this.first;
    if (sender < 0 || sender >= this.threads.length) state.deferred.push(payload);
    else if (sender === state.asked) {
      const [time, hasMore, ...actions] = payload as Reply;
      const block = this.threads[sender].edit();
      block.hasMore = hasMore === 1;
      block.actions = actions;
      state.asked = NOBODY;
      this.occupy(context, sender, time);
    }
    while (state.asked === NOBODY && state.deferred.length > 0) super.handle(context, state.deferred.shift() as number);
  }

  override finish(): unknown {
    return {};
  }

  protected override run(context: Context, index: number): void {
    const { left, step, interrupted, inputs } = this.threads[index].control;
    if (left >= 0) this.occupy(context, index, left);
    else {
      this.state.asked = index;
      context.send(this.first + index, 0, [step, interrupted, ...inputs] satisfies Request);
    }
  }
}

export class ThreadProcess implements LogicalProcess {
  readonly save?: () => Saved;

  constructor(
    private readonly thread: Thread,
    saving: Saving,
  ) {
    if (saving === "whole") this.save = () => combine(thread.saveWhole());
  }

  handle(context: Context, [step, interrupted, ...inputs]: Request): void {
    const block = Object.assign(this.thread.edit(), { step, interrupted, inputs, actions: [] });
    const time = this.thread.runStep(context);
    context.send(context.source, 0, [time, Number(block.hasMore), ...block.actions] satisfies Reply);
  }

  inspect(): unknown {
    const { spec, control, memory } = this.thread;
    return { [spec.name]: { ...control, memory } };
  }

  finish(): unknown {
    return { [this.thread.spec.name]: this.thread.control.state };
  }
}
