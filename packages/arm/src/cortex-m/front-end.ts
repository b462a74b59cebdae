import type {
  CoreParts,
  DataAbort,
  ElfImage,
  FrontEnd,
  HostCall,
  HostPrint,
  InstructionSet,
  ObservedInstruction,
  Peek,
} from "@tandemsim/cpu";
import { checkShape, hex, Outcome, Right, wordsOf } from "@tandemsim/cpu";
import { Bit, Reg } from "../decode/instruction.ts";
import { Fpscr } from "../float/single.ts";
import { calculate } from "../interpret/alu.ts";
import { multiply } from "../interpret/multiply.ts";
import { pollingLoopLength, testsBits } from "../interpret/polling.ts";
import { type Configuration, completeConfiguration, configurationFields, mostInterrupts } from "./configuration.ts";
import { decoderFor } from "./decode/decoder.ts";
import {
  accessesMemory,
  Kind,
  type MInstruction,
  mayEndHandler,
  PRIVILEGED,
  type Profile,
  Trait,
} from "./decode/instruction.ts";
import { Inputs, namesOfInputs } from "./inputs.ts";
import { FloatInstructions } from "./interpret/float.ts";
import { executeInteger } from "./interpret/integer.ts";
import { MemoryInstructions } from "./interpret/memory.ts";
import { SystemInstructions } from "./interpret/system.ts";
import { Trial } from "./interpret/trial.ts";
import { M_INTROSPECTION } from "./introspection.ts";
import { PrivateBus } from "./peripherals/private-bus.ts";
import { SystemControl } from "./peripherals/system-control.ts";
import { TraceUnits } from "./peripherals/trace-units.ts";
import { Exceptions } from "./state/exceptions.ts";
import { Cfsr, Fault, faultOf } from "./state/faults.ts";
import { Frames, WAITS } from "./state/frames.ts";
import { Mpu } from "./state/mpu.ts";
import { MProcessor } from "./state/processor.ts";
import { Ccr, Chore, Control, Fpccr } from "./state/registers.ts";
import { resetRegisters, restart, start } from "./state/reset.ts";
import { SysTick } from "./state/sys-tick.ts";
import { type CortexMTimingName, type MTiming, TIMING_FIELDS, timingModels } from "./timing.ts";
import { MEmitter } from "./translate/emitter.ts";
import { MWord } from "./words.ts";

/** The front end's part of a saved core. Words are signed. */
export interface SavedCortexM {
  /** R0 to R14. */
  readonly registers: readonly number[];
  /** With the privilege in bit 0. */
  readonly pc: number;
  readonly apsr: number;
  readonly resetTable: number;
  /** The other registers, in the order of `MWord`. */
  readonly system: readonly number[];
  readonly nvic: readonly number[];
  readonly sysTick: readonly number[];
  /** The cycle of SysTick's next interrupt, or -1. */
  readonly nextTick: number;
  readonly trace: readonly number[];
  readonly lines: number;
}

/** ARMv6-M, ARMv7-M or ARMv7E-M with FPv4-SP, as the `profile` says. */
export class MFrontEnd implements FrontEnd<SavedCortexM, MInstruction> {
  readonly cpu: MProcessor;
  readonly stackPointer = Reg.Sp;
  readonly emitter: MEmitter;
  readonly protection: Mpu;
  readonly inputs: Inputs;
  readonly system: SystemInstructions;

