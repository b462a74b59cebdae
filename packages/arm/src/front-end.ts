import {
  type CoreParts,
  type DataAbort,
  type ElfImage,
  type Emitter,
  type FrontEnd,
  type HostCall,
  type InstructionSet,
  type ObservedInstruction,
  Outcome,
  type Peek,
  wordsOf,
} from "@tandemsim/cpu";
import { ARM_DECODER } from "./decode/flow.ts";
import {
  type ArmInstruction,
  accessesMemory,
  Bit,
  blockOffset,
  countBytes,
  isLoad,
  isStore,
  keyOf,
  Op,
  Reg,
  sizeOfAccess,
} from "./decode/instruction.ts";
import { suffixTarget } from "./decode/thumb.ts";
import { calculate, shift } from "./interpret/alu.ts";
import { multiply } from "./interpret/multiply.ts";
import { pollingLoopLength, testsBits } from "./interpret/polling.ts";
import { SystemInstructions } from "./interpret/system.ts";
import { Transfers } from "./interpret/transfers.ts";
import { ARM_INTROSPECTION } from "./introspection.ts";
import { Control, Cp15 } from "./state/cp15.ts";
import { Exceptions, type SavedException } from "./state/exceptions.ts";
import { ArmRegisters, Psr, Word } from "./state/registers.ts";
import { TIMING_MODELS } from "./timing/models.ts";
import { ArmEmitter } from "./translate/emitter.ts";

/** The front end's part of a saved core. Words are signed. */
export interface SavedRegisters {
  /** R0 to R14 of the current mode. */
  readonly registers: readonly number[];
  readonly pc: number;
  readonly cpsr: number;
  /** R8 to R14 at rest, and the SPSR, of user, FIQ, IRQ, supervisor, abort and undefined mode. */
  readonly banked: readonly number[];
  readonly spsrs: readonly number[];
  /** Pairs of a register, as the hexadecimal digits CRn, CRm and opc2, and its value. */
  readonly cp15: readonly [number, number][];
  /** Pairs of an address and a word that the loader left in the vector table by accident. */
  readonly strayWords: readonly [number, number][];
  readonly exception?: SavedException;
}

export interface ObservedArmInstruction extends ObservedInstruction {
  isThumb: boolean;
}

/** ARMv5TE, as an ARM926EJ-S has it. */
export class ArmFrontEnd implements FrontEnd<SavedRegisters, ArmInstruction> {
  readonly cpu: ArmRegisters;
  readonly cp15: Cp15;
  readonly stackPointer = Reg.Sp;
  readonly emitter: Emitter<ArmInstruction>;

  private readonly exceptions: Exceptions;
  private readonly transfers: Transfers;
  private readonly system: SystemInstructions;
  private readonly seen: ObservedArmInstruction = {
    ...{ address: 0, word: 0, length: 0, isThumb: false, passes: false },
    ...{ dataAddress: 0, dataLength: 0, misalignment: 0, reads: false, writes: false },
  };

  constructor(
    private readonly parts: CoreParts<ArmRegisters>,
    callHost: HostCall | undefined,
  ) {
    this.cpu = parts.cpu;
    this.cp15 = new Cp15(parts.index);
    this.exceptions = new Exceptions(parts, this.cp15);
    this.emitter = new ArmEmitter(this.cp15, this.exceptions);
    this.transfers = new Transfers(parts.cpu, parts.space, this.cp15);
    this.system = new SystemInstructions(parts, this.cp15, this.exceptions, callHost);
  }

  start({ segments }: ElfImage, stackTop: number | undefined): void {
    for (const segment of segments) this.exceptions.noteStrayWords(segment);
    if (stackTop !== undefined) this.cpu.state[Reg.Sp] = stackTop;
  }

