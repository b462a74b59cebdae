import type { ClockBoard } from "./clock-board.ts";
import { type ComponentSimulator, horizonBefore } from "./component.ts";
import { SpinPolicy } from "./spin-policy.ts";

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
}

/** Why `run` returned. After `paused` and `waiting`, call it again. */
export type SchedulerStatus = "finished" | "stopped" | "paused" | "waiting";

interface Member {
  readonly index: number;
  readonly component: ComponentSimulator;
  /** The earlier of the component's own time and `wokenAt`. */
  time: number;
  wokenAt: number;
  blocked: boolean;
}

function byTime(a: Member, b: Member): number {
  return a.time - b.time || a.index - b.index;
}

/**
 * Other threads see a clock move only between quanta, so a quantum must be short beside the distance between sync
 * points, or threads take turns instead of overlapping. It shrinks whenever this thread has to wait, and grows back.
 */
const SHORTEST_QUANTUM = 2000;
const SHRINK = 0.93;
const GROWTH = 1.02;
const SHARED_QUANTUM = 200_000;
/** A thread that is alone only has to stay responsive. */
const LONE_QUANTUM = 2_000_000;
/** Enough for a burst of accesses. Others may be queued behind a sync point, so it is made known at once. */
const QUANTUM_AFTER_BLOCK = 100;
/** Several quanta, and several times the cost of sleeping. */
const SPIN_MILLISECONDS = 0.3;
const SLEEP_MILLISECONDS = 10;
const STEPS_PER_CLOCK_READING = 128;

/**
 * Distributed scheduling, after Wu, Wang, Fu and Tsay (DAC 2011). Nothing is central: each thread runs one of these
 * over its own components. A component runs freely up to a sync point, and passes it once every other clock has.
 */
export class DistributedScheduler {
  /** Those that have not finished, in the order (time, index). */
  private readonly members: Member[];
  private readonly others: number[];
  private readonly board: ClockBoard;
  private readonly spinning: SpinPolicy | undefined;
  private readonly longestQuantum: number;
  private readonly cycle: number;
  private quantum = 0;
  private wakes = 0;
  /** The earliest clock on another thread, as last read. */
  private otherTime = Number.POSITIVE_INFINITY;
  private otherIndex = 0;

  constructor({ board, components, spin = true, quantum, cycle = 1 }: SchedulerOptions) {
    for (const index of components.keys()) {
      if (!Number.isInteger(index) || index < 0 || index >= board.size) {
        throw new RangeError(`there is no clock ${index} on a board of ${board.size}`);
      }
    }
    this.board = board;
    this.spinning = spin ? new SpinPolicy() : undefined;
    this.cycle = cycle;
    this.members = [...components].map(([index, component]) => {
      return { index, component, time: component.time, wokenAt: Number.POSITIVE_INFINITY, blocked: false };
    });
    this.members.sort(byTime);
    this.others = Array.from({ length: board.size }, (_, index) => index).filter((index) => !components.has(index));
    this.longestQuantum = quantum ?? cycle * (this.others.length > 0 ? SHARED_QUANTUM : LONE_QUANTUM);
    this.quantum = this.longestQuantum;
    this.readOthers();
  }

  /** The time of its earliest component, or infinity once all have finished. */
  get time(): number {
    return this.members[0]?.time ?? Number.POSITIVE_INFINITY;
  }

  /** Runs until all its components have finished, or for about `milliseconds`, so that the caller can do its work. */
  run(milliseconds = Number.POSITIVE_INFINITY): SchedulerStatus {
    const { members, board } = this;
    const end = performance.now() + milliseconds;
    for (let steps = 0; members.length > 0; steps++) {
      const position = this.choose();
      let isLongStep = true;
      if (position < 0) this.waitForOthers();
      else {
        const member = members[position];
        const horizon = this.horizonOf(position);
        if (member.wokenAt < horizon) {
          board.takeWake(member.index, member.time);
          member.wokenAt = Number.POSITIVE_INFINITY;
        }
        const progress = member.component.advance(horizon, member.time + this.quantumFor(member));
        member.blocked = progress === "blocked";
        member.time = progress === "finished" ? Number.POSITIVE_INFINITY : member.component.time;
        if (this.others.length > 0) board.publish(member.index, member.time);
        member.time = Math.min(member.time, member.wokenAt);
        if (progress === "finished") members.splice(position, 1);
        else this.reorder(position);
        if (board.wakes !== this.wakes) this.readOthers();
        if (progress === "waiting") return "waiting";
        isLongStep = !member.blocked;
      }
      if (!isLongStep && steps % STEPS_PER_CLOCK_READING !== 0) continue;
      if (board.stopped) return "stopped";
      if (members.length > 0 && performance.now() >= end) return "paused";
    }
    return "finished";
  }

