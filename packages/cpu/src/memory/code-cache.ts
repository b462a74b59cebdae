import { type Decoder, Flow, type Instruction, NO_KEY, type Peek, type TimingModel } from "../state/instruction.ts";
import { type AddressRange, type CoreLayout, type SharedRam, SPARSE_RAM } from "../state/layout.ts";
import { type CodeMap, DenseCodeMap, SparseCodeMap } from "./code-map.ts";
import { CodePages, identityIn } from "./code-pages.ts";
import type { CodeSpans } from "./code-spans.ts";
import { type CodeState, restoreProfiles, saveProfiles } from "./code-state.ts";
import { InstructionTable } from "./instruction-table.ts";
import { LINE_SHIFT } from "./main-layout.ts";
import { FRAME_BYTES, FRAME_SHIFT } from "./mmu.ts";
import { type Bank, bankAt } from "./private-memories.ts";
import type { RightsTable } from "./rights-table.ts";
import type { Transaction } from "./transaction.ts";

/** What the translator must hear of. */
export interface CodeListener {
  /** The word at this offset in RAM held code or a literal, and has been written. */
  wordChanged(offset: number): void;
  /** An assumption of every translation has lapsed. */
  discardAll(): void;
}

/** What keeps translations of addresses. */
export interface TableWatcher {
  /** Bytes of the core's own memory are written. Returns whether that may change a mapping. */
  noteWrite(offset: number, length: number): boolean;
  /** Any of them may have been. */
  noteChange(): void;
}

/** Code that the guest has put in place itself may hold an instruction of zeros, but not an aligned block of this many. */
export const ZERO_BLOCK_BYTES = 16;

/**
 * This many instructions are kept whatever they are. Further ones are forgotten in batches, while they are still cheap
 * to collect, unless they hold a profile. No translation rests on a decoded instruction.
 */
const MAX_INSTRUCTIONS = 1 << 17;
const OVERFLOW = 1 << 12;
/** A kernel runs a hundred thousand instructions as it boots, of which most would never repay their translation. */
const PAGED = { maxInstructions: 1 << 18, heatFactor: 4 };
/** Code that has to be decoded again and again is dear to interpret, so it is translated this much sooner. */
const OVERFLOW_HEAT = 1 / 8;
const MAX_WITH_PROFILES = 1 << 19;
/** The older instructions make room after this many batches, and then after twice as many, since the hot code may have moved. */
const FIRST_PATIENCE = 1 << 10;
const LIMIT_STEP = 0x4000;
/** Each rise of `codeLimit` discards every translation, so after this many it rises for the last time. */
const MAX_LIMIT_RISES = 4;

function identityOf({ page, key }: Instruction): number {
  return page === 0 ? key : identityIn(page, key);
}

/** Its marks in the map stay, for the translations made from it. Links are cut, to free it at once. */
function drop(insn: Instruction): void {
  insn.key = NO_KEY;
  insn.next = insn.target = null;
}

/**
 * The decoded instructions of private RAM and of ROM, and the record of which bytes they came from. The record is exact to
 * the halfword, so data that lies between instructions can be written freely.
 */
export class CodeCache {
  /** No offset from here up holds code, so stores there skip the code map. */
  codeLimit = 0;
  /** For a sparse RAM. */
  spans: CodeSpans | undefined = undefined;
  listener: CodeListener | undefined;
  tables: TableWatcher | undefined = undefined;
  /** Once an MMU's map has not been flat. A key then means the code that has last been run at its virtual page. */
  pages: CodePages | undefined = undefined;
  /** The addresses, as signed words, of instructions that no translation may take in. */
  stops: ReadonlySet<number> = new Set();

  /** Tells what was never meant to run. That is never kept or translated, so both engines come to the fetcher there. */
  isWild: ((insn: Instruction) => boolean) | undefined;

