import { DeltaLimitError, KernelError, listNames } from "../errors.ts";
import { MAX_TIME, type TimeScale } from "../time.ts";
import { type Runnable, RunQueue } from "./run-queue.ts";
import { TimedQueue } from "./timed-queue.ts";

/** Between runs the phase is `Evaluate`, so a caller may do whatever a method may. */
export const enum Phase {
  Elaborate,
  Evaluate,
  Update,
}

export const enum Halt {
  None,
  Pause,
  Stop,
  /** Stops without running the other runnable processes, or the update phase. */
  StopNow,
}

/** Something that is due at a time, or in the next delta cycle: an event, or a process's time-out. */
interface Alarm {
  ring(): void;
}

export interface Updatable {
  /** Returns the next in the list. */
  performUpdate(): Updatable | null;
}

/** A blocking call that has been made, and not yet given to `yield*`. */
export interface Unyielded {
  readonly method: string;
  refuse(): never;
}

/**
 * The first value of each field that holds a time. If such a field began as a small integer, V8 would change its class's
 * layout at 2^31 ticks, and from then on check the class of every object that it loads from a field.
 */
export const NEVER = Number.POSITIVE_INFINITY;

/** To see who takes part, a loop that has passed the limit is watched for this many rounds, and one per process. */
const WATCHED_ROUNDS = 1000;

/** The scheduler of IEEE 1666, section 4.2.1. */
export class Scheduler<Process extends Runnable = Runnable> {
  now = NEVER;
  /** Delta cycles in which a process has run. */
  deltaCount = 0;
  /** Changes whenever a signal's last event ceases to be the present. */
  stamp = 0;
  phase: Phase = Phase.Elaborate;
  halt: Halt = Halt.None;
  /** The channels that want an update, as a list through themselves, the last to ask first. */
  updates: Updatable | null = null;
  unyielded: Unyielded | null = null;
  failure: Error | undefined = undefined;

  readonly runnable: RunQueue<Process>;
  readonly timed = new TimedQueue<Alarm>();
  /** All that have not terminated, in order of creation. */
  readonly processes = new Set<Process>();
  /** Called before time moves on. */
  readonly stepObservers: (() => void)[] = [];

  /** It is filled up to a count, since emptying an array would free its storage. */
  private readonly deltas: (Alarm | null)[] = [];
  private deltaAlarms = 0;
  private deltasAtThisTime = 0;
  private suspects: Set<Process> | null = null;
  private watchedRounds = 0;
  /** The most processes that there have been at once. That many may all end in one phase with no loop. */
  private mostProcesses = 0;

  constructor(
    readonly scale: TimeScale,
    private readonly deltaLimit: number,
    seed: number | undefined,
  ) {
    this.now = 0;
    this.runnable = new RunQueue(seed);
    this.stopWatching();
  }

  get current(): Process | null {
    return this.runnable.current;
  }

  /** Has the scheduler check for a failure, a stop or a loop after each process, beginning with the one that runs. */
  beVigilant(): void {
    this.runnable.budget = 0;
  }

  get hasWorkNow(): boolean {
    if (this.runnable.hasRunnable || this.updates !== null) return true;
    for (let i = 0; i < this.deltaAlarms; i++) if (this.deltas[i] !== null) return true;
    return false;
  }

  adopt(process: Process): void {
    this.processes.add(process);
    this.mostProcesses = Math.max(this.mostProcesses, this.processes.size);
    if (this.phase !== Phase.Elaborate) process.start();
  }

  checkYielded(): void {
    if (this.unyielded !== null) this.unyielded.refuse();
  }

  timeAfter(delay: number): number {
    const time = this.now + delay;
    if (delay >= 0 && time <= MAX_TIME && Number.isInteger(delay)) return time;
    if (typeof delay === "number" && time > MAX_TIME) {
      throw this.scale.overflow(`${this.scale.format(delay)} after ${this.scale.format(this.now)}`);
    }
    throw new KernelError(`a delay must be a whole number of ticks that is not negative, not ${delay}`);
  }

  addDelta(alarm: Alarm): number {
    this.deltas[this.deltaAlarms] = alarm;
    return this.deltaAlarms++;
  }

  cancelDelta(ticket: number): void {
    this.deltas[ticket] = null;
  }

  /** The alarms that have yet to ring, in the order in which they will. */
  agenda(): { item: Alarm; time: number }[] {
    const deltas = this.deltas.slice(0, this.deltaAlarms);
    return [...deltas.flatMap((item) => (item === null ? [] : { item, time: this.now })), ...this.timed.list()];
  }

