// Takes rights to main memory, and turns at its ordered words, without leaving WebAssembly. What concerns code, or needs
// other cores to go back, is left to `Transaction`.
import {
  BLOCK_SHIFT,
  Entry,
  Grain,
  LINE_SHIFT,
  Mark,
  REGISTER_BYTES,
  Streak,
  Use,
  WORD_SHIFT,
} from "../../memory/main-layout.ts";
import type { CoreParts } from "../../parts.ts";
import { PAGE_SHIFT, Slot } from "../../state/layout.ts";
import { Assembler, VECTOR_BYTES, Vector, W } from "../../wasm/assembler.ts";
import { HELPER, type HelperFunction, ModuleBuilder, Signature } from "../../wasm/module.ts";
import { Helper, Request, TurnState } from "../convention.ts";
import { RightsEmitter } from "./rights.ts";
import { TableEmitter, VARIABLES, Variable } from "./table-emitter.ts";

class HelperEmitter extends TableEmitter {
  /** Most requests are for rights that the core has. A small function answers those in half the time. */
  emitShortcut(): Uint8Array {
    const code = this.code.reset().append(VARIABLES);
    const elsewhere = code.block();
    code.get(Variable.Kind).with(W.And, Request.Kind).with(W.Ne, Helper.Acquire).brIf(elsewhere);
    code.get(Variable.Kind).with(W.And, Request.Writes).with(W.Ne, 0).set(Variable.Writes);
    new RightsEmitter(code, this.parts).emitScan(() => code.br(elsewhere));
    return code
      .end()
      .get(Variable.Kind)
      .get(Variable.Argument)
      .op(W.ReturnCall)
      .op(HELPER + 1)
      .end()
      .contents();
  }

  emitHelper(): Uint8Array {
    const code = this.code.reset().append(VARIABLES);
    const ifKind = (kind: Helper): Assembler => code.get(Variable.Kind).with(W.And, Request.Kind).with(W.Eq, kind).if();
    code.get(Variable.Kind).with(W.And, Request.Writes).with(W.Ne, 0).set(Variable.Writes);
    const elsewhere = code.block();
    ifKind(Helper.Acquire);
    new RightsEmitter(code, this.parts).emit(elsewhere);
    code.end();
    ifKind(Helper.TakeTurn);
    this.takeTurn();
    code.end();
    ifKind(Helper.Checkpoint);
    this.checkpoint();
    code.end().end();
    return code.get(Variable.Kind).get(Variable.Argument).op(W.ReturnCall).op(HELPER).end().contents();
  }

  /** Its first argument is `keepsReads`. */
  emitDropRights(): Uint8Array {
    const code = this.code.reset().append(VARIABLES).get(Variable.Kind).if();
    this.keepReads();
    code.else();
    this.dropRights();
    return code.end().end().contents();
  }

  /** At the core's turn, commits before an access to an ordered word, unless another core has read that ahead. */
  private takeTurn(): void {
    const { code, shared } = this;
    const overall = shared.calm;
    code.get(Variable.Argument).with(W.Sub, this.parts.ram.base).set(Variable.Offset);
    this.findEntry(WORD_SHIFT);
    code.get(Variable.Entry).with(W.And, ~Entry.Holders).with(W.Ne, Entry.Ordered);
    this.maskAt().memory(W.Load16U, shared.code);
    this.bitInLine().tee(Variable.Taken).op(W.And).op(W.Or).if();
    this.refuse().end();
    this.streak().memory(W.Load, shared.streaks).tee(Variable.Byte).with(W.GeU, this.longStreak);
    code
      .int(0)
      .memory(W.Load8U, overall)
      .tee(Variable.Overall)
      .with(W.Eq, Streak.Calm)
      .op(W.Or)
      .set(Variable.IsReadAhead);
    this.countUse();
    const endStreaks = (): void => {
      this.streak().int(0).memory(W.Store, shared.streaks).int(0).int(0).memory(W.Store8, overall);
    };
    code.get(Variable.Writes).if();
    // While the entry has no holder and the streaks are short, no other core can take a right to the word.
    code.get(Variable.IsReadAhead).get(Variable.Entry).with(W.And, Entry.Holders).op(W.Or).if();
    this.tryLock().if();
    this.refuse().end();
    code.get(Variable.Entry).set(Variable.Holders);
    this.findGroups();
    this.findStart(LINE_SHIFT);
    this.spreadTaken();
    this.ifRival(LINE_SHIFT, () => this.unlock().int(0).op(W.Return));
    endStreaks();
    this.unlock(() => code.int(Entry.Ordered)).else();
    endStreaks();
    code.end();
    this.markPageWritten();
    code.else().get(Variable.IsReadAhead).if();
    this.refuse().end();
    this.streak().get(Variable.Byte).with(W.Add, 1);
    this.slot(Slot.TurnCost).op(W.Add).memory(W.Store, shared.streaks);
    code.get(Variable.Byte).with(W.LtU, Streak.FirstReads).if();
    code.int(0).get(Variable.Overall).with(W.Add, 1).memory(W.Store8, overall).end().end();
    this.setSlot(Slot.TurnCost, () => code.int(0));
    this.dropRights();
    this.setSlot(Slot.TurnState, () => code.int(TurnState.Committed));
    code.int(1).op(W.Return);
  }

