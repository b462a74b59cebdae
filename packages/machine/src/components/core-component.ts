import { type ComponentSimulator, IDLE, type Progress } from "@tandemsim/backplane";
import { type CoreInstance, GuestFault, type Processor, type StopReason } from "@tandemsim/cpu";
import type { BusPort } from "../fabric/bus-port.ts";
import type { Domain } from "../fabric/domain.ts";
import type { Sampler } from "../fabric/sampler.ts";
import { SimulationError } from "../model/errors.ts";
import type { HostIo } from "../model/host-io.ts";
import type { Recalls } from "../model/recalls.ts";
import type { RunSetup } from "../model/setup.ts";
import { firstTickFrom, momentOf, Phase } from "../model/timebase.ts";
import { Activity, type Timeline } from "../model/timeline.ts";
import type { BranchLog } from "./branch-log.ts";
import { Predictor } from "./predictor.ts";
import type { Speculation } from "./speculation.ts";
import type { Stalls } from "./stalls.ts";

/** `stopped` is by a text on the console, or by the exit of another core. */
export type CoreStatus = "running" | "exited" | "limit" | "asleep" | "stopped";

export interface ComponentParts {
  readonly name: string;
  readonly core: Processor;
  /** The ticks in one of its cycles. */
  readonly cycle: number;
  readonly run: Pick<RunSetup, "limit" | "policy" | "stopsAtExit">;
  readonly io: HostIo;
  readonly domain: Domain | undefined;
  readonly port: BusPort | undefined;
  readonly sampler: Sampler | undefined;
  /** For a core that may run past samples that are still in question. */
  readonly speculation: Speculation | undefined;
  /** For one whose sync points may lead to accesses to main memory that take no rights. */
  readonly quietener: Pick<Recalls, "isQuietAt"> | undefined;
  readonly timeline: Timeline | undefined;
  /** For a run whose timing is varied. */
  readonly stalls: Stalls | undefined;
  /** For a run that is to report its last branches. */
  readonly branchLog: BranchLog | undefined;
  /** Whether it pauses at the very cycle that it is asked to, which costs some interpreting. */
  readonly isPunctual: boolean;
}

export type ComponentState = Pick<CoreComponent, "time" | "state" | "exitCode" | "checkedSyncPoints"> & {
  readonly wasHeldUp: boolean;
  readonly stoppedAt: number;
  readonly promised: number;
};

const NEVER = Number.POSITIVE_INFINITY;

/**
 * A core with its own devices, as the backplane sees it. Each of the steps below returns how far the component got,
 * or undefined if it can go on with the next step.
 */
export class CoreComponent implements ComponentSimulator {
  time = 0;
  state: CoreStatus = "running";
  exitCode: number | undefined;
  /** Whether it may access shared RAM below its horizon without coming here. */
  hasFastPath: boolean;
  /** Hears of the cycles that pass with no instruction. */
  onIdle: ((activity: Activity.Waiting | Activity.Sleeping, from: number, to: number) => void) | undefined;

  protected readonly core: Processor;
  protected readonly cycle: number;
  protected maxCycles: number;
  protected readonly domain: Domain | undefined;
  protected readonly port: BusPort | undefined;
  protected readonly sampler: Sampler | undefined;
  private readonly speculation: Speculation | undefined;
  private readonly predictor: Predictor;
  private readonly checksPredictions: boolean;
  private readonly isPunctual: boolean;
  private readonly timeline: Timeline | undefined;
  private readonly stalls: Stalls | undefined;
  private readonly branchLog: BranchLog | undefined;
  private failure: SimulationError | undefined;
  protected horizon = 0;
  /** While it has the turn nothing shared can change, and only then may it look at what is shared. */
  protected hasTurn = false;
  protected wasHeldUp = false;
  private stoppedAt = NEVER;
  /** The first tick at which it does nothing, and the first cycle at which it starts no instruction. */
  protected fenceTick = NEVER;
  private fenceCycle = NEVER;

