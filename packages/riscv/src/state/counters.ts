import { type Hart, Word } from "./hart.ts";

/** A counter's number, which is its bit in `mcounteren` and `mcountinhibit`, and the low bits of its CSRs. */
export const enum Counter {
  Cycle = 0,
  Time = 1,
  Instret = 2,
}

export const INHIBITABLE = (1 << Counter.Cycle) | (1 << Counter.Instret);

type Counted = Counter.Cycle | Counter.Instret;

/** `mcycle` and `minstret`. They never tick: each is a base, to which a read adds the framework's count. */
export class Counters {
  private readonly bases: BigUint64Array;

  constructor(private readonly hart: Hart) {
    const { buffer, byteOffset } = hart.state;
    this.bases = new BigUint64Array(buffer, byteOffset + 4 * Word.CycleBase, 2);
  }

  /** `lead` is how many cycles after the present instruction's start it is read. */
  read(counter: Counted, lead = 0): bigint {
    return BigInt.asUintN(64, this.bases[counter >> 1] + this.countOf(counter, lead, 0));
  }

  /** Sets one half, as the next instruction will find it. The present one takes `cycles`, or is a debugger with 0. */
  write(counter: Counted, isHigh: boolean, word: number, cycles: number): void {
    const count = this.countOf(counter, cycles, Math.min(cycles, 1));
    const shift = isHigh ? 32n : 0n;
    const kept = (this.bases[counter >> 1] + count) & ~(0xffffffffn << shift);
    this.bases[counter >> 1] = (kept | (BigInt(word >>> 0) << shift)) - count;
  }

  /** Takes effect after the present instruction. */
  inhibit(bits: number, cycles: number): void {
    const rebase = (sign: bigint): void => {
      for (const counter of [Counter.Cycle, Counter.Instret] as const)
        this.bases[counter >> 1] += sign * this.countOf(counter, cycles, Math.min(cycles, 1));
    };
    rebase(1n);
    this.hart.state[Word.Mcountinhibit] = bits & INHIBITABLE;
    rebase(-1n);
  }

  /** The framework counts an instruction that traps, and `minstret` does not. */
  noteTrap(): void {
    if (!this.isInhibited(Counter.Instret)) this.bases[Counter.Instret >> 1]--;
  }

  private isInhibited(counter: Counted): boolean {
    return (this.hart.state[Word.Mcountinhibit] & (1 << counter)) !== 0;
  }

  private countOf(counter: Counted, moreCycles: number, moreInstructions: number): bigint {
    const { cycles, instructions } = this.hart;
    if (this.isInhibited(counter)) return 0n;
    return BigInt(counter === Counter.Cycle ? cycles + moreCycles : instructions + moreInstructions);
  }
}
