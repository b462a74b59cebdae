import {
  Entry,
  GRANULE_SHIFTS,
  longStreak,
  Mark,
  Member,
  type OwnTables,
  type SharedTables,
  Streak,
  sharedTablesAt,
  WORD_SHIFT,
  Written,
} from "../../memory/main-layout.ts";
import type { Transaction } from "../../memory/transaction.ts";
import type { CoreParts } from "../../parts.ts";
import { PAGE_SHIFT, type Slot } from "../../state/layout.ts";
import { type Assembler, Atomic, Type, VECTOR_BYTES, Vector, W } from "../../wasm/assembler.ts";

/** The locals of the helper, from its two parameters on. */
export const enum Variable {
  Kind,
  Argument,
  /** The offset in the memory of the word in hand, and the words or rights that are left. */
  Offset,
  Rest,
  Writes,
  /** The indices of the first of the next 16 words of a request, and of its last. */
  Word,
  LastWord,
  /** Of that word's granule: its size, its offset, and its entry's offset and value. */
  Shift,
  Start,
  EntryAt,
  Entry,
  /** A `Mark`, or the count of a streak. */
  Byte,
  /** The streak of all ordered words, and whether either streak lets cores read ahead. */
  Overall,
  IsReadAhead,
  /** The words of a line that are left out of its right. */
  Omitted,
  Zone,
  Rival,
  RivalMarks,
  From,
  To,
  At,
  Limit,
  /** Vectors: the entries of a line's words, and the marks of those before and after a change. */
  LowEntries,
  HighEntries,
  OldMarks,
  NewMarks,
  /** The mark that is asked for, in each byte. */
  Wanted,
  Count,
}

export const VARIABLES = [
  2,
  Variable.LowEntries - Variable.Offset,
  Type.I32,
  Variable.Count - Variable.LowEntries,
  Type.Vector,
];

/** Emits the steps on the tables of a main memory that several parts of the helper take. */
export class TableEmitter {
  protected readonly shared: SharedTables;
  protected readonly own: OwnTables;
  protected readonly longStreak: number;

  constructor(
    protected readonly code: Assembler,
    protected readonly parts: CoreParts,
  ) {
    const { main, tables } = parts.transaction as Transaction;
    this.shared = sharedTablesAt(main.placement.tables, main.placement);
    this.own = tables;
    this.longStreak = longStreak(main.placement);
  }

  protected slot(slot: Slot): Assembler {
    return this.code.int(0).memory(W.Load, this.parts.layout.state + 4 * slot);
  }

  protected setSlot(slot: Slot, pushValue: () => void): void {
    this.code.int(0);
    pushValue();
    this.code.memory(W.Store, this.parts.layout.state + 4 * slot);
  }

  /** Runs `body` for values of `At` from where it stands up to `Limit`, and at least once. */
  protected repeat(step: number, body: () => void): void {
    const { code } = this;
    const next = code.loop();
    body();
    code.get(Variable.At).with(W.Add, step).tee(Variable.At).get(Variable.Limit).op(W.LtU).brIf(next).end();
  }

  /** Sets `At` and `Limit` to the granule's ends in a table with a byte for each 2^`scale` bytes of the memory. */
  protected span(scale: number): void {
    const { code } = this;
    code.get(Variable.Start).with(W.ShrU, scale).tee(Variable.At);
    code.int(1).get(Variable.Shift).op(W.Shl).with(W.ShrU, scale).op(W.Add).set(Variable.Limit);
  }

  /** Sets the variables for the granule of the word at `Offset`. */
  protected findEntry(): void {
    const { code, shared } = this;
    const shifts = GRANULE_SHIFTS.reduce((packed, shift, grain) => packed | (shift << (8 * grain)), 0);
    code.int(shifts).get(Variable.Offset).with(W.ShrU, PAGE_SHIFT).memory(W.Load8U, shared.grains);
    code.with(W.Shl, 3).op(W.ShrU).with(W.And, 0xff).set(Variable.Shift);
    code.get(Variable.Offset).int(-1).get(Variable.Shift).op(W.Shl).op(W.And).tee(Variable.Start);
    code.with(W.Add, this.parts.ram.size).get(Variable.Shift).op(W.ShrU).with(W.Shl, 1);
    code.tee(Variable.EntryAt).memory(W.Load16U, shared.directory).set(Variable.Entry);
  }

