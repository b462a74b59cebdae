import { shareAmongCopies } from "../copies.ts";
import { KernelError, ProcessError } from "../errors.ts";
import { type Parent, SimObject } from "../hierarchy.ts";
import { blocking } from "./blocking-call.ts";
import { Controls, type ResetOptions } from "./controls.ts";
import { type Scheduled, SimEvent, Waiter } from "./event.ts";
import { State } from "./run-queue.ts";
import { NEVER, Phase, type Scheduler } from "./scheduler.ts";
import {
  type Blocking,
  Cycles,
  EventList,
  eventOf,
  staticTriggersOf,
  type Thread,
  type Trigger,
  type Wait,
} from "./wait.ts";

export interface ProcessOptions {
  /** The static sensitivity. Ports need not be bound yet. */
  sensitive?: readonly Trigger[];
  /** With false, the process first runs when its static sensitivity fires. */
  initialize?: boolean;
  /** While any of these signals is active, the process starts from the top each time that it wakes. */
  resets?: readonly ResetOptions[];
}

export interface ControlOptions {
  /** Whether the call applies first to the processes that this one has spawned, and to theirs. */
  descendants?: boolean;
}

/** What a process is waiting for. */
export interface WaitReport {
  process: string;
  /** The events that have not happened yet. */
  events: string[];
  /** Whether it needs one of them or all, or is waiting on its static sensitivity. */
  kind: "any" | "all" | "static";
  /** When it will wake in any case. */
  until: number | undefined;
  /** Set if process control keeps it from running. */
  held?: "suspended" | "disabled";
}

/** What a process needs of its simulation. */
export interface ProcessRoot extends Scheduled {
  /** @internal */
  readonly scheduler: Scheduler<Process>;
  /** @internal */
  intervene(work: () => void): void;
}

/** The usual cases, which `run` tells apart with one test. */
const enum Shortcut {
  None,
  /** A method with no controls, no fate and no next trigger. */
  Method,
  /** A thread that has begun, and has no controls. */
  Thread,
}

const enum Timer {
  None,
  Delta,
  Timed,
}

/** A kill or reset that has been asked for, and is yet to be carried out. */
const enum Fate {
  None,
  Reset,
  Kill,
}

/** Thrown through a process that is killed or reset while it runs. A `catch` in a model must throw it on. */
class Unwinding extends Error {
  static {
    shareAmongCopies(Unwinding, "Unwinding");
  }

  override name = "Unwinding";
}

/** A thread or a method. One class serves both, so that the scheduler's calls stay monomorphic. */
export class Process<Root extends ProcessRoot = ProcessRoot> extends SimObject<Root> {
  static {
    shareAmongCopies(Process, "Process");
  }

  /** Whether its last wait ended by a time-out rather than by its events. */
  timedOut = false;
  /** @internal Whether it may wait only on its static sensitivity. */
  isClocked = false;
  /** @internal */
  state: State = State.Unstarted;
  /** @internal */
  nextRunnable: this | null = null;

  private readonly scheduler: Scheduler<Process>;
  private readonly isMethod: boolean;
  private shortcut: Shortcut = Shortcut.None;
  /** What a method has given to `nextTrigger`. */
  private nextWait: Wait = undefined;
  private fate: Fate = Fate.None;
  private controls: Controls | null = null;
  private generator: Thread<unknown> | null = null;
  private staticEvents: readonly SimEvent[] = [];
  private readonly waiter: Waiter = new Waiter(this);
  /** Places in the queues of a list's events, of which the first `listed` are in use. */
  private listWaiters: Waiter[] | null = null;
  private listed = 0;
  private missing = 0;
  private timer: Timer = Timer.None;
  private ticket = 0;
  private due = NEVER;
  private ended: SimEvent | undefined = undefined;
  private restarted: SimEvent | undefined = undefined;
  /** What a thread that has suspended itself waits for. */
  private resumed: SimEvent | undefined = undefined;

  /** @internal */
  constructor(
    parent: Parent<Root>,
    name: string | undefined,
    readonly kind: "thread" | "method",
    /** Its `this` is the parent. */
    private readonly body: () => unknown,
    private options: ProcessOptions = {},
  ) {
    super(parent, name, kind);
    this.scheduler = this.simulation.scheduler;
    this.isMethod = kind === "method";
    this.scheduler.adopt(this);
  }

  get terminated(): boolean {
    return this.state === State.Terminated;
  }

  /** Whether it has reset signals, or has ever been suspended, disabled, put in synchronous reset or waited for cycles. */
  get isControlled(): boolean {
    return this.controls !== null;
  }

