import { groupOf } from "../../memory/directory.ts";
import {
  Entry,
  GRANULE_SHIFTS,
  Grain,
  LINE_SHIFT,
  MAX_RIGHTS,
  MAX_SAVED_BYTES,
  Mark,
  OMITTED_SHIFT,
  Streak,
  WORD_SHIFT,
  ZONE_SHIFT,
  Zone,
} from "../../memory/main-layout.ts";
import { PAGE_SHIFT, Slot } from "../../state/layout.ts";
import { type Assembler, Atomic, type Scope, Type, VECTOR_BYTES, Vector, W } from "../../wasm/assembler.ts";
import { Request } from "../convention.ts";
import { TableEmitter, Variable } from "./table-emitter.ts";

/** The bytes of the directory's entries for the words of a line. */
const LINE_OF_ENTRIES = 2 * VECTOR_BYTES;

/** Emits what `Transaction.admits` does in an open transaction, for all words but code. */
export class RightsEmitter extends TableEmitter {
  /** Returns 1 or 0, or else branches to `elsewhere`. */
  emit(elsewhere: Scope): void {
    const { code } = this;
    this.emitScan(() => {
      code.get(Variable.Word).get(Variable.Rest).op(W.Ctz).op(W.Add).tee(Variable.Offset);
      code.memory(W.Load8U, this.own.marks).set(Variable.Byte);
      code.get(Variable.Offset).with(W.Shl, WORD_SHIFT).set(Variable.Offset);
      this.acquire(elsewhere);
    });
  }