  /** Pushes the offset of the word at `Offset` in the tables `streaks` and `uses`. */
  protected streak(): Assembler {
    return this.code.get(Variable.Offset).with(W.And, 4 * (Streak.Counts - 1));
  }

  protected markPageWritten(): void {
    const { code, shared } = this;
    const page = (): Assembler => code.get(Variable.Offset).with(W.ShrU, PAGE_SHIFT);
    // A store would take the line from the caches of other threads.
    page().memory(W.Load8U, shared.written).with(W.Ne, Written.Now).if();
    page().int(Written.Now).memory(W.Store8, shared.written).end();
  }

  /** Gives all words of the granule one `Mark`. */
  protected fillMarks(pushMark: () => void): void {
    const { code, own } = this;
    code.get(Variable.Shift).with(W.Eq, WORD_SHIFT).if().get(Variable.Start).with(W.ShrU, WORD_SHIFT);
    pushMark();
    code.memory(W.Store8, own.marks).else();
    this.span(WORD_SHIFT);
    this.repeat(VECTOR_BYTES, () => {
      code.get(Variable.At);
      pushMark();
      code.vector(Vector.Splat8).storeVector(own.marks);
    });
    code.end();
  }

  /** Pushes a value that is not zero if it could not lock the entry as it has read it. */
  protected tryLock(): Assembler {
    const { code } = this;
    code.get(Variable.EntryAt).get(Variable.Entry).get(Variable.Entry).with(W.Or, Entry.Locked);
    return code.atomic(Atomic.CompareExchange16, this.shared.directory).get(Variable.Entry).op(W.Ne);
  }

  protected unlock(pushEntry = (): unknown => this.code.get(Variable.Entry)): Assembler {
    this.code.get(Variable.EntryAt);
    pushEntry();
    return this.code.atomic(Atomic.Store16, this.shared.directory);
  }

  protected refuse(): Assembler {
    return this.code.int(0).op(W.Return);
  }

  /** As `Directory.findRivals`. */
  protected ifRival(then: () => void): void {
    const { code, parts } = this;
    const { cores } = (parts.transaction as Transaction).main.placement;
    const isExclusive = (): Assembler => code.get(Variable.Entry).with(W.And, Entry.Exclusive);
    const holders = (): Assembler => code.get(Variable.Entry).with(W.And, Entry.Holders);
    const done = code.block();
    holders().get(Variable.Writes).op(W.Mul);
    isExclusive().op(W.Or).op(W.Eqz).brIf(done);
    holders().int(0);
    isExclusive().op(W.Select).set(Variable.Rival);
    const next = code.loop();
    holders().get(Variable.Rival).with(W.RemU, Entry.Groups).op(W.ShrU).with(W.And, 1);
    isExclusive().op(W.Or).int(0).get(Variable.Rival).with(W.Ne, parts.index).op(W.Select).if();
    code
      .get(Variable.Rival)
      .with(W.Mul, 4 * Member.Words)
      .memory(W.Load, this.shared.members + 4 * Member.Marks);
    code.tee(Variable.RivalMarks).if();
    this.ifMarked(then);
    code.end().end();
    isExclusive().brIf(done).get(Variable.Rival).with(W.Add, 1).tee(Variable.Rival).with(W.LtU, cores).brIf(next);
    code.end().end();
  }

  private ifMarked(then: () => void): void {
    const { code } = this;
    const place = (): Assembler => code.get(Variable.RivalMarks).get(Variable.At).op(W.Add);
    const forbidding = (): Assembler => code.int(Mark.Write).get(Variable.Writes).op(W.Or);
    this.span(WORD_SHIFT);
    code.get(Variable.Shift).with(W.Eq, WORD_SHIFT).if();
    place().memory(W.Load8U, 0);
    forbidding().op(W.And).if();
    then();
    code.end().else();
    this.repeat(VECTOR_BYTES, () => {
      place().loadVector(0);
      forbidding().vector(Vector.Splat8).vector(Vector.And).vector(Vector.AnyTrue).if();
      then();
      code.end();
    });
    code.end();
  }
}