  private readonly map: CodeMap;
  private readonly instructions = new InstructionTable();
  private overflow = new Map<number, Instruction>();
  private patience = FIRST_PATIENCE;
  private batches = 0;
  private readonly view: DataView;
  /** With their bases as offsets from that of private RAM, like every other offset here. */
  private readonly roms: readonly { start: number; view: DataView }[];
  private limitRises = 0;
  private changesSeen: number;

  constructor(
    private readonly ram: AddressRange,
    layout: CoreLayout,
    shared: readonly SharedRam[],
    private readonly decoder: Decoder,
    private readonly timing: TimingModel,
    private readonly rights: RightsTable,
    private readonly heat: number,
    private readonly transaction: Transaction | undefined,
    private readonly fetchLatency: number,
    private readonly banks: readonly Bank[],
  ) {
    const words = ram.size / 4;
    if (ram === SPARSE_RAM) this.map = new SparseCodeMap(layout);
    else if (transaction !== undefined) this.map = new DenseCodeMap(new Uint8Array(0), words);
    else this.map = new DenseCodeMap(new Uint8Array(layout.memory.buffer, layout.codeMap, words), words);
    this.changesSeen = transaction?.main.codeChanges ?? 0;
    this.view = new DataView(layout.memory.buffer, layout.ram, ram.size);
    this.roms = shared.flatMap(({ base, size, memory, offset, readOnly }) => {
      return readOnly ? { start: this.offsetOf(base), view: new DataView(memory.buffer, offset, size) } : [];
    });
  }

  offsetOf(key: number): number {
    const { pages } = this;
    const displacement = pages === undefined ? 0 : pages.displacementOf(pages.numberAt(key));
    return ((key & ~1) + displacement - this.ram.base) >>> 0;
  }

  placeOf({ key, displacement }: Instruction): number {
    return ((key & ~1) + displacement - this.ram.base) >>> 0;
  }

  /** A number for the code at a key that tells it from the code at the same key in other address spaces. */
  identityAt(key: number): number {
    return this.pages === undefined ? key : identityIn(this.pages.numberAt(key), key);
  }

  get(key: number): Instruction | undefined {
    return this.withIdentity(this.identityAt(key));
  }

  withIdentity(identity: number): Instruction | undefined {
    return this.instructions.get(identity) ?? (this.overflow.size > 0 ? this.overflow.get(identity) : undefined);
  }

  /** Starts again, with code that is known by its page and its frame. */
  usePages(): void {
    this.leavePages();
    this.pages = new CodePages();
    this.codeLimit = this.ram.size;
    this.spans?.add(0, this.ram.size);
  }

  leavePages(): void {
    this.clear();
    if (this.pages === undefined) this.map.clear(0, this.codeLimit / 4);
    this.pages = undefined;
    this.codeLimit = 0;
    this.spans?.clear();
  }

  isCacheable(offset: number): boolean {
    return this.isInRam(offset) || this.romAt(offset) !== undefined;
  }

  /** Whether all of the frame at a physical address is RAM or ROM. */
  isCacheableFrame(address: number): boolean {
    const offset = (address - this.ram.base) >>> 0;
    return this.isCacheable(offset) && this.isCacheable(offset + FRAME_BYTES - 1);
  }

  /** The aligned word at an offset in RAM or ROM, or 0. */
  wordAt(offset: number): number {
    if (this.isInRam(offset)) return this.view.getInt32(offset, true);
    const rom = this.romAt(offset);
    return rom?.view.getInt32(offset - rom.start, true) ?? 0;
  }

  /** Whether anything has been decoded from these bytes of RAM, or taken as a constant. */
  holdsCode(offset: number, length: number): boolean {
    const { map } = this;
    const end = this.limitIn(offset, offset + length);
    for (let word = offset >>> 2; 4 * word < end; word++) if (map.get(word) > 0) return true;
    return false;
  }

  /** Whether an instruction at an offset may have run, and been forgotten since. */
  mayBeForgotten(offset: number): boolean {
    return (
      this.batches > 0 && (this.isInRam(offset) ? this.map.get(offset >>> 2) > 0 : this.romAt(offset) !== undefined)
    );
  }

