import { isConnector } from "./copies.ts";
import { KernelError, listNames } from "./errors.ts";
import { Parent as ParentIn, type SimObject as SimObjectIn } from "./hierarchy.ts";
import type { SimEvent } from "./scheduler/event.ts";
import { Process as ProcessIn, type ProcessOptions, type WaitReport } from "./scheduler/process.ts";
import { Halt, Scheduler } from "./scheduler/scheduler.ts";
import type { Thread, Wait } from "./scheduler/wait.ts";
import { TimeScale } from "./time.ts";

/** A simulation, or anything in its hierarchy. */
export type Parent = ParentIn<Simulation>;
/** Anything with a place in the hierarchy: a module, a port, a channel or a process. */
export type SimObject = SimObjectIn<Simulation>;
/** A thread or a method. */
export type Process = ProcessIn<Simulation>;

/** The callbacks of a `Component`, in the order in which a simulation calls them. */
type Stage = "beforeEndOfElaboration" | "endOfElaboration" | "startOfSimulation" | "endOfSimulation";

export interface SimulationOptions {
  /** The length of a tick: a power of ten from "1 fs" to "1 s". The default is "1 ps". */
  resolution?: string;
  /** Runs runnable processes in an order drawn from this seed, to expose a model that depends on their order. */
  shuffle?: number;
  /** Delta cycles at one time after which a run fails. The default is a million; infinity sets no limit. */
  deltaLimit?: number;
}

export interface SpawnOptions extends ProcessOptions {
  name?: string;
}

/** Why a run returned: nothing is left to happen, the time is up, or `pause` or `stop` was called. */
export type RunOutcome = "starved" | "time" | "paused" | "stopped";

export type SimulationStatus = "elaborating" | "running" | "paused" | "stopped" | "failed";

/** An event's pending notification, or the end of a process's wait for a time. */
export interface AgendaEntry {
  item: SimEvent | Process;
  /** The present time, if it is due in the next delta cycle. */
  time: number;
}

/** One model and its time. Simulations share nothing, so a process can have any number of them. */
export class Simulation extends ParentIn<Simulation> {
  readonly simulation: Simulation = this;
  readonly fullName = "";
  /** The default quantum of a `QuantumKeeper`, in ticks. */
  globalQuantum = 0;

  /** @internal */
  readonly scheduler: Scheduler<Process>;
  /** @internal In order of creation. */
  readonly components: Record<Stage, () => void>[] = [];
  /** @internal Whether parts may still be made and bound. */
  isOpen = true;
  /** @internal Called after the components when the simulation stops, and also when it fails. */
  readonly endObservers = new Set<() => void>();

  private readonly scale: TimeScale;
  private state: SimulationStatus = "elaborating";
  private isBusy = false;
  private hasStarted = false;
  private limit: number | undefined;

  constructor({ resolution = "1 ps", shuffle, deltaLimit = 1_000_000 }: SimulationOptions = {}) {
    super();
    if (shuffle !== undefined && !Number.isInteger(shuffle))
      throw new KernelError(`shuffle must be a whole number, not ${shuffle}`);
    if (!(deltaLimit >= 1)) throw new KernelError(`deltaLimit must be at least 1, not ${deltaLimit}`);
    this.scale = new TimeScale(resolution);
    this.scheduler = new Scheduler(this.scale, deltaLimit, shuffle);
  }

  /** The time, in ticks. */
  get now(): number {
    return this.scheduler.now;
  }

  /** The number of delta cycles so far in which a process has run. */
  get deltaCount(): number {
    return this.scheduler.deltaCount;
  }

  get status(): SimulationStatus {
    return this.state;
  }

  get currentProcess(): Process | undefined {
    return this.scheduler.current ?? undefined;
  }

  /** The ticks in a time such as "2.5 ns", to the nearest. */
  ticks(time: string): number {
    return this.scale.ticks(time);
  }

  ps(value: number): number {
    return this.scale.ticksOf(value, "ps");
  }

  ns(value: number): number {
    return this.scale.ticksOf(value, "ns");
  }

  us(value: number): number {
    return this.scale.ticksOf(value, "us");
  }

  ms(value: number): number {
    return this.scale.ticksOf(value, "ms");
  }

