import { SimEvent, type Simulation, type Thread, timeout } from "@tandemsim/kernel";
import { type Clock, isBefore } from "../clock-heap.ts";
import { horizonBefore } from "../component.ts";

/**
 * A simulator's stand-in inside the backplane, after Yun, Kim and Ha: a kernel process that waits for as long as the
 * simulator says that it has run. The kernel's time is therefore that of the slowest simulator.
 */
export abstract class Wrapper implements Clock {
  /** The earlier of `reported` and `wokenAt`. */
  time = 0;
  protected reported = 0;
  protected wokenAt = Number.POSITIVE_INFINITY;

  private readonly woken: SimEvent;
  private readonly movedOn: SimEvent;

  constructor(
    readonly index: number,
    protected readonly simulation: Simulation,
    private readonly all: readonly Wrapper[],
  ) {
    this.woken = new SimEvent(simulation, `woken${index}`);
    this.movedOn = new SimEvent(simulation, `movedOn${index}`);
    simulation.spawn(() => this.follow(), { name: `wrapper${index}` });
  }

  wake(time: number): void {
    if (this.reported === Number.POSITIVE_INFINITY) return;
    this.wokenAt = Math.min(this.wokenAt, time);
    this.report(this.reported);
    this.woken.notify(0);
  }

  /** It is the slowest, and nothing else can happen before `horizon`. Returns false if it must wait for the host. */
  protected abstract takeTurn(horizon: number): boolean;

  protected report(time: number): void {
    this.reported = time;
    if (time === Number.POSITIVE_INFINITY) this.wokenAt = time;
    this.time = Math.max(Math.min(time, this.wokenAt), this.simulation.now);
  }

  /** From the start of a turn, which uses up any wake-up. */
  protected beginTurn(): void {
    this.wokenAt = Number.POSITIVE_INFINITY;
    this.report(this.simulation.now);
  }

  private *follow(): Thread {
    const { simulation, index } = this;
    while (this.time !== Number.POSITIVE_INFINITY) {
      if (this.time > simulation.now) {
        this.movedOn.notify(0);
        yield timeout(this.time - simulation.now, this.woken);
        continue;
      }
      const rival = this.findRival();
      if (rival !== undefined && isBefore(rival, this)) yield rival.movedOn;
      else if (!this.takeTurn(horizonBefore(index, rival?.time ?? Number.POSITIVE_INFINITY, rival?.index ?? 0))) {
        // The kernel's time must stand still until the host has news.
        simulation.pause();
        yield 0;
      }
    }
    this.movedOn.notify(0);
  }

  private findRival(): Wrapper | undefined {
    let rival: Wrapper | undefined;
    for (const other of this.all) if (other !== this && (rival === undefined || isBefore(other, rival))) rival = other;
    return rival;
  }
}