  /** Whether an offset is in ROM, or among the code in RAM: where a word that has never run may well be code. */
  isAmongCode(offset: number): boolean {
    return this.mayHoldCode(offset) || this.romAt(offset) !== undefined;
  }

  /** Whether every store to an offset in RAM is checked against the map. */
  mayHoldCode(offset: number): boolean {
    return offset < this.limitIn(offset, offset + 1);
  }

  /** No offset from the result up to `end` holds code, in the stretch from `start`. */
  limitIn(start: number, end: number): number {
    return this.spans === undefined ? Math.min(this.codeLimit, end) : this.spans.limitIn(start, end);
  }

  /** For an offset below `codeLimit`: whether there may be code at it or above it, in the same memory. */
  isGuarded(offset: number): boolean {
    return this.spans === undefined || offset < this.spans.limitIn(offset, this.stretchOfBank(offset)[1]);
  }

  /** With no `context`, it gives the instruction in whichever it is known, or else in 0. */
  readonly peek: Peek = (key, context) => {
    if (key === NO_KEY || this.pages?.numberAt(key) === 0 || !this.isCacheable(this.offsetOf(key))) return undefined;
    const known = this.get(key);
    if (known !== undefined && known.context === (context ?? known.context)) return known;
    const insn = this.decodeAt(key, context);
    if (insn !== undefined && this.pages !== undefined) {
      insn.page = this.pages.numberAt(key);
      insn.displacement = this.pages.displacementOf(insn.page);
    }
    return insn !== undefined && this.isWild?.(insn) ? undefined : insn;
  };

  /** Decodes what is at a key in private RAM or ROM afresh. */
  decodeAt(key: number, context?: number): Instruction | undefined {
    const { decoder } = this;
    const offset = this.offsetOf(key);
    const word = this.wordAt(offset - (offset & 3));
    const first = (word >>> (8 * (offset & 2))) & 0xffff;
    if (decoder.shortestAt(key) === 2 && decoder.isLong?.(key, first) !== true)
      return decoder.decode(key, first, context);
    if ((offset & 2) === 0) return decoder.decode(key, word, context);
    // An instruction that straddles the edge of a memory is fetched piece by piece, and never cached.
    if (!this.isCacheable(offset + 2) || offset + 2 === this.ram.size) return undefined;
    return decoder.decode(key, first | (this.wordAt(offset + 2) << 16), context);
  }

  /**
   * The instruction at a key, or undefined outside private RAM and ROM. If it is new, it joins the function `owner`, or
   * by default that of the instruction that leads to it. In main memory, it is undefined too if it cannot be claimed.
   * It takes the place of one that was decoded in another `context`.
   */
  fetch(key: number, owner?: number, context?: number): Instruction | undefined {
    const known = this.get(key);
    if (known !== undefined) {
      if (known.context === (context ?? known.context)) return known;
      this.forget(known);
    }
    if (key !== NO_KEY && !this.claim(key)) return undefined;
    const insn = this.peek(key, context);
    if (insn === undefined) return undefined;
    this.decoder.classify(insn, this.peek);
    insn.owner = owner ?? this.ownerBefore(key) ?? key;
    const isKept = this.hasRoom;
    insn.heat = isKept ? this.initialHeat : this.overflowHeat;
    const offset = this.offsetOf(key);
    const last = offset + ((insn.nextKey - key) | 0) - 2;
    const readsAhead = this.timing.readsAhead === true && (last & 2) === 0;
    this.timing.annotate(insn, readsAhead ? this.wordAt(last) >>> 16 : undefined);
    (isKept ? this.instructions : this.overflow).set(identityOf(insn), insn);
    if (!this.isInRam(offset)) return insn;
    this.addWaitStates(insn);
    this.markHalf(offset);
    this.markHalf(last);
    if (readsAhead) this.markHalf(last + 2);
    if (!this.mayHoldCode(last)) this.outgrowLimit(last);
    if (!this.mayHoldCode(offset)) this.outgrowLimit(offset);
    return insn;
  }

