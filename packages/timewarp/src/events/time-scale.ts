import type { Model } from "../model.ts";

/** The engine counts whole ticks. This turns them into a model's own unit of time, and back. */
export class TimeScale {
  /** The first tick at which no event happens. */
  readonly end: number;
  readonly isFractional: boolean;
  /** A tick is the one over the other, so that three ticks of 0.1 make 0.3 and not 0.30000000000000004. */
  private readonly numerator: number;
  private readonly denominator: number;

  constructor({ resolution, until = Number.POSITIVE_INFINITY }: Pick<Model, "resolution" | "until">) {
    const tick = resolution ?? 1;
    const inverse = Math.round(1 / tick);
    const isReciprocal = Math.abs(inverse * tick - 1) < 1e-12;
    this.isFractional = resolution !== undefined;
    this.numerator = isReciprocal ? 1 : tick;
    this.denominator = isReciprocal ? inverse : 1;
    const nearest = this.toTicks(until);
    this.end = this.toTime(nearest) < until ? nearest + 1 : nearest;
  }

  /** With no resolution it does not round, so that a fraction can be refused. */
  toTicks(time: number): number {
    return this.isFractional ? Math.round((time * this.denominator) / this.numerator) : time;
  }

  toTime(ticks: number): number {
    return this.isFractional ? (ticks * this.numerator) / this.denominator : ticks;
  }
}
