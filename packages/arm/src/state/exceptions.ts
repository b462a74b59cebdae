import type { CoreParts, DataAbort, ElfSegment, FaultKind } from "@tandemsim/cpu";
import { describeKey, GuestFault, hex, Slot } from "@tandemsim/cpu";
import { decode } from "../decode/decode.ts";
import { type ArmInstruction, Op, Reg } from "../decode/instruction.ts";
import { Control, type Cp15 } from "./cp15.ts";
import type { ArmMmu } from "./mmu.ts";
import { type ArmRegisters, CoprocessorWord, Mode, Psr, Word } from "./registers.ts";

/** An exception is known by the offset of its vector. */
export const enum Vector {
  Reset = 0x00,
  Undefined = 0x04,
  Svc = 0x08,
  PrefetchAbort = 0x0c,
  DataAbort = 0x10,
  Irq = 0x18,
  Fiq = 0x1c,
}

const HIGH_VECTORS = 0xffff0000 | 0;

const TRAPS = { svc: Op.Svc, breakpoint: Op.Bkpt, fetch: Op.FetchAbort, undefined: Op.Undefined };
const VECTOR_TABLE_BYTES = 32;

/** An exception that has been entered, and whose vector has yet to be fetched. */
export interface SavedException {
  readonly vector: number;
  /** Where it came from, with bit 0 set for Thumb, and the LR there. */
  readonly from: number;
  readonly lr: number;
  /** An interrupt has neither. */
  readonly abort?: DataAbort;
  readonly trap?: {
    readonly kind: "svc" | "breakpoint" | "fetch" | "undefined";
    readonly immediate: number;
    readonly word: number;
  };
}

/** Enters exceptions, and turns those that the guest is not ready for into a `GuestFault`. */
export class Exceptions {
  /** Words that a loader left in the vector table by accident, by address: the ELF file's own headers. */
  readonly strayWords = new Map<number, number>();

  /** The last exception. It is kept in fields, since a guest may take millions. */
  private vector: Vector = Vector.Reset;
  private fromKey = 0;
  private fromLr = 0;
  private cause: Pick<ArmInstruction, "op" | "imm" | "word"> | DataAbort | undefined;
  private readonly cpu: ArmRegisters;

  constructor(
    private readonly parts: CoreParts<ArmRegisters>,
    private readonly cp15: Cp15,
    private readonly mmu: ArmMmu,
  ) {
    this.cpu = parts.cpu;
  }

  noteStrayWords({ address: start, headerBytes, data }: ElfSegment): void {
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    for (let address = start; address + 4 <= Math.min(start + headerBytes, VECTOR_TABLE_BYTES); address += 4) {
      this.strayWords.set(address, view.getInt32(address - start, true));
      this.parts.code.listener?.discardAll();
    }
  }

  addressOf(vector: Vector): number {
    return (this.cp15.control & Control.HighVectors ? HIGH_VECTORS : 0) | vector;
  }

  /** Whether a vector is in private RAM or ROM, and the guest has written it. */
  isReady(vector: Vector): boolean {
    const insn = this.mmu.peek(this.addressOf(vector));
    return insn !== undefined && !this.isUnwritten(insn);
  }

  takeInterrupt(): "irq" | "fiq" {
    const { state, pc } = this.cpu;
    const isFast = (state[Slot.Lines] & ~state[Word.Control] & Psr.FiqDisabled) !== 0;
    this.enter(isFast ? Vector.Fiq : Vector.Irq, isFast ? Mode.Fiq : Mode.Irq, (pc & ~1) + 4, undefined);
    return isFast ? "fiq" : "irq";
  }

  takeDataAbort(abort: DataAbort): void {
    this.mmu.recordDataAbort(abort);
    this.enter(Vector.DataAbort, Mode.Abort, (this.cpu.pc & ~1) + 8, abort);
  }

  /** Whether a hook deals with an instruction that would `trap`. */
  isIntercepted({ op, imm, key }: ArmInstruction): boolean {
    const { hooks } = this.parts;
    if (hooks === undefined) return false;
    if (op === Op.Svc) return hooks.intercepts("system-call", imm);
    if (op === Op.FetchAbort) return hooks.intercepts("memory", key & ~1);
    return hooks.intercepts(op === Op.Bkpt ? "breakpoint" : "instruction", 0);
  }

  /** Takes the exception of an SVC, a breakpoint, a failed fetch or an instruction that is undefined. */
  trap(insn: ArmInstruction): void {
    const next = insn.nextKey & ~1;
    if (insn.op === Op.FetchAbort) this.mmu.recordPrefetchAbort(this.cpu.pc & ~1);
    if (insn.op === Op.Svc) this.enter(Vector.Svc, Mode.Supervisor, next, insn);
    else if (insn.op === Op.Bkpt || insn.op === Op.FetchAbort) {
      this.enter(Vector.PrefetchAbort, Mode.Abort, (this.cpu.pc & ~1) + 4, insn);
    } else this.enter(Vector.Undefined, Mode.Undefined, next, insn);
  }

  /** Checks the instruction at the vector of the exception just entered. */
  checkVector(insn: ArmInstruction): void {
    if (this.isUnwritten(insn) && this.isChecked) {
      const pc = (this.fromKey & ~1) >>> 0;
      const [what, detail, address, kind] = this.describeCause(pc);
      const vector = `the guest never wrote its vector at ${hex(insn.key)}`;
      throw new GuestFault(
        `${what} at PC ${this.place(pc)}${detail}; ${vector}`,
        pc,
        address,
        kind,
        this.registersBefore(),
      );
    }
    this.cpu.isAtHandler = false;
  }