  /** A number of ticks, by default the time, as text such as "15 ns". */
  formatTime(ticks = this.now): string {
    return this.scale.format(ticks);
  }

  /** Starts a thread, at any time. Called from a process, it makes a child of that process. */
  spawn(body: () => Thread<unknown>, options: SpawnOptions = {}): Process {
    return new ProcessIn(this.currentProcess ?? this, options.name, "thread", body, options);
  }

  spawnMethod(body: () => void, options: SpawnOptions = {}): Process {
    return new ProcessIn(this.currentProcess ?? this, options.name, "method", body, options);
  }

  /** Sets what the running method waits for this once, in place of its static sensitivity. The last call counts. */
  nextTrigger(wait?: Wait): void {
    const process = this.scheduler.current;
    if (process?.kind !== "method") throw new KernelError("only a method can call nextTrigger; a thread yields");
    process.setNextWait(wait);
  }

  /** Checks the bindings and calls the life-cycle callbacks, up to the start. The first run does this if need be. */
  elaborate(): void {
    if (this.state === "elaborating") this.drive(() => {});
  }

  /** Sets the time of a simulation that has yet to start, so that it can carry on from a saved state. */
  startAt(time: number): void {
    const { scheduler } = this;
    if (this.state !== "elaborating") throw new KernelError("the time can only be set before the simulation starts");
    scheduler.timeAfter(time - this.now);
    if (scheduler.timed.nextTime() < time) {
      throw new KernelError(`cannot start at ${this.formatTime(time)}: a notification is due before then`);
    }
    scheduler.now = time;
  }

  /** Runs until nothing is left to happen. Time stays at the last event. */
  run(): RunOutcome {
    return this.runUntil(Number.POSITIVE_INFINITY);
  }

  /** As `runUntil`, from now. A duration of 0 runs one delta cycle. */
  runFor(duration: number): RunOutcome {
    if (duration !== 0) return this.runUntil(this.scheduler.timeAfter(duration));
    return this.drive(() => this.scheduler.runDelta()) ?? "time";
  }

  /**
   * Runs all that comes before a time, and moves on to that time unless it is paused or stopped first. Processes that
   * wake at that very time have not run yet, so an outer scheduler can still add to what happens then.
   */
  runUntil(time: number): RunOutcome {
    const { scheduler } = this;
    const isBounded = time !== Number.POSITIVE_INFINITY;
    if (time < this.now) throw new KernelError(`cannot run until ${this.formatTime(time)}: it is ${this.formatTime()}`);
    if (isBounded) scheduler.timeAfter(time - this.now);
    const outcome = this.drive(() => {
      this.limit = time;
      if (time > scheduler.now) scheduler.runBefore(time);
      if (isBounded && scheduler.halt === Halt.None && time > scheduler.now) scheduler.advanceTo(time);
    });
    return outcome ?? (isBounded ? "time" : "starved");
  }

  /** Runs all the delta cycles of the present time, and does not move on. */
  settle(): RunOutcome {
    return this.drive(() => this.scheduler.settle()) ?? "time";
  }

  /** When something next happens: now, if a delta cycle is due or the run has yet to start; infinity if never. */
  get nextEventTime(): number {
    if (this.state === "stopped" || this.state === "failed") return Number.POSITIVE_INFINITY;
    return this.state === "elaborating" || this.scheduler.hasWorkNow ? this.now : this.scheduler.timed.nextTime();
  }

  /** The time at which the present run returns to its caller, at the latest. A process that works ahead should stop there. */
  get runLimit(): number {
    return this.limit ?? this.now;
  }

  /** All that is due later or in the next delta cycle, in the order in which it will happen. */
  agenda(): AgendaEntry[] {
    return this.scheduler.agenda() as AgendaEntry[];
  }

  /** Makes the present run return after this delta cycle. Another run goes on from there. */
  pause(): void {
    if (this.state === "running" && this.scheduler.halt === Halt.None) this.scheduler.halt = Halt.Pause;
  }