  /** @internal */
  get isRunnable(): boolean {
    return this.state === State.Runnable;
  }

  /** @internal */
  get isDisabled(): boolean {
    return this.controls?.isDisabled === true;
  }

  /** Notified at once when the process returns or is killed. */
  get terminatedEvent(): SimEvent {
    this.ended ??= new SimEvent(this, "terminated");
    return this.ended;
  }

  get resetEvent(): SimEvent {
    this.restarted ??= new SimEvent(this, "reset");
    return this.restarted;
  }

  /** Waits until the process has terminated, which it may have done already. */
  join(): Thread {
    return blocking(this, "join", this.awaitEnd());
  }

  /** Ends the process at once. A thread's `finally` blocks run, and may not wait. */
  kill(options: ControlOptions = {}): void {
    this.preempt("killed or reset", options, (process) => process.impose(Fate.Kill));
  }

  /** Abandons what the process is doing, and runs it from the top, up to its first wait, before returning. */
  reset(options: ControlOptions = {}): void {
    this.preempt("killed or reset", options, (process) => process.impose(Fate.Reset));
  }

  /**
   * Throws an exception from the `yield` at which a thread waits, and runs the thread up to its next wait before
   * returning. With `descendants`, methods and threads that have not begun are passed over.
   */
  throw(exception: unknown, options: ControlOptions = {}): void {
    const caller = this.scheduler.current;
    let reachesCaller = false;
    this.preempt("thrown at", options, (process) => {
      if (process.generator === null) {
        if (options.descendants) return;
        throw new KernelError(`${process.fullName} cannot be thrown at, since it is not a thread that has begun`);
      }
      if (process === caller) reachesCaller = true;
      else process.receive(exception, process.generator);
    });
    if (reachesCaller) throw exception;
  }

  /**
   * Keeps the process from running. It still hears what it waits for, and then runs when it is resumed. A thread that
   * suspends itself must give the call to `yield*`; no other caller need do so.
   */
  suspend(options: ControlOptions = {}): Blocking {
    let pause: Blocking = NO_WAIT;
    this.forEach(options, (process) => {
      const isCaller = process === this.scheduler.current;
      if (!isCaller) process.refuseIfRunning("suspended");
      process.ownControls.suspend();
      if (process.state === State.Runnable) {
        this.scheduler.runnable.remove(process);
        process.state = State.Ready;
      } else if (isCaller && process.isMethod) process.ownControls.runsOnResume = true;
      else if (isCaller) {
        pause = blocking(process, "suspend", process.awaitResume());
      }
    });
    return pause;
  }

  resume(options: ControlOptions = {}): void {
    this.forEach(options, (process) => {
      process.controls?.resume();
      if (process.state === State.Ready) process.wake();
      process.resumed?.fire();
    });
  }

  /** Makes the process deaf to what it waits for, until it is enabled. If it is runnable already, it still runs. */
  disable(options: ControlOptions = {}): void {
    this.forEach(options, (process) => process.ownControls.disable(process.timer !== Timer.None));
  }

  enable(options: ControlOptions = {}): void {
    this.forEach(options, ({ controls }) => {
      if (controls !== null) controls.isDisabled = false;
    });
  }

  /** Until `syncResetOff`, the process starts from the top each time that it wakes. */
  syncResetOn(options: ControlOptions = {}): void {
    this.forEach(options, (process) => process.ownControls.setSyncReset(true, process.state !== State.Unstarted));
  }

  syncResetOff(options: ControlOptions = {}): void {
    this.forEach(options, (process) => process.controls?.setSyncReset(false, process.state !== State.Unstarted));
  }

  /** The same as the option `initialize: false`, for a process that has been made and not yet started. */
  dontInitialize(): void {
    if (this.state !== State.Unstarted) throw new KernelError(`${this.fullName} has already been started`);
    this.options = { ...this.options, initialize: false };
  }

  /** Makes its present wait for a time, or its time-out, end this many ticks from now, as if it had just begun. */
  retime(delay: number): void {
    const { scheduler } = this;
    if (this.timer === Timer.None) throw new KernelError(`${this.fullName} is not waiting for a time`);
    scheduler.timeAfter(delay);
    if (this.timer === Timer.Delta) scheduler.cancelDelta(this.ticket);
    else scheduler.timed.cancel(this.ticket);
    this.setTimer(delay);
  }

