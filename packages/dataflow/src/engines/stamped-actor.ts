import { arrivalOf, endOf, type PlannedEdge, startOf } from "../system/plan.ts";
import type { Slot } from "../system/slot.ts";
import type { StampLog } from "./engine.ts";
import { Input } from "./input.ts";

export const NEVER = Number.POSITIVE_INFINITY;

export class StampedInput extends Input {
  constructor(
    edge: PlannedEdge,
    readonly log: StampLog,
    /** That of its shortest phase. */
    readonly producersTime: number,
    /** Whether the producer is on the same processor. */
    readonly isLocal: boolean,
  ) {
    super(edge);
  }
}

export const enum Readiness {
  /** Its inputs may have changed since `refresh`. One that is ready stays so, and is never stale. */
  Stale,
  Ready,
  /** It lacks only tokens from other processors. */
  Short,
  /** It lacks a token from its own processor, and so cannot be the next to fire there. */
  HeldLocally,
}

/** An actor that knows only the time stamps of its tokens, and its producers' control tokens. */
export class StampedActor {
  readonly inputs: StampedInput[] = [];
  readiness: Readiness = Readiness.Stale;
  /** When it is ready, or while tokens are missing, the earliest that it can be. */
  stamp = 0;
  /** The earliest that any missing token from another processor can come. */
  firstMissing = NEVER;
  private lastEnd = 0;
  private phase = 0;

  constructor(
    private readonly times: readonly number[],
    private readonly slot: Slot | undefined,
    readonly log: StampLog,
  ) {}

  /** The paper's algorithm 1. It does nothing unless the actor is stale. */
  refresh(): Readiness {
    if (this.readiness !== Readiness.Stale) return this.readiness;
    const { inputs } = this;
    let stamp = this.lastEnd;
    let firstMissing = NEVER;
    let isHeldLocally = false;
    for (let i = 0; i < inputs.length; i++) {
      const input = inputs[i];
      const { log, needed } = input;
      const isThere = needed < log.count;
      const end = isThere ? log.stamps[needed & log.mask] : log.promise + (needed - log.count) * input.producersTime;
      const arrival = arrivalOf(end, input.delay);
      if (arrival > stamp) stamp = arrival;
      if (isThere) continue;
      if (input.isLocal) isHeldLocally = true;
      else if (arrival < firstMissing) firstMissing = arrival;
    }
    this.stamp = stamp;
    this.firstMissing = firstMissing;
    this.readiness = isHeldLocally ? Readiness.HeldLocally : firstMissing === NEVER ? Readiness.Ready : Readiness.Short;
    return this.readiness;
  }

  /** Equation (2). Returns its end. */
  fire(start: number): number {
    const { inputs, log, times, slot } = this;
    const end = endOf(start, times[this.phase], slot);
    if (++this.phase === times.length) this.phase = 0;
    for (let i = 0; i < inputs.length; i++) inputs[i].advance(this.phase);
    log.add(end);
    log.promise = endOf(startOf(end, slot), times[this.phase], slot);
    this.lastEnd = end;
    this.readiness = Readiness.Stale;
    return end;
  }

  /** Equation (3), given its processor's time. Returns whether its control token has moved later. */
  promise(time: number): boolean {
    const end = endOf(startOf(Math.max(time, this.stamp), this.slot), this.times[this.phase], this.slot);
    if (end <= this.log.promise) return false;
    this.log.promise = end;
    return true;
  }
}
