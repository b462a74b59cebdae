import { type CoreParts, describeKey, type FaultKind, GuestFault, hex } from "@tandemsim/cpu";
import { Reg, USER } from "../decode/instruction.ts";
import type { Counters } from "./counters.ts";
import { type Hart, Mstatus, PINS, Word } from "./hart.ts";
import type { Pmp } from "./pmp.ts";

/** The values of `mcause` for exceptions. */
export const enum Cause {
  FetchFault = 1,
  IllegalInstruction = 2,
  Breakpoint = 3,
  MisalignedLoad = 4,
  LoadFault = 5,
  MisalignedStore = 6,
  StoreFault = 7,
  UserCall = 8,
  MachineCall = 11,
}

const INTERRUPT = 1 << 31;
const VECTORED = 1;

const CAUSES: Readonly<Record<number, readonly [name: string, kind: FaultKind]>> = {
  [Cause.FetchFault]: ["instruction access fault", "memory"],
  [Cause.IllegalInstruction]: ["illegal instruction", "instruction"],
  [Cause.Breakpoint]: ["breakpoint", "breakpoint"],
  [Cause.MisalignedLoad]: ["misaligned load", "memory"],
  [Cause.LoadFault]: ["load access fault", "memory"],
  [Cause.MisalignedStore]: ["misaligned store", "memory"],
  [Cause.StoreFault]: ["store access fault", "memory"],
  [Cause.UserCall]: ["ecall", "unhandled"],
  [Cause.MachineCall]: ["ecall", "unhandled"],
  [INTERRUPT | 3]: ["software interrupt", "unhandled"],
  [INTERRUPT | 7]: ["timer interrupt", "unhandled"],
  [INTERRUPT | 11]: ["external interrupt", "unhandled"],
};

/** Enters and leaves the handler of traps, and turns a trap that the guest cannot survive into a `GuestFault`. */
export class Traps {
  private readonly hart: Hart;

  constructor(
    private readonly parts: CoreParts<Hart>,
    private readonly counters: Counters,
    private readonly pmp: Pmp,
  ) {
    this.hart = parts.cpu;
  }

  /** Returns the name of its pin. */
  takeInterrupt(): keyof typeof PINS {
    const { pending } = this.hart;
    const pin = pending & PINS.meip ? "meip" : pending & PINS.msip ? "msip" : "mtip";
    this.enter(INTERRUPT | (31 - Math.clz32(PINS[pin])), 0, "");
    return pin;
  }

  /** For the present instruction. `why` says of an address what is wrong with it. */
  takeException(cause: Cause, value: number, why = ""): void {
    if (cause === Cause.FetchFault || cause === Cause.IllegalInstruction) this.checkHandler(cause);
    this.enter(cause, value, why);
    this.counters.noteTrap();
  }

  /** MRET. */
  leave(): void {
    const { hart } = this;
    const { state } = hart;
    const status = state[Word.Mstatus];
    const toUser = (status & Mstatus.Mpp) === 0;
    const kept = status & (toUser ? Mstatus.Tw : Mstatus.Tw | Mstatus.Mprv);
    this.setStatus(kept | Mstatus.Mpie | (status & Mstatus.Mpie ? Mstatus.Mie : 0));
    hart.pc = state[Word.Mepc] | (toUser ? USER : 0);
  }

  private enter(cause: number, value: number, why: string): void {
    const { hart } = this;
    const { state } = hart;
    if (state[Word.HasHandler] === 0)
      throw this.fault(cause, hart.pc & ~USER, value, why, "the guest never wrote mtvec");
    const status = state[Word.Mstatus];
    state[Word.Mepc] = hart.pc & ~USER;
    state[Word.Mcause] = cause;
    state[Word.Mtval] = value;
    const before = (hart.isUser ? 0 : Mstatus.Mpp) | (status & Mstatus.Mie ? Mstatus.Mpie : 0);
    this.setStatus((status & (Mstatus.Mprv | Mstatus.Tw)) | before);
    const vector = state[Word.Mtvec];
    hart.pc = ((vector & ~3) + (cause < 0 && vector & VECTORED ? 4 * (cause & ~INTERRUPT) : 0)) | 0;
    hart.interlock = 0;
    hart.isAtHandler = true;
  }

  /** A trap and a return end any reservation, since the code that goes on may be another task. */
  private setStatus(status: number): void {
    const { state } = this.hart;
    state[Word.Mstatus] = status;
    state[Word.Reservation] = 0;
    this.pmp.noteStatus();
  }

  /** A handler whose first instruction cannot run would trap for ever. The CSRs still tell what has led there. */
  private checkHandler(cause: Cause): void {
    const { state, pc } = this.hart;
    if (state[Word.HasHandler] === 0 || pc !== (state[Word.Mtvec] & ~3)) return;
    const flaw = cause === Cause.FetchFault ? "cannot be fetched" : "starts with an illegal instruction";
    throw this.fault(state[Word.Mcause], state[Word.Mepc], state[Word.Mtval], "", `the handler at ${hex(pc)} ${flaw}`);
  }

  private fault(cause: number, pc: number, value: number, why: string, reason: string): GuestFault {
    const { parts } = this;
    const [name, kind] = CAUSES[cause] ?? ["trap", "unhandled"];
    const what = cause === Cause.IllegalInstruction ? `${name} ${hex(value, (value & 3) === 3 ? 8 : 4)}` : name;
    const address = kind === "memory" ? `: ${why === "" ? "" : `${why} `}address ${hex(value)}` : "";
    const link = cause === Cause.FetchFault ? `, with ra ${describeKey(parts, parts.cpu.state[Reg.Ra])}` : "";
    const isLoaded = parts.segments?.some(({ virtualAddress, data }) => (pc - virtualAddress) >>> 0 < data.length);
    const zeros =
      cause === Cause.IllegalInstruction && value === 0 && isLoaded === false
        ? ", in memory that was never written"
        : "";
    const message = `${what} at PC ${describeKey(parts, pc)}${zeros}${address}${link}; ${reason}`;
    return new GuestFault(message, pc >>> 0, kind === "memory" ? value >>> 0 : undefined, kind);
  }
}