  /** The earliest member that can move, or -1. Only the first can pass a sync point; the rest may run ahead. */
  private choose(): number {
    const { members } = this;
    if (!members[0].blocked || this.isFirstsTurn()) return 0;
    this.readOthers();
    return this.isFirstsTurn() ? 0 : members.findIndex((member) => !member.blocked);
  }

  private quantumFor({ blocked }: Member): number {
    if (blocked && this.others.length > 0) return Math.min(QUANTUM_AFTER_BLOCK * this.cycle, this.longestQuantum);
    this.quantum = Math.min(this.quantum * GROWTH, this.longestQuantum);
    return Math.ceil(this.quantum);
  }

  private isFirstsTurn(): boolean {
    const [{ index, time }] = this.members;
    return time < horizonBefore(index, this.otherTime, this.otherIndex);
  }

  private horizonOf(position: number): number {
    const { members } = this;
    const { index } = members[position];
    const horizon = horizonBefore(index, this.otherTime, this.otherIndex);
    if (members.length === 1) return horizon;
    const rival = members[position === 0 ? 1 : 0];
    return Math.min(horizon, horizonBefore(index, rival.time, rival.index));
  }

  private reorder(from: number): void {
    const { members } = this;
    const member = members[from];
    let position = from;
    for (; position + 1 < members.length; position++) {
      const next = members[position + 1];
      if (member.time < horizonBefore(member.index, next.time, next.index)) break;
      members[position] = next;
    }
    members[position] = member;
  }

  private readOthers(): void {
    const { board } = this;
    do {
      if (board.wakes !== this.wakes) this.noteWakes();
      this.otherTime = Number.POSITIVE_INFINITY;
      for (const index of this.others) {
        const time = board.read(index);
        if (time >= this.otherTime) continue;
        this.otherTime = time;
        this.otherIndex = index;
      }
    } while (board.wakes !== this.wakes);
  }

  private noteWakes(): void {
    this.wakes = this.board.wakes;
    let hasMoved = false;
    for (const member of this.members) {
      const wokenAt = this.board.wakeTime(member.index);
      if (wokenAt === member.wokenAt) continue;
      member.wokenAt = wokenAt;
      member.time = Math.min(member.component.time, wokenAt);
      hasMoved = true;
    }
    if (hasMoved) for (let position = this.members.length - 2; position >= 0; position--) this.reorder(position);
  }

  /** Returns when the clock that holds this thread up has moved, or after a short sleep. */
  private waitForOthers(): void {
    const { spinning } = this;
    if (spinning !== undefined) {
      this.quantum = Math.max(this.quantum * SHRINK, SHORTEST_QUANTUM * this.cycle);
      if (spinning.shouldSpin()) {
        if (this.spin()) {
          spinning.noteSuccess();
          return;
        }
        spinning.noteFailure();
      }
    }
    this.board.sleep(this.otherIndex, this.otherTime, this.wakes, SLEEP_MILLISECONDS);
  }

  /** Returns whether that clock moved in time. */
  private spin(): boolean {
    const { board, otherIndex, otherTime, wakes } = this;
    let end = 0;
    do {
      for (let i = 0; i < 256; i++) if (board.read(otherIndex) !== otherTime || board.wakes !== wakes) return true;
      end ||= performance.now() + SPIN_MILLISECONDS;
    } while (performance.now() < end);
    return false;
  }
}