  /** Leaves the write that ends a word's ordering to `Transaction`. */
  private countUse(): void {
    const { code, shared } = this;
    const first = this.parts.index << Use.CoreShift;
    this.streak().tee(Variable.At).memory(W.Load, shared.uses).with(W.Sub, first).tee(Variable.Limit);
    code
      .with(W.Ne, Use.Sole)
      .if()
      .get(Variable.At)
      .get(Variable.Limit)
      .with(W.Add, first + 1)
      .int(first);
    code.get(Variable.Limit).with(W.LtU, Use.Sole).op(W.Select).memory(W.Store, shared.uses);
    code.else().get(Variable.Writes).if();
    this.refuse().end().end();
  }

  private dropRights(): void {
    const { code } = this;
    this.slot(Slot.Rights).if();
    this.setSlot(Slot.KeptRights, () => code.int(0));
    this.forNewRights(() => this.clearMarks());
    this.setSlot(Slot.Rights, () => code.int(0));
    code.end();
  }

  /** Keeps the rights to read single words, which cost the most to take and meet the fewest false conflicts. */
  private keepReads(): void {
    const { code, own, shared } = this;
    this.slot(Slot.KeptRights).with(W.Shl, 3).set(Variable.Word);
    this.forNewRights(() => {
      code.get(Variable.Offset).with(W.ShrU, PAGE_SHIFT).memory(W.Load8U, shared.grains).with(W.Ne, Grain.Words);
      this.isForBlock().op(W.Or).if();
      this.clearMarks();
      code.else();
      this.findStart(LINE_SHIFT);
      code.get(Variable.Offset).with(W.And, 1).if();
      this.marksAt()
        .loadVector(own.marks)
        .int(Mark.Read)
        .vector(Vector.Splat8)
        .vector(Vector.And)
        .set(Variable.NewMarks);
      this.storeMarks(LINE_SHIFT, Variable.NewMarks);
      code.end().get(Variable.Word).get(Variable.Start).memory(W.Store, own.rights);
      code
        .get(Variable.Word)
        .int(LINE_SHIFT)
        .memory(W.Store, own.rights + 4);
      code.get(Variable.Word).with(W.Add, 8).set(Variable.Word).end();
    });
    for (const slot of [Slot.Rights, Slot.KeptRights])
      this.setSlot(slot, () => code.get(Variable.Word).with(W.ShrU, 3));
  }

  /** Commits, and runs `body` for each right after the kept ones, with `Rest` at its place in the log and its first word in `Offset`. */
  private forNewRights(body: () => void): void {
    const { code, own } = this;
    // The transaction's own stores must come before the changes to its marks.
    this.publishSlot(Slot.SavedBytes, () => code.int(0));
    this.slot(Slot.KeptRights).with(W.Shl, 3).tee(Variable.Rest);
    this.slot(Slot.Rights).with(W.Shl, 3).tee(Variable.Limit).op(W.LtU).if();
    const next = code.loop();
    code.get(Variable.Rest).memory(W.Load, own.rights).set(Variable.Offset);
    body();
    code.get(Variable.Rest).with(W.Add, 8).tee(Variable.Rest).get(Variable.Limit).op(W.LtU).brIf(next).end().end();
  }

  private isForBlock(): Assembler {
    return this.code
      .get(Variable.Rest)
      .memory(W.Load8U, this.own.rights + 4)
      .with(W.Eq, BLOCK_SHIFT);
  }

  /** Clears the block of the right at `Rest`, or else its whole line. */
  private clearMarks(): void {
    const { code } = this;
    code.int(0).vector(Vector.Splat8).set(Variable.NewMarks);
    this.isForBlock().if();
    this.findStart(BLOCK_SHIFT);
    this.storeMarks(BLOCK_SHIFT, Variable.NewMarks);
    code.else();
    this.findStart(LINE_SHIFT);
    this.storeMarks(LINE_SHIFT, Variable.NewMarks);
    code.end();
  }

  private checkpoint(): void {
    const { code } = this;
    for (let done = 0; done < REGISTER_BYTES; done += VECTOR_BYTES)
      code
        .int(0)
        .int(0)
        .loadVector(this.parts.layout.state + done)
        .storeVector(this.own.checkpoint + done);
    this.parts.instruments?.emitCheckpoint(code);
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
  const emitter = new HelperEmitter(new Assembler(), parts);
  builder.add(Signature.Pair, "transaction", emitter.emitHelper());
  builder.add(Signature.Run, "commit", emitter.emitDropRights());
  builder.add(Signature.Pair, "rights", emitter.emitShortcut());
  const [, dropRights, inModule] = builder.instantiate(builder.compile(), table);
  parts.transaction.dropRights = (keepsReads) => dropRights(Number(keepsReads), 0);
  return inModule as HelperFunction;
}
