import type { CoreState } from "../state/core-state.ts";
import type { ObservedInstruction } from "../state/instruction.ts";
import { Slot } from "../state/layout.ts";
import { asGroups, bitInLine, bitsOf, type Directory, groupOf, NOT_LOCKED } from "./directory.ts";
import {
  BLOCK_SHIFT,
  Entry,
  GRANULE_SHIFTS,
  LINE_SHIFT,
  longStreak,
  MAX_RIGHTS,
  MAX_SAVED_BYTES,
  Mark,
  Member,
  OMITTED_SHIFT,
  type OwnTables,
  Streak,
  sharedTablesAt,
  Use,
  WORD_SHIFT,
} from "./main-layout.ts";
import type { MainMemory } from "./main-memory.ts";
import type { ReservationMonitor } from "./reservations.ts";

export const enum Access {
  Read,
  Write,
  /** A load-reserved or a store-conditional. Its word is ordered, so that the monitor sees every write to it. */
  Exclusive,
}

/** A granule at which transactions keep ending counts as a conflict, even if its rivals have always committed in time. */
const REFUSALS = { places: 251, tolerated: 8 };
const NO_LONGER_ORDERED = 0;

/**
 * One core's use of main memory. While a transaction is open, the core runs ahead of its turn, and takes a right to each
 * granule that it touches. No other core may then write what it has read, or touch what it has written, so it can be rolled
 * back alone, and would do the same again. It commits at its turn, by dropping its rights.
 *
 * Between transactions it runs single instructions at its turn. If one of those meets the rights of other cores, they are
 * `rivals`: each must go back to that time and commit. Offsets count from the base of the memory.
 */
export class Transaction {
  /** Ordered words may be accessed in an open transaction while the core's time is below this. Each access commits. */
  horizon = 0;
  /** Whether it has refused anything since this was last cleared, and between transactions, on whose account. */
  hasRefused = false;
  readonly rivals: number[] = [];
  /** Whether the last access that it has looked at was to an ordered word. */
  wasOrdered = false;
  /** Called when it takes the right to read an ordered word, on which the core is probably spinning. */
  onPolling: () => void = () => undefined;
  /** Whether laps of a waiting loop have been skipped since it began. */
  hasPolled = false;
  isOpen: boolean;
  /** Clears its marks and its log, or with `keepsReads` may leave some marks for reading. Translated code brings a faster way. */
  dropRights: (keepsReads: boolean) => void = () => this.clearMarks();

  private readonly directory: Directory;
  private readonly state: Int32Array;
  private readonly marks: Uint8Array;
  private readonly blockMarks: Uint8Array;
  /** For each right: the offset of its granule, with bit 0 set for writing, and its shift. */
  private readonly rights: Int32Array;
  private readonly streaks: Int32Array;
  private readonly calm: Uint8Array;
  private readonly uses: Int32Array;
  private readonly memory: Uint8Array;
  private readonly words: Int32Array;
  private readonly speculates: boolean;
  /** By a hash: a granule at which it has had to wait for its turn, and how often. */
  private readonly refused = new Int32Array(REFUSALS.places);
  private readonly refusals = new Uint8Array(REFUSALS.places);

  constructor(
    readonly main: MainMemory,
    readonly tables: OwnTables,
    private readonly cpu: CoreState,
    private readonly index: number,
    private readonly monitor: ReservationMonitor | undefined,
  ) {
    const { placement, members } = main;
    const { buffer } = placement.memory;
    this.speculates = placement.speculates;
    this.state = cpu.state;
    this.directory = main.directory;
    this.marks = new Uint8Array(buffer, tables.marks, this.speculates ? placement.size >>> WORD_SHIFT : 0);
    this.blockMarks = new Uint8Array(buffer, tables.blockMarks, this.speculates ? placement.size >>> BLOCK_SHIFT : 0);
    this.rights = new Int32Array(buffer, tables.rights, this.speculates ? 2 * MAX_RIGHTS : 0);
    const shared = sharedTablesAt(placement.tables, placement);
    this.streaks = new Int32Array(buffer, shared.streaks, Streak.Counts);
    this.calm = new Uint8Array(buffer, shared.calm, 1);
    this.uses = new Int32Array(buffer, shared.uses, Streak.Counts);
    this.memory = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    members[Member.Words * index + Member.Marks] = tables.marks;
    // A core may come from another thread in the middle of a transaction.
    this.isOpen = members[Member.Words * index + Member.IsOpen] !== 0;
  }