  /** The initialisation phase. Processes are started first only so that they hear the first updates. */
  initialize(): void {
    for (const process of this.processes) process.start();
    this.update();
    this.ringDeltas();
  }

  /** Evaluates, updates, and makes runnable whatever waits for the next delta cycle. */
  runDelta(): void {
    const hasRun = this.evaluate();
    if (this.halt >= Halt.Stop) {
      this.endLastDelta();
      return;
    }
    if (hasRun) this.stamp++;
    if (this.updates !== null) this.update();
    if (this.deltaAlarms > 0) this.ringDeltas();
    if (!hasRun) return;
    this.deltaCount++;
    if (++this.deltasAtThisTime >= this.deltaLimit) this.watch(this.deltasAtThisTime - this.deltaLimit, "delta cycles");
  }

  /** Runs delta cycles until nothing is left to do at this time. */
  settle(): void {
    do this.runDelta();
    while (!this.runnable.isEmpty && this.halt === Halt.None);
  }

  /** Runs all that comes before a time. Processes that wake at that time are left runnable. */
  runBefore(bound: number): void {
    const { timed } = this;
    for (;;) {
      this.settle();
      if (this.halt !== Halt.None) return;
      const time = timed.nextTime();
      if (time > bound || time > MAX_TIME) return;
      this.advanceTo(time);
      for (let hasMore = true; hasMore; hasMore &&= timed.nextTime() === time) {
        hasMore = timed.hasTie();
        timed.take().ring();
      }
      if (time === bound) return;
    }
  }

  advanceTo(time: number): void {
    const { stepObservers } = this;
    for (let i = 0; i < stepObservers.length; i++) stepObservers[i]();
    this.now = time;
    this.stamp++;
    this.deltasAtThisTime = 0;
    if (this.suspects !== null) this.stopWatching();
  }

  /** As in SystemC, the delta cycle in which the simulation stops is not counted, and notifies nobody. */
  private endLastDelta(): void {
    if (this.halt === Halt.StopNow) return;
    this.stamp++;
    this.update();
  }

  private stopWatching(): void {
    this.suspects = null;
    this.runnable.budget = this.runnable.pool === null ? Math.min(this.deltaLimit, 2 ** 30) | 0 : 0;
  }

  /** Most phases are uneventful, and run straight down the queue. */
  private evaluate(): boolean {
    const { runnable } = this;
    const runs = runnable.drain();
    return (runs < runnable.budget ? runs : this.evaluateWithChecks(runs)) > 0;
  }

  private evaluateWithChecks(runsSoFar: number): number {
    const { runnable } = this;
    let runs = runsSoFar;
    while ((runs === 0 || this.checkAfter(runs)) && !runnable.isEmpty) {
      const process = runnable.pop();
      runnable.aside = process;
      process.run();
      runnable.aside = null;
      this.suspects?.add(process);
      runs++;
    }
    return runs;
  }

  /** Returns whether the evaluation phase goes on. */
  private checkAfter(runs: number): boolean {
    if (this.failure !== undefined) throw this.failure;
    // Immediate notifications can loop without ever ending a delta cycle.
    this.watch(runs - this.deltaLimit - 2 * this.mostProcesses, "immediate wake-ups");
    return this.halt !== Halt.StopNow;
  }

  private update(): void {
    let channel = this.updates;
    this.updates = null;
    this.phase = Phase.Update;
    while (channel !== null) channel = channel.performUpdate();
    this.phase = Phase.Evaluate;
  }

  private ringDeltas(): void {
    const { deltas } = this;
    for (let i = 0; i < this.deltaAlarms; i++) {
      const alarm = deltas[i];
      deltas[i] = null;
      alarm?.ring();
    }
    this.deltaAlarms = 0;
  }

  private watch(excess: number, what: string): void {
    if (excess < 0) return;
    if (this.suspects === null) {
      this.suspects = new Set();
      this.watchedRounds = Math.min(WATCHED_ROUNDS, this.deltaLimit) + this.processes.size;
    }
    this.beVigilant();
    if (excess < this.watchedRounds || this.runnable.isEmpty) return;
    const names = [...this.suspects].map(({ fullName }) => fullName).sort();
    const problem = `more than ${this.deltaLimit} ${what} at ${this.scale.format(this.now)}`;
    const advice = "if the model is meant to do that, raise deltaLimit";
    throw new DeltaLimitError(names, this.now, `${problem}, in a loop of ${listNames(names)}; ${advice}`);
  }
}
