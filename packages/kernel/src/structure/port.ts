import { shareAmongCopies } from "../copies.ts";
import { KernelError } from "../errors.ts";
import { SimObject } from "../hierarchy.ts";
import type { SimEvent } from "../scheduler/event.ts";
import { eventOf, type Trigger } from "../scheduler/wait.ts";
import type { Parent } from "../simulation.ts";
import { Component } from "./module.ts";

export interface PortOptions<T> {
  /** Members that a channel must have. Types are gone at run time, so this is what elaboration checks. */
  requires?: readonly (keyof T & string)[];
  /** How many channels it must and may end up with. Both are 1 by default; a `max` of infinity sets no limit. */
  min?: number;
  max?: number;
}

function describe(target: unknown): string {
  return target instanceof SimObject ? target.fullName : "an object outside the hierarchy";
}

/** What ports and exports share: they lead, perhaps through others, to channels. */
export abstract class Connector<T extends object> extends Component {
  static {
    shareAmongCopies(Connector, "Connector");
  }

  private readonly bindings: (T | Connector<T>)[] = [];
  private resolved: readonly T[] | undefined = undefined;
  private first: T | undefined = undefined;

  constructor(
    parent: Parent,
    name: string,
    private readonly options: PortOptions<T>,
  ) {
    super(parent, name, "port");
  }

  /** The channel, or the first of several. It is known from the end of elaboration. */
  get channel(): T {
    const { first } = this;
    return first === undefined ? this.refuse() : first;
  }

  /** In the order of binding. */
  get channels(): readonly T[] {
    return this.resolved ?? this.refuse();
  }

  /** In a wait it stands for its first channel, and in a static sensitivity for all of them. */
  get defaultEvent(): SimEvent {
    return eventOf(this.channel as Trigger);
  }

  /**
   * An event finder: stands for one of the channel's events, even before the port is bound. In a static sensitivity
   * it stands for that event of each channel.
   */
  eventOfChannel(pick: (channel: T) => SimEvent): Trigger {
    if (this.resolved?.length === 1) return pick(this.channel);
    const port = this;
    return {
      get defaultEvent(): SimEvent {
        return pick(port.channel);
      },
      get staticTriggers(): readonly Trigger[] {
        return port.channels.map(pick);
      },
    };
  }

  /** @internal */
  get staticTriggers(): readonly Trigger[] {
    return this.channels as readonly Trigger[];
  }

  /** @internal Its channels, or none if its bindings could not be resolved. */
  get reached(): readonly T[] {
    return this.resolved ?? [];
  }

  /** @internal Whether it may be bound to one channel more than once. */
  get allowsRepeats(): boolean {
    return false;
  }

  /** @internal Follows the bindings to their channels, and returns what is wrong with them. */
  resolve(): string[] {
    const { requires = [], min = 1, max = 1 } = this.options;
    const channels: T[] = [];
    if (!this.collect(channels, [])) return [`${this.fullName} is bound in a circle`];
    this.resolved = channels;
    this.first = channels[0];
    const problems: string[] = [];
    if (channels.length === 0 && min > 0) problems.push("is not bound");
    else if (channels.length < min) problems.push(`needs ${min} channels and has ${channels.length}`);
    if (channels.length > max) problems.push(`takes ${max} and is bound to ${channels.map(describe).join(", ")}`);
    else if (!this.allowsRepeats && new Set(channels).size < channels.length) {
      problems.push("is bound to the same channel twice");
    }
    for (const channel of channels) {
      const missing = requires.filter((member) => !(member in channel));
      if (missing.length > 0) problems.push(`is bound to ${describe(channel)}, which has no ${missing.join(", ")}`);
    }
    return problems.map((problem) => `${this.fullName} ${problem}`);
  }

  /** @internal Returns what else is wrong, once every connector has been resolved. */
  check(): string[] {
    return [];
  }

  protected attach(target: T | Connector<T>): void {
    if (!this.simulation.isOpen) throw new KernelError(`${this.fullName} cannot be bound once elaboration has ended`);
    if (typeof target !== "object" || target === null)
      throw new KernelError(`${this.fullName} cannot be bound to ${target}`);
    if (target instanceof SimObject && target.simulation !== this.simulation) {
      throw new KernelError(`${this.fullName} cannot be bound to ${target.fullName}, of another simulation`);
    }
    this.bindings.push(target);
  }

  private collect(channels: T[], path: readonly Connector<T>[]): boolean {
    if (path.includes(this)) return false;
    for (const target of this.bindings) {
      if (!(target instanceof Connector)) channels.push(target);
      else if (!target.collect(channels, [...path, this])) return false;
    }
    return true;
  }

  private refuse(): never {
    const why = this.resolved === undefined ? "cannot be used before the end of elaboration" : "is not bound";
    throw new KernelError(`${this.fullName} ${why}`);
  }
}

/** A module's need for a channel of type `T`, which its parent supplies. */
export class Port<T extends object> extends Connector<T> {
  static {
    shareAmongCopies(Port, "Port");
  }

  constructor(parent: Parent, name: string, options: PortOptions<T> = {}) {
    super(parent, name, options);
  }

  /** Binds to a channel, to an export, or to a port of the enclosing module. */
  bind(target: T | Port<T> | Export<T>): void {
    this.attach(target);
  }
}

/** A channel of type `T` that a module offers to others. */
export class Export<T extends object> extends Connector<T> {
  constructor(parent: Parent, name: string, options: Pick<PortOptions<T>, "requires"> = {}) {
    super(parent, name, options);
  }

  /** Binds to a channel, or to an export of a module inside. */
  bind(target: T | Export<T>): void {
    if (target instanceof Port) throw new KernelError(`the export ${this.fullName} cannot be bound to a port`);
    this.attach(target);
  }
}
