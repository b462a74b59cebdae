import { Backoff } from "@tandemsim/link/backoff";
import type { ClockBoard } from "./clock-board.ts";
import { type Clock, ClockHeap } from "./clock-heap.ts";
import { type ComponentGroup, type ComponentSimulator, horizonBefore } from "./component.ts";

export interface SchedulerOptions {
  /** One clock for every component of the simulation, on all threads. */
  board: ClockBoard;
  /** This thread's components, by their index on the board. */
  components: ReadonlyMap<number, ComponentSimulator>;
  /** Whether to spin a little before sleeping. That pays only while every thread has a processor. */
  spin?: boolean;
  /** The furthest that a component runs before its clock is published and the thread chooses again. */
  quantum?: number;
  /** The units of time in about one cycle of a component, which scales the default quanta. The default is 1. */
  cycle?: number;
  /** Says that the components come from other schedulers of this board, and so may stand at sync points. */
  resumes?: boolean;
  /** Takes over from the scheduler while sync points are dense. If there are other threads, it needs `advanceBeside`. */
  group?: ComponentGroup;
}

/** Why `run` returned. After `paused` and `waiting`, call it again. */
export type SchedulerStatus = "finished" | "stopped" | "paused" | "waiting";

export interface SchedulerStatistics {
  /** How often a component has had to stop at a sync point. */
  blocks: number;
  /** For how long the thread has had nothing to run. */
  idleMilliseconds: number;
}

export interface Member extends Clock {
  component: ComponentSimulator;
  /** The time of its pending wake-up, or infinity. `time` is the earlier of this and the component's own. */
  wokenAt: number;
  blocked: boolean;
}

/** The quantum, in cycles, of a thread whose clocks no other thread reads. It only has to stay responsive. */
export const LONE_QUANTUM = 2_000_000;
/**
 * Under every scheme a component shows its clock after this many cycles. One that never reaches a sync point, such as
 * a parked core, would otherwise hold the others up for ever.
 */
export const LONGEST_SILENCE = 100_000_000;
/** Several quanta, and several times the cost of sleeping. */
const SPIN_MILLISECONDS = 0.3;
const SLEEP_MILLISECONDS = 10;
const STEPS_PER_CLOCK_READING = 128;
/** A step shorter than this, in cycles, is not worth a look at the host's clock. */
export const SHORT_STEP = 1000;
/** The bounds of the back-off between two tries of the group, in short steps. */
const LEAST_GROUP_DELAY = 2;
const MOST_GROUP_DELAY = 1 << 12;
/** A try of the group has paid if it took this many turns for each member. */
const WORTHWHILE_TURNS = 2;
/** How often a group reads the clocks of other threads before it gives up waiting, which takes about 5 µs. */
const GROUP_READINGS = 64;

/**
 * What the schemes on a `ClockBoard` have in common. Each thread runs a scheduler over its own components, and one
 * passes a sync point once every other clock has. The schemes differ in how far a component runs, and who hears of it.
 * `Stop` is the status with which `run` returns when the scheme must go no further.
 */
export abstract class BoardScheduler<Stop extends string = "stopped"> {
  readonly statistics: SchedulerStatistics = { blocks: 0, idleMilliseconds: 0 };

  protected readonly board: ClockBoard;
  protected readonly cycle: number;
  protected readonly isAlone: boolean;
  /** The earliest clock on another thread, as last read. */
  protected otherTime = Number.POSITIVE_INFINITY;
  /** @internal */
  protected otherIndex = 0;
  /** @internal This thread's components that have not finished. */
  protected readonly members: ClockHeap<Member>;
  private readonly others: ClockHeap<Clock>;
  /** For waits after a long step and after a short one. The first fail whenever work is uneven, which says nothing of the second. */
  private readonly spinning: readonly Backoff[];
  private wasShort = false;
  private readonly group: ComponentGroup | undefined;
  /** The short steps that must come before the group is tried again, and that number after the next poor try. */
  private groupDelay = LEAST_GROUP_DELAY;
  private groupBackoff = LEAST_GROUP_DELAY;
  private wakes = -1;
  private interrupts: number;

