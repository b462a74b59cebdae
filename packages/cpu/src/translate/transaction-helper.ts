// Takes rights to main memory, and turns at its ordered words, without leaving WebAssembly. It serves the cases in which
// no entry of the directory changes, and leaves the rest to `Transaction`.
import { groupOf } from "../memory/directory.ts";
import {
  Entry,
  GRANULE_SHIFTS,
  LINE_SHIFT,
  MAX_RIGHTS,
  MAX_SAVED_BYTES,
  REGISTER_BYTES,
  type SharedTables,
  Streak,
  sharedTablesAt,
  WHOLE_LINE,
  Written,
} from "../memory/main-layout.ts";
import type { Transaction } from "../memory/transaction.ts";
import type { CoreParts } from "../parts.ts";
import { PAGE_SHIFT, Slot } from "../state/layout.ts";
import { Assembler, type Scope, Type, W } from "../wasm/assembler.ts";
import { HELPER, type HelperFunction, ModuleBuilder, Signature } from "../wasm/module.ts";
import { Helper, Request, TurnState } from "./convention.ts";

const enum Variable {
  Kind,
  Argument,
  /** The offset in the memory of the word in hand, and the words or rights that are left. */
  Offset,
  Rest,
  Writes,
  Shift,
  /** The offsets of the granule's entry and of its first line's marks in their tables, and their values. */
  EntryAt,
  Entry,
  MarksAt,
  Marks,
  /** The marks with the new right. */
  Marked,
  At,
  Limit,
  Count,
}

const VECTOR_BYTES = 16;

class HelperEmitter {
  readonly code = new Assembler().append([1, Variable.Count - Variable.Offset, Type.I32]);
  private readonly shared: SharedTables;

  constructor(
    private readonly parts: CoreParts,
    private readonly transaction: Transaction,
  ) {
    const { placement } = transaction.main;
    this.shared = sharedTablesAt(placement.tables, placement);
  }

  emit(): Assembler {
    const { code } = this;
    const isKind = (kind: Helper): Assembler => code.get(Variable.Kind).with(W.And, Request.Kind).with(W.Eq, kind).if();
    code.get(Variable.Argument).with(W.Sub, this.parts.ram.base).set(Variable.Offset);
    code.get(Variable.Kind).with(W.And, Request.Writes).with(W.Ne, 0).set(Variable.Writes);
    const elsewhere = code.block();
    isKind(Helper.Acquire);
    this.acquire(elsewhere);
    code.end();
    isKind(Helper.TakeTurn);
    this.takeTurn();
    code.end();
    isKind(Helper.Checkpoint);
    this.checkpoint();
    code.end().end();
    return code.get(Variable.Kind).get(Variable.Argument).op(W.Call).op(HELPER).end();
  }

  private slot(slot: Slot): Assembler {
    return this.code.int(0).memory(W.Load, this.parts.layout.state + 4 * slot);
  }

  private setSlot(slot: Slot, pushValue: () => void): void {
    this.code.int(0);
    pushValue();
    this.code.memory(W.Store, this.parts.layout.state + 4 * slot);
  }

  /** Runs `body` for values of `At` from where it stands up to `Limit`, and at least once. */
  private repeat(step: number, body: () => void): void {
    const { code } = this;
    const next = code.loop();
    body();
    code.get(Variable.At).with(W.Add, step).tee(Variable.At).get(Variable.Limit).op(W.LtU).brIf(next).end();
  }

  /** Sets `Shift`, `EntryAt` and `Entry` for the word at `Offset`. */
  private findEntry(): void {
    const { code, shared } = this;
    code.int(GRANULE_SHIFTS[0]).get(Variable.Offset).with(W.ShrU, PAGE_SHIFT).memory(W.Load8U, shared.shifts);
    code.op(W.Sub).set(Variable.Shift);
    code.get(Variable.Offset).with(W.Add, this.parts.ram.size).get(Variable.Shift).op(W.ShrU).with(W.Shl, 1);
    code.tee(Variable.EntryAt).memory(W.Load16U, shared.directory).set(Variable.Entry);
  }

  /** Turns the offset in memory on top of the stack into that of its line's marks. */
  private marksOf(): Assembler {
    return this.code.with(W.ShrU, LINE_SHIFT).with(W.Shl, 2);
  }

  /** Stores a value in the marks of each line of the granule at `MarksAt`, whose size is in `Shift`. */
  private fillMarks(pushValue: () => void): void {
    const { code } = this;
    code.get(Variable.MarksAt).tee(Variable.At).int(4).get(Variable.Shift).op(W.Shl).with(W.ShrU, LINE_SHIFT);
    code.op(W.Add).set(Variable.Limit);
    this.repeat(4, () => {
      code.get(Variable.At);
      pushValue();
      code.memory(W.Store, this.transaction.tables.marks);
    });
  }

