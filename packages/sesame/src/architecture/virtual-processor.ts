import { listed, SesameError } from "../errors.ts";
import { EventKind, type EventQueue, type TraceSource } from "../trace/events.ts";
import type { Agenda } from "./agenda.ts";
import type { Route, TokenBuffer } from "./buffer.ts";
import { ClockRatio } from "./clock-ratio.ts";
import { type ProcessMapping, REFINED_EVENTS } from "./model.ts";
import { Refiner, Step } from "./refiner.ts";
import type { Arbiter, Job, Medium, Processor } from "./resources.ts";

export const ACTIVITIES = [
  "executing",
  "loading",
  "storing",
  "waitingForData",
  "waitingForRoom",
  "waitingForProcessor",
  "waitingForTransfer",
] as const;

export const enum Activity {
  Executing,
  Loading,
  Storing,
  WaitingForData,
  WaitingForRoom,
  WaitingForProcessor,
  WaitingForTransfer,
}

/** Where the cycles of a process's computation come from: its processor's latency table, or its shadow. */
export type TimedBy = "table" | "shadow";

/** What the virtual processors of one run have in common. */
export interface RunContext {
  readonly agenda: Agenda<VirtualProcessor>;
  readonly source: TraceSource;
  readonly buffers: readonly TokenBuffer[];
  readonly processes: readonly VirtualProcessor[];
  readonly arbiter: Arbiter;
  readonly clockHz: number | undefined;
  /** Those that have run out of events. Time stands until each has another. */
  readonly starving: VirtualProcessor[];
}

/** Where a process is in its present step. */
const enum Phase {
  Ended,
  Waiting,
  Working,
}

/** By `EventKind`. */
const FIRST_STEPS = [Step.CheckData, Step.CheckRoom, Step.Execute, Step.Measured];
const NO_MEDIA: readonly Medium[] = [];

/**
 * A process in the mapping layer. It waits for data and for room without holding its processor, and asks for that only
 * with an event that can finish. So processes that share one cannot deadlock over it.
 */
export class VirtualProcessor implements Job {
  /** Cycles, by `Activity`. A wait counts once it has ended, or a limit has cut it off. */
  readonly times = new Float64Array(ACTIVITIES.length);
  readonly spans: [start: number, end: number, activity: Activity][] = [];
  /** The start of the first span that it did not keep. */
  spansEnd = Number.POSITIVE_INFINITY;
  events = 0;
  end = 0;
  /** What it waits for, while that is a buffer. */
  awaited: TokenBuffer | undefined;
  awaitsRoom = false;

  readonly process: number;
  readonly priority: number;
  media = NO_MEDIA;
  cycles = 0;
  round = 0;
  requestedAt = 0;
  scheduledAt = 0;
  startedAt = 0;

  private phase = Phase.Ended;
  private step = Step.Execute;
  /** The step's channel or operation, and its bytes, times or cycles. */
  private subject = 0;
  private amount = 0;
  private awaitedSince = 0;
  /** A switch holds no bus or memory, so it is a job of its own before a transfer. */
  private transferAfterSwitch: Pick<Job, "media" | "cycles"> | undefined = undefined;
  private readonly queue: EventQueue;
  private readonly unused: EventKind;
  private readonly refiner: Refiner | undefined;
  private readonly ratio: ClockRatio | undefined;
  private readonly cyclesPerWord: number;
  private readonly latencies: number[] = [];
  /** By `Step`, for checks and signals. */
  private readonly syncCycles: readonly number[];

  constructor(
    readonly index: number,
    readonly processor: Processor,
    { priority = 0, refine }: ProcessMapping,
    readonly timedBy: TimedBy,
    private readonly context: RunContext,
    private readonly mostSpans: number,
  ) {
    const { latencies, clockHz = context.clockHz } = processor.spec;
    this.cyclesPerWord = processor.spec.cyclesPerWord ?? 0;
    this.process = index;
    this.priority = priority;
    this.queue = context.source.queues[index];
    this.unused = timedBy === "shadow" ? EventKind.Execute : EventKind.Measured;
    this.refiner = refine && new Refiner(refine);
    this.ratio = clockHz === context.clockHz ? undefined : new ClockRatio(context.clockHz as number, clockHz as number);
    this.syncCycles = REFINED_EVENTS.map((event) => (event.includes("-") ? (latencies?.[event] ?? 0) : 0));
    processor.processes++;
  }

  /** Accounts for the job or the wait that is under way when a limit ends the run. */
  cutOff(end: number): void {
    if (this.phase === Phase.Working) this.account(end);
    if (this.awaited !== undefined) this.noteWait(end);
  }

