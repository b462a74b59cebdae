import { groupOf } from "../../memory/directory.ts";
import {
  BLOCK_SHIFT,
  Entry,
  entryIndexOf,
  LINE_SHIFT,
  longStreak,
  type MainMemoryShape,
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
  /** Of the word in hand: its page's grain, the offset of its block or line, and its entry's offset and value. */
  Grain,
  Start,
  EntryAt,
  Entry,
  /** That entry with groups in place of an exclusive holder, the groups to look at, and the bits of those that have marks. */
  Holders,
  Groups,
  Marked,
  IsLenient,
  IsRenewal,
  /** A mask of the words that are taken in a line. */
  Taken,
  /** A `Mark`, or the count of a streak. */
  Byte,
  /** The streak of all ordered words, and whether either streak lets cores read ahead. */
  Overall,
  IsReadAhead,
  Rival,
  At,
  Limit,
  /** Vectors: the marks of a line before and after a change, and those of a rival. */
  OldMarks,
  NewMarks,
  RivalMarks,
  /** All ones for each word that is taken. */
  Lanes,
  /** The mark that is asked for, in each byte. */
  Wanted,
  Count,
}

export const VARIABLES = [
  2,
  Variable.OldMarks - Variable.Offset,
  Type.I32,
  Variable.Count - Variable.OldMarks,
  Type.Vector,
];

const LANES = Array.from({ length: VECTOR_BYTES }, (_, lane) => lane);
/** Whether the host keeps loads in order with loads, and stores with stores. Atomic accesses cost far more. */
const IS_STRONGLY_ORDERED = process.arch === "x64";

/** Emits the steps on the tables of a main memory that several parts of the helper take. */
export class TableEmitter {
  protected readonly shape: MainMemoryShape;
  protected readonly shared: SharedTables;
  protected readonly own: OwnTables;
  protected readonly longStreak: number;