  /** @internal */
  start(): void {
    const { sensitive = [], initialize = true, resets = [] } = this.options;
    let part = "the resets";
    try {
      for (const reset of resets) this.ownControls.follow(reset, this.ownEvent(changesOf(reset)));
      part = "the sensitivity";
      this.staticEvents = [...new Set(sensitive.flatMap(staticTriggersOf).map((trigger) => this.ownEvent(trigger)))];
    } catch (error) {
      this.terminate();
      throw new KernelError(`${part} of ${this.fullName}: ${(error as Error).message}`, { cause: error });
    }
    for (const event of this.staticEvents) event.addSensitive(this);
    this.waitForStatic();
    if (initialize && !this.isDisabled) this.wake();
  }

  /** @internal */
  setNextWait(wait: Wait): void {
    this.nextWait = wait;
    this.shortcut = Shortcut.None;
  }

  /** @internal */
  triggerControlled(): void {
    if (!this.ownControls.countCycle()) return;
    this.timedOut = false;
    this.wake();
  }

  /** @internal */
  triggerDynamic(): void {
    if (--this.missing > 0) return;
    if (this.listed > 0) this.stopWaiting();
    this.timedOut = false;
    this.wake();
  }

  /** @internal As in SystemC, a disabled process misses the end of its wait, and is left with its static sensitivity. */
  ring(): void {
    this.timer = Timer.None;
    this.timedOut = this.listed > 0;
    if (this.timedOut) this.stopWaiting();
    if (this.isDisabled) this.waitForStatic();
    else this.wake();
  }

  /** @internal */
  interruptWait(): void {
    if (this.state > State.WaitingDynamic) return;
    this.stopWaiting();
    this.wake();
  }

  /** @internal Runs it up to its next wait. */
  run(): void {
    this.state = State.Running;
    try {
      if (this.shortcut === Shortcut.Method) {
        const result = this.body.call(this.parent);
        if (result === undefined && this.shortcut === Shortcut.Method && this.scheduler.unyielded === null) {
          this.state = State.WaitingStatic;
          return;
        }
        this.endMethod(result);
      } else if (this.shortcut === Shortcut.Thread) this.follow((this.generator as Thread).next(this.timedOut));
      else if (this.controls?.takeReset(this.generator === null)) this.fate = Fate.Reset;
      else this.advance();
    } catch (error) {
      this.fail(error);
    }
    if (this.fate !== Fate.None) this.meetFate();
  }

  /** What it is waiting for, or undefined if it is not waiting. */
  report(): WaitReport | undefined {
    const isStatic = this.state === State.WaitingStatic || this.state === State.WaitingControlled;
    if (!isStatic && this.state !== State.WaitingDynamic && this.state !== State.Ready) return undefined;
    const held = this.isDisabled ? "disabled" : this.controls?.isSuspended ? "suspended" : undefined;
    const awaited = isStatic
      ? this.staticEvents
      : [this.waiter, ...(this.listWaiters ?? [])].flatMap((w) => w.event ?? []);
    return {
      process: this.fullName,
      events: awaited.map(({ fullName, explain }) => (explain ? `${fullName} (${explain()})` : fullName)),
      kind: isStatic ? "static" : this.missing > 1 ? "all" : "any",
      until: this.timer === Timer.None ? undefined : this.timer === Timer.Delta ? this.scheduler.now : this.due,
      ...(held && { held }),
    };
  }

  private get isUnderWay(): boolean {
    return this.state === State.Running || this.state === State.Preempted;
  }

  private get ownControls(): Controls {
    this.controls ??= new Controls(this, Boolean(this.options.resets?.length));
    this.shortcut = Shortcut.None;
    if (this.state === State.WaitingStatic) this.state = State.WaitingControlled;
    return this.controls;
  }

  private wake(): void {
    if (this.controls?.isSuspended) this.state = State.Ready;
    else {
      this.state = State.Runnable;
      this.scheduler.runnable.push(this);
    }
  }

  /** Runs the body up to its next wait, and notes whether the next run can take a shortcut. */
  private advance(): void {
    if (this.controls === null) this.shortcut = this.isMethod ? Shortcut.Method : Shortcut.Thread;
    if (this.isMethod) this.endMethod(this.body.call(this.parent));
    else if (this.generator === null) this.startThread();
    else this.follow(this.generator.next(this.timedOut));
  }

  private endMethod(result: unknown): void {
    if (result !== undefined) checkMethodResult(result);
    const wait = this.nextWait;
    this.nextWait = undefined;
    this.waitFor(wait);
    this.scheduler.checkYielded();
  }