  constructor({ board, components, spin = true, cycle = 1, resumes = false, group }: SchedulerOptions) {
    for (const [index, { time }] of components) {
      if (!Number.isInteger(index) || index < 0 || index >= board.size) {
        throw new RangeError(`there is no clock ${index} on a board of ${board.size}`);
      }
      if (resumes) board.publish(index, time);
    }
    this.board = board;
    this.interrupts = board.interrupts;
    this.spinning = spin ? [new Backoff("slow"), new Backoff("slow")] : [];
    this.cycle = cycle;
    const members = [...components].map(([index, component]) => {
      return { index, time: component.time, component, wokenAt: Number.POSITIVE_INFINITY, blocked: resumes };
    });
    const clocks = Array.from({ length: board.size }, (_, index) => ({ index, time: board.read(index) }));
    this.members = new ClockHeap(members);
    this.others = new ClockHeap(
      clocks.filter(({ index, time }) => !components.has(index) && time !== Number.POSITIVE_INFINITY),
    );
    this.isAlone = this.others.clocks.length === 0;
    this.group = this.isAlone || (spin && group?.advanceBeside) ? group : undefined;
    this.readOthers();
  }

  /** The time of its earliest component, or infinity once all have finished. */
  get time(): number {
    return this.members.clocks[0]?.time ?? Number.POSITIVE_INFINITY;
  }

  /** Runs until all its components have finished, or for about `milliseconds`, so that the caller can do its work. */
  run(milliseconds = Number.POSITIVE_INFINITY): Exclude<SchedulerStatus, "stopped"> | Stop {
    const { clocks } = this.members;
    const end = performance.now() + milliseconds;
    for (let steps = 0; clocks.length > 0; steps++) {
      const position = this.choose();
      if (position < 0) this.waitForOthers();
      else {
        const member = clocks[position];
        const before = member.time;
        if (!this.step(member, position)) return "waiting";
        const isShort = member.time - before < SHORT_STEP * this.cycle;
        this.wasShort = isShort;
        // Beside other threads a try needs no back-off, since it takes the place of a wait.
        if (isShort && this.group !== undefined && (this.isAlone ? --this.groupDelay < 0 : member.blocked))
          this.advanceGroup(this.group);
        else if (isShort && steps % STEPS_PER_CLOCK_READING !== 0) continue;
      }
      const stop = this.stopStatus();
      if (stop !== undefined) return stop;
      if (clocks.length > 0 && (this.takeInterrupt() || performance.now() >= end)) return "paused";
    }
    return "finished";
  }

  /** Whether a member that is not at a sync point may go on, given the earliest time on this thread. */
  protected mayRun(_member: Member, _earliest: number): boolean {
    return true;
  }

  /** The time at which a member is to pause, in the turn that it is about to have. */
  protected abstract pauseFor(member: Member, horizon: number): number;

  /** Whether other threads hear of the clock of a member that has just paused. */
  protected showsPause(_member: Member): boolean {
    return true;
  }

  /** The thread is about to wait, with a processor of its own. */
  protected noteWait(): void {}

  /** @internal Undefined while the run may go on. */
  protected stopStatus(): Stop | undefined {
    return this.board.stopped ? ("stopped" as Stop) : undefined;
  }

  /** Returns false if the component waits for the host. */
  private step(member: Member, position: number): boolean {
    const { board, members } = this;
    const { index, component } = member;
    const rival = members.earliestBut(position);
    let horizon = horizonBefore(index, this.otherTime, this.otherIndex);
    if (rival !== undefined) horizon = Math.min(horizon, horizonBefore(index, rival.time, rival.index));
    const isWoken = member.wokenAt < horizon;
    if (isWoken) {
      board.takeWake(index, member.time);
      member.wokenAt = Number.POSITIVE_INFINITY;
    }
    const progress = component.advance(horizon, this.pauseFor(member, horizon), isWoken);
    member.blocked = progress === "blocked";
    if (member.blocked) this.statistics.blocks++;
    if (progress === "finished") {
      member.time = Number.POSITIVE_INFINITY;
      board.publish(index, member.time);
      members.remove(position);
    } else {
      if (!this.isAlone && (progress !== "paused" || this.showsPause(member))) board.publish(index, component.time);
      member.time = Math.min(component.time, member.wokenAt);
      members.sink(position);
    }
    // A component that speculates never blocks, and would otherwise not hear that its turn has come.
    if (board.ownWakes !== this.wakes || (progress === "paused" && !this.isAlone)) this.readOthers();
    return progress !== "waiting";
  }

