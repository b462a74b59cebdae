import { KernelError } from "../errors.ts";
import { SimEvent } from "../scheduler/event.ts";
import { Process } from "../scheduler/process.ts";
import type { Parent } from "../simulation.ts";
import { Channel } from "./channel.ts";
import type { SignalReader } from "./signal.ts";

export interface ClockOptions {
  /** The share of the period for which it is high. The default is 0.5. */
  duty?: number;
  /** The time of the first edge. The default is 0. */
  start?: number;
  /** The default is true: it starts low, and rises. */
  posedgeFirst?: boolean;
}

/** A signal that toggles for ever. As in SystemC, its edges come one delta cycle into their time. */
export class Clock extends Channel implements SignalReader<boolean> {
  readonly changed: SimEvent = new SimEvent(this, "changed");
  readonly posedge: SimEvent = new SimEvent(this, "posedge");
  readonly negedge: SimEvent = new SimEvent(this, "negedge");

  private isHigh: boolean;
  private changeStamp = -1;

  constructor(
    parent: Parent,
    name: string,
    /** In ticks. */
    readonly period: number,
    { duty = 0.5, start = 0, posedgeFirst = true }: ClockOptions = {},
  ) {
    super(parent, name);
    this.isHigh = !posedgeFirst;
    const high = Math.round(period * duty);
    if (!Number.isSafeInteger(period) || !(high >= 1 && high < period)) {
      throw new KernelError(
        `${this.fullName}: a period of ${period} ticks with a duty of ${duty} leaves no whole tick high or low`,
      );
    }
    const edge = new SimEvent(this, "edge");
    const toggle = (): void => {
      this.requestUpdate();
      edge.notify(this.isHigh === true ? period - high : high);
    };
    edge.notify(start);
    new Process(this, "toggle", "method", toggle, { sensitive: [edge], initialize: false });
  }

  read(): boolean {
    return this.isHigh;
  }

  get hasChanged(): boolean {
    return this.changeStamp === this.scheduler.stamp;
  }

  get defaultEvent(): SimEvent {
    return this.changed;
  }

  protected update(): void {
    const rises = this.isHigh === false;
    this.isHigh = rises;
    this.changeStamp = this.scheduler.stamp;
    this.changed.fire();
    (rises ? this.posedge : this.negedge).fire();
  }
}