  /** Ends the simulation for good: after this delta cycle, or with `immediately`, once the caller yields or returns. */
  stop({ immediately = false } = {}): void {
    const { scheduler } = this;
    if (this.state === "stopped" || this.state === "failed") return;
    scheduler.halt = Math.max(scheduler.halt, immediately ? Halt.StopNow : Halt.Stop);
    scheduler.beVigilant();
    if (!this.isBusy) this.finish();
  }

  /** What each waiting process waits for, in order of creation. */
  waiting(): WaitReport[] {
    return [...this.scheduler.processes].flatMap((process) => process.report() ?? []);
  }

  /** The same as text, one line each, to print when a run starves. Methods that are merely idle are left out. */
  describeWaiting(): string {
    const lines = [...this.scheduler.processes].flatMap((process) => {
      const report = process.report();
      if (report?.held !== undefined) return `${report.process} is ${report.held}`;
      if (report === undefined || (process.kind === "method" && report.kind === "static")) return [];
      const ends = report.events.length === 0 ? [] : [report.events.join(report.kind === "all" ? " and " : " or ")];
      if (report.until !== undefined) ends.push(`the time ${this.formatTime(report.until)}`);
      return `${report.process} waits for ${ends.join(", or ") || "nothing: it has no static sensitivity"}`;
    });
    return lines.join("\n");
  }

  /** @internal Kills, resets or throws for a caller that is not a process. Between runs, that is a run of its own. */
  intervene(work: () => void): void {
    if (this.state === "paused") this.drive(work);
    else work();
  }

  /** Runs a part of the simulation. Returns the outcome if that was a pause or a stop. */
  private drive(work: () => void): RunOutcome | undefined {
    const { scheduler } = this;
    if (this.isBusy) throw new KernelError("a simulation cannot be run from inside itself");
    if (scheduler.failure !== undefined) {
      throw new KernelError(`the simulation has failed: ${scheduler.failure.message}`, { cause: scheduler.failure });
    }
    if (this.state === "stopped") throw new KernelError("the simulation has been stopped, and cannot go on");
    this.isBusy = true;
    try {
      if (this.state === "elaborating") this.start();
      this.state = "running";
      scheduler.checkYielded();
      if (scheduler.halt === Halt.None) work();
      scheduler.checkYielded();
    } catch (error) {
      scheduler.failure = error instanceof Error ? error : new Error(String(error));
      scheduler.runnable.clear();
      this.state = "failed";
      // What ended the run matters more than a trace that then cannot be closed.
      this.tellEndObservers();
      throw error;
    } finally {
      this.isBusy = false;
      this.limit = undefined;
    }
    if (scheduler.halt >= Halt.Stop) return this.finish();
    const isPaused = scheduler.halt === Halt.Pause;
    this.state = "paused";
    scheduler.halt = Halt.None;
    return isPaused ? "paused" : undefined;
  }

  /** A callback that stops the simulation lets the others of its stage be called, and no more. */
  private start(): void {
    const { components, scheduler } = this;
    // The loop also reaches the parts that the callbacks add.
    for (const component of components) component.beforeEndOfElaboration();
    this.isOpen = false;
    if (scheduler.halt !== Halt.None) return;
    const connectors = components.filter(isConnector);
    const problems = [...connectors.flatMap((each) => each.resolve()), ...connectors.flatMap((each) => each.check())];
    if (problems.length > 0) throw new KernelError(`elaboration failed: ${listNames(problems, 50, "; ")}`);
    for (const component of components) component.endOfElaboration();
    if (scheduler.halt !== Halt.None) return;
    this.hasStarted = true;
    for (const component of components) component.startOfSimulation();
    if (scheduler.halt === Halt.None) scheduler.initialize();
  }

  private finish(): RunOutcome {
    this.state = "stopped";
    let errors: unknown[];
    try {
      if (this.hasStarted) for (const component of this.components) component.endOfSimulation();
    } finally {
      errors = this.tellEndObservers();
    }
    if (errors.length > 0) throw errors[0];
    return "stopped";
  }

  /** Returns what they throw, so that one trace that cannot be written does not leave the others open. */
  private tellEndObservers(): unknown[] {
    const errors: unknown[] = [];
    for (const observer of this.endObservers) {
      try {
        observer();
      } catch (error) {
        errors.push(error);
      }
    }
    return errors;
  }
}
