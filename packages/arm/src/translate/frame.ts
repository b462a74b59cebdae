import { type Assembler, Frame, Local, W } from "@tandemsim/cpu";
import { type ArmInstruction, Reg } from "../decode/instruction.ts";
import { CarryTag, Word } from "../state/registers.ts";
import { FlagMask, Known } from "./flags.ts";

/** A frame whose locals are R0 to R14 and the four flag words. */
export class ArmFrame extends Frame {
  /** Pushes a register as an instruction reads it. */
  read(insn: ArmInstruction, register: number): Assembler {
    return register === Reg.Pc ? this.code.int(insn.pcValue) : this.code.get(Local.Guest + register);
  }

  /** Pops into a register or a flag word. A new PC goes to `Local.Target`. */
  write(local: number): Assembler {
    return this.code.set(local === Reg.Pc ? Local.Target : Local.Guest + local);
  }

  /** Deriving a flag word where possible leaves V8 fewer values to carry round loops. */
  override get(local: number): Assembler {
    const { code, known } = this;
    if (local === Word.Result && this.hasSubtraction) return this.subtractionOperands().op(W.Sub);
    if (local === Word.Carry && known >= Known.NoBorrow) {
      return code.int(known === Known.Borrow ? CarryTag.Borrow : CarryTag.NoBorrow);
    }
    return code.get(Local.Guest + local);
  }

  override loadLocals(mask: number): void {
    super.loadLocals(mask & ~FlagMask.All);
    if ((mask & FlagMask.All) === 0) return;
    if (mask & FlagMask.Result) {
      this.loadSlot(Word.StoredResult);
      this.loadSlot(Word.StoredMinuend);
      this.loadSlot(Word.StoredSubtrahend).op(W.Sub);
      this.loadSlot(Word.HasResult)
        .op(W.Select)
        .set(Local.Guest + Word.Result);
    }
    if (mask & FlagMask.Overflow) {
      this.loadSlot(Word.StoredMinuend).set(Local.Guest + Word.Minuend);
      this.loadSlot(Word.StoredSubtrahend).set(Local.Guest + Word.Subtrahend);
    }
    if (mask & FlagMask.CarryWord)
      this.loadSlot(Word.StoredCarry)
        .with(W.Xor, CarryTag.NoBorrow)
        .set(Local.Guest + Word.Carry);
  }

  /** The minuend and the subtrahend are always read and written together, and never without the result. */
  override storeLocals(mask: number): void {
    super.storeLocals(mask & ~FlagMask.All);
    if ((mask & FlagMask.All) === 0) return;
    if (mask & FlagMask.Overflow) {
      const isComparison = this.hasSubtraction;
      this.storeFlagWord(Word.Minuend, Word.StoredMinuend, isComparison);
      this.storeFlagWord(Word.Subtrahend, Word.StoredSubtrahend, isComparison);
      if (isComparison) return;
    }
    if (mask & FlagMask.Result) {
      this.storeFlagWord(Word.Result, Word.StoredResult, false);
      this.base().int(1);
      this.storeSlot(Word.HasResult);
    }
    if (mask & FlagMask.CarryWord) {
      this.base();
      this.get(Word.Carry).with(W.Xor, CarryTag.NoBorrow);
      this.storeSlot(Word.StoredCarry);
    }
  }

  private storeFlagWord(local: Word, slot: Word, clearsNext: boolean): void {
    this.base();
    this.get(local);
    if (clearsNext) this.addressing.storeSlot(this.code.op(W.ExtendU), slot, W.I64Store);
    else this.storeSlot(slot);
  }

  /** Whether all the flags follow from two locals, as those of their difference. */
  get hasSubtraction(): boolean {
    return this.known === Known.Subtraction && (~this.cached & FlagMask.Overflow) === 0;
  }

  subtractionOperands(): Assembler {
    return this.code.get(Local.Guest + Word.Minuend).get(Local.Guest + Word.Subtrahend);
  }

  protected override get sources(): number {
    return this.hasSubtraction ? FlagMask.Overflow : 0;
  }
}
