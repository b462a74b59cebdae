import { BlockingCall } from "../scheduler/blocking-call.ts";
import type { Scheduler } from "../scheduler/scheduler.ts";
import type { Thread } from "../scheduler/wait.ts";
import type { Parent, Simulation } from "../simulation.ts";

/** Lets a thread run ahead of the simulation's time, up to the next multiple of a quantum. */
export class QuantumKeeper {
  /** How far the thread is ahead, in ticks. Pass it to `transport`, and store what comes back. */
  offset = 0;

  private readonly simulation: Simulation;
  private readonly scheduler: Scheduler;
  private readonly syncing: BlockingCall;
  private syncTime = 0;

  /** Without a quantum of its own, it follows the simulation's `globalQuantum`. */
  constructor(
    parent: Parent,
    private readonly quantum?: number,
  ) {
    this.simulation = parent.simulation;
    this.scheduler = parent.simulation.scheduler;
    this.syncing = new BlockingCall(this.scheduler, { fullName: "QuantumKeeper" }, "sync", undefined);
    this.reset();
  }

  /** The thread's own time. */
  get now(): number {
    return this.scheduler.now + this.offset;
  }

  get needsSync(): boolean {
    return this.offset >= this.syncTime - this.scheduler.now;
  }

  /** Waits until the simulation has caught up. */
  sync(): Thread {
    this.syncing.begin();
    return this.catchUp();
  }

  /** Forgets the offset, and works out when the next quantum starts. */
  reset(): void {
    const { now, globalQuantum } = this.simulation;
    const quantum = this.quantum ?? globalQuantum;
    this.offset = 0;
    this.syncTime = quantum === 0 ? now : (Math.floor(now / quantum) + 1) * quantum;
  }

  private *catchUp(): Thread {
    this.syncing.claim();
    yield this.offset;
    this.reset();
  }
}
