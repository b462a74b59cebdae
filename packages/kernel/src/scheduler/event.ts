import { INCOMPATIBLE, isFromIncompatibleCopy, shareAmongCopies } from "../copies.ts";
import { KernelError } from "../errors.ts";
import type { Parent } from "../hierarchy.ts";
import type { Listener, Runnable, RunQueue } from "./run-queue.ts";
import { NEVER, Phase, type Scheduler } from "./scheduler.ts";

/** What an event needs of its simulation. */
export interface Scheduled {
  /** @internal */
  readonly scheduler: Scheduler;
}

const enum Pending {
  None,
  Delta,
  Timed,
}

/** A process's place in the queue of one event. Each process keeps its own, so waiting allocates nothing. */
export class Waiter {
  event: SimEvent | null = null;
  previous: Waiter | null = null;
  next: Waiter | null = null;

  constructor(readonly process: Runnable) {}
}

/** Something that happens at a point in time. It has at most one pending notification. */
export class SimEvent {
  static {
    shareAmongCopies(SimEvent, "SimEvent");
  }

  /** @internal */
  readonly scheduler: Scheduler;
  /** @internal Of all that a process can wait for, only an event has this. */
  readonly runnable: RunQueue;
  /** @internal Says more about what a waiting process is waiting for, such as who holds a mutex. */
  explain: (() => string) | undefined = undefined;

  private pending: Pending = Pending.None;
  private ticket = 0;
  private due = NEVER;
  private sensitive: Listener[] | null = null;
  /** The usual case, kept apart to spare the loads of an array. */
  private soleSensitive: Listener | null = null;
  private first: Waiter | null = null;
  private last: Waiter | null = null;

  constructor(
    private readonly parent: Parent<Scheduled>,
    readonly name = "event",
  ) {
    if (isFromIncompatibleCopy(parent)) throw new KernelError(`the event ${name} ${INCOMPATIBLE}`);
    this.scheduler = parent.simulation.scheduler;
    this.runnable = this.scheduler.runnable;
  }

  get fullName(): string {
    return this.parent.fullName === "" ? this.name : `${this.parent.fullName}.${this.name}`;
  }

  /**
   * With no delay, wakes the waiting processes in this evaluation phase; with 0, in the next delta cycle; and
   * otherwise after that many ticks. Of this and a pending notification, only the earlier survives.
   */
  notify(delay?: number): void {
    const { scheduler } = this;
    if (delay === undefined) {
      if (scheduler.phase !== Phase.Evaluate) {
        const when = scheduler.phase === Phase.Update ? "in the update phase" : "before the simulation starts";
        throw new KernelError(`${this.fullName}: an immediate notification is not allowed ${when}; use notify(0)`);
      }
      this.cancel();
      this.fire();
    } else if (delay === 0) {
      if (this.pending === Pending.Delta) return;
      this.cancel();
      this.pending = Pending.Delta;
      this.ticket = scheduler.addDelta(this);
    } else {
      const due = scheduler.timeAfter(delay);
      if (this.pending === Pending.Delta || (this.pending === Pending.Timed && this.due <= due)) return;
      this.cancel();
      this.pending = Pending.Timed;
      this.due = due;
      this.ticket = scheduler.timed.add(due, this);
    }
  }

  /** Drops the pending notification, if there is one. */
  cancel(): void {
    if (this.pending === Pending.Delta) this.scheduler.cancelDelta(this.ticket);
    else if (this.pending === Pending.Timed) this.scheduler.timed.cancel(this.ticket);
    this.pending = Pending.None;
  }

  /** @internal */
  ring(): void {
    this.pending = Pending.None;
    this.fire();
  }

  /**
   * @internal Makes the waiting processes runnable. In the update phase this is as good as a delta notification,
   * since no process runs between the two.
   */
  fire(): void {
    const { soleSensitive, first } = this;
    if (soleSensitive !== null) this.runnable.trigger(soleSensitive);
    else if (this.sensitive !== null) this.runnable.triggerAll(this.sensitive);
    if (first !== null) this.fireWaiters();
  }

  private fireWaiters(): void {
    for (let waiter = this.first, next = waiter; waiter !== null; waiter = next) {
      next = waiter.next;
      if (waiter.process.isDisabled) continue;
      this.dequeue(waiter);
      waiter.process.triggerDynamic();
    }
  }

  /** @internal */
  addSensitive(listener: Listener): void {
    this.sensitive ??= [];
    this.sensitive.push(listener);
    this.soleSensitive = this.sensitive.length === 1 ? listener : null;
  }

  /** @internal */
  removeSensitive(listener: Listener): void {
    this.sensitive?.splice(this.sensitive.lastIndexOf(listener), 1);
    this.soleSensitive = this.sensitive?.length === 1 ? this.sensitive[0] : null;
  }

  /** @internal */
  enqueue(waiter: Waiter): void {
    const { last } = this;
    waiter.event = this;
    waiter.previous = last;
    if (last === null) this.first = waiter;
    else last.next = waiter;
    this.last = waiter;
  }

  /** @internal */
  dequeue(waiter: Waiter): void {
    const { previous, next } = waiter;
    if (previous === null) this.first = next;
    else previous.next = next;
    if (next === null) this.last = previous;
    else next.previous = previous;
    waiter.event = waiter.previous = waiter.next = null;
  }
}
