// The time of a run, and who is to go on when. Processes at one time may go in any order, since every choice between
// them waits for the arbiter. On the general kernel, with a generator for each process, a replay takes over twice as long.
import { SesameError } from "../errors.ts";

export class Agenda<Process> {
  now = 0;
  /** Those that can go on at this time. */
  readonly ready: Process[] = [];
  /** A binary heap of the others. */
  private readonly times: number[] = [];
  private readonly sleepers: Process[] = [];

  /** Infinite if nobody sleeps. */
  get nextTime(): number {
    return this.times.length > 0 ? this.times[0] : Number.POSITIVE_INFINITY;
  }

  wakeAfter(process: Process, cycles: number): void {
    const { times, sleepers } = this;
    const time = this.now + cycles;
    if (!(time <= Number.MAX_SAFE_INTEGER))
      throw new SesameError(`at cycle ${this.now}, a step would take the time past 2^53`);
    let at = times.length;
    for (let parent = (at - 1) >> 1; at > 0 && time < times[parent]; parent = (at - 1) >> 1) {
      times[at] = times[parent];
      sleepers[at] = sleepers[parent];
      at = parent;
    }
    times[at] = time;
    sleepers[at] = process;
  }

  /** Goes to the next time, and makes all ready that sleep until then. */
  advance(): void {
    const { times, sleepers } = this;
    this.now = times[0];
    do {
      this.ready.push(sleepers[0]);
      this.removeFirst();
    } while (times.length > 0 && times[0] === this.now);
  }

  private removeFirst(): void {
    const { times, sleepers } = this;
    const time = times.pop() as number;
    const last = sleepers.pop() as Process;
    const { length } = times;
    if (length === 0) return;
    let at = 0;
    for (let child = 1; child < length; child = 2 * at + 1) {
      if (child + 1 < length && times[child + 1] < times[child]) child++;
      if (times[child] >= time) break;
      times[at] = times[child];
      sleepers[at] = sleepers[child];
      at = child;
    }
    times[at] = time;
    sleepers[at] = last;
  }
}
