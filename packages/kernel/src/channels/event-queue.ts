import { SimEvent } from "../scheduler/event.ts";
import { Process } from "../scheduler/process.ts";
import { TimedQueue } from "../scheduler/timed-queue.ts";
import { Component } from "../structure/component.ts";
import type { Parent } from "../structure/object.ts";

/** An event that can have many notifications pending. Those for the same time come in successive delta cycles. */
export class EventQueue extends Component {
  readonly defaultEvent: SimEvent = new SimEvent(this, "event");
  private agenda = new TimedQueue<true>();

  constructor(parent: Parent, name: string) {
    super(parent, name, "queue");
    new Process(this, "advance", "method", () => this.advance(), { sensitive: [this], initialize: false });
  }

  notify(delay: number): void {
    this.agenda.add(this.simulation.scheduler.timeAfter(delay), true);
    this.defaultEvent.notify(delay);
  }

  cancelAll(): void {
    this.agenda = new TimedQueue();
    this.defaultEvent.cancel();
  }

  private advance(): void {
    const { now } = this.simulation;
    if (this.agenda.nextTime() <= now) this.agenda.take();
    const nextTime = this.agenda.nextTime();
    if (Number.isFinite(nextTime)) this.defaultEvent.notify(nextTime - now);
  }
}
