import { KernelError } from "../errors.ts";
import { SimObject } from "../hierarchy.ts";
import { BlockingCall } from "../scheduler/blocking-call.ts";
import { SimEvent } from "../scheduler/event.ts";
import type { Thread } from "../scheduler/wait.ts";
import type { Parent, Simulation } from "../simulation.ts";

/** A counting semaphore. */
export class Semaphore extends SimObject<Simulation> {
  private readonly posted = new SimEvent(this, "posted");
  private readonly waiting = new BlockingCall(this.simulation.scheduler, this, "wait", undefined);

  constructor(
    parent: Parent,
    name: string,
    private count: number,
  ) {
    super(parent, name, "semaphore");
    if (!Number.isSafeInteger(count) || count < 0) {
      throw new KernelError(`${this.fullName}: the count must be a whole number that is not negative, not ${count}`);
    }
  }

  get value(): number {
    return this.count;
  }

  wait(): Thread {
    this.waiting.begin();
    return this.acquire();
  }

  tryWait(): boolean {
    if (this.count === 0) return false;
    this.count--;
    return true;
  }

  post(): void {
    this.count++;
    this.posted.fire();
  }

  private *acquire(): Thread {
    this.waiting.claim();
    while (!this.tryWait()) yield this.posted;
  }
}
