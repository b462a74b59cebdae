import { SimEvent, type Simulation } from "@tandemsim/kernel";
import type { ProcessorSpec } from "./model.ts";

/** A bus, a memory or a FIFO. One transfer has it at a time. */
export class Medium {
  isTaken = false;
  busy = 0;
  /** The cycles for which transfers have waited to use it. */
  waited = 0;

  constructor(
    readonly name: string,
    readonly kind: "bus" | "memory" | "fifo",
  ) {}
}

export class Processor {
  readonly waiting: Job[] = [];
  processes = 0;
  isTaken = false;
  /** The process that had it last. */
  last = -1;
  busy = 0;
  /** When it last did anything. */
  end = 0;

  constructor(
    readonly spec: ProcessorSpec,
    readonly index: number,
  ) {}
}

/** A process's claim on its processor, and perhaps on some media, for one event. Each process reuses one. */
export interface Job {
  readonly process: number;
  readonly priority: number;
  readonly processor: Processor;
  /** Happens when the job is over. */
  readonly done: SimEvent;
  media: readonly Medium[];
  cycles: number;
  requestedAt: number;
  /** When it got the processor, and when its media too. Each is infinite until then. */
  scheduledAt: number;
  startedAt: number;
}

function rankOf({ spec, last }: Processor, job: Job): number {
  if (spec.scheduler === "priority") return -job.priority;
  if (spec.scheduler === "round-robin") return job.process > last ? job.process : job.process + 2 ** 32;
  return job.requestedAt;
}

/**
 * Decides who has each processor and medium. It does so only once all else at that time has happened, and breaks ties
 * by the order of processes, so the result cannot depend on when events reach the model.
 */
export class Arbiter {
  private readonly transfers: Job[] = [];
  private readonly due: SimEvent;
  private absent = 0;
  private quietFrom = 0;

  constructor(
    private readonly simulation: Simulation,
    private readonly processors: readonly Processor[],
  ) {
    this.due = new SimEvent(simulation, "due");
    simulation.spawnMethod(() => this.decide(), { name: "arbiter", sensitive: [this.due], initialize: false });
  }

  request(job: Job): void {
    job.requestedAt = this.simulation.now;
    job.scheduledAt = job.startedAt = Number.POSITIVE_INFINITY;
    if (job.processor.processes > 1) job.processor.waiting.push(job);
    else this.queueTransfer(job);
    this.due.notify(0);
  }

  release({ processor, media }: Job): void {
    processor.isTaken = false;
    for (const medium of media) medium.isTaken = false;
    if (this.transfers.length > 0 || processor.waiting.length > 0) this.due.notify(0);
  }

  /** A process has had to stop for its next event. It may yet make a request at this time. */
  postpone(): void {
    this.absent++;
  }

  /** It is back. Those that it wakes run in this delta cycle too, and may come after the arbiter. */
  resume(): void {
    this.absent--;
    this.quietFrom = this.simulation.deltaCount + 1;
  }

  private decide(): void {
    if (this.absent > 0 || this.simulation.deltaCount < this.quietFrom) {
      this.due.notify(0);
      return;
    }
    for (const processor of this.processors)
      if (!processor.isTaken && processor.waiting.length > 0) this.schedule(processor);
    const { transfers } = this;
    let kept = 0;
    for (const job of transfers) if (!this.start(job)) transfers[kept++] = job;
    while (transfers.length > kept) transfers.pop();
  }

  private schedule(processor: Processor): void {
    const { waiting } = processor;
    const job = waiting.reduce((best, each) => {
      const order = rankOf(processor, each) - rankOf(processor, best) || each.requestedAt - best.requestedAt;
      return (order || each.process - best.process) < 0 ? each : best;
    });
    waiting.splice(waiting.indexOf(job), 1);
    processor.isTaken = true;
    processor.last = job.process;
    this.queueTransfer(job);
  }

  /** First come, first served. */
  private queueTransfer(job: Job): void {
    const { transfers } = this;
    const { now } = this.simulation;
    job.scheduledAt = now;
    let at = transfers.length;
    for (; at > 0 && transfers[at - 1].scheduledAt === now && transfers[at - 1].process > job.process; at--) {
      transfers[at] = transfers[at - 1];
    }
    transfers[at] = job;
  }

  private start(job: Job): boolean {
    const { media, cycles } = job;
    for (const medium of media) if (medium.isTaken) return false;
    for (const medium of media) medium.isTaken = true;
    job.startedAt = this.simulation.now;
    job.done.notify(cycles);
    return true;
  }
}