  private acquire(elsewhere: Scope): void {
    const { code } = this;
    code.get(Variable.Kind).with(W.ShrU, Request.WordsShift).set(Variable.Rest);
    const next = code.loop();
    code.get(Variable.Argument).with(W.Sub, this.parts.ram.base).with(W.And, ~3);
    code.get(Variable.Rest).op(W.Ctz).with(W.Shl, 2).op(W.Add).tee(Variable.Offset);
    this.marksOf().memory(W.Load, this.transaction.tables.marks).tee(Variable.Marks);
    code.get(Variable.Offset).with(W.ShrU, 2).with(W.And, 15).get(Variable.Writes).with(W.Shl, 4).op(W.Or);
    code.op(W.ShrU).with(W.And, 1).op(W.Eqz).if();
    this.acquireGranule(elsewhere);
    code.end().get(Variable.Rest).get(Variable.Rest).with(W.Sub, 1).op(W.And).tee(Variable.Rest).brIf(next);
    code.end().int(1).op(W.Return);
  }

  private streak(): Assembler {
    return this.code
      .get(Variable.Offset)
      .with(W.ShrU, 2)
      .with(W.And, Streak.Counts - 1);
  }

  private acquireGranule(elsewhere: Scope): void {
    const { code, shared } = this;
    const { index } = this.parts;
    const { tables } = this.transaction;
    const start = (): Assembler => code.get(Variable.Offset).int(-1).get(Variable.Shift).op(W.Shl).op(W.And);
    this.findEntry();
    // The first read of an ordered word ahead of its turn is for the interpreter, which then looks for a waiting loop.
    code.get(Variable.Entry).with(W.And, Entry.Ordered).if();
    this.streak().memory(W.Load8U, shared.streaks).with(W.LtU, Streak.Long).get(Variable.Writes).op(W.Or);
    code
      .get(Variable.Entry)
      .with(W.And, Entry.Exclusive | groupOf(index))
      .with(W.Ne, groupOf(index))
      .op(W.Or);
    code.if().int(0).op(W.Return).end().end();
    code
      .get(Variable.Entry)
      .with(W.Ne, Entry.Exclusive | index)
      .if()
      .get(Variable.Writes)
      .brIf(elsewhere);
    code
      .get(Variable.Entry)
      .with(W.And, Entry.Locked | Entry.Exclusive | groupOf(index))
      .with(W.Ne, groupOf(index));
    code
      .get(Variable.Entry)
      .with(W.Ne, Entry.Exclusive | Entry.Code | index)
      .op(W.And)
      .brIf(elsewhere)
      .end();
    this.slot(Slot.Rights).with(W.Eq, MAX_RIGHTS);
    this.slot(Slot.SavedBytes)
      .with(W.GtU, MAX_SAVED_BYTES - (1 << GRANULE_SHIFTS[0]))
      .op(W.Or)
      .brIf(elsewhere);

    // The lines of one granule have equal marks. A granule is a word, or whole lines.
    start();
    this.marksOf().set(Variable.MarksAt);
    code.int(1).get(Variable.Offset).with(W.ShrU, 2).with(W.And, 15).op(W.Shl);
    code.int(WHOLE_LINE).get(Variable.Shift).with(W.LtU, LINE_SHIFT).op(W.Select);
    code.get(Variable.Writes).with(W.Shl, 16).with(W.Or, 1).op(W.Mul).get(Variable.Marks).op(W.Or).set(Variable.Marked);
    this.fillMarks(() => code.get(Variable.Marked));
    code.get(Variable.MarksAt).get(Variable.Marked).atomicStore(tables.marks);
    code.get(Variable.EntryAt).atomicLoad16(shared.directory).get(Variable.Entry).op(W.Ne).if();
    this.fillMarks(() => code.get(Variable.Marks));
    code.int(0).op(W.Return).end();

    this.slot(Slot.Rights).with(W.Shl, 3).tee(Variable.At);
    start().get(Variable.Writes).op(W.Or).memory(W.Store, tables.rights);
    code
      .get(Variable.At)
      .get(Variable.Shift)
      .memory(W.Store, tables.rights + 4);
    this.setSlot(Slot.Rights, () => this.slot(Slot.Rights).with(W.Add, 1));
    code.get(Variable.Writes).if();
    start().set(Variable.MarksAt);
    this.save();
    code.end();
  }