  /** At the core's turn. Returns false if the `rivals` must first commit. */
  begin(): boolean {
    const { main, directory, cpu } = this;
    if (directory.isCoolingDue(cpu.cycles)) {
      if (!this.demandQuiet()) return false;
      this.commit();
      directory.cool(cpu.cycles);
      main.suspectReservations();
    }
    for (const [, address] of main.takeSuspicion() ? (this.monitor?.save() ?? []) : []) {
      const offset = address - main.placement.base;
      if (offset >= 0 && offset < main.placement.size) directory.order(offset);
    }
    main.setOpen(this.index, true);
    if (this.rivals.length > 0) this.rivals.length = 0;
    this.isOpen = true;
    this.hasPolled = false;
    return true;
  }

  /**
   * Keeps all that it has written. It also ends the rights of an instruction between transactions. With `keepsReads`, the next
   * transaction need not take its rights to read single words again. That must then begin in the same turn, or this be called again.
   */
  commit(keepsReads = false): void {
    if (this.isOpen) this.main.setOpen(this.index, false);
    this.isOpen = false;
    const rights = this.state[Slot.Rights];
    if (rights > 0) this.dropRights(keepsReads && rights < MAX_RIGHTS / 2);
  }

  /** Puts back the bytes that it has written. It keeps its rights, so that the core can run the same way again. */
  undo(): void {
    const { memory } = this;
    const { offset } = this.main.placement;
    this.visitWritten((start, length, saved) => {
      if (length > 1 << LINE_SHIFT) memory.copyWithin(offset + start, saved, saved + length);
      else for (let done = 0; done < length; done++) memory[offset + start + done] = memory[saved + done];
    });
  }

  /** Returns a test of whether all that it may have written is as it is now. */
  rememberWrites(): () => boolean {
    const { bytes } = this.main;
    const copies: [number, Uint8Array][] = [];
    this.visitWritten((start, length) => copies.push([start, bytes.slice(start, start + length)]));
    return () =>
      copies.every(([start, copy]) => Buffer.compare(copy, bytes.subarray(start, start + copy.length)) === 0);
  }

  /** Between transactions. Returns whether all other cores stand at or after this time, with none open. */
  demandQuiet(): boolean {
    if (this.main.isQuiet) return true;
    this.rivals.push(...this.main.openCores());
    return this.refuse();
  }

  admitsInstruction({ dataAddress, dataLength, writes, isExclusive, swapsIn }: Readonly<ObservedInstruction>): boolean {
    if (swapsIn !== undefined && dataLength > 0) {
      if (this.admitsSilently(dataAddress, swapsIn)) return true;
      if (!this.isOpen && this.rivals.length > 0) return this.refuse();
      this.hasRefused = false;
    }
    return this.admits(dataAddress, dataLength, isExclusive ? Access.Exclusive : writes ? Access.Write : Access.Read);
  }

  /** Takes the rights for an access. Bytes outside the memory need none. */
  admits(address: number, length: number, access: Access): boolean {
    const { base, size } = this.main.placement;
    this.wasOrdered = false;
    for (let done = -(address & 3); this.speculates && length > 0 && done < length; done += 4) {
      const offset = (address - base + done) >>> 0;
      if (offset >= size) continue;
      const mark = access === Access.Write ? Mark.Write : Mark.Read;
      if (access !== Access.Exclusive && (this.marks[offset >>> WORD_SHIFT] & mark) !== 0) continue;
      // Translated code takes a literal with no right, so it must need none when the interpreter runs the same way again.
      if (access === Access.Read && this.main.isCode(offset) && this.isSettled(offset)) continue;
      if (!this.acquire(offset, access)) return this.refuse();
    }
    return true;
  }

  /** Makes code of the words that these bytes lie in, which can then be written only while the memory is quiet. */
  claimCode(offset: number, length: number): boolean {
    const end = Math.min(offset + length, this.main.placement.size);
    for (let word = offset - (offset & 3); word < end; word += 4)
      if (!(this.main.isCode(word) && this.isSettled(word)) && !this.claimWord(word)) return this.refuse();
    return true;
  }

  /** Hears of each write by the interpreter. */
  noteWrite(offset: number, length: number): void {
    if (this.isOpen) return;
    this.monitor?.noteWrite(this.main.placement.base + offset, length);
    this.main.noteWrite(offset, length, this.index);
  }