  private readonly configuration: Configuration;
  private readonly frames: Frames;
  private readonly exceptions: Exceptions;
  private readonly trace: TraceUnits;
  private readonly bus: PrivateBus;
  private readonly memory: MemoryInstructions;
  private readonly float: FloatInstructions;
  private readonly seen: ObservedInstruction = {
    ...{ address: 0, word: 0, context: 0, length: 0, passes: false, isExclusive: false },
    ...{ dataAddress: 0, dataLength: 0, misalignment: 0, reads: false, writes: false },
  };

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    readonly profile: Profile,
    callHost: HostCall | undefined,
    print: HostPrint | undefined,
  ) {
    const { cpu } = parts;
    const { table } = parts.timing as MTiming;
    const configuration = completeConfiguration(profile, parts.configuration);
    const mpu = new Mpu(cpu, configuration.mpuRegions);
    cpu.sysTick = new SysTick(configuration.sysTickDivider);
    this.cpu = cpu;
    this.configuration = configuration;
    this.protection = mpu;
    this.inputs = new Inputs(cpu, configuration.interrupts);
    this.frames = new Frames(parts, mpu, table.floatContext);
    this.exceptions = new Exceptions(parts, profile, this.frames, mpu, table);
    this.trace = new TraceUnits(cpu);
    this.bus = parts.space.port = new PrivateBus(
      parts,
      profile,
      new SystemControl(parts, profile, configuration),
      this.trace,
      print,
    );
    this.memory = new MemoryInstructions(parts, profile, mpu, this.bus, table.unaligned);
    this.system = new SystemInstructions(parts, profile, configuration, this.exceptions, callHost);
    this.float = new FloatInstructions(cpu);
    this.emitter = new MEmitter(parts, profile, configuration, this.float);
    resetRegisters(parts, profile);
  }

  start(image: ElfImage, stackTop: number | undefined): void {
    start(this.parts, this.profile, image, stackTop, this.configuration.vectorTable);
  }

  execute(insn: MInstruction): Outcome {
    const { cpu } = this;
    if (insn.traits & Trait.NeverExecuted || this.protection.restricts()) this.checkFetch(insn);
    if (!this.passes(insn)) return Outcome.Skipped;
    if ((insn.traits & (Trait.Float | Trait.AlignsSp)) === 0) return this.dispatch(insn);
    const { state } = cpu;
    if (insn.traits & Trait.Float && state[MWord.IsFloatReady] === 0 && !this.prepareFloat(insn))
      return Outcome.Blocked;
    const outcome = this.dispatch(insn);
    state[Reg.Sp] &= ~3;
    if (state[MWord.OwedCycles] === 0 || !insn.is(Trait.Float) || outcome >= Outcome.Blocked) return outcome;
    this.parts.space.waited += state[MWord.OwedCycles];
    state[MWord.OwedCycles] = 0;
    cpu.refreshFloat();
    return outcome === Outcome.Next ? Outcome.NextAndCheck : outcome;
  }

  takeInterrupt(): string | undefined {
    const { cpu, exceptions } = this;
    const { state } = cpu;
    if (state[MWord.Chores] & Chore.Reset) return restart(this.parts, this.profile) ? "reset" : undefined;
    if ((state[MWord.Chores] & Chore.TakeEvent) === 0) return cpu.isReturning ? exceptions.leave() : exceptions.enter();
    if (this.system.takeRemoteEvent() === undefined) return undefined;
    state[MWord.Chores] &= ~Chore.TakeEvent;
    return "";
  }

  takeAbort(abort: DataAbort): void {
    const { cpu } = this;
    const fault = faultOf(abort);
    const isIgnored =
      fault.status & Cfsr.DataError && cpu.state[MWord.Ccr] & Ccr.IgnoresBusFaults && cpu.executionPriority < 0;
    const insn = isIgnored ? this.parts.code.peek(cpu.pc) : undefined;
    if (insn === undefined) this.exceptions.raise(fault);
    else {
      cpu.state[MWord.Cfsr] |= fault.status;
      cpu.state[MWord.Bfar] = fault.address;
      cpu.pc = insn.nextKey;
      cpu.interlock = insn.late;
    }
  }

  checkHandler(): void {
    this.cpu.isAtHandler = false;
  }

  runsZeros({ key }: MInstruction): boolean {
    return (this.protection.rightsTo(key & PRIVILEGED, key & ~PRIVILEGED, 2) & Right.Execute) !== 0;
  }

  isPure(insn: MInstruction): boolean {
    return insn.kind <= Kind.Cps && !insn.is(Trait.Exclusive);
  }

  inspect(insn: MInstruction): ObservedInstruction {
    const { seen, memory } = this;
    const { key, kind } = insn;
    seen.address = (key & ~PRIVILEGED) >>> 0;
    seen.word = insn.word >>> 0;
    seen.context = insn.context;
    seen.length = (insn.nextKey - key) | 0;
    seen.passes = this.passes(insn);
    seen.isExclusive = insn.is(Trait.Exclusive);
    const accesses = seen.passes && accessesMemory(kind);
    seen.dataAddress = accesses ? memory.placeOf(insn, memory.addressOf(insn)) >>> 0 : 0;
    seen.dataLength = accesses ? insn.size * insn.registers.length : 0;
    seen.misalignment = seen.dataAddress & (insn.size - 1);
    seen.writes = accesses && kind === Kind.Store && (!seen.isExclusive || memory.holdsReservation(seen.dataAddress));
    seen.reads = accesses && !seen.writes;
    return seen;
  }

  peek(address: number): number | undefined {
    return this.bus.peek(address);
  }

  testsBits(bits: number): boolean | undefined {
    return testsBits(this.cpu, this.parts.code.peek as Peek<MInstruction>, bits);
  }

  pathAfterRead(value: number): number[] | undefined {
    return new Trial(this.parts, this.memory, (insn) => this.passes(insn)).pathAfterRead(value);
  }

  pollingLoopLength(): number | undefined {
    return pollingLoopLength(this.cpu, this.parts.code.peek as Peek<MInstruction>);
  }

  save(): SavedCortexM {
    const { cpu } = this;
    const { state } = cpu;
    return {
      registers: wordsOf(state, 0, Reg.Pc),
      pc: cpu.pc,
      apsr: cpu.apsr,
      resetTable: state[MWord.ResetTable],
      system: wordsOf(state, MWord.OtherSp, MWord.End),
      nvic: cpu.nvic.save(),
      sysTick: cpu.sysTick.save(),
      nextTick: Number.isFinite(cpu.nextEvent) ? cpu.nextEvent : -1,
      trace: this.trace.save(),
      lines: this.inputs.lines,
    };
  }

  check(saved: SavedCortexM): void {
    checkShape(saved, this.save());
  }

  restore(saved: SavedCortexM): void {
    const { cpu } = this;
    const { state } = cpu;
    const { context } = this.emitter;
    state.set(saved.registers);
    state.set(saved.system, MWord.OtherSp);
    state[MWord.ResetTable] = saved.resetTable;
    cpu.pc = saved.pc | 0;
    cpu.apsr = saved.apsr;
    cpu.nvic.restore(saved.nvic);
    cpu.sysTick.restore(saved.sysTick);
    cpu.nextEvent = saved.nextTick < 0 ? Number.POSITIVE_INFINITY : saved.nextTick;
    this.trace.restore(saved.trace);
    this.inputs.lines = saved.lines;
    if (context !== this.emitter.context) this.parts.code.listener?.discardAll();
    this.parts.policy.noteChange();
  }

  private passes(insn: MInstruction): boolean {
    const { cpu } = this;
    if (insn.kind === Kind.CompareBranch) return (cpu.state[insn.rn] !== 0) === insn.is(Trait.Negated);
    return ((insn.passes >> cpu.flags) & 1) !== 0;
  }

  private checkFetch({ key, nextKey }: MInstruction): void {
    const address = key & ~PRIVILEGED;
    if (this.protection.rightsTo(key & PRIVILEGED, address, (nextKey - key) | 0) & Right.Execute) return;
    throw new Fault(Cfsr.FetchViolation, `fetch abort: code may not run at ${hex(address)}`, "memory", address);
  }

  /** Does what the first floating-point instruction of a context must. Returns false if that has to wait. */
  private prepareFloat(insn: MInstruction): boolean {
    const { cpu } = this;
    const { state } = cpu;
    if (!cpu.mayUseFloat() || insn.kind === Kind.Undefined) throw this.system.faultOf(insn);
    const attempt = state[MWord.Fpccr] & Fpccr.IsLazyActive ? this.frames.preserveFloat() : undefined;
    if (attempt === WAITS) return false;
    if (attempt !== undefined) throw attempt;
    if (cpu.needsFloatContext) {
      state[MWord.Fpscr] = (state[MWord.Fpscr] & ~Fpscr.Modes) | state[MWord.Fpdscr];
      state[MWord.Control] |= Control.FloatActive;
    }
    cpu.refreshFloat();
    return true;
  }

  private dispatch(insn: MInstruction): Outcome {
    const { cpu } = this;
    const r = cpu.state;
    const { kind } = insn;
    r[Reg.Pc] = insn.pcValue;
    if (kind === Kind.Alu) {
      const result = calculate(cpu, insn, (insn.bits & Bit.SetFlags) !== 0);
      if (insn.writes !== 0) r[insn.rd] = result;
    } else if (kind === Kind.Multiply) multiply(cpu, insn);
    else if (kind < Kind.Load) executeInteger(cpu, insn);
    else if (kind <= Kind.Store) {
      const outcome = this.memory.execute(insn);
      return outcome === Outcome.Jump ? this.exchange(insn, this.memory.target) : outcome;
    } else if (kind < Kind.Nop) {
      const target =
        kind === Kind.Exchange ? r[insn.rm] : (kind === Kind.AluJump ? calculate(cpu, insn, false) : insn.imm) | 1;
      if (insn.bits & Bit.Link) r[Reg.Lr] = insn.nextKey | 1;
      return this.exchange(insn, target);
    } else if (kind >= Kind.Mrs) return this.system.execute(insn);
    else if (kind !== Kind.Nop) this.executeFloat(insn);
    return Outcome.Next;
  }

  private exchange(insn: MInstruction, target: number): Outcome {
    const { cpu } = this;
    cpu.pc = insn.keyAt(target);
    if (target >> 28 === -1 && !mayEndHandler(insn) && this.exceptions.refuseReturn()) return Outcome.JumpAndCheck;
    if (target & 1) return Outcome.Jump;
    if (!cpu.isReturning) this.exceptions.raiseInvalidState();
    return Outcome.JumpAndCheck;
  }

  private executeFloat(insn: MInstruction): void {
    const { cpu } = this;
    const r = cpu.state;
    const { kind, registers, rd } = insn;
    if (kind === Kind.Float) this.float.execute(insn);
    else if (kind === Kind.WriteFpscr) cpu.fpscr = r[insn.rm];
    else if (kind === Kind.Copy)
      for (let index = 0; index < registers.length; index += 2) r[registers[index]] = r[registers[index + 1]];
    else if (rd === Reg.Pc) cpu.flags = r[MWord.FloatFlags];
    else r[rd] = cpu.fpscr;
  }
}

export function instructionSetFor(
  profile: Profile,
  ...timings: CortexMTimingName[]
): InstructionSet<MFrontEnd, MProcessor> {
  return {
    decoder: decoderFor(profile),
    pins: {},
    inputs: namesOfInputs(mostInterrupts(profile)),
    timings: timingModels(...timings),
    timingFields: TIMING_FIELDS,
    introspection: M_INTROSPECTION,
    configurationFields: configurationFields(profile),
    createState: (layout) => new MProcessor(layout),
    createFrontEnd: (parts, callHost, print) => new MFrontEnd(parts, profile, callHost, print),
  };
}
