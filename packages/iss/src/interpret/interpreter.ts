import type { Cpu } from "../cpu/cpu.ts";
import { Bit, type Instruction, keyOf, Op, Reg } from "../decode/instruction.ts";
import { suffixTarget } from "../decode/thumb.ts";
import type { Machine } from "../machine.ts";
import { type AddressSpace, DataAbort } from "../memory/address-space.ts";
import type { Cache } from "../timing/cache.ts";
import { interlockAfter, stallBefore, visibleInterlock } from "../timing/interlock.ts";
import { calculate } from "./alu.ts";
import { Fetcher } from "./fetcher.ts";
import { multiply } from "./multiply.ts";
import { Outcome } from "./outcome.ts";
import type { Probe } from "./probe.ts";
import { type SemihostCall, SystemInstructions } from "./system.ts";
import { Transfers } from "./transfers.ts";

/** Why the interpreter stopped. */
export const enum Stop {
  /** Time is up, or something may have changed that the core must look at. */
  Check,
  Blocked,
  BlockedOnHost,
  Halted,
  NeedsInput,
  /** Translated code can start at `Interpreter.current`. */
  Translated,
  /** `Interpreter.current` has been reached often. */
  Hot,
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
  current: Instruction | null = null;
  probe: Probe | undefined;

  private readonly cpu: Cpu;
  private readonly space: AddressSpace;
  private readonly fetcher: Fetcher;
  private readonly transfers: Transfers;
  private readonly system: SystemInstructions;

  constructor(
    private readonly machine: Machine,
    semihost: SemihostCall | undefined,
  ) {
    this.cpu = machine.cpu;
    this.space = machine.space;
    this.fetcher = new Fetcher(machine);
    this.transfers = new Transfers(machine.cpu, machine.space, machine.cp15);
    this.system = new SystemInstructions(machine, semihost);
  }

  run(limit: number, handover: Handover): Stop {
    const { cpu, fetcher } = this;
    const { exceptions, code } = this.machine;
    if (code.isFull) code.makeRoom();
    this.limit = limit;
    const insn = fetcher.cached(cpu.pc) ?? fetcher.uncached(cpu.pc);
    if (insn === null) return this.postpone(Outcome.Blocked);
    if (exceptions.justEntered) exceptions.checkVector(insn);
    if (handover === Handover.AtOnce && this.canHandOver(insn)) return Stop.Translated;
    try {
      return this.runFrom(insn, handover !== Handover.Never);
    } catch (thrown) {
      if (!(thrown instanceof DataAbort)) throw thrown;
      this.abort(thrown);
      return Stop.Check;
    }
  }

  private runFrom(first: Instruction, mayHandOver: boolean): Stop {
    const { cpu, space, fetcher } = this;
    // One test in the loop covers both.
    const hasPrelude = this.machine.instructionCache !== undefined || this.probe !== undefined;
    let insn = first;
    for (;;) {
      if (hasPrelude) {
        const stop = this.prelude(insn);
        if (stop !== undefined) return stop;
      }
      let outcome: Outcome = Outcome.Next;
      let cycles = 1;
      if ((insn.passes >> cpu.flags) & 1) {
        outcome = this.execute(insn);
        if (outcome >= Outcome.Blocked) return this.postpone(outcome);
        cycles = insn.cycles;
      }
      if ((space.touched | space.waited) !== 0) cycles += this.settleAccesses(insn);
      const { interlock } = cpu;
      if (interlock === 0) cpu.interlock = insn.late;
      else {
        const stall = stallBefore(insn, interlock);
        cycles += stall;
        cpu.interlock = interlockAfter(insn, interlock, stall);
      }
      cpu.cycles += cycles;
      cpu.instructions++;

      let next: Instruction | null;
      if (outcome === Outcome.Next) {
        const key = insn.nextKey;
        cpu.pc = key;
        if (cpu.cycles >= this.limit) return Stop.Check;
        next = insn.next;
        if (next === null || next.key !== key) {
          next = insn.next = fetcher.cached(key, insn.owner);
          if (next === null || this.machine.code.isFull) return Stop.Check;
        }
      } else if (outcome === Outcome.Jump) {
        cpu.interlock = 0;
        if (cpu.cycles >= this.limit) return Stop.Check;
        next = insn.target;
        if (next === null || next.key !== cpu.pc) next = fetcher.afterJump(insn, cpu.pc);
        if (next === null) return Stop.Check;
        if (next.heat > 0 && next.slot === 0 && --next.heat === 0) {
          this.current = next;
          return Stop.Hot;
        }
      } else {
        if (outcome === Outcome.NextAndCheck) cpu.pc = insn.nextKey;
        else cpu.interlock = 0;
        return Stop.Check;
      }
      if (next.slot !== 0 && mayHandOver && this.canHandOver(next)) return Stop.Translated;
      insn = next;
    }
  }

  /** What may come before an instruction: a miss in the cache, and then an observer. */
  private prelude(insn: Instruction): Stop | undefined {
    const cache = this.machine.instructionCache;
    if (cache !== undefined && this.fillLine(cache, insn)) return Stop.Check;
    if (this.probe === undefined || !this.probe.halts(insn)) return undefined;
    this.space.abandon();
    return Stop.Halted;
  }

  private execute(insn: Instruction): Outcome {
    const { cpu } = this;
    const r = cpu.state;
    const { op } = insn;
    r[Reg.Pc] = insn.pcValue;
    if (op <= Op.Mvn) {
      if (insn.rd === Reg.Pc) return this.calculatePc(insn);
      const result = calculate(cpu, insn, (insn.bits & Bit.SetFlags) !== 0);
      if (insn.writes !== 0) r[insn.rd] = result;
      return Outcome.Next;
    }
    if (op <= Op.Clz) {
      multiply(cpu, insn);
      return Outcome.Next;
    }
    if (op <= Op.Strd) return this.transfers.single(insn);
    if (op <= Op.Swpb) return this.transfers.swap(insn);
    if (op <= Op.Stm) return this.transfers.multiple(insn);
    if (op > Op.BlSuffix) return this.system.execute(insn);
    cpu.pc = op === Op.B ? insn.imm : op === Op.Bx ? keyOf(r[insn.rm]) : suffixTarget(insn, r[Reg.Lr]);
    if (insn.bits & Bit.Link) r[Reg.Lr] = insn.nextKey;
    return Outcome.Jump;
  }

  /** On ARMv5, arithmetic on the PC never changes state, unless it returns from an exception. */
  private calculatePc(insn: Instruction): Outcome {
    const { cpu } = this;
    const address = calculate(cpu, insn, false);
    if (insn.has(Bit.SetFlags)) {
      cpu.returnFromException(address);
      return Outcome.JumpAndCheck;
    }
    cpu.pc = cpu.pc & 1 ? address | 1 : address & ~3;
    return Outcome.Jump;
  }

  /** Translated code is always entered with an empty pipeline. */
  private canHandOver(insn: Instruction): boolean {
    this.current = insn;
    return insn.slot !== 0 && visibleInterlock(insn, this.cpu.interlock) === 0;
  }

  /** Records what an instruction has touched, and returns the cycles that it waited. */
  private settleAccesses(insn: Instruction | undefined): number {
    const { space } = this;
    if (insn !== undefined) insn.touched |= space.touched;
    return space.retire();
  }

  private postpone(outcome: Outcome): Stop {
    this.space.abandon();
    return outcome === Outcome.Blocked
      ? Stop.Blocked
      : outcome === Outcome.NeedsInput
        ? Stop.NeedsInput
        : Stop.BlockedOnHost;
  }

  /** Returns whether the fetch missed. A miss is a step of its own, after which an interrupt can come in. */
  private fillLine(cache: Cache, insn: Instruction): boolean {
    const { code, ram } = this.machine;
    const offset = code.offsetOf(insn.key);
    if (offset >= ram.size || cache.holds(offset)) return false;
    this.cpu.cycles += cache.access(offset, false);
    return true;
  }

  /** An aborted instruction counts as one cycle, whatever its kind. */
  private abort(abort: DataAbort): void {
    const { cpu, code, timing, exceptions } = this.machine;
    cpu.cycles += 1 + this.settleAccesses(code.get(cpu.pc)) + timing.exceptionCycles;
    cpu.instructions++;
    exceptions.takeDataAbort(abort);
  }
}
