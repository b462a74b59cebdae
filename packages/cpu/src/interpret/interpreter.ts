import { type AddressSpace, DataAbort, Touch } from "../memory/address-space.ts";
import type { Transaction } from "../memory/transaction.ts";
import { type CoreParts, locate } from "../parts.ts";
import type { Cache } from "../state/cache.ts";
import type { CoreState } from "../state/core-state.ts";
import type { Instruction, ObservedInstruction, TimingModel } from "../state/instruction.ts";
import { Flow, interlockAfter, stallBefore, visibleInterlock } from "../state/instruction.ts";
import type { StopReason } from "../state/stop-reason.ts";
import { type Executor, Outcome } from "./executor.ts";
import { Fetcher } from "./fetcher.ts";

/** In cycles, for `Instruction.toleratedTurns`. */
const SHORT_TIME = 1 << 19;

/**
 * Returns true to stop the core as `halted` before the instruction. If it sets the PC, the instruction does not run.
 * It is called again for one that did not complete,
 * having been halted, met `RETRY` or waited for the host; `Core.instructions` is then the same.
 */
export type Observer<Observed = ObservedInstruction> = (instruction: Readonly<Observed>) => boolean;

/** An observer that sees all instructions, or only those at the code cache's `stops` and those with watched data. */
export interface Probe {
  readonly observer: Observer;
  readonly seesAll: boolean;
}

/** When the interpreter hands over to translated code. */
export const enum Handover {
  AtOnce,
  AfterOneInstruction,
  Never,
}

/** Runs one instruction at a time. It is the reference for the translator, and does whatever that does not. */
export class Interpreter {
  /** No instruction starts at or after this time. Lowering it from a callback ends `run` early. */
  limit = Number.POSITIVE_INFINITY;
  /** After `run`: the instruction at which translated code can go on, if the interpreter has stopped for that. */
  entry: Instruction | null = null;
  /** What the instruction that last stopped the core as `blocked` stands at. */
  blockedOn: "memory" | "host" | "rivals" = "memory";
  probe: Probe | undefined;

  private readonly cpu: CoreState;
  private readonly space: AddressSpace;
  private readonly timing: TimingModel;
  private readonly fetcher: Fetcher;
  private readonly orderedAccesses = new Map<number, { readonly since: number; count: number }>();

  /** `onHot` hears of each instruction that jumps keep arriving at. */
  constructor(
    private readonly parts: CoreParts,
    private readonly executor: Executor,
    private readonly onHot: (insn: Instruction) => void,
  ) {
    this.cpu = parts.cpu;
    this.space = parts.space;
    this.timing = parts.timing;
    this.fetcher = new Fetcher(parts, executor);
  }

  /** Returns undefined if the core can go on, once it has looked at its time, its interrupts and `entry`. */
  run(limit: number, handover: Handover): StopReason | undefined {
    const { cpu, fetcher } = this;
    const { code, paging } = this.parts;
    if (code.isFull) code.makeRoom();
    this.limit = limit;
    this.entry = null;
    if (paging?.isStale === true && !paging.settle()) return this.postpone(Outcome.Blocked);
    const { isAtHandler } = cpu;
    const cached = isAtHandler ? fetcher.callee(cpu.pc) : fetcher.cached(cpu.pc);
    const insn = cached ?? fetcher.uncached(cpu.pc);
    if (insn === null) return this.postpone(Outcome.Blocked);
    if (isAtHandler) {
      this.executor.checkHandler?.(insn);
      if (cached !== null) this.arriveAt(cached);
    }
    if (insn.sharedRam >= 0 && fetcher.isJumpedTo(insn)) this.arriveAt(insn);
    if (handover === Handover.AtOnce && insn.slot !== 0 && this.handsOver(insn)) {
      if (insn.sharedRam >= 0) this.space.abandon();
      return undefined;
    }
    try {
      return this.runFrom(insn, handover !== Handover.Never);
    } catch (thrown) {
      if (!(thrown instanceof DataAbort)) throw thrown;
      this.abort(thrown);
      return undefined;
    }
  }