  /** A call through a null pointer would slide through zeroed RAM and start the program again, for ever. */
  checkJumpToZero(insn: ArmInstruction): void {
    if (!this.isUnwritten(insn)) return;
    const lr = this.place(this.cpu.state[Reg.Lr]);
    throw new GuestFault(`jump to PC ${hex(0)} with LR ${lr}; the guest never wrote the reset vector there`, 0, 0);
  }

  /** The error for a feature that the current instruction asks for and the model lacks. */
  unsupported(what: string): GuestFault {
    const pc = (this.cpu.pc & ~1) >>> 0;
    return new GuestFault(`the guest turned on ${what} at PC ${this.place(pc)}, which is not supported`, pc);
  }

  save(): SavedException | undefined {
    const { vector, fromKey: from, fromLr: lr, cause } = this;
    // Translated code keeps no record of an exception whose vector is ready, and a saved state must not show the engine.
    if (!this.cpu.isAtHandler || !this.isChecked || this.isReady(vector)) return undefined;
    if (cause === undefined) return { vector, from, lr };
    if ("address" in cause)
      return { vector, from, lr, abort: { address: cause.address, write: cause.write, cause: cause.cause } };
    const kind = (["svc", "breakpoint", "fetch"] as const).find((trap) => TRAPS[trap] === cause.op) ?? "undefined";
    return { vector, from, lr, trap: { kind, immediate: cause.imm, word: cause.word } };
  }

  restore(saved: SavedException | undefined): void {
    this.cpu.isAtHandler = saved !== undefined;
    if (saved === undefined) return;
    const { abort, trap } = saved;
    [this.vector, this.fromKey, this.fromLr] = [saved.vector, saved.from, saved.lr];
    this.cause = trap ? { op: TRAPS[trap.kind], imm: trap.immediate, word: trap.word } : abort;
  }

  /** Translated code cannot see what an MMU has at the vector of an SVC, so neither engine looks. */
  private get isChecked(): boolean {
    return this.vector !== Vector.Svc || !this.mmu.isOn;
  }

  /** The registers that entering the last exception has changed or hidden, as they were. */
  private registersBefore(): Record<string, number> {
    const { cpu } = this;
    const { spsr } = cpu;
    const banked = cpu.inMode(spsr & Psr.Mode, () => [...cpu.state.subarray(8, Reg.Lr)]);
    const [r8, r9, r10, r11, r12, sp] = banked.map((value) => value >>> 0);
    const isSameMode = (spsr & Psr.Mode) === cpu.mode;
    const earlierSpsr = isSameMode ? 0 : cpu.inMode(spsr & Psr.Mode, () => cpu.spsr);
    return { r8, r9, r10, r11, r12, sp, lr: this.fromLr >>> 0, cpsr: spsr >>> 0, spsr: earlierSpsr >>> 0 };
  }

  private place(key: number): string {
    return describeKey(this.parts, key);
  }

  private isUnwritten(insn: Pick<ArmInstruction, "key" | "word">): boolean {
    return insn.word === 0 || insn.word === this.strayWords.get(insn.key);
  }

  private enter(vector: Vector, mode: Mode, link: number, cause: Exceptions["cause"]): void {
    const { cpu } = this;
    const { cpsr } = cpu;
    this.cpu.isAtHandler = true;
    this.vector = vector;
    this.fromKey = cpu.pc;
    this.fromLr = cpu.state[Reg.Lr];
    this.cause = cause;
    cpu.writeCpsr((cpsr & ~Psr.Mode) | mode | Psr.IrqDisabled | (vector === Vector.Fiq ? Psr.FiqDisabled : 0));
    cpu.spsr = cpsr;
    cpu.state[Reg.Lr] = link;
    cpu.pc = this.addressOf(vector);
    cpu.interlock = 0;
  }

  private describeCause(pc: number): [what: string, detail: string, address?: number, kind?: FaultKind] {
    const { cause } = this;
    if (cause === undefined) return [this.vector === Vector.Fiq ? "FIQ" : "IRQ", "", undefined, "unhandled"];
    if ("address" in cause) {
      const access = `${cause.write ? "write to" : "read from"} ${cause.cause}`;
      return ["data abort", `: ${access} address ${hex(cause.address)}`, cause.address >>> 0];
    }
    switch (cause.op) {
      case Op.Svc:
        return [`SVC 0x${cause.imm.toString(16)}`, "", undefined, "unhandled"];
      case Op.Bkpt:
        return ["breakpoint (prefetch abort)", "", undefined, "breakpoint"];
      case Op.FetchAbort:
        return ["prefetch abort", `: fetch from unmapped address ${hex(pc)}, with LR ${this.place(this.fromLr)}`, pc];
      default: {
        const word = this.fromKey & 1 ? `0x${cause.word.toString(16)}` : hex(cause.word);
        const isForVfp = decode(this.fromKey, cause.word).op === Op.Vfp && this.cpu.state[CoprocessorWord.Fpexc] === 0;
        return [`undefined instruction ${word}`, isForVfp ? ": the VFP is off until firmware sets EN in FPEXC" : ""];
      }
    }
  }
}
