import {
  GRANULE_SHIFTS,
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
import { type Assembler, Type, VECTOR_BYTES, Vector, W } from "../../wasm/assembler.ts";

/** The locals of the helper, from its two parameters on. */
export const enum Variable {
  Kind,
  Argument,
  /** The offset in the memory of the word in hand, and the words or rights that are left. */
  Offset,
  Rest,
  Writes,
  /** Of that word's granule: its size, its offset, and its entry's offset and value. */
  Shift,
  Start,
  EntryAt,
  Entry,
  /** A `Mark`, or the count of a streak. */
  Byte,
  Omitted,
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

  constructor(
    protected readonly code: Assembler,
    protected readonly parts: CoreParts,
  ) {
    const { main, tables } = parts.transaction as Transaction;
    this.shared = sharedTablesAt(main.placement.tables, main.placement);
    this.own = tables;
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

  /** Pushes the index of the streak of the word at `Offset`. */
  protected streak(): Assembler {
    return this.code
      .get(Variable.Offset)
      .with(W.ShrU, WORD_SHIFT)
      .with(W.And, Streak.Counts - 1);
  }

  protected markPageWritten(): void {
    this.code.get(Variable.Offset).with(W.ShrU, PAGE_SHIFT).int(Written.Now).memory(W.Store8, this.shared.written);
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
}
