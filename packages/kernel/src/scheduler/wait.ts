import { INCOMPATIBLE, isFromIncompatibleCopy, shareAmongCopies } from "../copies.ts";
import { KernelError } from "../errors.ts";
import { SimEvent } from "./event.ts";

/** A signal, a port or anything else that stands for an event. */
export interface EventSource {
  readonly defaultEvent: SimEvent;
  /** @internal What it stands for in a static sensitivity, if not just that: a port has any number of channels. */
  readonly staticTriggers?: readonly Trigger[];
}

export type Trigger = SimEvent | EventSource;

/** An and-list or an or-list, perhaps with a time-out. It can be made once and waited for many times. */
export class EventList {
  static {
    shareAmongCopies(EventList, "EventList");
  }

  private resolved: readonly SimEvent[] | undefined;

  /** @internal */
  constructor(
    private readonly triggers: readonly Trigger[],
    /** @internal */
    readonly needsAll: boolean,
    /** @internal */
    readonly timeout: number | undefined,
  ) {
    if (triggers.length === 0) throw new KernelError("a list of events cannot be empty");
  }

  /** @internal Looked up on first use, since a port has no event until it is bound. */
  get events(): readonly SimEvent[] {
    this.resolved ??= [...new Set(this.triggers.map(eventOf))];
    return this.resolved;
  }

  /** @internal */
  withTimeout(ticks: number): EventList {
    return new EventList(this.triggers, this.needsAll, ticks);
  }
}

/** A wait for the static sensitivity to fire a number of times. */
export class Cycles {
  static {
    shareAmongCopies(Cycles, "Cycles");
  }

  /** @internal */
  constructor(private readonly cycles: number) {
    if (!Number.isSafeInteger(cycles) || cycles < 1) {
      throw new KernelError(`a number of cycles must be a whole number from 1, not ${cycles}`);
    }
  }

  get count(): number {
    return this.cycles;
  }
}

/**
 * What a thread yields, or a method gives to `nextTrigger`: a number of ticks (0 is the next delta cycle), an event,
 * a list, a number of cycles, or undefined for the static sensitivity.
 */
export type Wait = number | Trigger | EventList | Cycles | undefined;

/** A call that may wait. A thread makes it with `yield*`. Each `yield` gives true if it ended by a time-out. */
export interface Blocking<T = void> {
  [Symbol.iterator](): Iterator<Wait, T, boolean>;
}

/** The type of a thread's body, and of any generator that it calls. */
export type Thread<T = void> = Generator<Wait, T, boolean>;

export function eventOf(trigger: Trigger): SimEvent {
  const event = trigger instanceof SimEvent ? trigger : trigger?.defaultEvent;
  if (event instanceof SimEvent) return event;
  const value: unknown = trigger;
  if (isFromIncompatibleCopy(value)) throw new KernelError(`what is awaited ${INCOMPATIBLE}`);
  if (value instanceof Promise) throw new KernelError("a process cannot wait for a promise");
  if (Array.isArray(value)) throw new KernelError("an array is not an event; use anyOf or allOf");
  if (typeof value === "object" && value !== null && Symbol.iterator in value) {
    throw new KernelError("a blocking call needs `yield*`, not `yield`");
  }
  const isObject = typeof value === "object" && value !== null;
  const shown = isObject ? `an object of class ${value.constructor?.name}` : String(value);
  throw new KernelError(
    `${typeof value === "string" ? `"${value}"` : shown} is neither an event nor a number of ticks`,
  );
}

export function staticTriggersOf(trigger: Trigger): readonly Trigger[] {
  return (trigger as EventSource | undefined)?.staticTriggers ?? [trigger];
}

/** Waits until any one of the events has happened. */
export function anyOf(...triggers: Trigger[]): EventList {
  return new EventList(triggers, false, undefined);
}

/** Waits until each of the events has happened, not necessarily at once. */
export function allOf(...triggers: Trigger[]): EventList {
  return new EventList(triggers, true, undefined);
}

/** Waits for an event or a list, but for no more than `ticks`. */
export function timeout(ticks: number, awaited: Trigger | EventList): EventList {
  return awaited instanceof EventList ? awaited.withTimeout(ticks) : new EventList([awaited], false, ticks);
}

/** Waits until the static sensitivity has fired `count` times: in a clocked thread, for that many clock cycles. */
export function cycles(count: number): Cycles {
  return new Cycles(count);
}