  private startThread(): void {
    const result = this.body.call(this.parent);
    if (!isGenerator(result)) throw new KernelError("the body of a thread must be a generator function, and not async");
    this.generator = result;
    this.follow(result.next(false));
  }

  private follow(step: IteratorResult<Wait>): void {
    if (step.done !== true) this.waitFor(step.value);
    else if (this.fate === Fate.None) this.terminate();
    this.scheduler.checkYielded();
  }

  private *awaitEnd(): Thread {
    if (!this.terminated) yield this.terminatedEvent;
  }

  private *awaitResume(): Thread {
    this.resumed ??= new SimEvent(this, "resumed");
    if (this.ownControls.isSuspended) yield this.resumed;
  }

  private waitFor(wait: Wait): void {
    if (wait === undefined) {
      this.waitForStatic();
      return;
    }
    if (this.isClocked === true) this.checkClockedWait(wait);
    this.state = State.WaitingDynamic;
    if (typeof wait === "number") this.setTimer(wait);
    else if (isEventOf(this.scheduler, wait)) this.waitForEvent(wait);
    else this.waitForOther(wait);
  }

  private waitForStatic(): void {
    this.state = this.controls === null ? State.WaitingStatic : State.WaitingControlled;
  }

  private waitForOther(wait: Trigger | EventList | Cycles): void {
    if (wait instanceof EventList) this.waitForList(wait);
    else if (wait instanceof Cycles) {
      this.ownControls.cyclesLeft = wait.count - 1;
      this.waitForStatic();
    } else this.waitForEvent(this.ownEvent(wait));
  }

  private checkClockedWait(wait: Wait): void {
    if (wait instanceof Cycles || wait === this.resumed) return;
    throw new KernelError("a clocked thread can only wait for its clock, with `yield` or `yield cycles(n)`");
  }

  private waitForEvent(event: SimEvent): void {
    event.enqueue(this.waiter);
    this.missing = 1;
  }

  private waitForList({ events, needsAll, timeout }: EventList): void {
    this.listWaiters ??= [];
    for (const event of events) {
      this.listWaiters[this.listed] ??= new Waiter(this);
      this.ownEvent(event).enqueue(this.listWaiters[this.listed++]);
    }
    this.missing = needsAll ? events.length : 1;
    if (timeout !== undefined) this.setTimer(timeout);
  }

  private ownEvent(trigger: Trigger): SimEvent {
    const event = eventOf(trigger);
    if (event.scheduler !== this.scheduler) throw new KernelError(`${event.fullName} belongs to another simulation`);
    return event;
  }

  private setTimer(delay: number): void {
    const { scheduler } = this;
    if (delay === 0) {
      this.ticket = scheduler.addDelta(this);
      this.timer = Timer.Delta;
    } else {
      this.due = scheduler.timeAfter(delay);
      this.ticket = scheduler.timed.add(this.due, this);
      this.timer = Timer.Timed;
    }
  }

  private stopWaiting(): void {
    this.waiter.event?.dequeue(this.waiter);
    for (; this.listed > 0; this.listed--) {
      const waiter = (this.listWaiters as Waiter[])[this.listed - 1];
      waiter.event?.dequeue(waiter);
    }
    if (this.timer === Timer.Delta) this.scheduler.cancelDelta(this.ticket);
    else if (this.timer === Timer.Timed) this.scheduler.timed.cancel(this.ticket);
    this.timer = Timer.None;
    this.missing = 0;
  }

  private terminate(): void {
    this.state = State.Terminated;
    this.generator = null;
    for (const event of this.staticEvents) event.removeSensitive(this);
    this.controls?.release();
    this.scheduler.processes.delete(this);
    this.ended?.fire();
    this.retire();
  }

  private fail(error: unknown): void {
    if (error instanceof Unwinding && this.fate !== Fate.None) return;
    const { now, scale } = this.scheduler;
    // An error from a process that this one reset or killed already names its own source.
    const failure =
      error === this.scheduler.failure ? error : new ProcessError(this.fullName, now, scale.format(now), error);
    // Its caller may swallow this, so the scheduler looks too.
    this.scheduler.failure = failure as Error;
    this.scheduler.beVigilant();
    throw failure;
  }

  /** Applies a call to the process, and perhaps first to its descendants. Those that have terminated are left out. */
  private forEach({ descendants }: ControlOptions, apply: (process: Process) => void): void {
    if (descendants)
      for (const child of this.children) if (child instanceof Process) child.forEach({ descendants }, apply);
    if (this.state !== State.Terminated) apply(this);
  }

