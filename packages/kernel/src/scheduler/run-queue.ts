import type { Process } from "./process.ts";

/** A long chain of immediate notifications never empties the queue, so its used front is reclaimed at this length. */
const RECLAIM_AT = 1024;

/**
 * The runnable processes: first in, first out, or in a seeded random order. A process that is reset while it is in
 * here can be in here twice, and then ignores the turn for which it is not runnable.
 */
export class RunQueue {
  /** In use from `head` to `tail`. Emptying the array instead would free its storage. */
  private readonly processes: Process[] = [];
  private head = 0;
  private tail = 0;
  private readonly shuffles: boolean;
  private random = 0;

  constructor(seed: number | undefined) {
    this.shuffles = seed !== undefined;
    this.random = (seed ?? 0) | 0;
  }

  get isEmpty(): boolean {
    return this.head === this.tail;
  }

  push(process: Process): void {
    this.processes[this.tail++] = process;
  }

  /** It must not be empty. */
  pop(): Process {
    if (this.shuffles === true) this.drawToFront();
    const process = this.processes[this.head++];
    if (this.head === this.tail) this.head = this.tail = 0;
    else if (this.head >= RECLAIM_AT && 2 * this.head > this.tail) this.reclaim();
    return process;
  }

  private reclaim(): void {
    const { processes, head, tail } = this;
    for (let i = head; i < tail; i++) processes[i - head] = processes[i];
    this.head = 0;
    this.tail = tail - head;
  }

  private drawToFront(): void {
    const { processes, head } = this;
    // A counter through an integer hash, so that neighbouring seeds are unrelated.
    this.random = (this.random + 0x9e3779b9) | 0;
    let bits = Math.imul(this.random ^ (this.random >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    const drawn = head + (((bits ^ (bits >>> 16)) >>> 0) % (this.tail - head));
    [processes[head], processes[drawn]] = [processes[drawn], processes[head]];
  }
}