  private advanceGroup(group: ComponentGroup): void {
    const { members } = this;
    const turns = this.isAlone ? group.advance() : (group.advanceBeside?.(this.turnWaiter()) ?? 0);
    const hasPaid = turns >= WORTHWHILE_TURNS * members.clocks.length;
    this.groupBackoff = hasPaid ? LEAST_GROUP_DELAY : Math.min(2 * this.groupBackoff, MOST_GROUP_DELAY);
    this.groupDelay = this.groupBackoff;
    this.statistics.blocks += turns;
    for (const member of members.clocks) member.time = Math.min(member.component.time, member.wokenAt);
    members.rebuild();
  }

  /** A wake-up may concern any member of the group, so after one it gives no more turns. */
  private turnWaiter(): (index: number, time: number) => number {
    const { wakes } = this;
    return (index, time) => {
      for (let readings = 0; readings < GROUP_READINGS && this.wakes === wakes; readings++) {
        const horizon = horizonBefore(index, this.otherTime, this.otherIndex);
        if (time < horizon) return horizon;
        this.readOthers();
      }
      return 0;
    };
  }

  /** @internal The position of the earliest member that can move, or -1. Only the first can pass a sync point. */
  protected choose(): number {
    if (this.canFirstMove()) return 0;
    this.readOthers();
    if (this.canFirstMove()) return 0;
    const { clocks } = this.members;
    let best = -1;
    for (let position = 1; position < clocks.length; position++) {
      const member = clocks[position];
      if (member.blocked || (best >= 0 && member.time >= clocks[best].time)) continue;
      if (this.mayRun(member, clocks[0].time)) best = position;
    }
    return best;
  }

  private canFirstMove(): boolean {
    const first = this.members.clocks[0];
    if (!first.blocked) return this.mayRun(first, first.time);
    return first.time < horizonBefore(first.index, this.otherTime, this.otherIndex);
  }

  private takeInterrupt(): boolean {
    const seen = this.interrupts;
    this.interrupts = this.board.interrupts;
    return this.interrupts !== seen;
  }

  /** But for wake-ups clocks only rise, so only the one that seems the earliest need be read again. */
  private readOthers(): void {
    const { board, others } = this;
    do {
      if (board.wakes !== this.wakes) this.readAllClocks();
      while (!this.isAlone) {
        const first = others.clocks[0];
        first.time = board.read(first.index);
        others.sink(0);
        if (others.clocks[0] !== first) continue;
        this.otherTime = first.time;
        this.otherIndex = first.index;
        break;
      }
    } while (board.wakes !== this.wakes);
  }

  /** @internal After a wake-up, or anything else that may have lowered a clock. */
  protected readAllClocks(): void {
    const { board, members, others } = this;
    this.wakes = board.wakes;
    for (const member of members.clocks) {
      member.wokenAt = board.wakeTime(member.index);
      member.time = Math.min(member.component.time, member.wokenAt);
    }
    for (const other of others.clocks) other.time = board.read(other.index);
    members.rebuild();
    others.rebuild();
  }

  /** @internal Returns when the clock that holds this thread up has moved, or after a short sleep. */
  protected waitForOthers(): void {
    const spinning = this.spinning.at(Number(this.wasShort));
    const start = performance.now();
    if (spinning !== undefined) this.noteWait();
    if (!(spinning?.shouldTry() && spinning.note(this.spinUntil(start + SPIN_MILLISECONDS)))) this.sleep();
    this.statistics.idleMilliseconds += performance.now() - start;
  }

  private sleep(): void {
    this.board.sleep(this.otherIndex, this.otherTime, this.wakes, SLEEP_MILLISECONDS);
  }

  /** Returns whether that clock moved in time. */
  private spinUntil(end: number): boolean {
    const { board, otherIndex, otherTime, wakes } = this;
    do {
      for (let i = 0; i < 256; i++) if (board.read(otherIndex) !== otherTime || board.wakes !== wakes) return true;
    } while (performance.now() < end);
    return false;
  }
}
