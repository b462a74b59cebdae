// What the merger and the detector do for nearly all entries of a log, as two loops of WebAssembly. Each stops at the first
// entry that is not a plain access within one page. In JavaScript the same loops take three times as long.
import { Type, W } from "@tandemsim/cpu";
import { Assembler, BYTES_SHIFT, compileLeaf, LOG_ENTRY_BYTES, Logged, Use } from "@tandemsim/cpu/instruments";
import { CELL_BYTES, Cell, type Cells, GRANULE_SHIFT, NOBODY, PAGE_BYTES, PAGE_SHIFT, Page, Trait } from "./cells.ts";
import type { Thread } from "./detector.ts";

/** The words in memory that hold a pass's further arguments. An age is the cycles from an entry to the end of its batch. */
const enum Argument {
  /** The time of an access with the age 0, as a float of two words. */
  Now = 0,
  End = 2,
  TurnAge,
  LastAge,
  Core,
  Seen,
  Log,
  Count,
}

/** The locals of both loops. `At`, `Limit`, `Page` and the cells are addresses in the detector's memory. */
const enum Local {
  At,
  Limit,
  Address,
  Kind,
  Page,
  Granules,
  Age,
  Offset,
  EndOffset,
  LastWrite,
  Cell,
  Traits,
  Other,
  Count,
}

const MAX_AGE = 2 ** 30;

class PassEmitter {
  readonly code = new Assembler().append([1, Local.Count - Local.Address, Type.I32]);

  constructor(private readonly argumentsAt: number) {}

  /** Sets the page's bits for each access, once the log has claimed that page. */
  survey(): Assembler {
    const { code } = this;
    return this.eachPlainAccess(() => {
      this.ofPage(Page.Log);
      this.argument(Argument.Log).op(W.Ne);
      this.stopIf();
      // `Use.Write` is 2, and `Page.Written` is the word after `Page.Read`.
      code.get(Local.Page).get(Local.Kind).with(W.And, Use.Write).with(W.Shl, 1).op(W.Add).tee(Local.Cell);
      code.get(Local.Cell).memory(W.Load, 4 * Page.Read);
      code.get(Local.Granules).op(W.Or);
      code.memory(W.Store, 4 * Page.Read);
    });
  }

  /** Records each access that leaves its page as it is, needs no turn of its own and meets nothing unordered. */
  record(cores: number): Assembler {
    const { code } = this;
    return this.eachPlainAccess(() => {
      this.stopIfOutOfTurn();
      this.stopIfPageMustChange();
      for (const local of [Local.Offset, Local.EndOffset]) {
        code.get(local).with(W.Mul, CELL_BYTES);
        this.ofPage(Page.Shift).op(W.ShrU).set(local);
      }
      // An access that stops half-way is taken again as a whole, which leaves the same in the cells that it has done.
      const nextCell = code.loop();
      this.recordInCell(cores);
      code.get(Local.Offset).with(W.Add, CELL_BYTES).tee(Local.Offset).get(Local.EndOffset).op(W.LtU);
      code.unlikely().brIf(nextCell).end();
    });
  }

  /** Around a body, which has the bytes of the access from `Offset` up to `EndOffset` in its page. */
  private eachPlainAccess(body: () => void): Assembler {
    const { code } = this;
    const nextEntry = code.loop();
    code.get(Local.At).get(Local.Limit).op(W.GeU);
    this.stopIf();
    this.ofEntry(Logged.Kind).tee(Local.Kind);
    code.with(W.And, (1 << BYTES_SHIFT) - 1).with(W.Sub, Use.Read);
    code.with(W.GtU, Use.Write - Use.Read);
    this.stopIf();
    this.ofEntry(Logged.Address).tee(Local.Address);
    code.with(W.And, PAGE_BYTES - 1).tee(Local.Offset);
    code.get(Local.Kind).with(W.ShrU, BYTES_SHIFT).op(W.Add).tee(Local.EndOffset).with(W.GtU, PAGE_BYTES);
    this.stopIf();
    code.get(Local.Address).with(W.ShrU, PAGE_SHIFT).with(W.Shl, 2).memory(W.Load, 0);
    code.with(W.Shl, 2).tee(Local.Page).op(W.Eqz);
    this.stopIf();
    code.int(2).get(Local.EndOffset).with(W.Sub, 1).with(W.ShrU, GRANULE_SHIFT).op(W.Shl);
    code.int(1).get(Local.Offset).with(W.ShrU, GRANULE_SHIFT).op(W.Shl).op(W.Sub).set(Local.Granules);
    body();
    code.get(Local.At).with(W.Add, LOG_ENTRY_BYTES).set(Local.At).br(nextEntry).end();
    return code.op(W.Unreachable).end();
  }

