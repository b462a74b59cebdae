import type { Context, LogicalProcess, Saved } from "../model.ts";
import type { Saving } from "./spec.ts";
import { ACTION_LENGTH, Action, NOBODY, type Thread } from "./thread.ts";

/**
 * A processor with its software threads, or one hardware thread, as a logical process. Its payloads are actions from
 * other units, the ticket of a step that ends, and below 0 the complement of a thread whose period has come round.
 */
export class Unit implements LogicalProcess {
  readonly state = { running: NOBODY, endsAt: 0, ticket: 0, ready: [] as number[], hasEndedInstance: false };
  readonly save?: () => Saved;
  readonly wantsCheckpoint?: () => boolean;

  constructor(
    protected readonly threads: readonly Thread[],
    private readonly isHardware: boolean,
    readonly irreversible: boolean,
    saving: Saving,
  ) {
    if (saving === "whole") this.save = () => combine(threads.flatMap((thread) => thread.saveWhole()));
    // Hardware reads at its start and writes at its end, so a rollback goes to the start of an instance in any case.
    else if (isHardware) this.wantsCheckpoint = () => this.state.hasEndedInstance;
  }

  start(context: Context): void {
    for (const [index, { spec }] of this.threads.entries()) {
      if (spec.start !== undefined || spec.period !== undefined) context.schedule(spec.start ?? 0, ~index);
    }
  }

  handle(context: Context, payload: number | number[]): void {
    const { state } = this;
    state.hasEndedInstance = false;
    if (typeof payload !== "number") this.apply(context, payload);
    else if (payload < 0) {
      const { period } = this.threads[~payload].spec;
      if (period !== undefined) context.schedule(period, payload);
      this.initiate(~payload);
    } else if (payload === state.ticket) this.endStep(context);
    if (state.running === NOBODY && state.ready.length > 0) this.run(context, state.ready.shift() as number);
  }

  inspect(): unknown {
    const threads = this.threads.map(({ spec, control, memory }) => [spec.name, { ...control, memory }]);
    return { scheduler: this.state, ...Object.fromEntries(threads) };
  }

  finish(): unknown {
    return Object.fromEntries(this.threads.map(({ spec, control }) => [spec.name, control.state]));
  }

  /** Gives the processor to a thread, for what is left of its step or for a new one. */
  protected run(context: Context, index: number): void {
    const thread = this.threads[index];
    const { left } = thread.control;
    this.occupy(context, index, left >= 0 ? left : thread.runStep(context));
  }

  protected occupy(context: Context, index: number, time: number): void {
    const { state } = this;
    this.threads[index].edit().left = -1;
    state.running = index;
    state.endsAt = context.now + time;
    context.schedule(time, ++state.ticket);
  }

  private endStep(context: Context): void {
    const { state } = this;
    const { running } = state;
    const block = this.threads[running].edit();
    const { actions, hasMore } = block;
    state.running = NOBODY;
    block.step = hasMore ? block.step + 1 : 0;
    if (hasMore) state.ready.unshift(running);
    else {
      state.hasEndedInstance = true;
      block.interrupted = NOBODY;
      if (--block.instances > 0) state.ready.push(running);
    }
    if (actions.length === 0 || (hasMore && this.isHardware)) return;
    block.actions = [];
    this.release(context, actions, hasMore ? running : NOBODY);
  }

  /** All that is for one unit goes in one message. `current` is a thread between two of its steps. */
  private release(context: Context, actions: number[], current: number): void {
    const byUnit = new Map<number, number[]>();
    for (let at = 0; at < actions.length; at += ACTION_LENGTH) {
      const list = byUnit.get(actions[at]) ?? [];
      for (let i = 0; i < ACTION_LENGTH; i++) list.push(actions[at + i]);
      byUnit.set(actions[at], list);
    }
    for (const [unit, list] of byUnit) {
      if (unit === context.self) this.apply(context, list, current);
      else context.send(unit, 0, list);
    }
  }

  private apply(context: Context, actions: number[], current = NOBODY): void {
    for (let at = 0; at < actions.length; at += ACTION_LENGTH) {
      const action: Action = actions[at + 1];
      const index = actions[at + 2];
      if (action === Action.Write) this.threads[index].edit().inputs[actions[at + 3]] = actions[at + 4];
      else if (action === Action.Initiate) this.initiate(index);
      else if (action === Action.Interrupt) this.interrupt(context, index, current);
      else this.resume(index, current);
    }
  }

  private initiate(index: number): void {
    if (this.threads[index].edit().instances++ === 0) this.state.ready.push(index);
  }

  /** A service that is under way already has its new instance later, as if it had been initiated. */
  private interrupt(context: Context, service: number, current: number): void {
    const { state, threads } = this;
    if (threads[service].edit().instances++ > 0) return;
    const victim =
      state.running === NOBODY && state.ready[0] === current ? (state.ready.shift() as number) : state.running;
    if (victim !== NOBODY) threads[victim].edit().isSuspended = true;
    if (state.running !== NOBODY) threads[victim].edit().left = Math.max(state.endsAt - context.now, 0);
    threads[service].edit().interrupted = victim;
    state.running = NOBODY;
    state.ticket++;
    state.ready.unshift(service);
  }

  /** It goes on as soon as the processor is free. */
  private resume(index: number, current: number): void {
    const { ready } = this.state;
    if (!this.threads[index].control.isSuspended) return;
    this.threads[index].edit().isSuspended = false;
    ready.splice(ready[0] === current ? 1 : 0, 0, index);
  }
}

export function combine(parts: readonly Saved[]): Saved {
  return {
    bytes: parts.reduce((sum, { bytes }) => sum + bytes, 0),
    restore: () => {
      for (const part of parts) part.restore();
    },
    release: () => {
      for (const part of parts) part.release?.();
    },
  };
}