  constructor(
    protected readonly code: Assembler,
    protected readonly parts: CoreParts,
  ) {
    const { main, tables } = parts.transaction as Transaction;
    this.shape = main.placement;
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

  /** The same with an atomic store, which comes after all earlier stores and before later atomic loads. */
  protected publishSlot(slot: Slot, pushValue: () => void): void {
    this.code.int(0);
    pushValue();
    this.code.atomic(Atomic.Store, this.parts.layout.state + 4 * slot);
  }

  /** Sets `EntryAt` and `Entry` for the block, line or ordered word at `Offset`. */
  protected findEntry(shift: number): void {
    const { code } = this;
    code
      .get(Variable.Offset)
      .with(W.ShrU, shift)
      .with(W.Add, entryIndexOf(this.shape.size, 0, shift))
      .with(W.Shl, 2);
    code.tee(Variable.EntryAt).memory(W.Load, this.shared.directory).set(Variable.Entry);
  }

  protected findStart(shift: number): void {
    this.code
      .get(Variable.Offset)
      .with(W.And, -(1 << shift))
      .set(Variable.Start);
  }

  /** Pushes the offset of the line at `Offset` in the tables `code` and `ordered`. */
  protected maskAt(): Assembler {
    return this.code.get(Variable.Offset).with(W.ShrU, LINE_SHIFT).with(W.Shl, 1);
  }

  /** Pushes the bit of the word at `Offset` in such a mask. */
  protected bitInLine(): Assembler {
    return this.code.int(1).get(Variable.Offset).with(W.ShrU, WORD_SHIFT).with(W.And, 15).op(W.Shl);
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

  protected marksAt(): Assembler {
    return this.code.get(Variable.Start).with(W.ShrU, WORD_SHIFT);
  }

  /** Stores a vector over the marks of the block or line at `Start`. For a block, all its bytes must be the same. */
  protected storeMarks(shift: number, marks: Variable): void {
    const { code, own } = this;
    for (let done = 0; done < 1 << (shift - WORD_SHIFT); done += VECTOR_BYTES)
      this.marksAt()
        .get(marks)
        .storeVector(own.marks + done);
    if (shift === BLOCK_SHIFT)
      code
        .get(Variable.Start)
        .with(W.ShrU, shift)
        .get(marks)
        .vector(Vector.ExtractU8)
        .op(0)
        .memory(W.Store8, own.blockMarks);
  }

  /** Sets `Lanes` from `Taken`. */
  protected spreadTaken(): void {
    const { code } = this;
    const bits = (): Assembler => code.vector(Vector.Constant).append(LANES.map((lane) => 1 << (lane & 7)));
    code.get(Variable.Taken).vector(Vector.Splat16);
    code
      .vector(Vector.Constant)
      .append(LANES.map((lane) => lane >> 3))
      .vector(Vector.Swizzle8);
    bits().vector(Vector.And);
    bits().vector(Vector.Eq8).set(Variable.Lanes);
  }

  /** Pushes a value that is not zero if it could not lock the entry as it has read it. */
  protected tryLock(): Assembler {
    const { code } = this;
    code.get(Variable.EntryAt).get(Variable.Entry).get(Variable.Entry).with(W.Or, Entry.Locked);
    return code.atomic(Atomic.CompareExchange, this.shared.directory).get(Variable.Entry).op(W.Ne);
  }

  protected unlock(pushEntry = (): unknown => this.code.get(Variable.Entry)): Assembler {
    this.code.get(Variable.EntryAt);
    pushEntry();
    const { directory } = this.shared;
    return IS_STRONGLY_ORDERED ? this.code.memory(W.Store, directory) : this.code.atomic(Atomic.Store, directory);
  }

  protected refuse(): Assembler {
    return this.code.int(0).op(W.Return);
  }

  /** Sets `Groups` to those of `Holders` in which another core may have marks that forbid the access. */
  protected findGroups(): void {
    const { code, parts, shape } = this;
    const isAlone = parts.index < Entry.Groups && parts.index + Entry.Groups >= shape.cores;
    code.get(Variable.Holders).get(Variable.Holders).with(W.ShrU, Entry.Groups).get(Variable.Writes).op(W.Select);
    code.with(W.And, Entry.Holders & ~(isAlone ? groupOf(parts.index) : 0)).set(Variable.Groups);
  }

  /** As `Directory.findRivals`, for a block or the `Lanes` of a line. If there is none, it sets `Marked`. */
  protected ifRival(shift: number, then: () => void): void {
    const { code, parts, shape } = this;
    const hasAny = (pushMark: () => void): Assembler => {
      pushMark();
      return code.vector(Vector.Splat8).get(Variable.RivalMarks).vector(Vector.And);
    };
    code.int(0).set(Variable.Marked).get(Variable.Groups).if();
    const nextGroup = code.loop();
    code.get(Variable.Groups).op(W.Ctz).set(Variable.Rival);
    const nextCore = code.loop();
    code
      .get(Variable.Rival)
      .with(W.Mul, 4 * Member.Words)
      .memory(W.Load, this.shared.members + 4 * Member.Marks);
    code.tee(Variable.At).int(0).get(Variable.Rival).with(W.Ne, parts.index).op(W.Select).if();
    if (shift === BLOCK_SHIFT) {
      code.get(Variable.Start).with(W.ShrU, shift).get(Variable.At).op(W.Add);
      code.memory(W.Load8U, this.own.blockMarks - this.own.marks).vector(Vector.Splat8);
    } else this.marksAt().get(Variable.At).op(W.Add).loadVector(0);
    code.set(Variable.RivalMarks);
    hasAny(() => code.int(Mark.Write).get(Variable.Writes).op(W.Or));
    if (shift === LINE_SHIFT) code.get(Variable.Lanes).vector(Vector.And);
    code.vector(Vector.AnyTrue).if();
    then();
    code.end();
    hasAny(() => code.int(Mark.Write))
      .vector(Vector.AnyTrue)
      .with(W.Shl, Entry.Groups);
    code.get(Variable.RivalMarks).vector(Vector.AnyTrue).op(W.Or).get(Variable.Groups).op(W.Ctz).op(W.Shl);
    code.get(Variable.Marked).op(W.Or).set(Variable.Marked).end();
    if (shape.cores > Entry.Groups)
      code.get(Variable.Rival).with(W.Add, Entry.Groups).tee(Variable.Rival).with(W.LtU, shape.cores).brIf(nextCore);
    code.end().get(Variable.Groups).get(Variable.Groups).with(W.Sub, 1).op(W.And).tee(Variable.Groups);
    code.brIf(nextGroup).end();
    // The guest's data must be loaded after the marks which say that its last writer has committed.
    if (!IS_STRONGLY_ORDERED) code.fence();
    code.end();
  }
}