  /** Copies the granule that starts at `MarksAt` to the end of the saved bytes. */
  private save(): void {
    const { code } = this;
    const { main, tables } = this.transaction;
    const copy = (load: (offset: number) => void, store: (offset: number) => void): void => {
      code.get(Variable.Marks).get(Variable.At).op(W.Add).get(Variable.MarksAt).get(Variable.At).op(W.Add);
      load(main.placement.offset);
      store(tables.saved);
    };
    this.slot(Slot.SavedBytes).set(Variable.Marks);
    code.int(0).set(Variable.At).int(1).get(Variable.Shift).op(W.Shl).tee(Variable.Limit).with(W.Eq, 4).if();
    copy(
      (offset) => code.memory(W.Load, offset),
      (offset) => code.memory(W.Store, offset),
    );
    code.else();
    this.repeat(1 << LINE_SHIFT, () => {
      for (let done = 0; done < 1 << LINE_SHIFT; done += VECTOR_BYTES)
        copy(
          (offset) => code.loadVector(offset + done),
          (offset) => code.storeVector(offset + done),
        );
    });
    code.end();
    this.setSlot(Slot.SavedBytes, () => code.get(Variable.Marks).get(Variable.Limit).op(W.Add));
  }

  /** At the core's turn, commits before an access to an ordered word that nobody holds or polls. */
  private takeTurn(): void {
    const { code, shared } = this;
    const { tables } = this.transaction;
    this.findEntry();
    code.get(Variable.Entry).with(W.Ne, Entry.Ordered);
    this.streak().memory(W.Load8U, shared.streaks).tee(Variable.Marks).with(W.GeU, Streak.Long).op(W.Or);
    code.get(Variable.Offset).with(W.ShrU, LINE_SHIFT).with(W.Shl, 1).memory(W.Load16U, shared.code);
    code.get(Variable.Offset).with(W.ShrU, 2).with(W.And, 15).op(W.ShrU).with(W.And, 1).op(W.Or);
    code.if().int(0).op(W.Return).end();
    this.streak()
      .int(0)
      .get(Variable.Marks)
      .with(W.Add, 1)
      .get(Variable.Writes)
      .op(W.Select)
      .memory(W.Store8, shared.streaks);
    code.get(Variable.Offset).with(W.ShrU, PAGE_SHIFT).int(Written.Now).memory(W.Store8, shared.written);

    // The store orders the transaction's own before the clearing of its marks.
    this.slot(Slot.Rights).with(W.Shl, 3).tee(Variable.Rest).if();
    code
      .int(0)
      .int(0)
      .atomicStore(this.parts.layout.state + 4 * Slot.Rights);
    this.setSlot(Slot.SavedBytes, () => code.int(0));
    const next = code.loop();
    code.get(Variable.Rest).with(W.Sub, 8).tee(Variable.Rest).memory(W.Load, tables.rights);
    this.marksOf()
      .set(Variable.MarksAt)
      .get(Variable.Rest)
      .memory(W.Load, tables.rights + 4)
      .set(Variable.Shift);
    this.fillMarks(() => code.int(0));
    code.get(Variable.Rest).brIf(next).end().end();
    this.setSlot(Slot.TurnState, () => code.int(TurnState.Committed));
    code.int(1).op(W.Return);
  }

  private checkpoint(): void {
    const { code } = this;
    for (let done = 0; done < REGISTER_BYTES; done += VECTOR_BYTES)
      code
        .int(0)
        .int(0)
        .loadVector(this.parts.layout.state + done)
        .storeVector(this.transaction.tables.checkpoint + done);
    this.setSlot(Slot.CheckpointExit, () => code.get(Variable.Argument));
    this.setSlot(Slot.CheckpointCyclesLeft, () => this.slot(Slot.CyclesLeft));
    this.setSlot(Slot.CheckpointExecuted, () => this.slot(Slot.Executed));
    this.setSlot(Slot.TurnState, () => code.int(TurnState.Checkpointed));
    code.int(0).op(W.Return);
  }
}

/** Returns a helper that serves a core in main memory as far as it can, and passes on the rest. */
export function withTransactions(helper: HelperFunction, parts: CoreParts, table: WebAssembly.Table): HelperFunction {
  if (parts.transaction === undefined) return helper;
  const builder = new ModuleBuilder(parts.layout.memory, helper);
  builder.add(Signature.Pair, "transaction", new HelperEmitter(parts, parts.transaction).emit().contents());
  return builder.instantiate(builder.compile(), table)[0] as HelperFunction;
}
