import { Heap } from "../collections.ts";
import type { Agenda } from "./agenda.ts";
import type { MediumSpec, ProcessorSpec, Scheduler } from "./model.ts";

type Order = (a: Job, b: Job) => boolean;

const BY_ROUND: Order = (a, b) => (a.round - b.round || a.process - b.process) < 0;

/** For each scheduler, whether one job gets the processor before another. */
const ORDERS: Record<Scheduler, Order> = {
  "first-come": (a, b) => (a.requestedAt - b.requestedAt || a.process - b.process) < 0,
  "round-robin": BY_ROUND,
  cooperative: BY_ROUND,
  priority: (a, b) => (b.priority - a.priority || a.requestedAt - b.requestedAt || a.process - b.process) < 0,
};

const TRANSFER_ORDER: Order = (a, b) => (a.scheduledAt - b.scheduledAt || a.process - b.process) < 0;

/** A bus, a memory or a FIFO. One transfer has it at a time. */
export class Medium {
  /** @internal The transfers that wait for it. Those to a memory on a bus wait for the bus, which they all need. */
  readonly waiting: Heap<Job> = new Heap(TRANSFER_ORDER);
  isTaken = false;
  busy = 0;
  /** The cycles for which transfers have waited to use it. */
  waited = 0;
  /** The words of the transfers that have ended, and whether any channel is placed on it. */
  accesses = 0;
  isUsed = false;

  constructor(
    readonly spec: MediumSpec,
    readonly kind: "bus" | "memory" | "fifo",
  ) {}
}

export class Processor {
  readonly waiting: Heap<Job>;
  readonly isCooperative: boolean;
  processes = 0;
  isTaken = false;
  /** The process that had it last. */
  last = -1;
  /** The pass that a round-robin scheduler is making over the processes. */
  round = 0;
  busy = 0;
  /** When it last did anything. */
  end = 0;

  constructor(
    readonly spec: ProcessorSpec,
    readonly index: number,
  ) {
    this.isCooperative = spec.scheduler === "cooperative";
    this.waiting = new Heap(ORDERS[spec.scheduler ?? "first-come"]);
  }
}

/** A process's claim on its processor, and perhaps on some media, for one step. */
export interface Job {
  readonly process: number;
  readonly priority: number;
  readonly processor: Processor;
  /** A bus comes before its memory. */
  media: readonly Medium[];
  cycles: number;
  /** The pass of a round-robin scheduler in which its turn comes. */
  round: number;
  requestedAt: number;
  /** When it got the processor, and when its media too. Each is infinite until then. */
  scheduledAt: number;
  startedAt: number;
  /** Makes it spend its processor's cycles for a switch first. */
  addSwitch(): void;
}

/**
 * Decides who has each processor and medium. It does so only once all else at that time has happened, and breaks ties
 * by the order of processes, so the result cannot depend on when events reach the model.
 */
export class Arbiter {
  /** The processors and media that have been asked for or released since the last decision. */
  private readonly changedProcessors: Processor[] = [];
  private readonly changedMedia: Medium[] = [];

  /** It wakes each job when that is over. */
  constructor(private readonly agenda: Agenda<Job>) {}

  request(job: Job): void {
    job.requestedAt = this.agenda.now;
    job.scheduledAt = job.startedAt = Number.POSITIVE_INFINITY;
    const { processor } = job;
    if (processor.processes > 1) {
      const isInThisPass = job.process > processor.last || (job.process === processor.last && processor.isCooperative);
      job.round = processor.round + (isInThisPass ? 0 : 1);
      processor.waiting.push(job);
      this.changedProcessors.push(processor);
    } else this.queueTransfer(job);
  }

  release({ processor, media }: Job): void {
    processor.isTaken = false;
    if (processor.waiting.length > 0) this.changedProcessors.push(processor);
    if (media.length > 0) {
      media[0].isTaken = false;
      if (media[0].waiting.length > 0) this.changedMedia.push(media[0]);
    }
  }

  decide(): void {
    const { changedProcessors, changedMedia } = this;
    while (changedProcessors.length > 0) {
      const processor = changedProcessors.pop() as Processor;
      if (!processor.isTaken && processor.waiting.length > 0) this.schedule(processor);
    }
    while (changedMedia.length > 0) {
      const medium = changedMedia.pop() as Medium;
      if (medium.isTaken || medium.waiting.length === 0) continue;
      medium.isTaken = true;
      this.start(medium.waiting.pop());
    }
  }

  private schedule(processor: Processor): void {
    const job = processor.waiting.pop();
    processor.isTaken = true;
    if (processor.last !== job.process && processor.last >= 0) job.addSwitch();
    processor.last = job.process;
    processor.round = job.round;
    this.queueTransfer(job);
  }

  /** For a job that has its processor. One that moves no token needs no medium, and starts at once. */
  queueTransfer(job: Job): void {
    job.scheduledAt = this.agenda.now;
    if (job.media.length === 0) this.start(job);
    else {
      job.media[0].waiting.push(job);
      this.changedMedia.push(job.media[0]);
    }
  }

  private start(job: Job): void {
    job.startedAt = this.agenda.now;
    this.agenda.wakeAfter(job, job.cycles);
  }
}
