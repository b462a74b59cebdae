import { KernelError } from "../errors.ts";
import { SimEvent } from "../scheduler/event.ts";
import { Process } from "../scheduler/process.ts";
import type { Parent, SimObject } from "../structure/object.ts";
import { Signal } from "./signal.ts";

export interface ClockOptions {
  /** The share of the period for which it is high. The default is 0.5. */
  duty?: number;
  /** The time of the first edge. The default is 0. */
  start?: number;
  /** The default is true: it starts low, and rises. */
  posedgeFirst?: boolean;
}

/** A signal that toggles for ever. As in SystemC, its edges come one delta cycle into their time. */
export class Clock extends Signal<boolean> {
  constructor(
    parent: Parent,
    name: string,
    /** In ticks. */
    readonly period: number,
    { duty = 0.5, start = 0, posedgeFirst = true }: ClockOptions = {},
  ) {
    super(parent, name, !posedgeFirst);
    const high = Math.round(period * duty);
    if (!Number.isSafeInteger(period) || !(high >= 1 && high < period)) {
      throw new KernelError(
        `${this.fullName}: a period of ${period} ticks with a duty of ${duty} leaves no whole tick high or low`,
      );
    }
    const edge = new SimEvent(this, "edge");
    const toggle = (): void => {
      const level = !this.read();
      this.drive(level);
      edge.notify(level ? high : period - high);
    };
    edge.notify(start);
    new Process(this, "toggle", "method", toggle, { sensitive: [edge], initialize: false });
  }

  override write(): void {
    throw new KernelError(`${this.fullName} is a clock, and cannot be written`);
  }

  /** @internal */
  override addDriver(port: SimObject): string[] {
    return [`${this.fullName} is a clock, and cannot be driven by ${port.fullName}`];
  }
}
