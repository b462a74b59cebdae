export const enum State {
  /** Its static sensitivity makes it runnable, with no more ado. */
  WaitingStatic,
  /** It waits on its static sensitivity, and `triggerControlled` decides what comes of that. */
  WaitingControlled,
  WaitingDynamic,
  /** It would be runnable if it were not suspended. */
  Ready,
  Runnable,
  Running,
  /** It is in a call that has made another process run, such as `reset`. */
  Preempted,
  Unstarted,
  Terminated,
}

/** What can be statically sensitive to an event. One that is not a process is always `WaitingControlled`. */
export interface Listener {
  state: State;
  triggerControlled(): void;
}

/** What the scheduler and events need of a process. `Process` is the only class that has it. */
export interface Runnable extends Listener {
  readonly fullName: string;
  nextRunnable: this | null;
  timedOut: boolean;
  /** Whether it ignores the events that it waits for. */
  readonly isDisabled: boolean;
  start(): void;
  run(): void;
  triggerDynamic(): void;
}

/**
 * The runnable processes: first in, first out, or in a seeded random order. It is a list through the processes
 * themselves, since an array would put three more dependent loads into every wake-up.
 *
 * In `drain`, a process stays first in the list while it runs. That spares each run a store of the current process,
 * with its write barrier.
 */
export class RunQueue<Process extends Runnable = Runnable> {
  first: Process | null = null;
  /** With a seed, processes move here from the list, and are drawn at random. */
  readonly pool: Process[] | null;

  /** The running process, if it is not the first in the list. */
  aside: Process | null = null;
  /** How many processes `drain` may run. A process may lower it to end the drain. */
  budget = 0;

  private last: Process | null = null;
  private random = 0;

  constructor(seed: number | undefined) {
    this.pool = seed === undefined ? null : [];
    this.random = (seed ?? 0) | 0;
  }

  get current(): Process | null {
    const { aside, first } = this;
    return aside ?? (first?.state === State.Running ? first : null);
  }

  /** For use between runs of processes, when none is first in the list because it is running. */
  get isEmpty(): boolean {
    return this.first === null && (this.pool === null || this.pool.length === 0);
  }

  /** Whether a process has yet to run, not counting one that is running. */
  get hasRunnable(): boolean {
    const { first } = this;
    return first === null ? !this.isEmpty : first.state === State.Runnable || first.nextRunnable !== null;
  }

  /** Runs processes in order, until none is left or the budget is spent. Returns how many have run. */
  drain(): number {
    let runs = 0;
    for (let process = this.first; process !== null && runs < this.budget; runs++) {
      process.run();
      process = this.shift(process);
    }
    return runs;
  }

  push(process: Process): void {
    const { last } = this;
    if (last === null) this.first = process;
    else last.nextRunnable = process;
    this.last = process;
  }

  /** Tells a listener that its static sensitivity has fired. A running process does not hear its own notification. */
  trigger(listener: Listener): void {
    const process = listener as Process;
    if (process.state === State.WaitingStatic) {
      process.timedOut = false;
      process.state = State.Runnable;
      this.push(process);
    } else if (process.state === State.WaitingControlled) process.triggerControlled();
  }

  /**
   * `trigger` for each. It is written out because V8 has no inlining budget left this deep in the update phase, and a
   * clock's edge would pay for a call to each process.
   */
  triggerAll(listeners: readonly Listener[]): void {
    let { last } = this;
    for (let i = 0; i < listeners.length; i++) {
      const process = listeners[i] as Process;
      if (process.state === State.WaitingStatic) {
        process.timedOut = false;
        process.state = State.Runnable;
        if (last === null) this.first = process;
        else last.nextRunnable = process;
        last = process;
      } else if (process.state === State.WaitingControlled) {
        this.last = last;
        process.triggerControlled();
        last = this.last;
      }
    }
    this.last = last;
  }

  /** It must not be empty. */
  pop(): Process {
    const { pool } = this;
    if (pool === null) {
      const first = this.first as Process;
      this.shift(first);
      return first;
    }
    for (let process = this.first; process !== null; process = this.shift(process)) pool.push(process);
    // A counter through an integer hash, so that neighbouring seeds are unrelated.
    this.random = (this.random + 0x9e3779b9) | 0;
    let bits = Math.imul(this.random ^ (this.random >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    const drawn = ((bits ^ (bits >>> 16)) >>> 0) % pool.length;
    const process = pool[drawn];
    pool[drawn] = pool[pool.length - 1];
    pool.pop();
    return process;
  }

  /** Forgets every process, after a failure. */
  clear(): void {
    this.first = this.last = this.aside = null;
    this.pool?.splice(0);
  }

  /** Takes out a process that is in the queue. The time that this takes grows with its place. */
  remove(process: Process): void {
    if (process === this.first) {
      this.shift(process);
      return;
    }
    let before = this.first;
    while (before !== null && before.nextRunnable !== process) before = before.nextRunnable;
    if (before === null) {
      this.pool?.splice(this.pool.indexOf(process), 1);
      return;
    }
    before.nextRunnable = process.nextRunnable;
    process.nextRunnable = null;
    if (process === this.last) this.last = before;
  }

  /** Takes the first process off the list, and returns the new first. */
  private shift(first: Process): Process | null {
    const next = first.nextRunnable;
    this.first = next;
    if (next === null) this.last = null;
    else first.nextRunnable = null;
    return next;
  }
}
