// The payload event queues of TLM-2.0, which hold a transaction until its annotated delay has passed.
import { KernelError } from "../errors.ts";
import { SimObject } from "../hierarchy.ts";
import { SimEvent } from "../scheduler/event.ts";
import { Process } from "../scheduler/process.ts";
import { TimedQueue } from "../scheduler/timed-queue.ts";
import type { Parent, Simulation } from "../simulation.ts";
import type { TlmPhase } from "./interfaces.ts";
import type { Payload } from "./payload.ts";

interface Step<T, Phase> {
  payload: T;
  phase: Phase;
  /** The first delta count at which it may be delivered. */
  notBefore: number;
}

/** A payload event queue that calls back with each phase of a transaction. */
export class PayloadQueue<T = Payload, Phase = TlmPhase> extends SimObject<Simulation> {
  private readonly due = new SimEvent(this, "due");
  private agenda = new TimedQueue<Step<T, Phase>>();
  /** The steps that were notified with no delay, which come before all others. */
  private immediate = new TimedQueue<Step<T, Phase>>();

  /** The callback runs in a method, so it may not wait. */
  constructor(
    parent: Parent,
    name: string,
    private readonly callback: (payload: NoInfer<T>, phase: NoInfer<Phase>) => void,
  ) {
    super(parent, name, "queue");
    new Process(this, "deliver", "method", () => this.deliver(), { sensitive: [this.due], initialize: false });
  }

  /**
   * No delay means this evaluation phase, and 0 the next delta cycle. Phases that are due together come in the order
   * of these calls.
   */
  notify(payload: T, { phase, delay }: { readonly phase: Phase; readonly delay?: number }): void {
    const { scheduler } = this.simulation;
    this.due.notify(delay);
    const step = { payload, phase, notBefore: scheduler.current === null ? 0 : scheduler.deltaCount + 1 };
    if (delay === undefined) this.immediate.add(scheduler.now, step);
    else this.agenda.add(scheduler.timeAfter(delay), step);
  }

  cancelAll(): void {
    this.agenda = new TimedQueue();
    this.immediate = new TimedQueue();
    this.due.cancel();
  }

  private deliver(): void {
    for (let step = this.takeDue(); step !== undefined; step = this.takeDue()) {
      const result: unknown = this.callback(step.payload, step.phase);
      // A generator would never be run, and the transaction would be lost.
      if (typeof (result as Generator | undefined)?.throw === "function") {
        throw new KernelError(`the callback of ${this.fullName} cannot wait`);
      }
    }
    const time = this.agenda.nextTime();
    if (Number.isFinite(time)) this.due.notify(time - this.simulation.now);
  }

  private takeDue(): Step<T, Phase> | undefined {
    const { agenda, immediate } = this;
    const { now, deltaCount } = this.simulation;
    if (immediate.nextTime() <= now) return immediate.take();
    return agenda.nextTime() <= now && agenda.peek().notBefore <= deltaCount ? agenda.take() : undefined;
  }
}

/** A payload event queue from which a process takes transactions. Waiting for the queue waits for its event. */
export class PayloadGetQueue<T extends object = Payload> extends SimObject<Simulation> {
  readonly defaultEvent: SimEvent = new SimEvent(this, "event");
  private agenda = new TimedQueue<T>();

  constructor(parent: Parent, name: string) {
    super(parent, name, "queue");
  }

  /** The delay is as for an event: none for this evaluation phase, and 0 for the next delta cycle. */
  notify(payload: T, delay?: number): void {
    if (payload === undefined || payload === null) throw new KernelError(`${this.fullName} cannot hold ${payload}`);
    this.defaultEvent.notify(delay);
    this.agenda.add(this.simulation.scheduler.timeAfter(delay ?? 0), payload);
  }

  /**
   * Takes the next transaction whose time has come. Call it until it gives undefined, since only that call arms the
   * event for the transactions that are left.
   */
  get(): T | undefined {
    const { now } = this.simulation;
    const time = this.agenda.nextTime();
    if (time <= now) return this.agenda.take();
    if (Number.isFinite(time)) this.defaultEvent.notify(time - now);
    return undefined;
  }

  cancelAll(): void {
    this.agenda = new TimedQueue();
    this.defaultEvent.cancel();
  }
}
