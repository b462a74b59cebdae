import { GuestFault, type Processor, type RollbackCore } from "@tandemsim/cpu";
import type { Attachments } from "../fabric/attachments.ts";

/** What one core counts. Lengths are in its cycles. */
export interface SpeculationCounts {
  checkpoints: number;
  bytesSaved: number;
  commits: number;
  rolledBack: number;
  coasted: number;
  longestRollback: number;
  /** Entry i counts the rollbacks from 2^i cycles up to twice that. */
  rollbackLengths: number[];
}

/** Plain data, so that it can move to another thread with its core. Times are in the core's cycles. */
export interface SpeculationState {
  isActive: boolean;
  /** Whether it has come to something that cannot be undone, or to its limit. */
  isHalted: boolean;
  /** In main memory: whether it has stopped at an instruction that no transaction can run. */
  mustStep: boolean;
  start: number;
  limit: number;
  window: number;
  /** The samples at which it will wait before it tries again. */
  backOff: number;
  /** How many more events of the shared devices it will stop for, if none of them interrupts it. */
  stopsLeft: number;
  readonly counts: SpeculationCounts;
}

const WINDOW = { least: 256, first: 1 << 14, most: 1 << 22, growth: 1.1 };
/**
 * A checkpoint costs about as much as this many waits for a turn. It pays unless the core gets less far than
 * `WORTHWHILE`.
 */
const BACK_OFF = 8;
const WORTHWHILE = 64;
const MOST_STOPS = 4;

/**
 * Time Warp for one core. It runs on from a checkpoint as if its interrupt lines will not change, and a change is a
 * straggler. It halts before anything that leaves the core, so it never has a message to cancel.
 */
export class Speculation {
  state: SpeculationState = {
    isActive: false,
    isHalted: false,
    mustStep: false,
    start: 0,
    limit: 0,
    window: WINDOW.first,
    backOff: 0,
    stopsLeft: MOST_STOPS,
    counts: {
      checkpoints: 0,
      bytesSaved: 0,
      commits: 0,
      rolledBack: 0,
      coasted: 0,
      longestRollback: 0,
      rollbackLengths: [],
    },
  };
  /** A fault that the core has met while speculating. It counts only if the speculation commits. */
  fault: GuestFault | undefined;

  constructor(
    protected readonly core: Processor & RollbackCore,
    private readonly attachments: Attachments | undefined,
    private readonly longestWindow = WINDOW.most,
    private readonly windowsAhead = 1,
  ) {}

  /**
   * Takes a checkpoint and returns true, unless it is backing off. The core must not pass the cycle `bound`, and a line
   * may well change at the cycle `suspect`.
   */
  begin(bound: number, suspect: number): boolean {
    const { core, state } = this;
    if (bound <= core.cycles || !this.checkpoint()) return false;
    state.isActive = true;
    state.isHalted = false;
    state.start = core.cycles;
    state.limit = Math.min(bound, core.cycles + this.windowsAhead * state.window);
    if (state.stopsLeft > 0 && suspect > core.cycles && suspect < state.limit) {
      state.limit = suspect;
      state.stopsLeft--;
    }
    state.counts.checkpoints++;
    return true;
  }

  /** `turnEnd` is the core's horizon in main memory. */
  run(pauseAt: number, turnEnd = 0): void {
    const { core, state, attachments } = this;
    core.horizon = turnEnd;
    if (attachments !== undefined) attachments.isClosed = true;
    try {
      const reason = core.run(state.limit, pauseAt, false);
      state.isHalted = reason !== "paused";
      state.mustStep = reason === "blocked" || reason === "halted";
    } catch (error) {
      if (!(error instanceof GuestFault)) throw error;
      this.fault = error;
      state.isHalted = true;
    } finally {
      if (attachments !== undefined) attachments.isClosed = false;
    }
  }

  /**
   * It must sample its lines at the first instruction boundary from this cycle. Returns false if that has undone it.
   */
  survives(due: number): boolean {
    const { core, state } = this;
    if (due <= state.limit) state.stopsLeft = MOST_STOPS;
    if (due >= state.limit) return true;
    if (due > core.cycles) {
      state.limit = due;
      return true;
    }
    const { counts } = state;
    const length = Math.max(core.cycles - Math.max(due, state.start), 1);
    const bin = Math.floor(Math.log2(length));
    while (counts.rollbackLengths.length <= bin) counts.rollbackLengths.push(0);
    counts.rollbackLengths[bin]++;
    counts.rolledBack += length;
    counts.coasted += Math.max(due - state.start, 0);
    counts.longestRollback = Math.max(counts.longestRollback, length);
    core.rollBack();
    state.window = Math.max(state.window >> 1, WINDOW.least);
    state.isActive = false;
    this.fault = undefined;
    return false;
  }

  /** Global virtual time has reached it. Throws the fault that it has met, if any. */
  commit(): void {
    const { core, state, fault } = this;
    const distance = core.cycles - state.start;
    if (distance >= state.window) state.window = Math.min(Math.ceil(state.window * WINDOW.growth), this.longestWindow);
    state.backOff = distance < WORTHWHILE ? BACK_OFF : 0;
    state.isActive = false;
    state.counts.commits++;
    if (fault !== undefined) throw fault;
  }

  /** Its core has been given another state. */
  drop(): void {
    this.state.isActive = this.state.mustStep = false;
    this.fault = undefined;
  }

  protected checkpoint(): boolean {
    const { state } = this;
    if (state.backOff-- > 0) return false;
    state.counts.bytesSaved += this.core.checkpoint();
    return true;
  }
}
