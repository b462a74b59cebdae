import { type Cache, Line } from "../state/cache.ts";
import { PAGE_SHIFT } from "../state/layout.ts";
import { Directory } from "./directory.ts";
import {
  CHANGE_LOG_LENGTH,
  LINE_SHIFT,
  type MainMemoryPlacement,
  Member,
  sharedTablesAt,
  Written,
} from "./main-layout.ts";

const enum Counter {
  OpenTransactions,
  CodeChanges,
  /** Set when a word may have been reserved without being ordered. */
  HasStrayReservations,
}

/**
 * What all the users of a main memory know of it: which cores have a transaction open, which words are code, and which pages
 * have been written. Offsets count from its base. Only the component whose turn it is changes the first, or writes code.
 */
export class MainMemory {
  readonly bytes: Uint8Array;
  /** For each line, the words that some core has decoded or taken as a constant. */
  readonly code: Uint16Array;
  readonly members: Int32Array;
  readonly directory: Directory;
  private readonly counters: Int32Array;
  /** A ring of the lines whose code has been written. */
  private readonly changes: Int32Array;
  private readonly written: Uint8Array;
  private readonly wholeMemory: Uint8Array;
  /** For a check of memory, the bits that have been written. */
  private readonly defined: Uint8Array | undefined;

  constructor(readonly placement: MainMemoryPlacement) {
    const { size, cores } = placement;
    const { buffer } = placement.memory;
    const tables = sharedTablesAt(placement.tables, placement);
    this.bytes = new Uint8Array(buffer, placement.offset, size);
    this.code = new Uint16Array(buffer, tables.code, size >>> LINE_SHIFT);
    this.members = new Int32Array(buffer, tables.members, Member.Words * cores);
    this.counters = new Int32Array(buffer, tables.counters, Counter.HasStrayReservations + 1);
    this.changes = new Int32Array(buffer, tables.changes, CHANGE_LOG_LENGTH);
    this.written = new Uint8Array(buffer, tables.written, size >>> PAGE_SHIFT);
    this.wholeMemory = new Uint8Array(buffer);
    this.defined = placement.isShadowed ? new Uint8Array(buffer, tables.defined, size) : undefined;
    this.directory = new Directory(placement, this.members);
  }

  /** With no transaction open, the bytes are those of the present time, and anyone whose turn it is may use them. */
  get isQuiet(): boolean {
    return this.counters[Counter.OpenTransactions] === 0;
  }

  openCores(): number[] {
    const open: number[] = [];
    for (let core = 0; core < this.placement.cores; core++)
      if (this.members[Member.Words * core + Member.IsOpen] !== 0) open.push(core);
    return open;
  }

  setOpen(core: number, isOpen: boolean): void {
    this.members[Member.Words * core + Member.IsOpen] = Number(isOpen);
    Atomics.add(this.counters, Counter.OpenTransactions, isOpen ? 1 : -1);
  }

  /** Says that something other than its cores may have reserved a word of it. */
  suspectReservations(): void {
    this.counters[Counter.HasStrayReservations] = 1;
  }

  takeSuspicion(): boolean {
    if (this.counters[Counter.HasStrayReservations] === 0) return false;
    this.counters[Counter.HasStrayReservations] = 0;
    return true;
  }

  isCode(offset: number): boolean {
    return ((this.code[offset >>> LINE_SHIFT] >>> ((offset >>> 2) & 15)) & 1) !== 0;
  }

  get codeChanges(): number {
    return this.counters[Counter.CodeChanges];
  }

  /** The offset of the line of a change, or undefined if that is too long ago. */
  changedLine(change: number): number | undefined {
    const isKept = (this.codeChanges - change) >>> 0 <= CHANGE_LOG_LENGTH;
    return isKept ? (this.changes[change & (CHANGE_LOG_LENGTH - 1)] << LINE_SHIFT) >>> 0 : undefined;
  }

  /** Lets writes by others invalidate the lines of a core's data cache. */
  watchCache(core: number, { lines, lineShift }: Cache): void {
    this.members.set([lines.byteOffset, lineShift], Member.Words * core + Member.DataLines);
  }

  markWritten(offset: number): void {
    const page = offset >>> PAGE_SHIFT;
    if (this.written[page] !== Written.Now) this.written[page] = Written.Now;
  }

  /** Hears of a master's write that is in no transaction. The core `writer` keeps its cached copy. */
  noteWrite(offset: number, length: number, writer = -1): void {
    this.noteChange(offset, length);
    for (let core = 0; this.placement.hasCaches && length > 0 && core < this.placement.cores; core++)
      if (core !== writer) this.invalidateLines(core, offset, offset + length);
  }

  /** The same for a debugger's, which caches do not see. The memory must be quiet if any of the bytes are code. */
  noteChange(offset: number, length: number): void {
    const { code, counters } = this;
    const end = offset + length;
    this.defined?.fill(0xff, offset, end);
    for (let at = offset - (offset & 3); at < end; at += 4) {
      this.markWritten(at);
      if (!this.isCode(at)) continue;
      code[at >>> LINE_SHIFT] = 0;
      this.changes[counters[Counter.CodeChanges]++ & (CHANGE_LOG_LENGTH - 1)] = at >>> LINE_SHIFT;
    }
  }

  /** The offsets of the pages that may ever have been written. */
  writtenPages(): number[] {
    const pages: number[] = [];
    for (let page = 0; page < this.written.length; page++)
      if (this.written[page] !== 0) pages.push(page * 2 ** PAGE_SHIFT);
    return pages;
  }

  /** The same since the last call. Any transactions that are open must be dropped before their cores run again. */
  takeWrittenPages(): number[] {
    const written = Buffer.from(this.written.buffer, this.written.byteOffset, this.written.length);
    const pages: number[] = [];
    const next = (from: number): number => written.indexOf(Written.Now, from);
    for (let page = next(0); page >= 0; page = next(page + 1)) {
      written[page] = Written.Ever;
      pages.push(page * 2 ** PAGE_SHIFT);
      // A core that has a granule to itself would write it unseen.
      this.directory.forget(page * 2 ** PAGE_SHIFT);
    }
    return pages;
  }

  private invalidateLines(core: number, start: number, end: number): void {
    const { members, wholeMemory } = this;
    const lines = members[Member.Words * core + Member.DataLines] >>> 0;
    const shift = members[Member.Words * core + Member.LineShift];
    for (let line = start >>> shift; lines !== 0 && line <= (end - 1) >>> shift; line++)
      if (wholeMemory[lines + line] !== Line.Absent) wholeMemory[lines + line] = Line.Invalidated;
  }
}