  /** Adds the cycles that the fetch of a classified instruction waits, if that is in RAM. */
  addWaitStates(insn: Instruction): void {
    const offset = this.placeOf(insn);
    if (!this.isInRam(offset)) return;
    const bank = bankAt(this.banks, this.ram.base + offset);
    const startsWord = (offset & 2) === 0 || ((insn.nextKey - insn.key) | 0) > 2;
    const waits = this.fetchLatency + (startsWord ? (bank?.fetchLatency ?? 0) : 0);
    insn.cycles += waits + (insn.flow === Flow.None ? 0 : (bank?.jumpLatency ?? 0));
    insn.skippedCycles += waits;
  }

  /** Keeps an instruction from writable shared RAM for the translator, in place of any that was there. */
  keepShared(insn: Instruction, owner: number | undefined): void {
    const { key } = insn;
    const old = this.get(key);
    if (old !== undefined) {
      this.listener?.wordChanged(this.offsetOf(key & ~3));
      drop(old);
    }
    this.decoder.classify(insn, this.peek);
    insn.owner = old?.owner ?? owner ?? this.ownerBefore(key) ?? key;
    insn.heat = this.initialHeat;
    const isKept = this.hasRoom || this.instructions.get(key) !== undefined;
    (isKept ? this.instructions : this.overflow).set(key, insn);
    if (isKept) this.overflow.delete(key);
  }

  /** Makes sure that no other core can change the instruction at a key unnoticed. */
  claim(key: number): boolean {
    const { transaction } = this;
    if (transaction === undefined) return true;
    const offset = this.offsetOf(key);
    if (!transaction.claimCode(offset, 4)) return false;
    if (!this.isInRam(offset) || this.wordAt(offset - (offset & 3)) !== 0) return true;
    return transaction.claimCode(offset - (offset % ZERO_BLOCK_BYTES), ZERO_BLOCK_BYTES);
  }

  /** Forgets the code in main memory that anyone has written since the last call. */
  catchUp(): void {
    const main = this.transaction?.main;
    for (; main !== undefined && this.changesSeen !== main.codeChanges; this.changesSeen = (this.changesSeen + 1) | 0) {
      const line = main.changedLine(this.changesSeen);
      if (line === undefined) this.tables?.noteChange();
      else this.tables?.noteWrite(line, 1 << LINE_SHIFT);
      if (line !== undefined) this.invalidate(line, 1 << LINE_SHIFT);
      else if (this.instructions.size > 0) this.clear();
    }
  }

  /** Says in advance where the code ends. */
  expectCodeBelow(offset: number): void {
    const end = Math.min(Math.ceil(offset / 4) * 4, this.ram.size);
    if (end === 0 || this.mayHoldCode(end - 1)) return;
    if (this.spans !== undefined) this.growSpan(this.spans, end);
    else {
      this.codeLimit = end;
      this.listener?.discardAll();
    }
  }

  /** Reports writes to a word that `mayHoldCode`, which translated code takes as a constant. Returns false if it cannot. */
  watchLiteral(offset: number): boolean {
    if (this.transaction?.claimCode(offset, 4) === false) return false;
    this.markHalf(offset);
    this.markHalf(offset + 2);
    return true;
  }

  setStops(addresses: Iterable<number>): void {
    const stops = new Set(Array.from(addresses, (address) => address & ~1));
    for (const stop of stops) if (!this.stops.has(stop)) this.retranslate(stop);
    this.stops = stops;
  }

  /** Drops the translations of the word at a virtual address, in every address space. */
  retranslate(address: number): void {
    const { pages } = this;
    for (const displacement of pages?.atPage(address).map((page) => pages.displacementOf(page)) ?? [0])
      this.listener?.wordChanged(((address & ~3) + displacement - this.ram.base) >>> 0);
  }

