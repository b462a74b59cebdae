import { Slot } from "@tandemsim/cpu";
import { Counter, type Counters } from "./counters.ts";
import { ALL_INTERRUPTS, type Hart, Mstatus, Word } from "./hart.ts";
import { PMP_ENTRIES, type Pmp } from "./pmp.ts";

export const enum Csr {
  Mstatus = 0x300,
  Misa = 0x301,
  Mie = 0x304,
  Mtvec = 0x305,
  Mcountinhibit = 0x320,
  Mip = 0x344,
  Pmpcfg0 = 0x3a0,
  Pmpaddr0 = 0x3b0,
  Mcycle = 0xb00,
  Cycle = 0xc00,
  /** Added to a counter's number, this gives that of its high half. */
  High = 0x80,
}

/** A CSR that is one word of the state. `writable` is left out where a write does more than store those bits. */
interface StoredCsr {
  readonly name: string;
  readonly word: number;
  readonly writable?: number;
}

export const STORED_CSRS: ReadonlyMap<number, StoredCsr> = new Map([
  [Csr.Mstatus, { name: "mstatus", word: Word.Mstatus }],
  [Csr.Mie, { name: "mie", word: Word.Mie, writable: ALL_INTERRUPTS }],
  [Csr.Mtvec, { name: "mtvec", word: Word.Mtvec }],
  [0x306, { name: "mcounteren", word: Word.Mcounteren, writable: -1 }],
  [0x30a, { name: "menvcfg", word: Word.Menvcfg, writable: 1 }],
  [Csr.Mcountinhibit, { name: "mcountinhibit", word: Word.Mcountinhibit }],
  [0x340, { name: "mscratch", word: Word.Mscratch, writable: -1 }],
  [0x341, { name: "mepc", word: Word.Mepc, writable: ~1 }],
  [0x342, { name: "mcause", word: Word.Mcause, writable: -1 }],
  [0x343, { name: "mtval", word: Word.Mtval, writable: -1 }],
  [Csr.Mip, { name: "mip", word: Slot.Lines, writable: 0 }],
  [0xf14, { name: "mhartid", word: Word.Mhartid, writable: 0 }],
]);

/** These read as 0, and ignore any write that is allowed. */
const ZERO_CSRS: Readonly<Record<number, string>> = {
  784: "mstatush",
  794: "menvcfgh",
  3857: "mvendorid",
  3858: "marchid",
  3859: "mimpid",
  3861: "mconfigptr",
};

/** 32 bits, with the extensions A, C, I and M, and user mode. */
const MISA = 0x40101105;
const COUNTER_NAMES = ["cycle", "time", "instret"];

/** The number of the counter that a CSR is a half of, or -1. */
export function counterOf(csr: number): number {
  const group = csr & ~(Csr.High | 31);
  return group === Csr.Cycle || (group === Csr.Mcycle && (csr & 31) !== Counter.Time) ? csr & 31 : -1;
}

function isAmong(csr: number, first: number, count: number): boolean {
  return csr >= first && csr < first + count;
}

/** Undefined for a CSR that this hart lacks. */
export function nameOfCsr(csr: number): string | undefined {
  const counter = counterOf(csr);
  if (counter >= 0)
    return `${csr < Csr.Cycle ? "m" : ""}${COUNTER_NAMES[counter] ?? `hpmcounter${counter}`}${csr & Csr.High ? "h" : ""}`;
  if (isAmong(csr, Csr.Pmpcfg0, PMP_ENTRIES / 4)) return `pmpcfg${csr - Csr.Pmpcfg0}`;
  if (isAmong(csr, Csr.Pmpaddr0, PMP_ENTRIES)) return `pmpaddr${csr - Csr.Pmpaddr0}`;
  if (isAmong(csr, Csr.Mcountinhibit + 3, 29)) return `mhpmevent${csr - Csr.Mcountinhibit}`;
  return csr === Csr.Misa ? "misa" : (STORED_CSRS.get(csr)?.name ?? ZERO_CSRS[csr]);
}

export function isReadOnly(csr: number): boolean {
  return csr >= Csr.Cycle;
}

/** The values of the CSRs, apart from `time`. Whether an instruction may reach one is for its caller to check. */
export class Csrs {
  private readonly state: Int32Array;

  constructor(
    hart: Hart,
    private readonly counters: Counters,
    private readonly pmp: Pmp,
  ) {
    this.state = hart.state;
  }

  /** `lead` is as in `Counters.read`. */
  read(csr: number, lead = 0): number {
    const { state } = this;
    const stored = STORED_CSRS.get(csr);
    if (stored !== undefined) return state[stored.word];
    const counter = counterOf(csr);
    if (counter === Counter.Cycle || counter === Counter.Instret)
      return Number(BigInt.asIntN(32, this.counters.read(counter, lead) >> (csr & Csr.High ? 32n : 0n)));
    if (isAmong(csr, Csr.Pmpcfg0, PMP_ENTRIES / 4)) return state[Word.PmpConfigs + csr - Csr.Pmpcfg0];
    if (isAmong(csr, Csr.Pmpaddr0, PMP_ENTRIES)) return state[Word.PmpAddresses + csr - Csr.Pmpaddr0];
    return csr === Csr.Misa ? MISA : 0;
  }

  /** `cycles` is as in `Counters.write`. A field keeps its value in place of one that it cannot have. */
  write(csr: number, value: number, cycles = 0): void {
    const { state, pmp, counters } = this;
    const { word = 0, writable } = STORED_CSRS.get(csr) ?? {};
    const counter = counterOf(csr);
    if (writable !== undefined) state[word] = (state[word] & ~writable) | (value & writable);
    else if (csr === Csr.Mstatus) {
      const mode = value & Mstatus.Mpp;
      const kept = mode === 0 || mode === Mstatus.Mpp ? 0 : Mstatus.Mpp;
      state[word] = (state[word] & kept) | (value & Mstatus.Writable & ~kept);
      pmp.noteStatus();
    } else if (csr === Csr.Mtvec && (value & 2) === 0) {
      state[word] = value;
      state[Word.HasHandler] = 1;
    } else if (csr === Csr.Mcountinhibit) counters.inhibit(value, cycles);
    else if (counter === Counter.Cycle || counter === Counter.Instret)
      counters.write(counter, (csr & Csr.High) !== 0, value, cycles);
    else if (isAmong(csr, Csr.Pmpcfg0, PMP_ENTRIES / 4)) pmp.writeConfigs(csr - Csr.Pmpcfg0, value);
    else if (isAmong(csr, Csr.Pmpaddr0, PMP_ENTRIES)) pmp.writeAddress(csr - Csr.Pmpaddr0, value);
  }
}
