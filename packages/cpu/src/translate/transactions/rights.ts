import { bitsOf, groupOf } from "../../memory/directory.ts";
import {
  BLOCK_SHIFT,
  Entry,
  Grain,
  LINE_SHIFT,
  MAX_RIGHTS,
  MAX_SAVED_BYTES,
  Mark,
  OMITTED_SHIFT,
  Streak,
  WORD_SHIFT,
} from "../../memory/main-layout.ts";
import { PAGE_SHIFT, Slot } from "../../state/layout.ts";
import { type Assembler, Atomic, type Scope, Type, VECTOR_BYTES, Vector, W } from "../../wasm/assembler.ts";
import { Request } from "../convention.ts";
import { TableEmitter, Variable } from "./table-emitter.ts";

/** Up to this many other groups stay in the entry of a line whose words are shared out. To look at their marks is cheaper than to change it. */
const TOLERATED_GROUPS = 3;
const WHOLE_LINE = 0xffff;

/** Emits what `Transaction.admits` does in an open transaction, for all words but code. */
export class RightsEmitter extends TableEmitter {
  /** Returns 1 or 0, or else branches to `elsewhere`. */
  emit(elsewhere: Scope): void {
    const { code } = this;
    this.emitScan(() => {
      code.get(Variable.Word).get(Variable.Rest).op(W.Ctz).op(W.Add).with(W.Shl, WORD_SHIFT).tee(Variable.Offset);
      code.with(W.ShrU, PAGE_SHIFT).memory(W.Load8U, this.shared.grains).set(Variable.Grain);
      this.slot(Slot.Rights).with(W.Eq, MAX_RIGHTS);
      this.slot(Slot.SavedBytes).with(W.GtU, MAX_SAVED_BYTES - (1 << BLOCK_SHIFT));
      code.op(W.Or).brIf(elsewhere).get(Variable.Grain).if();
      this.takeWords(elsewhere);
      code.else();
      this.takeBlock(elsewhere);
      code.end();
    });
  }

  /** Goes through the words of a request, and returns 1 at their end. `onLack` must give the first of `Rest` its mark, or leave. */
  emitScan(onLack: () => void): void {
    const { code, own } = this;
    const { ram } = this.parts;
    const period = (): Assembler => this.period();
    code.get(Variable.Argument).with(W.Sub, ram.base).with(W.ShrU, WORD_SHIFT).set(Variable.Word);
    this.slot(Slot.LastWord).with(W.Sub, ram.base).with(W.ShrU, WORD_SHIFT);
    code
      .get(Variable.Word)
      .with(W.Add, 31 - Request.WordsShift)
      .get(Variable.Kind)
      .op(W.Clz)
      .op(W.Sub);
    period()
      .op(W.Select)
      .tee(Variable.LastWord)
      .with(W.GeU, ram.size >>> WORD_SHIFT);
    code.get(Variable.Word).get(Variable.LastWord).op(W.GtU).op(W.Or).if();
    this.refuse().end();
    this.wanted().vector(Vector.Splat8).set(Variable.Wanted);
    const next = code.loop();
    // `Rest` gets those of the next 16 words that are asked for and lack their mark.
    code.get(Variable.Word).loadVector(own.marks).get(Variable.Wanted).vector(Vector.LtU8);
    code.vector(Vector.Bitmask8).get(Variable.Kind).with(W.ShrU, Request.WordsShift).op(W.And);
    code.int(2).get(Variable.LastWord).get(Variable.Word).op(W.Sub).tee(Variable.Rest).op(W.Shl).with(W.Sub, 1);
    code.int(-1).get(Variable.Rest).with(W.LtU, 16).op(W.Select).op(W.And).tee(Variable.Rest).if();
    onLack();
    code.br(next).end();
    period().if().get(Variable.Word);
    period().op(W.Add).tee(Variable.Word).get(Variable.LastWord).op(W.LeU).brIf(next).end();
    code.end().int(1).op(W.Return);
  }

  private period(): Assembler {
    return this.code.get(Variable.Kind).with(W.ShrU, Request.PeriodShift);
  }

  /** Pushes the `Mark` that is asked for. */
  private wanted(): Assembler {
    return this.code.get(Variable.Writes).with(W.Mul, Mark.Write).with(W.Or, Mark.Read);
  }

  /** Pushes whether any ordered word has been written of late. */
  private isRestless(): Assembler {
    return this.code.int(0).atomic(Atomic.Load8, this.shared.calm).with(W.Ne, Streak.Calm);
  }