  /**
   * For a store under an MMU. A frame whose code is written again and again is being put to another use, so all of that is
   * forgotten, whether or not it changes. Translated code can then have the right to write there.
   */
  noteStore(offset: number, length: number): void {
    const pages = this.pages as CodePages;
    const address = this.ram.base + offset;
    if (pages.marks[address >>> FRAME_SHIFT] === 0 || !this.holdsCode(offset, length)) return;
    if (!pages.isReused(address)) this.invalidate(offset, length);
    else this.invalidate(offset - (address & (FRAME_BYTES - 1)), FRAME_BYTES);
  }

  /** Forgets whatever was decoded from these bytes. */
  invalidate(start: number, length: number): void {
    if (this.spans === undefined) this.invalidateBetween(start, Math.min(start + length, this.codeLimit));
    else for (const [from, to] of this.spans.within(start, start + length)) this.invalidateBetween(from, to);
  }

  private invalidateBetween(start: number, end: number): void {
    const { pages, map } = this;
    for (let offset = start - (start & 1); offset < end; offset += 2) {
      const address = (this.ram.base + offset) | 0;
      if (pages?.marks[address >>> FRAME_SHIFT] === 0) offset += ~address & (FRAME_BYTES - 2);
      const half = 1 << ((offset >> 1) & 1);
      const mark = map.get(offset >>> 2);
      if ((mark & half) === 0) continue;
      map.set(offset >>> 2, mark & ~half);
      if (pages === undefined) this.forgetAt(address, 0);
      else {
        pages.marks[address >>> FRAME_SHIFT]--;
        for (const page of pages.inFrame(address)) this.forgetAt((address - pages.displacementOf(page)) | 0, page);
      }
      this.listener?.wordChanged(offset - (offset & 3));
    }
  }

  get isFull(): boolean {
    return this.overflow.size >= OVERFLOW;
  }

  makeRoom(): void {
    if (this.batches >= this.patience) {
      this.patience *= 2;
      for (const insn of this.instructions.values()) {
        if (this.hasProfile(insn)) continue;
        this.instructions.delete(identityOf(insn));
        drop(insn);
      }
    }
    this.dropOverflow();
    if (this.instructions.size > MAX_WITH_PROFILES) this.clear();
  }

  /** The part of `makeRoom` that leaves all translations alone. */
  dropOverflow(): void {
    this.batches++;
    for (const insn of this.overflow.values()) {
      if (this.hasProfile(insn)) this.instructions.set(identityOf(insn), insn);
      else drop(insn);
    }
    // `Map.clear` would chain its tables, and one that had grown old would keep all later instructions from the collector.
    this.overflow = new Map();
  }

  clear(): void {
    this.listener?.discardAll();
    for (const insn of this.all()) {
      this.map.set(this.placeOf(insn) >>> 2, 0);
      drop(insn);
    }
    for (const frame of this.pages?.usedFrames() ?? []) {
      const offset = (frame - this.ram.base) >>> 0;
      this.map.clear(offset >>> 2, (offset + FRAME_BYTES) / 4);
      (this.pages as CodePages).marks[frame >>> FRAME_SHIFT] = 0;
    }
    this.instructions.clear();
    this.overflow = new Map();
    this.batches = 0;
  }

  /** The instructions themselves can be decoded again, and the map is in memory. */
  save(): CodeState {
    const { codeLimit, limitRises } = this;
    return { codeLimit, limitRises, ...saveProfiles(this.all(), this.instructions.size + this.overflow.size) };
  }

  restore(state: CodeState): void {
    this.codeLimit = state.codeLimit;
    this.limitRises = state.limitRises;
    restoreProfiles(state, (key, owner, context) => this.fetch(key, owner, context) as Instruction);
  }

  private *all(): Generator<Instruction> {
    yield* this.instructions.values();
    yield* this.overflow.values();
  }

