import { NumberQueue } from "../collections.ts";

/** An event's code is four times its subject, plus one of these. It also has an amount. */
export const enum EventKind {
  /** The subject is a channel. A write's amount is its bytes. */
  Read,
  Write,
  /** The subject is an operation, and the amount says how many times. */
  Execute,
  /** The paper's Execute(Δ): the amount is in cycles. */
  Measured,
}

export function codeOf(kind: EventKind, subject: number): number {
  return 4 * subject + kind;
}

/** The events of one process that the architecture has yet to take. */
export class EventQueue {
  /** Whether no more will be added. */
  hasEnded = false;
  private readonly words = new NumberQueue();

  get length(): number {
    return this.words.length >> 1;
  }

  push(code: number, amount: number): void {
    this.words.push(code);
    this.words.push(amount);
  }

  /** Gives an event's code, and then its amount. */
  take(): number {
    return this.words.shift();
  }
}

/** An application's processes and channels. Ends of channels are indices of processes, and initial tokens are sizes. */
export interface Structure {
  readonly processes: readonly string[];
  readonly channels: readonly { name: string; writer: number; reader: number; initial: readonly number[] }[];
}

/** What a shadow measured. */
export interface Calibration {
  readonly process: string;
  /** Cycles between two communications go to the operations annotated there, or else to the last that was. */
  readonly operations: readonly { name: string; count: number; cycles: number }[];
  /** The simulator's own, such as stalls and cache misses. */
  readonly figures: Readonly<Record<string, number>>;
}

/** A latency table from calibrated runs: the mean cycles of each operation, over all the processes that use it. */
export function deriveLatencies(calibrations: readonly Calibration[]): Record<string, number> {
  const totals = new Map<string, { count: number; cycles: number }>();
  for (const { name, count, cycles } of calibrations.flatMap(({ operations }) => operations)) {
    const total = totals.get(name) ?? { count: 0, cycles: 0 };
    totals.set(name, { count: total.count + count, cycles: total.cycles + cycles });
  }
  const used = [...totals].filter(([, { count }]) => count > 0);
  return Object.fromEntries(used.map(([name, { count, cycles }]) => [name, Math.round(cycles / count)]));
}

/** What is known of a process that a shadow measures. */
export interface Shadowed {
  /** The kinds of processor that it stood for when it was recorded. */
  readonly kinds?: readonly string[];
  /** A trace of version 1 has the measured cycles alone, without the Execute events that a latency table needs. */
  readonly lacksAnnotations?: boolean;
}

/** Where an architecture model gets its events: a running application, or a stored trace. */
export interface TraceSource {
  readonly structure: Structure;
  /** The names of the operations that have been met so far. */
  readonly operations: readonly string[];
  readonly queues: readonly EventQueue[];
  /** By name, the processes that have both Execute and Execute(Δ) events. Their processors choose one sort. */
  readonly shadowed: ReadonlyMap<string, Shadowed>;
  /** Sees that the queue of each of these processes has an event, or has ended. */
  fill(needed: readonly number[]): Promise<void> | undefined;
  /** After the architecture has taken every event. */
  finish(): Promise<Calibration[]>;
}