  private clearMarks(): void {
    const { state, rights, marks } = this;
    for (let at = 0; at < 2 * state[Slot.Rights]; at += 2) {
      // Translated code logs no further right to read in a line that has marks.
      const shift = Math.max(rights[at + 1] & 0xff, LINE_SHIFT);
      const first = (rights[at] >>> shift) << (shift - WORD_SHIFT);
      for (let word = first; word < first + (1 << (shift - WORD_SHIFT)); word++) marks[word] = 0;
      if (shift === BLOCK_SHIFT) this.blockMarks[rights[at] >>> shift] = 0;
    }
    state[Slot.Rights] = state[Slot.KeptRights] = state[Slot.SavedBytes] = 0;
  }

  /** Gives each range that it may have written, the latest first, with the place of its old bytes. */
  private visitWritten(visit: (start: number, length: number, saved: number) => void): void {
    const { rights, state } = this;
    let saved = this.tables.saved + state[Slot.SavedBytes];
    for (let at = 2 * state[Slot.Rights] - 2; at >= 0; at -= 2) {
      if ((rights[at] & 1) === 0) continue;
      const start = (rights[at] >>> 0) - 1;
      const length = 1 << (rights[at + 1] & 0xff);
      const omitted = rights[at + 1] >>> OMITTED_SHIFT;
      saved -= length;
      if (omitted === 0) visit(start, length, saved);
      else
        for (let done = 0; done < length; done += 4)
          if (((omitted >>> (done >> 2)) & 1) === 0) visit(start + done, 4, saved + done);
    }
  }

  private refuse(): false {
    this.hasRefused = true;
    return false;
  }

  /** Orders the reading of a word of code after that of its bit, on a host that would not do so by itself. */
  private isSettled(offset: number): boolean {
    return Atomics.load(this.main.code, offset >>> LINE_SHIFT) !== 0;
  }

  private claimWord(offset: number): boolean {
    const { directory, main, rivals } = this;
    const bit = bitInLine(offset);
    if (!this.speculates) {
      main.code[offset >>> LINE_SHIFT] |= bit;
      return true;
    }
    const shift = directory.shiftAt(offset);
    const entry = directory.lock(offset, shift);
    if (entry === NOT_LOCKED) return false;
    const known = rivals.length;
    directory.findRivals(entry, offset, 2, false, -1, rivals);
    // A core at its turn writes an ordered word with no mark.
    const isFree = rivals.length === known && !(this.isOpen && directory.isOrdered(offset));
    if (isFree) Atomics.or(main.code, offset >>> LINE_SHIFT, bit);
    directory.unlock(offset, shift, entry);
    if (this.isOpen) rivals.length = known;
    return isFree;
  }

  private acquire(offset: number, access: Access): boolean {
    const { directory, state, isOpen, refused, refusals } = this;
    if (access === Access.Exclusive) {
      this.wasOrdered = true;
      if (isOpen || !directory.order(offset)) return false;
    }
    const isOrdered = directory.isOrdered(offset);
    const shift = isOrdered ? WORD_SHIFT : directory.shiftAt(offset);
    if (state[Slot.Rights] === MAX_RIGHTS || state[Slot.SavedBytes] + (1 << shift) > MAX_SAVED_BYTES) return false;
    const entry = directory.lock(offset, shift);
    if (entry === NOT_LOCKED) return false;
    const known = this.rivals.length;
    const writes = access !== Access.Read;
    // The grain and the order are read again, since only now are they certain.
    const granuleShift = shift > LINE_SHIFT ? shift : GRANULE_SHIFTS[directory.grainAt(offset)];
    let changed: number | undefined;
    if (isOrdered === directory.isOrdered(offset))
      changed = isOrdered
        ? this.acquireOrdered(entry, offset, access)
        : this.acquireGranule(entry, offset, granuleShift, writes);
    directory.unlock(offset, shift, changed ?? entry);
    if (changed === NO_LONGER_ORDERED) return this.acquire(offset, access);
    const granule = offset >>> granuleShift;
    const at = granule % REFUSALS.places;
    const hasRivals = this.rivals.length > known;
    if (isOpen && hasRivals) {
      this.rivals.length = known;
      refusals[at] = refused[at] === granule ? refusals[at] + 1 : 1;
      refused[at] = granule;
    } else if (!isOpen) {
      const isFrequent = refused[at] === granule && refusals[at] >= REFUSALS.tolerated;
      if (isFrequent) refusals[at] = 0;
      if ((hasRivals || isFrequent) && !(writes && this.main.isCode(offset)))
        directory.learnFromConflict(offset, isFrequent || !directory.holdsLine(this.rivals[known], offset));
    }
    return changed !== undefined;
  }