  private takeBlock(elsewhere: Scope): void {
    const { code, own, shared } = this;
    this.findStart(BLOCK_SHIFT);
    this.findEntry(BLOCK_SHIFT);
    const hasCode = (): void => {
      code
        .get(Variable.Start)
        .with(W.ShrU, LINE_SHIFT - 1)
        .tee(Variable.At)
        .atomic(Atomic.Load64, shared.code);
      code
        .get(Variable.At)
        .atomic(Atomic.Load64, shared.code + 8)
        .op(W.I64Or)
        .op(W.I64Eqz)
        .op(W.Eqz);
      code.get(Variable.Writes).op(W.And);
    };
    // The marks of a block with no code are all the same.
    hasCode();
    code.brIf(elsewhere).get(Variable.Offset).with(W.ShrU, WORD_SHIFT).memory(W.Load8U, own.marks).set(Variable.Byte);
    code.get(Variable.Wanted).set(Variable.NewMarks).get(Variable.Byte).vector(Vector.Splat8).set(Variable.OldMarks);
    this.setMarks(BLOCK_SHIFT, hasCode, elsewhere);
    this.log(Variable.Start, () => code.int(BLOCK_SHIFT));
    code.get(Variable.Writes).if();
    this.save(Variable.Start, BLOCK_SHIFT);
    code.end();
  }

  /** Takes a line, or all the words in it that the request has. */
  private takeWords(elsewhere: Scope): void {
    const { code, own, shared } = this;
    const barred = (): Assembler => {
      this.maskAt().atomic(Atomic.Load16, shared.ordered);
      return this.maskAt().atomic(Atomic.Load16, shared.code).get(Variable.Writes).op(W.Mul).op(W.Or);
    };
    this.findStart(LINE_SHIFT);
    code.int(WHOLE_LINE);
    this.askedInLine().get(Variable.Grain).with(W.Eq, Grain.Lines).op(W.Select);
    barred().with(W.Xor, WHOLE_LINE).op(W.And).tee(Variable.Taken);
    this.bitInLine().op(W.And).if();
    this.findEntry(LINE_SHIFT);
    code.else();
    this.prepareReadAhead(elsewhere);
    code.end();
    this.spreadTaken();
    this.marksAt().loadVector(own.marks).tee(Variable.OldMarks);
    code.get(Variable.Lanes).get(Variable.Wanted).vector(Vector.And).vector(Vector.Or).set(Variable.NewMarks);
    const isBarred = (): void => {
      code.get(Variable.Entry).with(W.And, Entry.Ordered).if(Type.I32);
      this.isRestless().get(Variable.IsRenewal).op(W.Eqz).op(W.And).else();
      barred().get(Variable.Taken).op(W.And).end();
    };
    this.setMarks(LINE_SHIFT, isBarred, elsewhere);
    this.logWords();
  }

  /** Pushes a mask of the request's words in the line at `Start`. It may lack some that follow the one at `Offset`. */
  private askedInLine(): Assembler {
    const { code } = this;
    code
      .get(Variable.Kind)
      .with(W.ShrU, Request.WordsShift)
      .with(W.And, Request.Words)
      .tee(Variable.At)
      .get(Variable.At);
    this.period().op(W.Shl).op(W.Or);
    code.int(2).get(Variable.LastWord).get(Variable.Word).op(W.Sub).tee(Variable.At).op(W.Shl).with(W.Sub, 1);
    code.int(-1).get(Variable.At).with(W.LtU, 32).op(W.Select).op(W.And).tee(Variable.At);
    code
      .get(Variable.Word)
      .with(W.And, 15)
      .op(W.Shl)
      .get(Variable.At)
      .int(16)
      .get(Variable.Word)
      .with(W.And, 15)
      .op(W.Sub)
      .op(W.ShrU);
    return this.marksAt().get(Variable.Word).op(W.LeU).op(W.Select).with(W.And, WHOLE_LINE);
  }

  /** For an ordered word. The first read of a polled one is for the interpreter, which then looks for a waiting loop. */
  private prepareReadAhead(elsewhere: Scope): void {
    const { code, shared } = this;
    this.findEntry(WORD_SHIFT);
    code
      .get(Variable.Entry)
      .with(W.And, Entry.Ordered | Entry.Locked)
      .with(W.Ne, Entry.Ordered)
      .brIf(elsewhere);
    this.streak().memory(W.Load, shared.streaks).with(W.GeU, this.longStreak);
    this.isRestless().op(W.Or).int(0).get(Variable.Entry).with(W.And, groupOf(this.parts.index)).op(W.Eqz).op(W.Select);
    code.get(Variable.Writes).op(W.Or).get(Variable.Entry).with(W.And, Entry.Writers).op(W.Or).if();
    this.refuse().end();
    this.bitInLine().set(Variable.Taken);
  }