  constructor(protected readonly parts: ComponentParts) {
    this.core = parts.core;
    this.cycle = parts.cycle;
    this.maxCycles = Math.ceil(parts.run.limit / parts.cycle);
    this.domain = parts.domain;
    this.port = parts.port;
    this.sampler = parts.sampler;
    this.speculation = parts.speculation;
    this.predictor = new Predictor(parts, parts.run.policy.prediction !== "off");
    this.checksPredictions = parts.run.policy.prediction === "check";
    this.hasFastPath = !this.checksPredictions && parts.quietener === undefined;
    this.isPunctual = parts.isPunctual;
    this.timeline = parts.timeline;
    this.stalls = parts.stalls;
    this.branchLog = parts.branchLog;
  }

  /** Whether this is the error that its core has met. */
  hasFailedWith(error: unknown): boolean {
    return this.failure !== undefined && this.failure === error;
  }

  get checkedSyncPoints(): number {
    return this.predictor.checkedSyncPoints;
  }

  /** The moment of whatever its present instruction does. */
  get moment(): number {
    return momentOf(this.core.cycles * this.cycle, Phase.Act);
  }

  advance(horizon: number, pauseAt: number, isWoken = false): Progress {
    this.horizon = horizon;
    if (this.port !== undefined) this.port.repeated.answer = undefined;
    // A scheduler calls a component that was held up only at its turn, which may be that of a wake-up.
    this.hasTurn = this.wasHeldUp || this.time < horizon || (isWoken && this.speculation !== undefined);
    if (this.hasTurn) this.readSharedState();
    let progress: Progress | undefined;
    do {
      progress = this.step(pauseAt);
      if (progress === undefined && this.moment >= pauseAt) {
        this.time = this.timeAtPause();
        progress = "paused";
      }
    } while (progress === undefined);
    this.wasHeldUp = progress === "blocked" || (progress === "waiting" && this.parts.io.hasQuestion);
    return progress;
  }

  /** Its entry for `Convoy.run`: the cycle up to which nothing but its own instructions would concern it. */
  get convoyLimit(): number {
    if (this.state !== "running") return -1;
    const isPlain = this.wasHeldUp && this.failure === undefined && this.parts.io.stoppedAt === NEVER;
    return isPlain && this.branchLog?.isOpen !== true && this.domain?.effects.isEmpty !== false
      ? this.nextDeadline()
      : 0;
  }

  /** A convoy has moved its core. */
  noteConvoy(isAtTurn: boolean): void {
    this.wasHeldUp = isAtTurn;
    this.time = isAtTurn
      ? Math.min(this.moment, momentOf(this.sampler?.next ?? NEVER, Phase.Sample))
      : this.predictor.earliestAfter(0);
  }

  /**
   * Keeps its private work before a moment, as a horizon does its sync points. In the tick of that moment it still goes
   * right up to its instruction, since others must know of any request for the bus.
   */
  setFence(moment: number): void {
    this.fenceTick = firstTickFrom(moment, Phase.Sample);
    this.fenceCycle = this.firstCycleFrom(moment);
  }

  /** Moves the tick at which the run ends, which it has not come to yet. */
  setLimit(tick: number): void {
    this.maxCycles = Math.ceil(tick / this.cycle);
  }

  /** Undefined if it is about to fail. */
  save(): ComponentState | undefined {
    const { time, state, exitCode, checkedSyncPoints, wasHeldUp, stoppedAt } = this;
    const { promised } = this.predictor;
    return this.failure ? undefined : { time, state, exitCode, checkedSyncPoints, wasHeldUp, stoppedAt, promised };
  }

  restore({ checkedSyncPoints, promised, ...state }: ComponentState): void {
    Object.assign(this, state);
    Object.assign(this.predictor, { checkedSyncPoints, promised });
  }

  /** A debugger has woken some core. If this one had ended asleep, it is part of the run again. */
  revive(): void {
    if (this.state !== "asleep") return;
    this.state = "running";
    if (this.sampler === undefined) this.port?.noteCoreDone(false);
    this.restartClock();
  }

  /** A debugger has woken its core, which goes on at this tick. A sleeper's own count lags behind the run. */
  noteWoken(tick: number): void {
    const { core, cycle } = this;
    const cycles = Math.max(Math.ceil(tick / cycle) - core.cycles, 0);
    this.timeline?.add(Activity.Sleeping, core.cycles * cycle, (core.cycles + cycles) * cycle);
    core.stall(cycles);
    this.restartClock();
  }

