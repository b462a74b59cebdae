// Takes rights to main memory, and turns at its ordered words, without leaving WebAssembly. What concerns code, or needs
// other cores to go back, is left to `Transaction`.
import { Entry, LINE_SHIFT, REGISTER_BYTES, Streak, Use, WORD_SHIFT } from "../../memory/main-layout.ts";
import type { CoreParts } from "../../parts.ts";
import { Slot } from "../../state/layout.ts";
import { Assembler, Atomic, VECTOR_BYTES, W } from "../../wasm/assembler.ts";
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

  emitDropRights(): Uint8Array {
    this.code.reset().append(VARIABLES);
    this.dropRights();
    return this.code.end().contents();
  }

  /** At the core's turn, commits before an access to an ordered word, unless another core has read that ahead. */
  private takeTurn(): void {
    const { code, shared } = this;
    const overall = shared.calm;
    code.get(Variable.Argument).with(W.Sub, this.parts.ram.base).set(Variable.Offset);
    this.findEntry();
    code.get(Variable.Entry).with(W.And, ~Entry.Holders).with(W.Ne, Entry.Ordered);
    code.get(Variable.Offset).with(W.ShrU, LINE_SHIFT).with(W.Shl, 1).memory(W.Load16U, shared.code);
    code.get(Variable.Offset).with(W.ShrU, WORD_SHIFT).with(W.And, 15).op(W.ShrU).with(W.And, 1).op(W.Or).if();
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
    this.ifRival(() => this.unlock().int(0).op(W.Return));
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
    const { code, own } = this;
    this.slot(Slot.Rights).with(W.Shl, 3).tee(Variable.Rest).if();
    // The atomic store puts the transaction's own stores before the clearing of its marks.
    code
      .int(0)
      .int(0)
      .atomic(Atomic.Store, this.parts.layout.state + 4 * Slot.Rights);
    this.setSlot(Slot.SavedBytes, () => code.int(0));
    const next = code.loop();
    code.get(Variable.Rest).with(W.Sub, 8).tee(Variable.Rest).memory(W.Load, own.rights).set(Variable.Start);
    code
      .get(Variable.Rest)
      .memory(W.Load8U, own.rights + 4)
      .set(Variable.Shift);
    this.fillMarks(() => code.int(0));
    code.get(Variable.Rest).brIf(next).end().end();
  }

  private checkpoint(): void {
    const { code } = this;
    for (let done = 0; done < REGISTER_BYTES; done += VECTOR_BYTES)
      code
        .int(0)
        .int(0)
        .loadVector(this.parts.layout.state + done)
        .storeVector(this.own.checkpoint + done);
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
  parts.transaction.dropRights = () => dropRights(0, 0);
  return inModule as HelperFunction;
}