  private runFrom(first: Instruction, mayHandOver: boolean): StopReason | undefined {
    const { cpu, space, fetcher, executor, timing } = this;
    const { instructionCache, transaction, instruments, hooks } = this.parts;
    // One test in the loop covers all five.
    const hasPrelude = (instructionCache ?? this.probe ?? transaction ?? instruments ?? hooks) !== undefined;
    let insn = first;
    for (;;) {
      if (hasPrelude) {
        instruments?.arrive();
        if (instructionCache !== undefined && this.fillLine(instructionCache, insn)) return undefined;
        if (transaction !== undefined && !this.admits(transaction, insn)) return this.postpone(Outcome.Blocked);
        if (this.probe !== undefined) {
          const { pc } = cpu;
          if (this.halts(this.probe, insn)) return "halted";
          if (cpu.pc !== pc) return this.redirect();
        }
        if (hooks?.before(insn) === true) return this.redirect();
        instruments?.before(insn);
      }
      const executed = executor.execute(insn);
      let outcome = executed;
      let { cycles } = insn;
      if (outcome === Outcome.Skipped) {
        outcome = Outcome.Next;
        cycles = insn.skippedCycles;
      } else if (outcome >= Outcome.Blocked) return this.postpone(outcome);
      if ((space.touched | space.waited | space.usedBanks) !== 0) cycles += this.settleAccesses(insn);
      const { interlock } = cpu;
      if (interlock === 0) cpu.interlock = insn.late;
      else {
        const stall = stallBefore(timing, insn, interlock);
        cycles += stall;
        cpu.interlock = interlockAfter(timing, insn, interlock, stall);
      }
      cpu.cycles += cycles;
      cpu.instructions++;
      if (hasPrelude && this.finish(insn, executed)) return undefined;

      let next: Instruction | null;
      if (outcome === Outcome.Next) {
        const key = insn.nextKey;
        cpu.pc = key;
        if (cpu.cycles >= this.limit) return undefined;
        next = insn.next;
        if (next === null || next.key !== key || (next.page !== insn.page && !fetcher.isMapped(next))) {
          next = insn.next = fetcher.cached(key, insn.owner);
          if (next === null || this.parts.code.isFull) return undefined;
        }
      } else if (outcome === Outcome.Jump) {
        cpu.interlock = 0;
        if (cpu.cycles >= this.limit) return undefined;
        next = insn.target;
        if (next === null || next.key !== cpu.pc || (next.page !== insn.page && !fetcher.isMapped(next)))
          next = fetcher.afterJump(insn, cpu.pc);
        if (next === null) return undefined;
        if (this.arriveAt(next)) return undefined;
      } else {
        if (outcome === Outcome.NextAndCheck) cpu.pc = insn.nextKey;
        else cpu.interlock = 0;
        return undefined;
      }
      if (next.slot !== 0 && mayHandOver && this.handsOver(next)) return undefined;
      insn = next;
    }
  }

  /** Gives up the instruction that was about to run, since a callback has changed the core. That ends any watch for a loop. */
  private redirect(): undefined {
    this.space.abandon();
    this.space.leasedUntil = 0;
    return undefined;
  }

  /** Tells instruments and hooks of an instruction that has run. Returns whether a hook has changed the core. */
  private finish(insn: Instruction, outcome: Outcome): boolean {
    const { cpu, instruments, hooks } = this.parts;
    if (instruments === undefined && hooks === undefined) return false;
    const hasJumped = outcome === Outcome.Jump || outcome === Outcome.JumpAndCheck;
    if (!hasJumped) cpu.pc = insn.nextKey;
    instruments?.after(insn, outcome);
    if (hasJumped) cpu.interlock = 0;
    return hooks?.after(hasJumped || insn.flow !== Flow.None) === true;
  }

  /** Counts a jump to an instruction. Returns whether that has made it hot. */
  private arriveAt(insn: Instruction): boolean {
    const isHot = insn.heat > 0 && insn.slot === 0 && --insn.heat === 0;
    if (isHot) this.onHot(insn);
    return isHot;
  }

