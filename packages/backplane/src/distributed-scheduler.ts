import { BoardScheduler, LONE_QUANTUM, type Member, type SchedulerOptions } from "./board-scheduler.ts";

/**
 * Other threads see a clock move only between quanta, so a quantum must be short beside the distance between sync
 * points, or threads take turns instead of overlapping. It shrinks whenever this thread has to wait, and grows back.
 */
const SHORTEST_QUANTUM = 2000;
const SHRINK = 0.93;
const GROWTH = 1.02;
const SHARED_QUANTUM = 200_000;
/** Enough for a burst of accesses. Others may be queued behind a sync point, so it is made known at once. */
const QUANTUM_AFTER_BLOCK = 100;
/** More sync points tend to follow one, as at a barrier. So quanta then start from the shortest again, and grow by this factor. */
const RAMP = 3;

/**
 * Distributed scheduling, after Wu, Wang, Fu and Tsay (DAC 2011). Nothing is central: a component runs freely up to
 * a sync point, and keeps showing the others how far it has got.
 */
export class DistributedScheduler extends BoardScheduler {
  private readonly longestQuantum: number;
  private quantum = 0;
  private ramp = 0;
  private hasWaited = false;

  constructor(options: SchedulerOptions) {
    super(options);
    this.longestQuantum =
      options.quantum ??
      this.cycle * (this.isAlone ? LONE_QUANTUM : Math.min(SHARED_QUANTUM * options.components.size, LONE_QUANTUM));
    this.quantum = this.longestQuantum;
  }

  protected pauseFor({ time, blocked }: Member): number {
    if (this.isAlone) return time + this.longestQuantum;
    this.ramp = blocked ? 0 : Math.max(Math.min(RAMP * this.ramp, this.longestQuantum), SHORTEST_QUANTUM * this.cycle);
    if (blocked) return time + Math.min(QUANTUM_AFTER_BLOCK * this.cycle, this.longestQuantum);
    const wanted = Math.max(this.quantum * (this.hasWaited ? SHRINK : GROWTH), SHORTEST_QUANTUM * this.cycle);
    this.quantum = Math.min(wanted, this.longestQuantum);
    this.hasWaited = false;
    return time + Math.ceil(Math.min(this.quantum, this.ramp));
  }

  protected override noteWait(): void {
    this.hasWaited = true;
  }
}