  private stopIfOutOfTurn(): void {
    const { code } = this;
    this.argument(Argument.End);
    this.ofEntry(Logged.Time).op(W.Sub).tee(Local.Age);
    this.argument(Argument.LastAge).op(W.LtS);
    this.stopIf();
    this.ofPage(Page.Contended).get(Local.Granules).op(W.And).unlikely().if();
    code.get(Local.Age);
    this.argument(Argument.TurnAge).op(W.LtS);
    this.stopIf();
    code.end();
  }

  /** A page of words is split at a narrower access. One of bytes may be joined when its count is a power of two. */
  private stopIfPageMustChange(): void {
    const { code } = this;
    const misfit = (): Assembler =>
      code.get(Local.Address).get(Local.Kind).with(W.ShrU, BYTES_SHIFT).op(W.Or).with(W.And, 3);
    this.ofPage(Page.Shift).if();
    misfit();
    this.stopIf();
    code.else();
    misfit().op(W.Eqz).if();
    this.ofPage(Page.WholeAccesses).with(W.Add, 1).tee(Local.Other).op(W.Popcnt).with(W.Eq, 1);
    this.stopIf();
    code.get(Local.Page).get(Local.Other);
    code
      .memory(W.Store, 4 * Page.WholeAccesses)
      .end()
      .end();
  }

  private recordInCell(cores: number): void {
    const { code } = this;
    this.cellIn(this.ofPage(Page.Writes)).tee(Local.LastWrite);
    code.memory(W.Load, 4 * Cell.Traits).tee(Local.Traits);
    this.argument(Argument.Core).op(W.Ne).if();
    code.get(Local.Traits).with(W.GtU, Trait.Core);
    this.stopIf();
    code.get(Local.LastWrite);
    this.stopIfUnseen(Local.Traits);
    code.end();

    code.get(Local.Kind).with(W.And, Use.Write).if();
    this.stopAtUnorderedRead(cores);
    code.get(Local.LastWrite).tee(Local.Cell);
    this.argument(Argument.Core).memory(W.Store, 4 * Cell.Traits);
    code.else();
    this.argument(Argument.Core);
    this.firstRead().op(W.Eqz);
    this.stopIf();
    this.cellIn(code.get(Local.Cell)).tee(Local.Cell);
    code.int(0).memory(W.Store, 4 * Cell.Traits);
    code.end();

    code.get(Local.Cell).int(0);
    code.memory(W.F64Load, this.argumentsAt + 4 * Argument.Now);
    code.get(Local.Age).op(W.F64FromS).op(W.F64Sub).memory(W.F64Store, 0).get(Local.Cell);
    this.ofEntry(Logged.Key).memory(W.Store, 4 * Cell.Key);
  }

  private stopAtUnorderedRead(cores: number): void {
    const { code } = this;
    this.ofPage(Page.Reader);
    this.argument(Argument.Core).op(W.Ne);
    this.ofPage(Page.Reader).with(W.Ne, NOBODY).op(W.And).if().int(0).set(Local.Other);
    const nextCore = code.loop();
    code.get(Local.Other);
    this.firstRead().if();
    this.cellIn(code.get(Local.Cell));
    this.stopIfUnseen(Local.Other);
    code.end().get(Local.Other).with(W.Add, 1).tee(Local.Other).with(W.LtU, cores).brIf(nextCore).end().end();
  }

