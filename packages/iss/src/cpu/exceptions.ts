import { type Instruction, Op, Reg } from "../decode/instruction.ts";
import type { SymbolTable } from "../load/elf.ts";
import { type DataAbort, hex } from "../memory/address-space.ts";
import { Slot } from "../memory/layout.ts";
import { Control, type Cp15 } from "./cp15.ts";
import { type Cpu, Mode, Psr } from "./cpu.ts";
import { type FaultKind, GuestFault } from "./guest-fault.ts";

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

type Cause = Pick<Instruction, "op" | "imm" | "word"> | DataAbort | undefined;

export interface ExceptionState {
  readonly strayWords: readonly [number, number][];
  readonly entry: { justEntered: boolean; vector: Vector; fromKey: number; fromLr: number; cause: Cause };
}

/** Enters exceptions, and turns those that the guest is not ready for into a `GuestFault`. */
export class Exceptions {
  symbols: SymbolTable | undefined;
  /** Words that a loader left in the vector table by accident, by address: the ELF file's own headers. */
  readonly strayWords = new Map<number, number>();
  /** An exception has been entered, and the instruction at its vector has yet to be looked at. */
  justEntered = false;

  private vector: Vector = Vector.Reset;
  private fromKey = 0;
  private fromLr = 0;
  private cause: Cause;

  constructor(
    private readonly cpu: Cpu,
    private readonly cp15: Cp15,
  ) {}

  /** Takes an interrupt if one is asserted and enabled, and says whether it did. */
  takeInterrupt(): boolean {
    const { state, pc } = this.cpu;
    const ready = state[Slot.Lines] & ~state[Slot.Control];
    if (ready === 0) return false;
    const link = (pc & ~1) + 4;
    if (ready & Psr.FiqDisabled) this.enter(Vector.Fiq, Mode.Fiq, link, undefined);
    else this.enter(Vector.Irq, Mode.Irq, link, undefined);
    return true;
  }

  takeDataAbort(abort: DataAbort): void {
    this.cp15.recordDataAbort(abort.address, abort.cause === "unaligned");
    this.enter(Vector.DataAbort, Mode.Abort, (this.cpu.pc & ~1) + 8, abort);
  }

  /** Takes the exception of an SVC, a breakpoint, a failed fetch or an instruction that is undefined. */
  trap(insn: Instruction): void {
    const next = insn.nextKey & ~1;
    if (insn.op === Op.Svc) this.enter(Vector.Svc, Mode.Supervisor, next, insn);
    else if (insn.op === Op.Bkpt || insn.op === Op.FetchAbort) {
      this.enter(Vector.PrefetchAbort, Mode.Abort, (this.cpu.pc & ~1) + 4, insn);
    } else this.enter(Vector.Undefined, Mode.Undefined, next, insn);
  }

  /** Checks the instruction at the vector of the exception just entered. */
  checkVector(insn: Instruction): void {
    if (this.isUnwritten(insn)) {
      const pc = (this.fromKey & ~1) >>> 0;
      const [what, detail, address, kind] = this.describeCause(pc);
      const vector = `the guest never wrote its vector at ${hex(insn.key)}`;
      throw new GuestFault(`${what} at PC ${this.place(pc)}${detail}; ${vector}`, pc, address, kind);
    }
    this.justEntered = false;
  }

  /** A call through a null pointer would slide through zeroed RAM and start the program again, for ever. */
  checkJumpToZero(insn: Instruction): void {
    if (!this.isUnwritten(insn)) return;
    const lr = this.place(this.cpu.state[Reg.Lr]);
    throw new GuestFault(`jump to PC ${hex(0)} with LR ${lr}; the guest never wrote the reset vector there`, 0, 0);
  }

  /** The error for a feature that the current instruction asks for and the model lacks. */
  unsupported(what: string): GuestFault {
    const pc = (this.cpu.pc & ~1) >>> 0;
    return new GuestFault(`the guest turned on ${what} at PC ${this.place(pc)}, which is not supported`, pc);
  }

  /** An address in the code, with its symbol if it has one. */
  place(key: number): string {
    const address = (key & ~1) >>> 0;
    const symbol = this.symbols?.describe(address);
    return symbol === undefined ? hex(address) : `${hex(address)} (${symbol})`;
  }

  save(): ExceptionState {
    const { justEntered, vector, fromKey, fromLr, cause: whole } = this;
    // An instruction leads to all the others.
    const cause =
      whole === undefined || "address" in whole ? whole : { op: whole.op, imm: whole.imm, word: whole.word };
    return { strayWords: [...this.strayWords], entry: { justEntered, vector, fromKey, fromLr, cause } };
  }

  restore({ strayWords, entry }: ExceptionState): void {
    for (const [address, word] of strayWords) this.strayWords.set(address, word);
    Object.assign(this, entry);
  }

  private isUnwritten(insn: Instruction): boolean {
    return insn.word === 0 || insn.word === this.strayWords.get(insn.key);
  }

  private enter(vector: Vector, mode: Mode, link: number, cause: Cause): void {
    const { cpu } = this;
    const { cpsr } = cpu;
    this.justEntered = true;
    this.vector = vector;
    this.fromKey = cpu.pc;
    this.fromLr = cpu.state[Reg.Lr];
    this.cause = cause;
    cpu.writeCpsr((cpsr & ~Psr.Mode) | mode | Psr.IrqDisabled | (vector === Vector.Fiq ? Psr.FiqDisabled : 0));
    cpu.spsr = cpsr;
    cpu.state[Reg.Lr] = link;
    cpu.pc = (this.cp15.control & Control.HighVectors ? HIGH_VECTORS : 0) | vector;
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
      default:
        return [`undefined instruction ${this.fromKey & 1 ? `0x${cause.word.toString(16)}` : hex(cause.word)}`, ""];
    }
  }
}
