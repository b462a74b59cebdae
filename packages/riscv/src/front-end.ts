import type {
  CoreParts,
  ElfImage,
  FrontEnd,
  HostCall,
  InstructionSet,
  ObservedInstruction,
  Peek,
} from "@tandemsim/cpu";
import { checkShape, DataAbort, Outcome, Right, wordsOf } from "@tandemsim/cpu";
import { DECODER } from "./decode/decoder.ts";
import {
  accessesMemory,
  isBranch,
  isCsrAccess,
  isLoad,
  Op,
  Reg,
  type RiscvInstruction,
  sizeOf,
  USER,
  writesCsr,
} from "./decode/instruction.ts";
import { calculate, isTaken } from "./interpret/arithmetic.ts";
import { MemoryInstructions } from "./interpret/memory.ts";
import { pollingLoopLength, testsBits } from "./interpret/polling.ts";
import { SystemInstructions } from "./interpret/system.ts";
import { INTROSPECTION } from "./introspection.ts";
import { Counters } from "./state/counters.ts";
import { Csr, Csrs, STORED_CSRS } from "./state/csrs.ts";
import { Hart, PINS, Word } from "./state/hart.ts";
import { Pmp } from "./state/pmp.ts";
import { Cause, Traps } from "./state/traps.ts";
import { TIMING_FIELDS, TIMING_MODELS } from "./timing.ts";
import { EMITTER } from "./translate/emitter.ts";

/** The front end's part of a saved core. Words are signed. */
export interface SavedHart {
  /** x0 to x31. */
  readonly registers: readonly number[];
  readonly pc: number;
  readonly isUser: boolean;
  /** The CSRs, the reservation and the counters, in the order of `Word`. */
  readonly system: readonly number[];
}

const STACK_ALIGNMENT = 16;

/** A fetch that PMP has refused. */
class FetchAbort extends DataAbort {}

function causeOf(abort: DataAbort): Cause {
  if (abort instanceof FetchAbort) return Cause.FetchFault;
  if (abort.cause === "unaligned") return abort.write ? Cause.MisalignedStore : Cause.MisalignedLoad;
  return abort.write ? Cause.StoreFault : Cause.LoadFault;
}

/** RV32IMAC with Zicsr, Zifencei, Zba, Zbb and Zbs, in machine and user mode. */
export class RiscvFrontEnd implements FrontEnd<SavedHart, RiscvInstruction> {
  readonly emitter = EMITTER;
  readonly stackPointer = Reg.Sp;
  readonly hart: Hart;
  readonly csrs: Csrs;
  readonly protection: Pmp;

  private readonly traps: Traps;
  private readonly memory: MemoryInstructions;
  private readonly system: SystemInstructions;

  constructor(
    private readonly parts: CoreParts<Hart>,
    callHost: HostCall | undefined,
  ) {
    const { cpu: hart, policy } = parts;
    const counters = new Counters(hart);
    const pmp = new Pmp(hart.state, () => policy.noteChange());
    this.hart = hart;
    this.protection = pmp;
    this.csrs = new Csrs(hart, counters, pmp);
    this.traps = new Traps(parts, counters, pmp);
    this.memory = new MemoryInstructions(parts, pmp);
    this.system = new SystemInstructions(parts, this.csrs, this.traps, callHost);
    hart.state[Word.Mhartid] = parts.index;
  }

  /** A program that starts from a boot ROM finds the SP as reset has left it. */
  start({ entry }: ElfImage, stackTop: number | undefined): void {
    this.hart.pc = entry & ~USER;
    if (stackTop !== undefined && this.parts.space.isPrivate(entry, 1))
      this.hart.state[Reg.Sp] = stackTop & -STACK_ALIGNMENT;
  }

  execute(insn: RiscvInstruction): Outcome {
    const { hart } = this;
    const { op, rd, key } = insn;
    const x = hart.state;
    if (this.protection.restricts(key & USER)) {
      const refused = this.refusedHalfOf(insn);
      if (refused !== undefined) throw new FetchAbort(refused, false, "protected");
    }
    if (op <= Op.Remu) {
      if (rd !== Reg.Zero) x[rd] = calculate(op, x[insn.rs1], x[insn.rs2] + insn.imm);
      return Outcome.Next;
    }
    if (op > Op.Jalr) return op <= Op.Amo ? this.memory.execute(insn) : this.system.execute(insn);
    if (op <= Op.Bgeu && !isTaken(op, x[insn.rs1], x[insn.rs2])) return Outcome.Skipped;
    hart.pc = op === Op.Jalr ? ((x[insn.rs1] + insn.imm) & ~1) | (key & USER) : insn.imm;
    if (rd !== Reg.Zero) x[rd] = insn.nextKey & ~USER;
    return Outcome.Jump;
  }

