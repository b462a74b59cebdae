import type { CoreParts } from "../parts.ts";
import { Helper, Request } from "../translate/convention.ts";
import type { Frame } from "../translate/emit/frame.ts";
import { type Assembler, VECTOR_BYTES, W } from "../wasm/assembler.ts";
import { type InstrumentPlan, JOURNAL_BYTES, type TableOffsets, tablesAt, Word } from "./plan.ts";

/** What a journal keeps outside the core's memory: an action that undoes a change, or entries that have overflowed. */
export type Deferred = (() => void) | Int32Array;

/** An entry is an address, and the amount that was added there or the word that was there. The address 0 defers. */
const ENTRY_BYTES = 8;
/** No instruction has translated code write more entries than this for each of its cycles. */
const ENTRIES_PER_CYCLE = 16;

function setOrDelete<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined): void {
  if (value === undefined) map.delete(key);
  else map.set(key, value);
}

/**
 * The instruments' part of a core's memory, as both engines change it. In a transaction each change is entered in a
 * journal, so that a rollback takes back what the instruments have seen, as it does what the guest has done.
 */
export class Tables {
  readonly at: TableOffsets;
  readonly words: Int32Array;
  readonly isJournaled: boolean;
  /** All of the WebAssembly memory. */
  readonly memory: Int32Array;
  deferred: Deferred[] = [];
  /** While a lap of a waiting loop is watched: each address that has been added to, followed by the amount. */
  lap: number[] | undefined;

  private readonly helpers: ((argument: number) => void)[] = [];

  constructor(
    private readonly parts: CoreParts,
    plan: InstrumentPlan,
  ) {
    const { buffer } = parts.layout.memory;
    this.at = tablesAt(parts.layout.instruments, plan);
    this.words = new Int32Array(buffer, this.at.words, Word.Count);
    this.memory = new Int32Array(buffer);
    this.isJournaled = plan.speculates;
    this.words[Word.JournalEnd] ||= this.at.journal;
  }

  get isRecording(): boolean {
    return this.isJournaled && this.parts.transaction?.isOpen === true;
  }

  /** Adds to the count of 64 bits at an address. */
  add(address: number, amount: number): void {
    this.change(address, amount);
    this.lap?.push(address, amount);
    if (this.isRecording) this.record(address, amount);
  }

  /** The aligned word at an address is about to change. */
  preserve(address: number): void {
    if (this.isRecording) this.record(address, this.memory[address >>> 2]);
  }

  onRollBack(undo: () => void): void {
    if (this.isRecording) this.defer(undo);
  }

  /** Sets fields of an object in a way that a rollback undoes. */
  assign<Target extends object>(target: Target, fields: Partial<Target>): void {
    if (this.isRecording) {
      const old = Object.fromEntries(Object.keys(fields).map((key) => [key, target[key as keyof Target]]));
      this.defer(() => Object.assign(target, old));
    }
    Object.assign(target, fields);
  }

