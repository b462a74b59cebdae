import { isBefore, type Position } from "../observe/position.ts";

interface CoreEvent {
  readonly position: Position;
  /** Of the core. */
  readonly cycles: number;
}

/** A core is about to run an instruction. */
export interface InstructionEvent extends CoreEvent {
  readonly kind: "instruction";
  readonly address: number;
  readonly length: number;
  readonly sp: number;
  /** Where a function that starts here would return to. */
  readonly returnAddress: number;
}

export interface InterruptEvent extends CoreEvent {
  readonly kind: "interrupt";
  readonly pin: string;
  /** The addresses of the instruction that it has put off, and of its handler. */
  readonly address: number;
  readonly handler: number;
}

export interface LineEvent {
  readonly kind: "line";
  readonly position: Position;
  /** A core's pin, or else the name of a device's output. */
  readonly line: string;
  readonly level: boolean;
  /** Whether it is the core that has made the interrupt pending, or has cleared that. */
  readonly isInternal: boolean;
}

export type MonitorEvent = InstructionEvent | InterruptEvent | LineEvent;

/** What has been measured so far, in a core's own cycles. */
export interface Measurements {
  readonly count: number;
  /** Both are 0 while `count` is. */
  readonly worst: number;
  readonly best: number;
}

export const NO_MEASUREMENTS: Measurements = { count: 0, worst: 0, best: 0 };

export function merged(first: Measurements, second: Measurements): Measurements {
  if (first.count === 0 || second.count === 0) return first.count === 0 ? second : first;
  const [worst, best] = [Math.max(first.worst, second.worst), Math.min(first.best, second.best)];
  return { count: first.count + second.count, worst, best };
}

/**
 * Holds one core to a budget. A core can run ahead of the place at which a step ends, and is then taken back. So a
 * monitor keeps its events since the run last stood at one position, and can go through the earlier ones again.
 */
export abstract class Monitor<State extends { measured: Measurements } = { measured: Measurements }> {
  /** Set when `stops` or `seesAll` has changed. */
  needsArming = true;

  private settled: State;
  private events: MonitorEvent[] = [];

  constructor(
    readonly core: number,
    protected readonly limit: number,
    protected state: State,
  ) {
    this.settled = structuredClone(state);
  }

  get measured(): Measurements {
    return this.state.measured;
  }

  /** The addresses of the instructions that it must see. */
  abstract get stops(): Iterable<number>;

  get seesAll(): boolean {
    return false;
  }

  /** Returns a complaint if the event breaks the budget. */
  note(event: MonitorEvent): string | undefined {
    this.events.push(event);
    return this.apply(event);
  }

  /** The run stands at one position, and will not go back before it. */
  settle(): void {
    if (this.events.length === 0) return;
    this.settled = structuredClone(this.state);
    this.events = [];
  }

  rewindTo(position: Position): void {
    this.state = structuredClone(this.settled);
    for (const event of this.events) if (isBefore(event.position, position)) this.apply(event);
    this.settle();
    this.needsArming = true;
  }

  /** A complaint about what is still under way at this cycle, and is past the budget already. */
  abstract overdueAt(cycles: number): string | undefined;

  protected abstract apply(event: MonitorEvent): string | undefined;

  /** Returns whether the measurement is over the budget. */
  protected record(cycles: number): boolean {
    this.state.measured = merged(this.state.measured, { count: 1, worst: cycles, best: cycles });
    return cycles > this.limit;
  }
}
