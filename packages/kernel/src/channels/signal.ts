import { shareAmongCopies } from "../copies.ts";
import { KernelError } from "../errors.ts";
import { SimEvent } from "../scheduler/event.ts";
import { type Runnable, State } from "../scheduler/run-queue.ts";
import type { Parent, SimObject } from "../simulation.ts";
import { Channel } from "./channel.ts";

export interface SignalReader<T> {
  read(): T;
  /** Whether it changed in the update phase just before this delta cycle. */
  readonly hasChanged: boolean;
  readonly changed: SimEvent;
  /** A change from a falsy value to a truthy one, and back. */
  readonly posedge: SimEvent;
  readonly negedge: SimEvent;
}

export interface SignalWriter<T> extends SignalReader<T> {
  write(value: T): void;
}

export interface SignalOptions<T> {
  /**
   * With `one`, the default, only one process may ever write it. With `many`, only one in each delta cycle.
   * With `unchecked`, the last write wins. Writes from outside a process are always allowed.
   */
  writers?: "one" | "many" | "unchecked";
  /** Decides whether a write is a change. The default is `===`; `() => false` gives SystemC's buffer. */
  equals?: (a: T, b: T) => boolean;
}

const enum Writers {
  One,
  Many,
  Unchecked,
}

const WRITERS = ["one", "many", "unchecked"];

/** A value whose writes become visible in the next delta cycle. */
export class Signal<T> extends Channel implements SignalWriter<T> {
  static {
    shareAmongCopies(Signal, "Signal");
  }

  readonly changed: SimEvent = new SimEvent(this, "changed");

  private value: T;
  private nextValue: T;
  /** 1 if the last write in this delta cycle was of a new value. */
  private willChange = 0;
  private changeStamp = -1;
  /** 0 until an update has more to do than `commit`. One test then covers the usual case. */
  private hasExtras = 0;
  private rising: SimEvent | undefined = undefined;
  private falling: SimEvent | undefined = undefined;
  private writer: Runnable | null = null;
  private driver: SimObject | undefined = undefined;
  private readonly writers: Writers;
  private readonly equals: SignalOptions<T>["equals"];

  constructor(parent: Parent, name: string, initial: T, { writers = "one", equals }: SignalOptions<NoInfer<T>> = {}) {
    super(parent, name);
    if (!WRITERS.includes(writers)) {
      throw new KernelError(`${this.fullName}: writers must be "one", "many" or "unchecked", not "${writers}"`);
    }
    this.value = this.nextValue = initial;
    this.writers = WRITERS.indexOf(writers);
    this.hasExtras = Number(this.writers === Writers.Many);
    this.equals = equals;
  }

  read(): T {
    return this.value;
  }

  write(value: T): void {
    const { writer } = this;
    if (writer === null || writer.state !== State.Running) this.changeWriter(writer);
    const old = this.value;
    // Numbers have a comparison of their own, which V8 then need not make general. NaN counts as itself.
    if (
      typeof value === "number" && typeof old === "number" && this.equals === undefined
        ? value === old || (Number.isNaN(value) && Number.isNaN(old))
        : this.isSame(value, old)
    ) {
      this.willChange = 0;
      return;
    }
    this.nextValue = value;
    this.willChange = 1;
    this.requestUpdate();
  }

  get hasChanged(): boolean {
    return this.changeStamp === this.scheduler.stamp;
  }

  get defaultEvent(): SimEvent {
    return this.changed;
  }

  get posedge(): SimEvent {
    this.rising ??= new SimEvent(this, "posedge");
    this.hasExtras = 1;
    return this.rising;
  }

  get negedge(): SimEvent {
    this.falling ??= new SimEvent(this, "negedge");
    this.hasExtras = 1;
    return this.falling;
  }

  /** @internal Notes an output port, and returns what is wrong with that. */
  addDriver(port: SimObject): string[] {
    const other = this.driver;
    this.driver = port;
    if (other === undefined || this.writers !== Writers.One) return [];
    return [`${this.fullName} is driven by both ${other.fullName} and ${port.fullName}`];
  }

  protected update(): void {
    if (this.hasExtras !== 0) this.updateWithExtras();
    else if (this.willChange !== 0) this.commit();
  }

  private commit(): void {
    this.willChange = 0;
    this.value = this.nextValue;
    this.changeStamp = this.scheduler.stamp;
    this.changed.fire();
  }

  private updateWithExtras(): void {
    if (this.writers === Writers.Many) this.writer = null;
    if (this.willChange === 0) return;
    const wasHigh = Boolean(this.value);
    this.commit();
    if (Boolean(this.value) !== wasHigh) (wasHigh ? this.falling : this.rising)?.fire();
  }

  private isSame(value: T, old: T): boolean {
    const { equals } = this;
    if (equals !== undefined) return equals(value, old);
    return typeof value === "boolean" ? (value ? old === true : old === false) : value === old;
  }

  private changeWriter(writer: Runnable | null): void {
    const { writers } = this;
    const process = this.scheduler.current;
    if (process === null) return;
    if (writer !== null && writers !== Writers.Unchecked) {
      const rule =
        writers === Writers.One
          ? 'may have one writer, unless `writers` is "many"'
          : "may have one writer in a delta cycle";
      throw new KernelError(
        `${this.fullName} is written by both ${writer.fullName} and ${process.fullName}; it ${rule}`,
      );
    }
    this.writer = process;
    if (writers === Writers.Many) this.requestUpdate();
  }
}