  /** As `forEach`, for a call that runs its targets before it returns. */
  private preempt(what: string, options: ControlOptions, apply: (process: Process) => void): void {
    const { scheduler } = this;
    if (scheduler.phase !== Phase.Evaluate) {
      throw new KernelError(`${this.fullName} cannot be ${what} before the simulation starts, or in an update`);
    }
    scheduler.checkYielded();
    const caller = scheduler.current;
    if (caller === null) {
      this.simulation.intervene(() => this.forEach(options, apply));
      return;
    }
    // A caller that is unwinding already must be left to finish its `finally` blocks.
    const fateBefore = caller.fate;
    this.forEach(options, apply);
    // The caller may have been among the victims, directly or through a process that it has just made to run.
    if (caller.fate !== fateBefore) {
      throw new Unwinding(`${caller.fullName} is being killed or reset; do not swallow this`);
    }
  }

  private impose(fate: Fate): void {
    this.fate = Math.max(this.fate, fate);
    if (this.isMethod) this.shortcut = Shortcut.None;
    // A running generator cannot be touched from outside, so it meets its fate when control comes back to it.
    if (!this.isUnderWay) this.runNow(() => {});
  }

  private receive(exception: unknown, generator: Thread<unknown>): void {
    this.refuseIfRunning("thrown at");
    this.runNow(() => {
      try {
        this.follow(generator.throw(exception));
      } catch (error) {
        this.fail(error);
      }
    });
  }

  /** A process that is in the middle of a call to another cannot be stopped where it is. */
  private refuseIfRunning(what: string): void {
    if (!this.isUnderWay) return;
    throw new KernelError(`${this.fullName} cannot be ${what} by a process that it has itself made to run`);
  }

  /** Takes over from the caller, does the work, and then carries out any kill or reset. */
  private runNow(work: () => void): void {
    const { runnable } = this.scheduler;
    const { current: caller, aside } = runnable;
    if (caller !== null) caller.state = State.Preempted;
    runnable.aside = this;
    try {
      this.abandonWait();
      work();
      if (this.fate !== Fate.None) this.meetFate();
    } finally {
      runnable.aside = aside;
      if (caller !== null) caller.state = State.Running;
    }
  }

  private abandonWait(): void {
    if (this.state === State.Runnable) this.scheduler.runnable.remove(this);
    this.stopWaiting();
    if (this.controls !== null) this.controls.cyclesLeft = 0;
    this.state = State.Running;
  }

  private meetFate(): void {
    const { fate, generator } = this;
    this.abandonWait();
    this.fate = Fate.None;
    this.generator = null;
    this.nextWait = undefined;
    try {
      if (generator?.return(undefined).done === false)
        throw new KernelError("a thread cannot wait while it is killed or reset");
      this.scheduler.checkYielded();
    } catch (error) {
      this.fail(error);
    }
    const isKilled = Math.max(fate, this.fate) === Fate.Kill;
    this.fate = Fate.None;
    if (isKilled) {
      this.terminate();
      return;
    }
    this.restarted?.fire();
    this.timedOut = false;
    this.controls?.takeReset(true);
    try {
      this.advance();
    } catch (error) {
      this.fail(error);
    }
    if (this.fate !== Fate.None) this.meetFate();
  }

  /** A finished process leaves the hierarchy once its children have, so that spawning for ever needs no more memory. */
  private retire(): void {
    for (let each: Parent = this; each instanceof Process && each.terminated && !each.hasChildren; each = each.parent) {
      each.parent.disown(each);
    }
  }
}

const NO_WAIT: Blocking = { *[Symbol.iterator]() {} };

/** Spares the usual wait an `instanceof`, which is slow for a class that is shared among copies. */
function isEventOf(scheduler: Scheduler<Process>, wait: unknown): wait is SimEvent {
  return wait !== null && (wait as SimEvent).runnable === scheduler.runnable;
}

function changesOf(reset: ResetOptions): Trigger {
  if (typeof reset?.signal?.read !== "function")
    throw new KernelError("each must be { signal }, with a signal or a port");
  return reset.signal.changed;
}

function isGenerator(value: unknown): value is Thread<unknown> {
  return typeof (value as Thread | undefined)?.next === "function" && Symbol.iterator in (value as Thread);
}

/** Such a method would silently do nothing, or do it at the wrong time. */
function checkMethodResult(result: unknown): void {
  if (result instanceof Promise || isGenerator(result)) {
    throw new KernelError("a method cannot wait; make it a thread, or use nextTrigger");
  }
}