  /** Sets its clock to 0, as a restore does. The scheduler then calls it first, and it reports its true time. */
  private restartClock(): void {
    this.time = this.predictor.promised = 0;
    this.wasHeldUp = false;
  }

  protected timeAtPause(): number {
    if (this.speculation?.state.isActive) return this.reach();
    return this.predictor.predict(this.failure !== undefined);
  }

  /** Like a sleeping core, one that speculates shows how far it has got, and is woken if one of its lines changes. */
  protected reach(): number {
    return momentOf(Math.min(this.core.cycles * this.cycle, this.sampler?.due ?? NEVER), Phase.Sample);
  }

  private readSharedState(): void {
    this.stoppedAt = this.parts.io.stoppedAt;
    this.sampler?.learn(this.horizon, this.stoppedAt);
  }

  private step(pauseAt: number): Progress | undefined {
    const tick = this.core.cycles * this.cycle;
    // A failure ends the run for everyone, so it is a sync point: all before it happens, and nothing after.
    if (this.failure !== undefined) return this.awaitTurn(tick, Phase.Act) ?? raise(this.failure);
    try {
      return this.takeStep(tick, pauseAt);
    } catch (error) {
      if (error instanceof GuestFault) {
        this.failure = new SimulationError(`${this.parts.name}: ${error.message}`, { cause: error });
      } else if (error instanceof SimulationError) this.failure = error;
      else throw error;
      return undefined;
    }
  }

  protected takeStep(tick: number, pauseAt: number): Progress | undefined {
    const { core, domain, port, sampler } = this;
    if (this.speculation?.state.isActive) return this.speculate(this.speculation, pauseAt);
    if (sampler !== undefined && sampler.next <= tick)
      return this.beginSpeculation(sampler) ? undefined : this.takeSample(sampler);
    if (tick >= this.fenceTick) return this.holdAt(momentOf(tick, Phase.Sample));
    if (port?.isActive) return this.useBus(port, tick);
    if (domain !== undefined) {
      if (domain.nextEvent <= tick) domain.advanceTo(tick);
      if (!domain.effects.isEmpty) return this.carryOutEffects(domain, tick);
    }
    if (core.cycles >= this.maxCycles && !this.isAsleepForGood()) return this.finish("limit");
    this.branchLog?.openIfDue();
    if (core.asleep) return this.sleep(tick);
    return this.stalls !== undefined && this.stall(this.stalls) ? undefined : this.compute(tick, pauseAt);
  }

  /** Takes the core to the end of the seeded stall that it stands in. Returns false if it stands in none. */
  private stall(stalls: Stalls): boolean {
    const { core, cycle } = this;
    const from = core.cycles;
    const to = stalls.endAt(from);
    if (to === from) return false;
    this.timeline?.add(Activity.Waiting, from * cycle, to * cycle);
    this.onIdle?.(Activity.Waiting, from, to);
    core.stall(to - from);
    return true;
  }

  /** The cycle at which the run's limit, a seeded stall or the start of its log of branches next stops the core. No speculation goes past it. */
  protected get nextHalt(): number {
    const { stalls, branchLog, maxCycles } = this;
    const halt = branchLog === undefined ? maxCycles : Math.min(maxCycles, branchLog.due);
    return stalls === undefined ? halt : Math.min(halt, stalls.nextFrom(this.core.cycles));
  }

  /** Undefined if it may pass a sync point at this time. Once the run has been stopped, it passes none. */
  protected awaitTurn(tick: number, phase: Phase): Progress | undefined {
    this.time = momentOf(tick, phase);
    if (this.time >= this.horizon) return "blocked";
    if (this.checksPredictions) this.predictor.check(this.time);
    if (this.stoppedAt !== NEVER) return this.finish("stopped");
    return phase === Phase.Act && this.parts.quietener?.isQuietAt(this.time) === false ? "blocked" : undefined;
  }

  protected holdAt(moment: number): Progress {
    this.time = moment;
    return "blocked";
  }

  protected finish(state: CoreStatus): Progress {
    this.state = state;
    return "finished";
  }