  /** This and the next return the new entry, or undefined to refuse. */
  private acquireGranule(entry: number, offset: number, shift: number, writes: boolean): number | undefined {
    const { index } = this;
    if (!this.isFree(entry, offset, shift, writes)) return undefined;
    this.take((offset >>> shift) << shift, shift, writes);
    const own = Entry.Exclusive | index;
    return entry === own || (writes && shift > WORD_SHIFT) ? own : asGroups(entry) | bitsOf(index, writes);
  }

  private acquireOrdered(entry: number, offset: number, access: Access): number | undefined {
    const writes = access !== Access.Read;
    const { index, isOpen, streaks, calm } = this;
    const streak = (offset >>> 2) % Streak.Counts;
    this.wasOrdered = true;
    const isPolled = streaks[streak] >= longStreak(this.main.placement);
    const isReadAhead =
      isPolled || calm[0] === Streak.Calm || (entry & (Entry.Writers | groupOf(index))) === groupOf(index);
    if ((isOpen && (writes || !isReadAhead)) || !this.isFree(entry, offset, WORD_SHIFT, writes)) return undefined;
    if (isOpen && isPolled) this.onPolling();
    if (!isOpen) {
      if (writes) calm[0] = streaks[streak] = 0;
      else if (!isPolled) {
        if (streaks[streak] < Streak.FirstReads) calm[0] = Math.min(calm[0] + 1, Streak.Calm);
        streaks[streak] += Streak.Interpreted;
      }
      const isSole = access === Access.Write && this.uses[streak] === (index << Use.CoreShift) + Use.Sole;
      this.uses[streak] = index << Use.CoreShift;
      if (isSole && !this.isReserved(offset)) {
        this.directory.endOrdering(offset);
        return NO_LONGER_ORDERED;
      }
    }
    this.take(offset, WORD_SHIFT, writes);
    // An ordered word is written with no holder. A core that would read it ahead of its turn is kept off by the streaks.
    return writes ? Entry.Ordered : (entry & ~Entry.Writers) | (isOpen ? groupOf(index) : 0);
  }

  private isFree(entry: number, offset: number, shift: number, writes: boolean): boolean {
    const { rivals } = this;
    if (writes && this.main.isCode(offset) && (this.isOpen || !this.demandQuiet())) return false;
    const known = rivals.length;
    this.directory.findRivals(entry, (offset >>> shift) << shift, shift, writes, this.index, rivals);
    return rivals.length === known;
  }

  private isReserved(offset: number): boolean {
    return this.monitor?.isReserved(this.main.placement.base + offset) === true;
  }

  /** A swap that leaves its word as it is, as one that fails to take a lock does, needs only the right to read. */
  private admitsSilently(address: number, value: number): boolean {
    const { base, size, offset: start } = this.main.placement;
    const offset = (address - base) >>> 0;
    if (!this.speculates || offset >= size || offset & 3) return false;
    const isSilent = (): boolean => this.words[(start + offset) >>> WORD_SHIFT] === value;
    if (!isSilent() || !this.admits(address, 4, Access.Read) || !isSilent()) return false;
    // Even such a write ends a reservation, and at a turn it would count as a change of code.
    return this.isOpen
      ? this.marks[offset >>> WORD_SHIFT] !== 0 && !this.isReserved(offset)
      : !this.main.isCode(offset);
  }

  /** Marks a granule and logs the right. The marks for writing leave out its code. */
  private take(start: number, shift: number, writes: boolean): void {
    const { state, marks, rights, main, memory } = this;
    const length = 1 << shift;
    for (let word = start; word < start + length; word += 4)
      marks[word >>> WORD_SHIFT] |= writes && !main.isCode(word) ? Mark.Both : Mark.Read;
    if (shift === BLOCK_SHIFT) this.blockMarks[start >>> shift] |= writes ? Mark.Both : Mark.Read;
    const at = 2 * state[Slot.Rights]++;
    rights[at] = start + Number(writes);
    rights[at + 1] = shift;
    if (!writes) return;
    const from = main.placement.offset + start;
    const to = this.tables.saved + state[Slot.SavedBytes];
    if (shift > WORD_SHIFT) memory.copyWithin(to, from, from + length);
    else for (let done = 0; done < length; done++) memory[to + done] = memory[from + done];
    state[Slot.SavedBytes] += length;
    main.markWritten(start);
  }
}
