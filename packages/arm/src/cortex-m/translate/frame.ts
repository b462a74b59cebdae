import { type Assembler, type Node, W } from "@tandemsim/cpu";
import { ArmFrame } from "../../translate/frame.ts";
import { MWord, SINGLES } from "../state/registers.ts";

/**
 * A frame that also keeps single registers in locals, from one instruction of a block to the next. Each write goes to the
 * state as well, so an exit has nothing to do for them.
 */
export class MFrame extends ArmFrame {
  /** The single registers whose locals hold them, and whether the FPU is known to be ready. */
  singles = 0;
  isFloatReady = false;
  private block: Node["block"] = null;

  /** A local of type f32 for a result that is yet to be checked. */
  get scratch(): number {
    return this.firstFloat + SINGLES;
  }

  /** Before each instruction. */
  enter({ block }: Node): void {
    if (block !== this.block) this.forget();
    this.block = block;
  }

  forget(): void {
    this.singles = 0;
    this.isFloatReady = false;
  }

  /** Makes sure that the locals hold these single registers. */
  loadSingles(mask: number): void {
    this.floats = SINGLES + 1;
    for (let rest = mask & ~this.singles; rest !== 0; rest &= rest - 1) {
      const single = 31 - Math.clz32(rest & -rest);
      this.addressing.loadSlot(this.code, MWord.Singles + single, W.F32Load).set(this.firstFloat + single);
    }
    this.singles |= mask;
  }

  single(single: number): Assembler {
    return this.code.get(this.firstFloat + single);
  }

  /** Pops an f32. */
  writeSingle(single: number): void {
    this.code.set(this.firstFloat + single);
    this.base();
    this.addressing.storeSlot(this.single(single), MWord.Singles + single, W.F32Store);
    this.singles |= 1 << single;
  }

  /** These two are for the bits of a general or a single register, by its word of the state. */
  readWord(word: number): Assembler {
    return word >= MWord.Singles ? this.single(word - MWord.Singles).op(W.BitsOfF32) : this.get(word);
  }

  writeWord(word: number): void {
    if (word < MWord.Singles) this.write(word);
    else {
      this.code.op(W.F32OfBits);
      this.writeSingle(word - MWord.Singles);
    }
  }

  setSlot(slot: number, pushValue: () => void): void {
    this.base();
    pushValue();
    this.storeSlot(slot);
  }
}

export function singlesAmong(words: readonly number[]): number {
  return words.reduce((mask, word) => (word >= MWord.Singles ? mask | (1 << (word - MWord.Singles)) : mask), 0);
}
