import { KernelError } from "../errors.ts";
import { SimObject } from "../hierarchy.ts";
import { BlockingCall } from "../scheduler/blocking-call.ts";
import { SimEvent } from "../scheduler/event.ts";
import type { Thread } from "../scheduler/wait.ts";
import type { Parent, Process, Simulation } from "../simulation.ts";

/** A lock that one process holds at a time. Its holder may lock it again, and one unlock frees it. */
export class Mutex extends SimObject<Simulation> {
  private holder: Process | undefined = undefined;
  private readonly freed = new SimEvent(this, "free");
  private readonly locking = new BlockingCall(this.simulation.scheduler, this, "lock", undefined);

  constructor(parent: Parent, name: string) {
    super(parent, name, "mutex");
    this.freed.explain = () => `held by ${this.holder?.fullName}${this.holder?.terminated ? ", which has ended" : ""}`;
  }

  get owner(): Process | undefined {
    return this.holder;
  }

  lock(): Thread {
    this.locking.begin();
    return this.acquire();
  }

  tryLock(): boolean {
    const caller = this.simulation.currentProcess;
    if (caller === undefined) throw new KernelError(`${this.fullName} can only be locked by a process`);
    this.holder ??= caller;
    return this.holder === caller;
  }

  /** Returns false, and does nothing, unless the caller holds it. */
  unlock(): boolean {
    if (this.holder === undefined || this.holder !== this.simulation.currentProcess) return false;
    this.holder = undefined;
    this.freed.notify();
    return true;
  }

  private *acquire(): Thread {
    this.locking.claim();
    while (!this.tryLock()) yield this.freed;
  }
}