  execute(insn: ArmInstruction): Outcome {
    const { cpu } = this;
    if (((insn.passes >> cpu.flags) & 1) === 0) return Outcome.Skipped;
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

  takeInterrupt(): string {
    return this.exceptions.takeInterrupt();
  }

  takeAbort(abort: DataAbort): void {
    this.exceptions.takeDataAbort(abort);
  }

  checkHandler(insn: ArmInstruction): void {
    this.exceptions.checkVector(insn);
  }

  checkJumpToZero(insn: ArmInstruction): void {
    this.exceptions.checkJumpToZero(insn);
  }

  runsZeros(): boolean {
    return true;
  }

  isPure(insn: ArmInstruction): boolean {
    return insn.op <= Op.Nop;
  }

  inspect(insn: ArmInstruction): ObservedArmInstruction {
    const { seen, cpu } = this;
    const { op } = insn;
    seen.address = (insn.key & ~1) >>> 0;
    seen.word = insn.word >>> 0;
    seen.isThumb = (insn.key & 1) !== 0;
    seen.length = seen.isThumb ? 2 : 4;
    seen.passes = ((insn.passes >> cpu.flags) & 1) !== 0;
    const accesses = seen.passes && accessesMemory(op);
    seen.reads = accesses && !isStore(op) && op !== Op.Stm;
    seen.writes = accesses && !isLoad(op) && op !== Op.Ldm;
    seen.swapsIn = op === Op.Swp && insn.rm !== Reg.Pc ? cpu.state[insn.rm] : undefined;
    seen.dataLength = accesses ? countBytes(insn) : 0;
    const address = accesses ? this.addressOf(insn) : 0;
    seen.dataAddress = (address & -sizeOfAccess(op)) >>> 0;
    seen.misalignment = address & (sizeOfAccess(op) - 1);
    return seen;
  }

  testsBits(bits: number): boolean | undefined {
    return testsBits(this.cpu, this.parts.code.peek as Peek<ArmInstruction>, bits);
  }

  pollingLoopLength(): number | undefined {
    return pollingLoopLength(this.cpu, this.parts.code.peek as Peek<ArmInstruction>);
  }

  save(): SavedRegisters {
    const { cpu, cp15, exceptions } = this;
    return {
      registers: wordsOf(cpu.state, 0, Reg.Pc),
      pc: cpu.pc & ~1,
      cpsr: cpu.cpsr,
      banked: wordsOf(cpu.resting),
      spsrs: wordsOf(cpu.spsrs),
      cp15: cp15.save(),
      strayWords: [...exceptions.strayWords],
      exception: exceptions.save(),
    };
  }

  restore(saved: SavedRegisters): void {
    const { cpu, cp15, exceptions } = this;
    const { cpsr } = saved;
    const { control } = cp15;
    cpu.state.set(saved.registers);
    cpu.state[Word.Control] = cpsr & Psr.Writable & ~Psr.Nzcv;
    cpu.flags = cpsr >>> 28;
    cpu.pc = cpsr & Psr.Thumb ? saved.pc | 1 : saved.pc & ~3;
    cpu.resting.set(saved.banked);
    cpu.spsrs.set(saved.spsrs);
    cp15.restore(saved.cp15);
    if ((control ^ cp15.control) & Control.Translated) this.parts.code.listener?.discardAll();
    for (const [address, word] of saved.strayWords) exceptions.strayWords.set(address, word);
    exceptions.restore(saved.exception);
  }

  private addressOf(insn: ArmInstruction): number {
    const { cpu } = this;
    cpu.state[Reg.Pc] = insn.pcValue;
    const base = cpu.state[insn.rn];
    if (insn.op >= Op.Ldm) return base + blockOffset(insn, countBytes(insn));
    return insn.op <= Op.Strd && insn.has(Bit.PreIndex) ? base + (insn.has(Bit.Up) ? 1 : -1) * shift(cpu, insn) : base;
  }

  /** On ARMv5, arithmetic on the PC never changes state, unless it returns from an exception. */
  private calculatePc(insn: ArmInstruction): Outcome {
    const { cpu } = this;
    const address = calculate(cpu, insn, false);
    if (insn.has(Bit.SetFlags)) {
      cpu.returnFromException(address);
      return Outcome.JumpAndCheck;
    }
    cpu.pc = cpu.pc & 1 ? address | 1 : address & ~3;
    return Outcome.Jump;
  }
}

export const ARMV5: InstructionSet<ArmFrontEnd, ArmRegisters> = {
  decoder: ARM_DECODER,
  pins: { irq: Psr.IrqDisabled, fiq: Psr.FiqDisabled },
  timings: TIMING_MODELS,
  introspection: ARM_INTROSPECTION,
  createState: (layout) => new ArmRegisters(layout),
  createFrontEnd: (parts, callHost) => new ArmFrontEnd(parts, callHost),
};