  takeInterrupt(): string {
    return this.traps.takeInterrupt();
  }

  takeAbort(abort: DataAbort): void {
    this.traps.takeException(causeOf(abort), abort.address, abort.cause);
  }

  checkHandler(): void {
    this.hart.isAtHandler = false;
  }

  isPure(insn: RiscvInstruction): boolean {
    const { op } = insn;
    if (isCsrAccess(op)) return STORED_CSRS.has(insn.csr) && (!writesCsr(insn) || insn.csr === Csr.Mstatus);
    return op <= Op.Sw || op === Op.Amo || op === Op.Fence;
  }

  inspect(insn: RiscvInstruction): ObservedInstruction {
    const { memory } = this;
    const { op, key, rs1, rs2 } = insn;
    const x = this.hart.state;
    const seen = {
      address: (key & ~USER) >>> 0,
      word: insn.word >>> 0,
      length: (insn.nextKey - key) | 0,
      passes: !isBranch(op) || isTaken(op, x[rs1], x[rs2]),
      dataAddress: 0,
      dataLength: 0,
      misalignment: 0,
      reads: false,
      writes: false,
      isExclusive: op === Op.Lr || op === Op.Sc,
      swapsIn: op === Op.Amo && insn.modifier === Op.Amo && rs2 !== Reg.Zero ? x[rs2] : undefined,
    };
    const isAccess = accessesMemory(op);
    const address = isAccess ? memory.addressOf(insn) : this.system.timeAddressOf(insn);
    if (address === undefined || this.refusedHalfOf(insn) !== undefined) return seen;
    seen.misalignment = address & (sizeOf(op) - 1);
    if (isAccess && memory.refusalOf(insn, address) !== undefined) return seen;
    seen.dataAddress = address >>> 0;
    seen.dataLength = sizeOf(op);
    seen.writes = op === Op.Sc ? memory.holdsReservation(address) : isAccess && !isLoad(op);
    seen.reads = !seen.writes || op === Op.Amo;
    return seen;
  }

  testsBits(bits: number): boolean | undefined {
    return testsBits(this.hart, this.parts.code.peek as Peek<RiscvInstruction>, bits);
  }

  pollingLoopLength(): number | undefined {
    return pollingLoopLength(this.hart, this.parts.code.peek as Peek<RiscvInstruction>);
  }

  save(): SavedHart {
    const { state, pc, isUser } = this.hart;
    return {
      registers: wordsOf(state, 0, Reg.Count),
      pc: pc & ~USER,
      isUser,
      system: wordsOf(state, Reg.Count, Word.End),
    };
  }

  check(saved: SavedHart): void {
    checkShape(saved, this.save());
  }

  restore(saved: SavedHart): void {
    const { hart } = this;
    for (let register = 1; register < Reg.Count; register++) hart.state[register] = saved.registers[register];
    hart.state.set(saved.system, Reg.Count);
    hart.pc = (saved.pc & ~USER) | (saved.isUser ? USER : 0);
    this.protection.refresh();
  }

  /** The address of the first half of an instruction that PMP does not let the hart fetch. */
  private refusedHalfOf({ key, nextKey }: RiscvInstruction): number | undefined {
    for (let half = key; half !== nextKey; half = (half + 2) | 0) {
      if ((this.protection.rightsTo(key & USER, (half & ~USER) >>> 0, 2) & Right.Execute) === 0) return half & ~USER;
    }
    return undefined;
  }
}

export const RV32IMAC: InstructionSet<RiscvFrontEnd, Hart> = {
  decoder: DECODER,
  pins: PINS,
  timings: TIMING_MODELS,
  timingFields: TIMING_FIELDS,
  introspection: INTROSPECTION,
  createState: (layout) => new Hart(layout),
  createFrontEnd: (parts, callHost) => new RiscvFrontEnd(parts, callHost),
};
