import { NumberQueue } from "../collections.ts";
import { codeOf, EventKind } from "../trace/events.ts";
import { REFINED_EVENTS, type RefinedEvent } from "./model.ts";

/** In the order of `REFINED_EVENTS`, and then Execute(Δ). */
export const enum Step {
  CheckData,
  Load,
  SignalRoom,
  Execute,
  CheckRoom,
  Store,
  SignalData,
  Measured,
}

/** The most computations in one firing. A process that only computes would otherwise never end one. */
const MOST_IN_FIRING = 1024;

/**
 * Turns a process's events into finer ones in another order than their own. The events of a *firing*, which is some reads,
 * some computation and some writes, are refined together. A firing uses a channel once each way,
 * or that of a process that only reads or only writes would never end.
 */
export class Refiner {
  /** Three numbers for each: the step, its channel or operation, and its amount. */
  readonly steps = new NumberQueue();
  private readonly order: readonly Step[];
  /** The steps of the open firing, for each kind. */
  private readonly held: number[][] = REFINED_EVENTS.map(() => []);
  /** The reads and writes of the open firing, by their events' codes. */
  private readonly communications = new Set<number>();
  private stage = 0;

  constructor(order: readonly RefinedEvent[]) {
    this.order = order.map((event) => REFINED_EVENTS.indexOf(event));
  }

  accept(kind: EventKind, subject: number, amount: number): void {
    const stage = kind === EventKind.Read ? 0 : kind === EventKind.Write ? 2 : 1;
    if (stage < this.stage || this.isFull(kind, subject)) this.flush();
    this.stage = stage;
    if (stage !== 1) this.communications.add(codeOf(kind, subject));
    if (kind === EventKind.Read) {
      // This is never held back, since the events after a read do not exist until it has its token.
      this.emit(Step.CheckData, subject, 0);
      this.add(Step.Load, subject, 0);
      this.add(Step.SignalRoom, subject, 0);
    } else if (kind === EventKind.Write) {
      this.add(Step.CheckRoom, subject, 0);
      this.add(Step.Store, subject, amount);
      this.add(Step.SignalData, subject, amount);
    } else this.add(kind === EventKind.Execute ? Step.Execute : Step.Measured, subject, amount);
  }

  /** Ends the open firing. */
  flush(): void {
    this.communications.clear();
    for (const step of this.order) for (const word of this.held[step].splice(0)) this.steps.push(word);
  }

  private isFull(kind: EventKind, subject: number): boolean {
    if (kind !== EventKind.Read && kind !== EventKind.Write)
      return this.held[Step.Execute].length >= 3 * MOST_IN_FIRING;
    return this.communications.has(codeOf(kind, subject));
  }

  private add(step: Step, subject: number, amount: number): void {
    this.held[step === Step.Measured ? Step.Execute : step].push(step, subject, amount);
  }

  private emit(step: Step, subject: number, amount: number): void {
    this.steps.push(step);
    this.steps.push(subject);
    this.steps.push(amount);
  }
}