  /** The same for a key of a map. Undefined deletes it. */
  put<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined): void {
    if (this.isRecording) this.defer((setOrDelete<Key, Value>).bind(undefined, map, key, map.get(key)));
    setOrDelete(map, key, value);
  }

  /** Returns the part of a budget for whose entries the journal has room. */
  limit(cycles: number): number {
    if (!this.isJournaled) return cycles;
    this.makeRoom();
    return Math.min(cycles, JOURNAL_BYTES / 2 / ENTRY_BYTES / ENTRIES_PER_CYCLE);
  }

  checkpoint(): void {
    const { words } = this;
    words.copyWithin(Word.Saved, 0, Word.Saved);
    words[Word.JournalEnd] = this.at.journal;
    words[Word.Deferred] = 0;
  }

  emitCheckpoint(code: Assembler): void {
    const { words, journal } = this.at;
    for (let done = 0; done < 4 * Word.Saved; done += VECTOR_BYTES) {
      code.int(0).int(0);
      code.loadVector(words + done).storeVector(words + 4 * Word.Saved + done);
    }
    code.int(0).int(journal).op(W.ExtendU);
    code.memory(W.I64Store, words + 4 * Word.JournalEnd);
  }

  rollBack(): void {
    const { words } = this;
    this.undo(this.entries);
    words.copyWithin(0, Word.Saved, 2 * Word.Saved);
    this.checkpoint();
  }

  /** Returns the number by which `emitHelp` names a function. */
  addHelper(helper: (argument: number) => void): number {
    return this.helpers.push(helper) - 1;
  }

  help(index: number, argument: number): void {
    this.helpers[index](argument);
  }

  emitHelp(frame: Frame, index: number, pushArgument: () => void): void {
    frame.callHelper(Helper.Instrument | (index << Request.WordsShift), pushArgument).op(W.Drop);
  }

  emitLoad(frame: Frame, word: number): Assembler {
    return frame.base().memory(W.Load, frame.addressing.fromBase(this.at.words + 4 * word));
  }

  emitStore(frame: Frame, word: number, pushValue: () => void): void {
    frame.base();
    pushValue();
    frame.code.memory(W.Store, frame.addressing.fromBase(this.at.words + 4 * word));
  }

  /** Adds to the count at `address`, or as far beyond that as `pushIndex` says. Both may be called more than once. */
  emitAdd(frame: Frame, address: number, pushAmount: () => void, pushIndex?: () => Assembler): void {
    const { code, addressing } = frame;
    const offset = addressing.fromBase(address);
    const pushBase = (): Assembler => (pushIndex === undefined ? frame.base() : addressing.rebase(pushIndex()));
    pushBase();
    pushBase().memory(W.I64Load, offset);
    pushAmount();
    code.op(W.ExtendU).op(W.I64Add).memory(W.I64Store, offset);
    if (this.isJournaled) this.emitRecord(frame, () => pushBase().with(W.Add, offset), pushAmount);
  }

  /** It uses the last of the frame's spare locals. */
  emitRecord(frame: Frame, pushAddress: () => void, pushValue: () => void): void {
    const { code } = frame;
    const end = frame.spare + 2;
    this.emitLoad(frame, Word.JournalEnd).tee(end);
    pushAddress();
    code.memory(W.Store, 0).get(end);
    pushValue();
    code.memory(W.Store, 4);
    this.emitStore(frame, Word.JournalEnd, () => code.get(end).with(W.Add, ENTRY_BYTES));
  }

  private get entries(): Int32Array {
    return this.memory.subarray(this.at.journal >>> 2, this.words[Word.JournalEnd] >>> 2);
  }

  private change(address: number, amount: number): void {
    const { memory } = this;
    const low = (memory[address >>> 2] >>> 0) + amount;
    memory[address >>> 2] = low;
    memory[(address >>> 2) + 1] += Math.floor(low / 2 ** 32);
  }

  private record(address: number, value: number): void {
    const { memory, words } = this;
    this.makeRoom();
    const end = words[Word.JournalEnd] >>> 2;
    memory[end] = address;
    memory[end + 1] = value;
    words[Word.JournalEnd] += ENTRY_BYTES;
  }

  private defer(action: Deferred): void {
    const index = this.words[Word.Deferred]++;
    if (index === 0) this.deferred.length = 0;
    this.deferred[index] = action;
    this.record(0, index);
  }

  /** Translated code always finds half of the journal free. */
  private makeRoom(): void {
    const { words, at } = this;
    if ((words[Word.JournalEnd] >>> 0) - at.journal < JOURNAL_BYTES / 2 - ENTRY_BYTES) return;
    const older = this.entries.slice();
    words[Word.JournalEnd] = at.journal;
    this.defer(older);
  }

  private undo(entries: Int32Array): void {
    const { coverage, transitions } = this.at;
    for (let index = entries.length - 2; index >= 0; index -= 2) {
      const address = entries[index] >>> 0;
      const value = entries[index + 1];
      if (address >= coverage && address < transitions) this.change(address, -value);
      else if (address !== 0) this.memory[address >>> 2] = value;
      else {
        const action = this.deferred[value];
        if (typeof action === "function") action();
        else this.undo(action);
      }
    }
  }
}