  /**
   * Goes from `OldMarks` to `NewMarks`, or else leaves. A renewal is a right that the entry has already, so it sets the marks
   * and then looks at that again. Otherwise the entry is locked and changed.
   */
  private setMarks(shift: number, pushIsBarred: () => void, elsewhere: Scope): void {
    const { code } = this;
    const { index } = this.parts;
    const store = (marks: Variable): void => this.storeMarks(shift, marks);
    const giveUp = (): void => {
      code.get(Variable.IsRenewal).if();
      store(Variable.OldMarks);
      code.else();
      this.unlock().end();
    };
    code.get(Variable.Entry).with(W.And, Entry.Locked).brIf(elsewhere);
    this.classifyEntry();
    code.get(Variable.IsRenewal).if();
    store(Variable.NewMarks);
    this.publishSlot(Slot.Rights, () => this.slot(Slot.Rights));
    code.get(Variable.EntryAt).atomic(Atomic.Load, this.shared.directory).get(Variable.Entry).op(W.Ne).if();
    store(Variable.OldMarks);
    code.br(elsewhere).end().else();
    this.tryLock().brIf(elsewhere).end();
    pushIsBarred();
    code.if();
    giveUp();
    code.br(elsewhere).end();
    this.ifRival(shift, () => {
      giveUp();
      this.refuse();
    });
    code.get(Variable.IsRenewal).op(W.Eqz).if().get(Variable.Writes).if();
    this.markPageWritten();
    code.end();
    store(Variable.NewMarks);
    this.unlock(() => {
      // Groups with no marks are dropped. A reader has looked only at the writers.
      code.get(Variable.Holders).get(Variable.Marked).get(Variable.Marked).get(Variable.Holders);
      code
        .with(W.And, Entry.Holders | bitsOf(index, true))
        .op(W.Or)
        .get(Variable.Writes)
        .op(W.Select);
      code.get(Variable.IsLenient).op(W.Select).tee(Variable.At);
      this.ownBits()
        .op(W.Or)
        .int(Entry.Exclusive | index)
        .get(Variable.At)
        .get(Variable.Writes)
        .op(W.Eqz)
        .op(W.Or)
        .op(W.Select);
    }).end();
  }

  private ownBits(): Assembler {
    const { index } = this.parts;
    return this.code.int(bitsOf(index, true)).int(bitsOf(index, false)).get(Variable.Writes).op(W.Select);
  }

  /** Sets `Holders`, `Groups`, `IsLenient` and `IsRenewal`. */
  private classifyEntry(): void {
    const { code } = this;
    const entry = (): Assembler => code.get(Variable.Entry);
    entry()
      .with(W.Eq, Entry.Exclusive | this.parts.index)
      .tee(Variable.IsRenewal)
      .if()
      .int(0)
      .set(Variable.Groups)
      .else();
    entry().with(W.And, Entry.Exclusive).if(Type.I32).int(bitsOf(0, true));
    entry().with(W.And, Entry.Holders).with(W.RemU, Entry.Groups).op(W.Shl).else();
    entry().end().set(Variable.Holders);
    this.findGroups();
    code
      .get(Variable.Groups)
      .op(W.Popcnt)
      .with(W.LeU, TOLERATED_GROUPS)
      .get(Variable.Grain)
      .with(W.Eq, Grain.Words)
      .op(W.And);
    code.tee(Variable.IsLenient).get(Variable.Groups).op(W.Eqz).op(W.Or);
    entry();
    this.ownBits().with(W.Or, Entry.Exclusive).op(W.And);
    this.ownBits().op(W.Eq).op(W.And).set(Variable.IsRenewal).end();
  }

  /** A line that has had marks is in the log already, and needs another entry only for what is saved. */
  private logWords(): void {
    const { code } = this;
    code
      .get(Variable.Writes)
      .if()
      .get(Variable.OldMarks)
      .get(Variable.NewMarks)
      .vector(Vector.Eq8)
      .vector(Vector.Bitmask8);
    code.tee(Variable.Taken).op(W.Popcnt).with(W.Eq, 15).if();
    this.log(Variable.Offset, () => code.int(WORD_SHIFT));
    this.save(Variable.Offset, WORD_SHIFT);
    code.else();
    this.log(Variable.Start, () => code.get(Variable.Taken).with(W.Shl, OMITTED_SHIFT).with(W.Or, LINE_SHIFT));
    this.save(Variable.Start, LINE_SHIFT);
    code.end().else().get(Variable.OldMarks).vector(Vector.AnyTrue).op(W.Eqz).if();
    this.log(Variable.Start, () => code.int(LINE_SHIFT));
    code.end().end();
  }

  private log(start: Variable, pushShape: () => void): void {
    const { code, own } = this;
    this.slot(Slot.Rights).with(W.Shl, 3).tee(Variable.At);
    code.get(start).get(Variable.Writes).op(W.Or).memory(W.Store, own.rights).get(Variable.At);
    pushShape();
    code.memory(W.Store, own.rights + 4);
    this.setSlot(Slot.Rights, () => this.slot(Slot.Rights).with(W.Add, 1));
  }

  /** Copies a granule to the end of the saved bytes. */
  private save(start: Variable, shift: number): void {
    const { code, own } = this;
    const { ram } = this.parts.layout;
    this.slot(Slot.SavedBytes).set(Variable.At);
    if (shift === WORD_SHIFT) code.get(Variable.At).get(start).memory(W.Load, ram).memory(W.Store, own.saved);
    for (let done = 0; shift > WORD_SHIFT && done < 1 << shift; done += VECTOR_BYTES)
      code
        .get(Variable.At)
        .get(start)
        .loadVector(ram + done)
        .storeVector(own.saved + done);
    this.setSlot(Slot.SavedBytes, () => code.get(Variable.At).with(W.Add, 1 << shift));
  }
}
