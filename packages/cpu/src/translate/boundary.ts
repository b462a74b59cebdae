import { Streak } from "../memory/main-layout.ts";
import type { CoreParts } from "../parts.ts";
import type { CoreHooks } from "../state/hooks.ts";
import { Flow, NO_KEY, stallBefore } from "../state/instruction.ts";
import { Slot } from "../state/layout.ts";
import type { StopReason } from "../state/stop-reason.ts";
import {
  CYCLE,
  type Exit,
  exitOf,
  Helper,
  MAX_BUDGET,
  MAX_WAIT_STATES,
  type RegionExits,
  TAKEN_OVER,
  TurnState,
} from "./convention.ts";
import { Leases } from "./leases.ts";

/** What it takes to run one instruction in the middle of translated code. */
export interface InPlace {
  interpretOne(): StopReason | undefined;
  /** Whether a callback has asked for the run to end. */
  readonly isPaused: boolean;
}

/** Where translated code has taken a checkpoint of a transaction. The registers are in the core's tables. */
export interface Checkpoint {
  readonly key: number;
  readonly interlock: number;
  readonly cycles: number;
  readonly instructions: number;
}

/** Moves a core's state into translated code and out again: at its ends, and around an instruction in its middle. */
export class Boundary {
  /** The instruction count at which translated code started. */
  startedAfter = 0;
  /** Whether the frames of translated code must not go on after an instruction that it has had interpreted. */
  mustUnwind = false;
  /** Why that instruction has stopped the core, if it has. */
  reasonInPlace: StopReason | undefined;
  /** A new checkpoint of translated code, for `Checkpoints` to adopt. It is `here` if that is where the core stands. */
  checkpoint: Checkpoint | "here" | undefined;

  private budgetEnd = 0;
  /** While translated code calls hooks: the exits of its cache, the key, and whether the core's fields are still stale. */
  private hookExits: readonly RegionExits[] = [];
  private hookKey = 0;
  private isStale = false;
  private readonly leases: Leases;

  constructor(
    private readonly parts: CoreParts,
    private readonly inPlace: InPlace,
  ) {
    this.leases = new Leases(parts.cpu.state);
  }

  /** Moves the state to where translated code keeps it, and returns the budget in cycles. A convoy keeps no horizon. */
  enter(cycles: number, isConvoy: boolean): number {
    const { cpu, instruments } = this.parts;
    const budget = Math.min(instruments?.limit(cycles) ?? cycles, MAX_BUDGET) | 0;
    this.budgetEnd = cpu.cycles + budget;
    cpu.state[Slot.BudgetEnd] = this.budgetEnd;
    cpu.state[Slot.JumpTarget] = NO_KEY;
    cpu.storeForTranslation();
    this.startedAfter = cpu.instructions;
    instruments?.arrive();
    instruments?.enter(this.startedAfter);
    this.leases.revokeAll();
    this.mustUnwind = isConvoy;
    cpu.state[Slot.TurnCost] = isConvoy ? 0 : Streak.Scheduled;
    if (!isConvoy) this.storeHorizon();
    return budget;
  }

  private storeHorizon(): void {
    const { cpu, space, transaction } = this.parts;
    cpu.state[Slot.TurnEnd] = Math.max(-1, Math.min(this.budgetEnd - (transaction ?? space).horizon, CYCLE));
  }

  /** After translated code that has taken a turn in main memory. `exits` are those of its cache. */
  noteTurn(exits: readonly RegionExits[]): void {
    const { state } = this.parts.cpu;
    const isComplete = state[Slot.TurnState] === TurnState.Checkpointed;
    state[Slot.TurnState] = TurnState.Nothing;
    if (!isComplete) {
      this.checkpoint = "here";
      this.parts.instruments?.checkpoint();
      return;
    }
    const { key, interlock, cycles, instructions } = exitOf(exits, state[Slot.CheckpointExit]) as Exit;
    this.checkpoint = {
      key,
      interlock,
      cycles: this.budgetEnd - state[Slot.CheckpointCyclesLeft] + cycles,
      instructions: this.startedAfter + state[Slot.CheckpointExecuted] + instructions,
    };
  }

  /** With the checkpoint's registers back in the state. */
  returnTo({ key, interlock, cycles, instructions }: Checkpoint): void {
    const { cpu } = this.parts;
    cpu.loadAfterTranslation();
    cpu.pc = key;
    cpu.interlock = interlock;
    cpu.cycles = cycles;
    cpu.instructions = instructions;
    cpu.asleep = cpu.isAtHandler = false;
    this.parts.instruments?.leave();
  }