  /** The arrivals at an instruction before it is first translated. */
  get initialHeat(): number {
    return this.pages === undefined || this.heat === 1 ? this.heat : PAGED.heatFactor * this.heat;
  }

  private get hasRoom(): boolean {
    return this.instructions.size < (this.pages === undefined ? MAX_INSTRUCTIONS : PAGED.maxInstructions);
  }

  private get overflowHeat(): number {
    return Math.ceil(this.initialHeat * OVERFLOW_HEAT);
  }

  private hasProfile({ slot, called, heat, touched, seenTargets }: Instruction): boolean {
    const isWarm = heat !== this.initialHeat && heat !== this.overflowHeat;
    return slot !== 0 || called || isWarm || touched !== 0 || seenTargets !== null;
  }

  private markHalf(offset: number): void {
    const half = 1 << ((offset >> 1) & 1);
    const mark = this.map.get(offset >>> 2);
    if (this.pages !== undefined && (mark & half) === 0) this.pages.marks[(this.ram.base + offset) >>> FRAME_SHIFT]++;
    this.map.set(offset >>> 2, mark | half);
    this.rights.revokeWrites(this.ram.base + offset);
  }

  /** Whether an offset is in RAM from which code may be run. */
  private isInRam(offset: number): boolean {
    if (offset >= this.ram.size) return false;
    return this.banks.length === 0 || bankAt(this.banks, this.ram.base + offset)?.isExecutable === true;
  }

  /** The bounds of the bank at an offset, or of its word if there is none. */
  private stretchOfBank(offset: number): [start: number, end: number] {
    const bank = bankAt(this.banks, this.ram.base + offset);
    const start = bank === undefined ? offset - (offset & 3) : (bank.base - this.ram.base) >>> 0;
    return [start, start + (bank?.size ?? 4)];
  }

  private romAt(offset: number): { start: number; view: DataView } | undefined {
    return this.roms.find(({ start, view }) => offset >= start && offset - start < view.byteLength);
  }

  private ownerBefore(key: number): number | undefined {
    const short = this.get((key - 2) | 0);
    const previous = short?.nextKey === key ? short : this.get((key - 4) | 0);
    return previous?.flow === Flow.None || previous?.flow === Flow.Call ? previous.owner : undefined;
  }

  /** Forgets each instruction that covers a halfword, under either of its keys, or whose timing has read it. */
  private forgetAt(address: number, page: number): void {
    const readAhead = this.timing.readsAhead === true ? address & 2 : 0;
    for (let distance = -2 - readAhead; distance < 2; distance++) {
      const key = (address + distance) | 0;
      const insn = this.withIdentity(page === 0 ? key : identityIn(page, key));
      if (insn?.key !== key || (((insn.nextKey & ~1) + readAhead - address) | 0) <= 0) continue;
      this.forget(insn);
    }
  }

  private forget(insn: Instruction): void {
    this.instructions.delete(identityOf(insn));
    this.overflow.delete(identityOf(insn));
    insn.key = NO_KEY;
  }

  private outgrowLimit(offset: number): void {
    if (this.spans === undefined) {
      this.expectCodeBelow(++this.limitRises > MAX_LIMIT_RISES ? this.ram.size : offset + LIMIT_STEP);
      return;
    }
    const [start, end] = this.stretchOfBank(offset);
    const isLast = this.spans.risesAt(start) >= MAX_LIMIT_RISES || bankAt(this.banks, this.ram.base + offset)?.readOnly;
    this.growSpan(this.spans, isLast ? end : Math.min(offset - (offset & 3) + LIMIT_STEP, end));
  }

  /** Makes a span of the bank that holds the bytes before `end`, up to there. */
  private growSpan(spans: CodeSpans, end: number): void {
    this.codeLimit = Math.max(this.codeLimit, end);
    spans.add(this.stretchOfBank(end - 1)[0], end);
    if (bankAt(this.banks, this.ram.base + end - 1)?.readOnly === false) spans.onGrowth();
  }
}