  /** Turns the index of a core into the first cell of its reads in the page, and leaves that in `Cell` too. */
  private firstRead(): Assembler {
    this.code.with(W.Shl, 2).get(Local.Page).op(W.Add);
    return this.code.memory(W.Load, 4 * Page.Reads).tee(Local.Cell);
  }

  /** Turns the index of a table's first cell into the address of the present cell. */
  private cellIn(code: Assembler): Assembler {
    return code.with(W.Mul, CELL_BYTES).get(Local.Offset).op(W.Add);
  }

  /** Pops the address of a cell, and stops if its time is beyond what the vector clock has for a core. */
  private stopIfUnseen(core: Local): void {
    this.code.memory(W.F64Load, 0);
    this.argument(Argument.Seen).get(core).with(W.Shl, 3).op(W.Add).memory(W.F64Load, 0).op(W.F64Gt);
    this.stopIf();
  }

  private stopIf(): void {
    this.code.unlikely().if().get(Local.At).op(W.Return).end();
  }

  private argument(word: Argument): Assembler {
    return this.code.int(0).memory(W.Load, this.argumentsAt + 4 * word);
  }

  private ofEntry(word: Logged): Assembler {
    return this.code.get(Local.At).memory(W.Load, 4 * word);
  }

  private ofPage(word: Page): Assembler {
    return this.code.get(Local.Page).memory(W.Load, 4 * word);
  }
}

/** What a core has logged, with its time at the end of that, in its own cycles, and the ticks in one of those. */
export interface Batch {
  readonly log: Int32Array;
  readonly cycles: number;
  readonly cycle: number;
}

function ageOf(cycle: number, { cycles }: Batch): number {
  return Math.min(Math.max(Math.ceil(cycles - cycle), 0), MAX_AGE);
}

/** Each pass takes a log that lies in the cells' memory, goes from an index of it, and returns the index at which it stopped. */
export class FastPasses {
  private readonly arguments: Int32Array;
  private readonly now: Float64Array;
  private readonly surveyLoop: (at: number, limit: number) => number;
  private readonly recordLoop: (at: number, limit: number) => number;

  constructor(cells: Cells) {
    const address = cells.reserve(4 * Argument.Count);
    const { memory, cores } = cells;
    this.arguments = new Int32Array(memory.buffer, address, Argument.Count);
    this.now = new Float64Array(memory.buffer, address + 4 * Argument.Now, 1);
    this.surveyLoop = compileLeaf(memory, "survey", new PassEmitter(address).survey());
    this.recordLoop = compileLeaf(memory, "record", new PassEmitter(address).record(cores));
  }

  survey({ byteOffset, byteLength }: Int32Array, start: number, logNumber: number): number {
    this.arguments[Argument.Log] = logNumber;
    return (this.surveyLoop(byteOffset + 4 * start, byteOffset + byteLength) - byteOffset) >> 2;
  }

  /** Sets whose accesses `record` takes. It will stop after `lastCycle`, and after `turnEnd` where cores contend. */
  startTurn({ index, clock }: Thread, batch: Batch, turnEnd: number, lastCycle: number): void {
    const words = this.arguments;
    this.now[0] = batch.cycles + 1;
    words[Argument.End] = batch.cycles;
    words[Argument.TurnAge] = ageOf(turnEnd, batch);
    words[Argument.LastAge] = ageOf(lastCycle, batch);
    words[Argument.Core] = index;
    words[Argument.Seen] = clock.times.byteOffset;
  }

  record({ byteOffset, byteLength }: Int32Array, start: number): number {
    return (this.recordLoop(byteOffset + 4 * start, byteOffset + byteLength) - byteOffset) >> 2;
  }
}