  /** Serves `Helper.Interpret`. */
  interpret(exitCode: number, exit: Exit): number {
    const { cpu, code, space, timing } = this.parts;
    const insn = code.get(exit.key);
    cpu.state[Slot.Exit] = exitCode;
    if (this.mustUnwind || insn?.touched !== exit.detail) return -1;
    this.takeState(exit);
    cpu.state[Slot.Exit] = TAKEN_OVER;
    const due = cpu.cycles + stallBefore(timing, insn, exit.interlock) + insn.cycles;
    space.leasedUntil = Number.POSITIVE_INFINITY;
    this.reasonInPlace = this.inPlace.interpretOne();
    const waitStates = cpu.cycles - due;
    if (this.reasonInPlace !== undefined || this.mustUnwind || this.inPlace.isPaused) return -1;
    if (cpu.pc !== insn.nextKey || cpu.isAtHandler || waitStates > MAX_WAIT_STATES) return -1;
    // The interpreter has called the hooks of the block after a jump, and the region would call them again.
    if (insn.flow !== Flow.None && this.parts.hooks !== undefined) return -1;
    if (cpu.hasInterrupt || !cpu.isTranslatable || cpu.nextEvent < this.budgetEnd) return -1;
    const { leasedUntil, readAddress, readValue } = space;
    if (leasedUntil <= cpu.cycles) this.leases.revokeAll();
    else if (exit.lease !== 0 && leasedUntil !== Number.POSITIVE_INFINITY && !space.isGated(readAddress, 1)) {
      if (this.parts.paging?.mayLease(readAddress) !== false)
        this.leases.grant(exit.lease, readAddress, readValue, waitStates, this.budgetEnd - leasedUntil);
    }
    cpu.storeForTranslation();
    this.parts.instruments?.enter(this.startedAfter);
    this.storeHorizon();
    cpu.state[Slot.Exit] = 0;
    // The region still owes these, and they have been counted.
    cpu.state[Slot.DataAccesses] = -exit.cacheAccesses;
    return waitStates;
  }

  /** Serves the helpers of hooks. Most hooks never look at the core, so its fields wait for `catchUp`. */
  callHook(kind: Helper, target: number, exits: readonly RegionExits[]): number {
    const { cpu, decoder } = this.parts;
    const hooks = this.parts.hooks as CoreHooks;
    const key = decoder.keyOf(target);
    if (kind === Helper.BlockTrace) {
      hooks.traceBlock((key & ~1) >>> 0);
      return 0;
    }
    if (this.hookExits !== exits) this.hookExits = exits;
    this.hookKey = key;
    this.isStale = true;
    let hasChanged: boolean;
    if (kind === Helper.BlockHook) hasChanged = hooks.enterBlock(key);
    else {
      const { detail, instructions } = exitOf(exits, cpu.state[Slot.HookExit]) as Exit;
      hasChanged = hooks.enterInstruction(
        (key & ~1) >>> 0,
        detail,
        this.startedAfter + cpu.state[Slot.Executed] + instructions,
      );
    }
    if (!hasChanged && !this.mustUnwind) {
      this.isStale = false;
      return 0;
    }
    this.catchUp();
    cpu.state[Slot.Exit] = TAKEN_OVER;
    this.reasonInPlace = undefined;
    return 1;
  }

  /** Comes before a hook reads or changes any of the core's registers and counters. */
  catchUp(): void {
    if (!this.isStale) return;
    const { state } = this.parts.cpu;
    this.isStale = false;
    state[Slot.ExitKey] = this.hookKey;
    this.takeState(exitOf(this.hookExits, state[Slot.HookExit]));
  }

  /** Brings the core's fields up to date with translated code that stands at an exit, or has missed. */
  takeState(exit: Exit | undefined): void {
    const { cpu, instructionCache, dataCache } = this.parts;
    const { state } = cpu;
    cpu.loadAfterTranslation();
    cpu.cycles = this.budgetEnd - state[Slot.CyclesLeft] + (exit?.cycles ?? 0);
    cpu.instructions = this.startedAfter + state[Slot.Executed] + (exit?.instructions ?? 0);
    cpu.pc = exit === undefined || exit.key === NO_KEY ? this.parts.decoder.keyOf(state[Slot.ExitKey]) : exit.key;
    cpu.interlock = exit?.interlock ?? 0;
    this.parts.instruments?.leave();
    if (instructionCache !== undefined) {
      instructionCache.misses += state[Slot.FetchMisses];
      state[Slot.FetchMisses] = 0;
    }
    if (dataCache !== undefined) {
      dataCache.accesses += state[Slot.DataAccesses] + (exit?.cacheAccesses ?? 0);
      dataCache.misses += state[Slot.DataMisses];
      state[Slot.DataAccesses] = state[Slot.DataMisses] = 0;
    }
  }
}