  protected takeSample(sampler: Sampler): Progress | undefined {
    const progress = this.awaitTurn(sampler.next, Phase.Sample);
    if (progress !== undefined) return progress;
    this.domain?.advanceTo(sampler.next);
    sampler.take();
    this.readSharedState();
    return undefined;
  }

  /** Runs past an interrupt sample that is not yet known, instead of waiting. Returns true if speculation began. */
  protected beginSpeculation(sampler: Sampler): boolean {
    const { core, cycle, domain, port, speculation } = this;
    if (speculation === undefined || port === undefined || port.isActive || core.asleep) return false;
    if (domain?.effects.isEmpty === false || this.stoppedAt !== NEVER) return false;
    const bound = Math.ceil(Math.min(sampler.due, domain?.nextEvent ?? NEVER) / cycle);
    return speculation.begin(Math.min(bound, this.nextHalt), Math.ceil(port.nextSharedEvent / cycle));
  }

  protected speculate(speculation: Speculation, pauseAt: number): Progress | undefined {
    const { core } = this;
    const sampler = this.sampler as Sampler;
    if (!speculation.survives(Math.ceil(sampler.due / this.cycle))) {
      // It coasts through what it has done before, and its clock must not go back meanwhile.
      this.predictor.promise(momentOf(sampler.next, Phase.Sample));
    } else if (!speculation.state.isHalted) speculation.run(Math.max(this.firstCycleFrom(pauseAt), core.cycles + 1));
    else {
      this.time = this.reach();
      if (!this.hasTurn || this.time >= this.horizon) return "blocked";
      speculation.commit();
    }
    return undefined;
  }

  private carryOutEffects(domain: Domain, tick: number): Progress | undefined {
    const progress = this.awaitTurn(tick, Phase.Act);
    if (progress !== undefined) return progress;
    domain.advanceTo(tick);
    if (!domain.carryOutEffects(this.parts.io, this.time)) return "waiting";
    return this.afterSyncPoint(domain.effects.exitCode);
  }

  protected afterSyncPoint(exitCode: number | undefined): Progress | undefined {
    if (exitCode === undefined) return Number.isFinite(this.parts.io.stoppedAt) ? this.finish("stopped") : undefined;
    this.exitCode = exitCode;
    if (this.parts.run.stopsAtExit) this.parts.io.stop(this.moment);
    this.port?.noteCoreDone();
    return this.finish("exited");
  }

  protected useBus(port: BusPort, tick: number): Progress | undefined {
    const { core } = this;
    // The master that has the bus may itself have stopped at the limit.
    if (port.isWaitingForBus && core.cycles >= this.maxCycles) return this.finish("limit");
    const progress = this.awaitTurn(tick, port.phase);
    if (progress !== undefined) return progress;
    if (!port.arbitrate(core)) {
      this.timeline?.add(Activity.Waiting, tick, core.cycles * this.cycle);
      this.onIdle?.(Activity.Waiting, tick / this.cycle, core.cycles);
      return undefined;
    }
    if (port.prepareAttempt(tick)) this.afterDeviceAccess(tick);
    const { pc } = core as Partial<CoreInstance>;
    const reason = core.step();
    if (reason === "blocked" || reason === "halted") return "blocked";
    if (reason === "input") return "waiting";
    const held = port.end(core, tick, pc);
    this.timeline?.add(Activity.Accessing, tick, tick + held);
    return this.afterSyncPoint(core.exitCode);
  }

  /** At its turn, once a shared device has answered. */
  protected afterDeviceAccess(tick: number): void {
    this.domain?.advanceTo(tick);
    this.sampler?.afterAccess(tick);
    this.readSharedState();
  }