  private admits(transaction: Transaction, insn: Instruction): boolean {
    const seen = this.executor.inspect(insn);
    const isAdmitted = this.parts.paging?.admits(transaction, seen) ?? transaction.admitsInstruction(seen);
    if (transaction.wasOrdered && this.isOftenOrdered(insn)) insn.touched |= Touch.Guarded;
    return isAdmitted;
  }

  private isOftenOrdered({ key, touched, toleratedTurns }: Instruction): boolean {
    if (toleratedTurns === 0 || touched & Touch.Guarded) return true;
    const { cycles } = this.cpu;
    const known = this.orderedAccesses.get(key);
    if (known !== undefined && cycles - known.since < SHORT_TIME) return ++known.count > toleratedTurns;
    this.orderedAccesses.set(key, { since: cycles, count: 1 });
    return false;
  }

  private halts({ observer, seesAll }: Probe, insn: Instruction): boolean {
    const { space } = this;
    const isWanted = seesAll || this.parts.code.stops.has(insn.key & ~1);
    if (!isWanted && space.watched.length === 0) return false;
    const seen = this.executor.inspect(insn);
    const { dataAddress, dataLength } = seen;
    // An access that must wait is shown when its turn comes, which may be at a later time.
    const physical = dataLength > 0 ? locate(this.parts, dataAddress, dataLength) : undefined;
    if (physical !== undefined && space.mustWait(physical, dataLength)) return false;
    if (!(isWanted || (dataLength > 0 && space.isWatched(dataAddress, dataLength)))) return false;
    // An observer must not see what may yet be rolled back.
    if (this.parts.transaction?.isOpen !== true && !observer(seen)) return false;
    space.abandon();
    return true;
  }

  /** Translated code is always entered with an empty pipeline. */
  private handsOver(insn: Instruction): boolean {
    if (visibleInterlock(this.timing, insn, this.cpu.interlock) === 0) this.entry = insn;
    return this.entry !== null;
  }

  /** Records what an instruction has touched, and returns the cycles that it waited. */
  private settleAccesses(insn: Instruction | undefined): number {
    const { space } = this;
    if (insn !== undefined) {
      insn.touched |= space.touched;
      insn.banks |= space.usedBanks;
    }
    return space.retire();
  }

  /** Gives up what the core was about to do, and notes what it waits for. */
  postpone(outcome: Outcome): StopReason {
    this.space.abandon();
    this.blockedOn = this.parts.transaction?.hasRefused ? "rivals" : outcome === Outcome.Blocked ? "memory" : "host";
    return outcome === Outcome.NeedsInput ? "input" : "blocked";
  }

  /** Returns whether the fetch missed. A miss is a step of its own, after which an interrupt can come in. */
  private fillLine(cache: Cache, insn: Instruction): boolean {
    const { code, ram } = this.parts;
    const offset = code.placeOf(insn);
    if (offset >= ram.size || insn.isUncached || cache.holds(offset)) return false;
    this.cpu.cycles += cache.access(offset, false);
    return true;
  }

  /** An aborted instruction counts as one cycle, whatever its kind. */
  private abort(abort: DataAbort): void {
    const { cpu, code, timing, space, shared, instruments, paging, hooks } = this.parts;
    if (hooks?.absorbs(abort) === true) return;
    const { pc } = cpu;
    const insn = code.get(pc);
    // An MMU stops an access before it comes to the bus.
    if (insn !== undefined && shared.length > 0 && paging?.mmu.isOn !== true) {
      const { dataAddress, dataLength } = this.executor.inspect(insn);
      space.noteAborted(dataAddress, dataLength);
    }
    cpu.cycles += 1 + this.settleAccesses(insn) + timing.exceptionCycles;
    cpu.instructions++;
    instruments?.beforeException();
    this.executor.takeAbort(abort);
    instruments?.afterException();
    hooks?.after(cpu.pc !== pc);
  }
}