  /** Goes through the words of a request, and returns 1 at their end. `onLack` must give the first of `Rest` its mark, or leave. */
  emitScan(onLack: () => void): void {
    const { code, own } = this;
    const { ram } = this.parts;
    const period = (): Assembler => code.get(Variable.Kind).with(W.ShrU, Request.PeriodShift);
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

  private get exclusive(): number {
    return Entry.Exclusive | this.parts.index;
  }

  private get group(): number {
    return groupOf(this.parts.index);
  }

  /** Pushes the `Mark` that is asked for. */
  private wanted(): Assembler {
    return this.code.get(Variable.Writes).with(W.Mul, Mark.Write).with(W.Or, Mark.Read);
  }

  private acquire(elsewhere: Scope): void {
    const { code, shared, exclusive, group } = this;
    const entry = (): Assembler => code.get(Variable.Entry);
    this.findEntry();
    code.int(0).set(Variable.Omitted);
    this.slot(Slot.Rights).with(W.Eq, MAX_RIGHTS);
    this.slot(Slot.SavedBytes).with(W.GtU, MAX_SAVED_BYTES - (1 << GRANULE_SHIFTS[Grain.Blocks]));
    code.op(W.Or).brIf(elsewhere);
    entry().with(W.And, Entry.Locked).brIf(elsewhere);

    // The first read of a polled word ahead of its turn is for the interpreter, which then looks for a waiting loop.
    entry().with(W.And, Entry.Ordered).if();
    this.streak().memory(W.Load, shared.streaks).with(W.GeU, this.longStreak);
    this.isRestless().op(W.Or).int(0);
    entry().with(W.And, group).op(W.Eqz).op(W.Select).get(Variable.Writes).op(W.Or);
    entry().with(W.And, Entry.Exclusive).op(W.Or).if();
    this.refuse().end().end();

    entry()
      .with(W.And, Entry.Exclusive | group)
      .with(W.Eq, group);
    entry()
      .with(W.Eq, exclusive | Entry.Code)
      .op(W.Or)
      .get(Variable.Writes)
      .op(W.Eqz)
      .op(W.And);
    entry().with(W.Eq, exclusive).op(W.Or).if();
    entry()
      .with(W.And, Entry.Ordered | Entry.Code)
      .op(W.Eqz);
    code.get(Variable.Shift).with(W.Eq, WORD_SHIFT).op(W.And).if(Type.I32);
    this.countRenewal();
    code
      .get(Variable.Offset)
      .with(W.ShrU, PAGE_SHIFT)
      .memory(W.Load8U, shared.grains)
      .with(W.Eq, Grain.Words)
      .op(W.And);
    this.isRestless().get(Variable.Writes).op(W.Or).op(W.Eqz).op(W.Or);
    code.else().int(0).end().if();
    this.renewNeighbours(elsewhere);
    code.else();
    this.renew(elsewhere);
    code.end().else();
    this.transfer(elsewhere);
    code.end();
    this.log();
  }

  /** Counts the renewal of a right to a word, and pushes whether its zone is eager. */
  private countRenewal(): void {
    const { code, own, shared } = this;
    const index = (): Assembler => code.get(Variable.Offset).with(W.ShrU, ZONE_SHIFT);
    const isEager = (): Assembler => code.get(Variable.Zone).with(W.And, Zone.Eager);
    index().memory(W.Load8U, shared.zones).set(Variable.Zone);
    index().with(W.Shl, 2).tee(Variable.At).get(Variable.At).memory(W.Load, own.renewals).with(W.Add, 1);
    code.tee(Variable.Limit).memory(W.Store, own.renewals);
    code.int(Zone.LinesToForgive).int(Zone.WordsToTry).get(Variable.Zone).with(W.DivU, Zone.Failure).op(W.Shl);
    isEager().op(W.Select).with(W.Sub, 1).get(Variable.Limit).op(W.And).op(W.Eqz).if();
    index().get(Variable.Zone).with(W.Sub, Zone.Failure).get(Variable.Zone).with(W.Or, Zone.Eager);
    isEager().get(Variable.Zone).with(W.GtU, Zone.Failure).op(W.And).op(W.Select).memory(W.Store8, shared.zones).end();
    isEager();
  }

  /** Pushes whether any ordered word has been written of late. */
  private isRestless(): Assembler {
    return this.code.int(0).atomic(Atomic.Load8, this.shared.calm).with(W.Ne, Streak.Calm);
  }

  /** Takes a right that the entry allows. The atomic store puts the marks before the second look at the entry. */
  private renew(elsewhere: Scope): void {
    const { code } = this;
    this.fillMarks(() => this.wanted());
    code.get(Variable.Offset).with(W.ShrU, WORD_SHIFT);
    this.wanted().atomic(Atomic.Store8, this.own.marks);
    code.get(Variable.EntryAt).atomic(Atomic.Load16, this.shared.directory).get(Variable.Entry).op(W.Ne).if();
    this.fillMarks(() => code.get(Variable.Byte));
    code.br(elsewhere).end();
  }

  /** The same for each word of a line, which is then the granule for the log. */
  private renewNeighbours(elsewhere: Scope): void {
    const { code, shared, own, group } = this;
    const halves = [Variable.LowEntries, Variable.HighEntries];
    const marksAt = (): Assembler => code.get(Variable.Start).with(W.ShrU, WORD_SHIFT);
    code
      .int(LINE_SHIFT)
      .set(Variable.Shift)
      .get(Variable.Offset)
      .with(W.And, -(1 << LINE_SHIFT))
      .set(Variable.Start);
    code.get(Variable.EntryAt).with(W.And, -LINE_OF_ENTRIES).set(Variable.EntryAt);
    for (const [half, entries] of halves.entries()) {
      code
        .get(Variable.EntryAt)
        .loadVector(shared.directory + half * VECTOR_BYTES)
        .tee(entries);
      code.int(this.exclusive).vector(Vector.Splat16).vector(Vector.Eq16);
      // For a write the mask is 0, which matches no word.
      code
        .get(entries)
        .int(0)
        .int(Entry.Locked | Entry.Exclusive | Entry.Ordered | group)
        .get(Variable.Writes)
        .op(W.Select);
      code
        .vector(Vector.Splat16)
        .vector(Vector.And)
        .int(group)
        .vector(Vector.Splat16)
        .vector(Vector.Eq16)
        .vector(Vector.Or);
    }
    code.vector(Vector.Narrow16);
    this.wanted().vector(Vector.Splat8).vector(Vector.And);
    marksAt().loadVector(own.marks).tee(Variable.OldMarks).vector(Vector.Or).set(Variable.NewMarks);
    marksAt().get(Variable.NewMarks).storeVector(own.marks);
    code.get(Variable.Offset).with(W.ShrU, WORD_SHIFT).tee(Variable.At).get(Variable.At).memory(W.Load8U, own.marks);
    code.tee(Variable.Byte).atomic(Atomic.Store8, own.marks).get(Variable.Byte);
    this.wanted().op(W.LtU);
    for (let lane = 0; lane < LINE_OF_ENTRIES / 8; lane++) {
      code.get(Variable.EntryAt).atomic(Atomic.Load64, shared.directory + 8 * lane);
      code
        .get(halves[lane >> 1])
        .vector(Vector.Extract64)
        .op(lane & 1)
        .op(W.I64Ne)
        .op(W.Or);
    }
    code.if();
    marksAt().get(Variable.OldMarks).storeVector(own.marks).br(elsewhere).end();
    code.get(Variable.OldMarks).get(Variable.NewMarks).vector(Vector.Eq8).vector(Vector.Bitmask8).set(Variable.Omitted);
  }

  /** Changes the entry, unless another core has marks that forbid it. */
  private transfer(elsewhere: Scope): void {
    const { code, group } = this;
    const entry = (): Assembler => code.get(Variable.Entry);
    this.tryLock().brIf(elsewhere);
    entry().with(W.And, Entry.Ordered).if();
    this.isRestless().if();
    this.unlock();
    this.refuse().end().end();
    code.get(Variable.Writes).if();
    this.ifNearCode(() => this.unlock().br(elsewhere));
    this.markPageWritten();
    code.end();
    this.ifRival(() => {
      this.unlock();
      this.refuse();
    });
    this.fillMarks(() => this.wanted());
    this.unlock(() => {
      code.int(this.exclusive).int(1);
      entry().with(W.And, Entry.Holders).with(W.RemU, Entry.Groups).op(W.Shl);
      entry().get(Variable.Entry).with(W.And, Entry.Exclusive).op(W.Select).with(W.Or, group);
      code.get(Variable.Writes).op(W.Select);
    });
  }

  private ifNearCode(then: () => void): void {
    const { code } = this;
    this.span(LINE_SHIFT);
    this.repeat(1, () => {
      code.get(Variable.At).with(W.Shl, 1).memory(W.Load16U, this.shared.code).if();
      then();
      code.end();
    });
  }

  private log(): void {
    const { code, own } = this;
    this.slot(Slot.Rights).with(W.Shl, 3).tee(Variable.At);
    code.get(Variable.Start).get(Variable.Writes).op(W.Or).memory(W.Store, own.rights);
    code.get(Variable.At).get(Variable.Omitted).with(W.Shl, OMITTED_SHIFT).get(Variable.Shift).op(W.Or);
    code.memory(W.Store, own.rights + 4);
    this.setSlot(Slot.Rights, () => this.slot(Slot.Rights).with(W.Add, 1));
    code.get(Variable.Writes).if();
    this.save();
    code.end();
  }

  /** Copies the granule to the end of the saved bytes. */
  private save(): void {
    const { code, own } = this;
    const { ram } = this.parts.layout;
    const places = (): Assembler => {
      this.slot(Slot.SavedBytes).get(Variable.At).op(W.Add);
      return code.get(Variable.Start).get(Variable.At).op(W.Add);
    };
    code.int(0).set(Variable.At).int(1).get(Variable.Shift).op(W.Shl).tee(Variable.Limit).with(W.Eq, 4).if();
    places().memory(W.Load, ram).memory(W.Store, own.saved).else();
    this.repeat(1 << LINE_SHIFT, () => {
      places().set(Variable.From).set(Variable.To);
      for (let done = 0; done < 1 << LINE_SHIFT; done += VECTOR_BYTES)
        code
          .get(Variable.To)
          .get(Variable.From)
          .loadVector(ram + done)
          .storeVector(own.saved + done);
    });
    code.end();
    this.setSlot(Slot.SavedBytes, () => this.slot(Slot.SavedBytes).get(Variable.Limit).op(W.Add));
  }
}