  /** Runs the core's instructions, of which none starts at or after the cycle `until`. */
  protected compute(tick: number, pauseAt: number, until = NEVER): Progress | undefined {
    const { core, cycle, port } = this;
    const isOpen = this.hasTurn && this.stoppedAt === NEVER && (port === undefined || port.isClear(tick));
    core.horizon = isOpen && this.hasFastPath ? this.firstCycleFrom(this.horizon) : 0;
    let reason: StopReason;
    try {
      // The fast path is accounted for afterwards, so it must not span many bins.
      const bound =
        this.timeline === undefined ? pauseAt : Math.min(pauseAt, momentOf(tick + this.timeline.data.width, Phase.Act));
      const pause = Math.max(this.firstCycleFrom(bound), core.cycles + 1);
      const deadline = Math.min(this.nextDeadline(), this.isPunctual ? pause : NEVER, this.fenceCycle, until);
      reason = core.cycles < this.fenceCycle ? core.run(deadline, pause, false) : core.approach();
    } finally {
      if (port !== undefined || this.timeline !== undefined) this.recordFastPath(tick);
    }
    if (this.checksPredictions && reason === "paused") this.predictor.predict(false);
    if (reason === "blocked") {
      if (core.blockedOn === "rivals") return this.holdAt(this.moment);
      if (port !== undefined && core.blockedOn === "memory") {
        port.begin();
        return undefined;
      }
      const progress = this.awaitTurn(core.cycles * cycle, Phase.Act);
      if (progress !== undefined) return progress;
      reason = core.step();
    }
    if (reason === "halted" || reason === "blocked") return this.holdAt(this.moment);
    if (reason === "input") {
      // With no question for the host, it is a foreign simulator that has yet to say what comes next.
      this.time = this.parts.io.hasQuestion ? this.moment : this.predictor.earliestAfter(0);
      return "waiting";
    }
    return this.hasTurn && this.stoppedAt === NEVER ? this.afterSyncPoint(core.exitCode) : undefined;
  }

  protected nextDeadline(): number {
    const nextEvent = Math.min(this.domain?.nextEvent ?? NEVER, this.sampler?.next ?? NEVER);
    return nextEvent === NEVER ? this.nextHalt : Math.min(this.nextHalt, Math.ceil(nextEvent / this.cycle));
  }

  private recordFastPath(since: number): void {
    const { core, cycle } = this;
    const forRam = core.takeSharedUse();
    const use = this.port === undefined ? forRam : this.port.repeated.takeUse(forRam);
    if (use === undefined) return;
    this.port?.recordFastPath(use);
    this.timeline?.add(Activity.Accessing, since, core.cycles * cycle, use.cycles * cycle);
  }

  /** The first cycle whose instruction does not act before a moment. */
  protected firstCycleFrom(moment: number): number {
    return Math.ceil((moment - Phase.Act) / (Phase.Count * this.cycle));
  }

  private isAsleepForGood(): boolean {
    return this.core.asleep && this.sampler === undefined && this.nextOwnEvent === NEVER;
  }

  /** The first cycle in which one of its own devices, or a timer in the core, may wake it. */
  private get nextOwnEvent(): number {
    return Math.min(Math.ceil((this.domain?.nextEvent ?? NEVER) / this.cycle), this.core.nextEvent ?? NEVER);
  }

  /** Skips to the next thing that could wake the core. Whoever changes one of its lines before then gives it a turn. */
  private sleep(tick: number): Progress | undefined {
    const { core, cycle, sampler } = this;
    const event = Math.min(this.nextOwnEvent * cycle, sampler?.due ?? NEVER);
    const wake = event === NEVER ? NEVER : Math.min(event, this.maxCycles * cycle);
    // It may have been given a wake-up while it was running, so it looks at its lines before it relies on one.
    if (sampler !== undefined && sampler.next <= wake && !this.hasTurn) {
      return this.holdAt(momentOf(sampler.next, Phase.Sample));
    }
    if (event === NEVER) return this.sleepForGood(tick);
    const isInQuestion = sampler !== undefined && sampler.next <= wake && momentOf(wake, Phase.Sample) >= this.horizon;
    if (isInQuestion || wake >= this.fenceTick) return this.holdAt(momentOf(wake, Phase.Sample));
    this.timeline?.add(Activity.Sleeping, tick, wake);
    this.onIdle?.(Activity.Sleeping, core.cycles, wake / cycle);
    core.stall(wake / cycle - core.cycles);
    return undefined;
  }

  private sleepForGood(tick: number): Progress | undefined {
    if (this.sampler !== undefined) {
      this.time = IDLE;
      return this.horizon > IDLE ? this.finish("asleep") : "blocked";
    }
    const progress = this.awaitTurn(tick, Phase.Act);
    if (progress !== undefined) return progress;
    this.port?.noteCoreDone();
    return this.finish("asleep");
  }
}

function raise(error: Error): never {
  throw error;
}
