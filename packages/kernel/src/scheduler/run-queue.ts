/** What can be statically sensitive to an event. */
export interface Listener {
  triggerStatic(runnable: RunQueue): void;
}

/** What the scheduler and events need of a process. `Process` is the only class that has it. */
export interface Runnable extends Listener {
  readonly fullName: string;
  nextRunnable: this | null;
  /** Whether it ignores the events that it waits for. */
  readonly isDisabled: boolean;
  start(): void;
  run(): void;
  triggerDynamic(): void;
}

/**
 * The runnable processes: first in, first out, or in a seeded random order. It is a list through the processes
 * themselves, since an array would put three more dependent loads into every wake-up.
 */
export class RunQueue<Process extends Runnable = Runnable> {
  first: Process | null = null;
  /** With a seed, processes move here from the list, and are drawn at random. */
  readonly pool: Process[] | null;

  private last: Process | null = null;
  private random = 0;

  constructor(seed: number | undefined) {
    this.pool = seed === undefined ? null : [];
    this.random = (seed ?? 0) | 0;
  }

  get isEmpty(): boolean {
    return this.first === null && (this.pool === null || this.pool.length === 0);
  }

  push(process: Process): void {
    const { last } = this;
    if (last === null) this.first = process;
    else last.nextRunnable = process;
    this.last = process;
  }

  /** Takes `first` off the list. */
  shift(first: Process): Process {
    const next = first.nextRunnable;
    this.first = next;
    if (next === null) this.last = null;
    else first.nextRunnable = null;
    return first;
  }

  /** It must not be empty. */
  pop(): Process {
    const { pool } = this;
    if (pool === null) return this.shift(this.first as Process);
    while (this.first !== null) pool.push(this.shift(this.first));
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
}