  addSwitch(): void {
    const cycles = this.onOwnClock(this.processor.spec.switchCycles ?? 0);
    if (cycles > 0 && this.isTransfer) {
      this.transferAfterSwitch = { media: this.media, cycles: this.cycles };
      this.media = NO_MEDIA;
      this.cycles = 0;
    }
    this.cycles += cycles;
  }

  /** Makes steps until one takes time, or has to wait. */
  advance(): void {
    if (this.transferAfterSwitch !== undefined) {
      this.endSwitch(this.transferAfterSwitch);
      return;
    }
    if (this.phase === Phase.Working) this.complete();
    for (;;) {
      if (this.phase === Phase.Ended && !this.takeStep()) return;
      if ((this.step === Step.CheckData || this.step === Step.CheckRoom) && !this.check()) return;
      const cycles = this.prepare();
      this.cycles = this.isTransfer ? cycles : this.onOwnClock(cycles);
      // On a fast processor a step may round to no cycle at all, and must still take its turn.
      if (this.cycles > 0 || (cycles > 0 && this.processor.processes > 1)) break;
      this.signal();
    }
    const { agenda, arbiter } = this.context;
    this.phase = Phase.Working;
    if (this.processor.processes > 1 || this.media.length > 0) arbiter.request(this);
    else {
      this.requestedAt = this.scheduledAt = this.startedAt = agenda.now;
      agenda.wakeAfter(this, this.cycles);
    }
  }

  /** Returns whether it has one. */
  private takeStep(): boolean {
    const { queue, refiner, step } = this;
    if (refiner !== undefined) return this.takeRefinedStep(refiner);
    if (step === Step.CheckData || step === Step.Load || step === Step.CheckRoom || step === Step.Store) {
      this.step = step + 1;
      return true;
    }
    while (queue.length > 0) {
      const code = queue.take();
      this.amount = queue.take();
      if ((code & 3) === this.unused) continue;
      this.step = FIRST_STEPS[code & 3];
      this.subject = code >> 2;
      this.events++;
      return true;
    }
    return this.starve();
  }

  private takeRefinedStep(refiner: Refiner): boolean {
    const { queue } = this;
    const { steps } = refiner;
    while (steps.length === 0 && queue.length > 0) {
      const code = queue.take();
      const amount = queue.take();
      if ((code & 3) === this.unused) continue;
      refiner.accept(code & 3, code >> 2, amount);
      this.events++;
    }
    if (steps.length === 0 && queue.hasEnded) refiner.flush();
    if (steps.length === 0) return this.starve();
    this.step = steps.shift() | 0;
    this.subject = steps.shift() | 0;
    this.amount = steps.shift();
    return true;
  }

  private starve(): false {
    if (!this.queue.hasEnded) this.context.starving.push(this);
    return false;
  }

  /** Takes a token or a place. If there is none yet, it arranges to be woken and returns false. */
  private check(): boolean {
    const { agenda, buffers } = this.context;
    const { now } = agenda;
    const buffer = buffers[this.subject];
    const { arrivals } = buffer;
    const needsRoom = this.step === Step.CheckRoom;
    if (needsRoom ? buffer.used < buffer.placement.size : arrivals.length > 0 && arrivals.first <= now) {
      if (needsRoom) buffer.use(1, now);
      else arrivals.shift();
      if (this.phase === Phase.Waiting) this.noteWait(now);
      this.processor.end = now;
      this.awaited = undefined;
      this.awaitsRoom = false;
      return true;
    }
    if (this.phase !== Phase.Waiting) this.awaitedSince = now;
    this.phase = Phase.Waiting;
    this.awaited = buffer;
    this.awaitsRoom = needsRoom;
    if (needsRoom) buffer.isWriterWaiting = true;
    else if (arrivals.length === 0) buffer.isReaderWaiting = true;
    else agenda.wakeAfter(this, arrivals.first - now);
    return false;
  }

  /** Sets the media of its job, and returns the cycles of that: the architecture's for a transfer, or else its processor's. */
  private prepare(): number {
    const { step, subject, amount } = this;
    if (this.isTransfer) {
      const { route } = this;
      this.media = route.media;
      return route.latency + this.wordsOn(route) * route.cyclesPerWord;
    }
    this.media = NO_MEDIA;
    let cycles = step === Step.Measured ? amount : this.syncCycles[step];
    if (step === Step.Execute) cycles = amount * (this.latencies[subject] ?? this.lookUp(subject));
    else if (this.cyclesPerWord > 0 && (step === Step.SignalRoom || step === Step.SignalData)) {
      const { placement, loaded } = this.context.buffers[subject];
      cycles += this.cyclesPerWord * Math.ceil((step === Step.SignalRoom ? loaded : amount) / placement.load.width);
    }
    return cycles;
  }

  private onOwnClock(cycles: number): number {
    return this.ratio === undefined ? cycles : this.ratio.convert(cycles);
  }

  private get isTransfer(): boolean {
    return this.step === Step.Load || this.step === Step.Store;
  }

  private get route(): Route {
    const { placement } = this.context.buffers[this.subject];
    return this.step === Step.Load ? placement.load : placement.store;
  }

  private wordsOn({ width }: Route): number {
    return Math.ceil((this.step === Step.Load ? this.context.buffers[this.subject].sizes.first : this.amount) / width);
  }

  private lookUp(operation: number): number {
    const { operations, structure, shadowed } = this.context.source;
    const { name: processor, latencies = {} } = this.processor.spec;
    const name = operations[operation];
    if (!Object.hasOwn(latencies, name)) {
      const user = structure.processes[this.index];
      const cause = `the processor "${processor}" has no latency for "${name}", which process ${user} executes`;
      const path = ["architecture", "processors", this.processor.index, "latencies"];
      const hint = shadowed.has(user) ? ", and its shadow stands for another kind of processor" : "";
      throw new SesameError(`${cause}${hint}; ${listed(Object.keys(latencies))}`, path);
    }
    this.latencies[operation] = latencies[name];
    return latencies[name];
  }

  private endSwitch({ media, cycles }: Pick<Job, "media" | "cycles">): void {
    const { agenda, arbiter } = this.context;
    this.account(agenda.now);
    this.transferAfterSwitch = undefined;
    this.media = media;
    this.cycles = cycles;
    this.requestedAt = agenda.now;
    this.startedAt = Number.POSITIVE_INFINITY;
    arbiter.queueTransfer(this);
  }

  private complete(): void {
    const { agenda, arbiter } = this.context;
    if (this.processor.processes > 1 || this.media.length > 0) arbiter.release(this);
    this.account(agenda.now);
    this.signal();
  }

  private account(end: number): void {
    const { processor, media } = this;
    const step = this.transferAfterSwitch === undefined ? this.step : Step.Execute;
    const scheduled = Math.min(this.scheduledAt, end);
    const start = Math.min(this.startedAt, end);
    for (let index = 0; index < media.length; index++) {
      media[index].waited += start - scheduled;
      media[index].busy += end - start;
    }
    processor.busy += end - start;
    processor.end = end;
    const work = step === Step.Load ? Activity.Loading : step === Step.Store ? Activity.Storing : Activity.Executing;
    if (start > this.requestedAt) {
      this.note(Activity.WaitingForProcessor, this.requestedAt, scheduled);
      this.note(Activity.WaitingForTransfer, scheduled, start);
    }
    this.note(work, start, end);
  }

  private noteWait(end: number): void {
    this.note(this.awaitsRoom ? Activity.WaitingForRoom : Activity.WaitingForData, this.awaitedSince, end);
    this.processor.end = end;
  }

  /** Ends the step. */
  private signal(): void {
    const { step, context } = this;
    this.phase = Phase.Ended;
    if (step === Step.Execute || step === Step.Measured || step === Step.CheckData || step === Step.CheckRoom) return;
    const { agenda, processes } = context;
    const buffer = context.buffers[this.subject];
    if (step === Step.SignalRoom) {
      buffer.use(-1, agenda.now);
      if (buffer.isWriterWaiting) agenda.ready.push(processes[buffer.channel.writer]);
      buffer.isWriterWaiting = false;
    } else if (step === Step.SignalData) {
      buffer.arrivals.push(agenda.now + buffer.placement.delay);
      buffer.sizes.push(this.amount);
      if (buffer.isReaderWaiting) agenda.ready.push(processes[buffer.channel.reader]);
      buffer.isReaderWaiting = false;
    } else {
      const { route } = this;
      const words = this.wordsOn(route);
      for (let index = 0; index < route.accessed.length; index++) route.accessed[index].accesses += words;
      if (step === Step.Store) return;
      buffer.tokens++;
      buffer.loaded = buffer.sizes.shift();
      buffer.bytes += buffer.loaded;
    }
  }

  private note(activity: Activity, start: number, end: number): void {
    if (end === start) return;
    this.times[activity] += end - start;
    this.end = end;
    if (this.spans.length < this.mostSpans) this.spans.push([start, end, activity]);
    else if (start < this.spansEnd) this.spansEnd = start;
  }
}
