// Happens-before, on binaries. A compiler turns an acquire or a release into a plain access beside a fence, and a SWP lock is
// freed by a plain store. So whether a store has released is decided only when another core meets it.
import { BYTES_SHIFT, Logged, Use } from "@tandemsim/cpu/instruments";
import { Cell, Cells, NOBODY, PAGE_BYTES, Page, Trait } from "./cells.ts";
import type { DeviceChannels } from "./channels.ts";
import { VectorClock } from "./clocks.ts";

/** The bytes around the stack pointer at a fence that count as the core's own frame. */
const FRAME = { below: 256, above: 1024 };
/** How many reads of other memory may lie between a fence and the store that it is for. */
const MAX_READS_AFTER_FENCE = 4;

/** In accesses to whole words, the shortest and the longest wait before a page of bytes is tried as one of words. */
const FIRST_JOIN = 128;
const LAST_JOIN = 1 << 16;

export interface Access {
  readonly core: number;
  readonly cycle: number;
  readonly key: number;
  readonly isWrite: boolean;
}

export interface Conflict {
  readonly address: number;
  readonly first: Access;
  readonly second: Access;
  /** Whether what is learnt of the word later cannot excuse it. */
  readonly isCertain: boolean;
}

/** What the detector asks about a core's code. It asks only when two cores meet. */
export interface CoreCode {
  readonly hasFences: boolean;
  isWaitingAt(key: number): boolean;
  /** Whether the instruction is part of the library that stands in for atomic instructions. */
  isAtomicAt(key: number): boolean;
}

/** One core, as far as its log has been read. */
export class Thread {
  readonly clock: VectorClock;
  /** The trait that its next store has from a fence, with the stack pointer at that fence. */
  fence = 0;
  frame = 0;
  /** Since that fence: the addresses that it has read, and the last update by another core that one of those reads has met. */
  readonly readsAfterFence: number[] = [];
  metUpdate: Conflict | undefined;
  /** Whether its last access was to a lock or a flag. */
  hasJustAcquired = false;
  /** The keys of the loads that a fence has followed, and of the stores that have followed one. */
  readonly acquirers = new Set<number>();
  readonly releasers = new Set<number>();

  constructor(
    readonly index: number,
    seen: Float64Array,
    readonly code: CoreCode,
  ) {
    this.clock = new VectorClock(index, seen);
  }
}

/** The part of an access that falls into one cell. */
interface Touch {
  readonly thread: Thread;
  readonly page: number;
  /** Of the cell, in each of the page's tables. */
  readonly index: number;
  readonly address: number;
  readonly now: number;
  readonly key: number;
  readonly kind: number;
}

/** An earlier access, as a cell records it. */
interface Earlier {
  readonly thread: Thread;
  readonly cell: number;
  readonly isWrite: boolean;
}

export class Detector {
  readonly cells: Cells;
  readonly threads: readonly Thread[];

  constructor(
    codes: readonly CoreCode[],
    private readonly channels: DeviceChannels,
    private readonly onConflict: (conflict: Conflict) => void,
  ) {
    const cells = new Cells(codes.length);
    this.cells = cells;
    this.threads = codes.map((code, index) => {
      const address = cells.reserve(8 * codes.length);
      return new Thread(index, new Float64Array(cells.memory.buffer, address, codes.length), code);
    });
  }

  /** Whether the word of a conflict has turned out to be a lock or a flag. */
  excuses({ address, first, second, isCertain }: Conflict): boolean {
    const excusing = first.isWrite && second.isWrite ? Trait.Atomic : Trait.Lasting;
    return !isCertain && (this.cells.traitsAt(address) & excusing) !== 0;
  }

  /** Takes the entry at an index of a core's log. Those of all cores that bear on each other must come in order of time. */
  take(thread: Thread, log: Int32Array, at: number, now: number): void {
    const kind = log[at + Logged.Kind];
    const address = log[at + Logged.Address];
    const key = log[at + Logged.Key];
    if (kind & (Use.Fence | Use.Signal | Use.Device)) {
      this.synchronise(thread, kind, address >>> 0, now);
      return;
    }
    const traits = thread.fence === 0 ? 0 : this.traitsAfterFence(thread, kind, address, key);
    if (kind & Use.Atomic) thread.hasJustAcquired = true;
    else if (thread.hasJustAcquired && !this.isInFrame(thread, address)) thread.hasJustAcquired = false;
    const { cells } = this;
    const bytes = kind >>> BYTES_SHIFT;
    for (let done = 0; done < bytes; ) {
      const place = (address + done) | 0;
      const page = cells.pageAt(place);
      if (cells.words[page + Page.Shift] === 0)
        this.noteSplitAccess(page, ((address | bytes) & 3) === 0 && (place & 3) === 0);
      else if ((address | bytes) & 3) cells.split(page);
      const shift = cells.words[page + Page.Shift];
      const index = (place & (PAGE_BYTES - 1)) >> shift;
      const touch = { thread, page, index, address: place, now, key, kind };
      if (kind & Use.Read) this.read(touch);
      if (kind & Use.Write) this.write(touch, traits);
      done += 1 << shift;
    }
  }

  /** It tries to join the page again after twice as many accesses each time. */
  private noteSplitAccess(page: number, isWhole: boolean): void {
    const { cells, threads } = this;
    const count = isWhole ? ++cells.words[page + Page.WholeAccesses] : 0;
    if (count < FIRST_JOIN || (count & (count - 1)) !== 0) return;
    cells.words[page + Page.WholeAccesses] = Math.min(count, LAST_JOIN);
    cells.join(
      page,
      threads.map(({ index }) => Math.min(...threads.map(({ clock }) => clock.times[index]))),
    );
  }

  private read(touch: Touch): void {
    const { thread, page, index, now, key, kind } = touch;
    const { cells } = this;
    const own = (cells.words[page + Page.Reads + thread.index] || cells.addReader(page, thread.index)) + index;
    const { times, words } = cells;
    const last = words[page + Page.Writes] + index;
    if (kind & Use.Atomic) words[Cell.Words * last + Cell.Traits] |= Trait.Atomic;
    if (times[2 * last] > thread.clock.times[words[Cell.Words * last + Cell.Traits] & Trait.Core])
      this.readUnordered(touch, last);
    if (words[Cell.Words * last + Cell.Traits] & Trait.Lasting) thread.hasJustAcquired = true;
    times[2 * own] = now;
    words[Cell.Words * own + Cell.Key] = key;
    words[Cell.Words * own + Cell.Traits] = kind & Use.Atomic;
  }

  private readUnordered(touch: Touch, last: number): void {
    const { thread, now, key } = touch;
    const { times, words } = this.cells;
    const traits = words[Cell.Words * last + Cell.Traits];
    const writer = this.threads[traits & Trait.Core];
    const earlier = { thread: writer, cell: last, isWrite: true };
    const isPublished = this.publishes(writer, words[Cell.Words * last + Cell.Key], traits, thread, key);
    const isUpdated = (traits & (Trait.Updated | Trait.Atomic)) === Trait.Updated;
    if (thread.fence !== 0 && isUpdated && !thread.code.isWaitingAt(key))
      thread.metUpdate = this.conflictOf(earlier, touch, false, true);
    if (isPublished) words[Cell.Words * last + Cell.Traits] |= Trait.Flag;
    if (isPublished || traits & Trait.Atomic) thread.clock.acquire(writer.clock, times[2 * last], now);
    else if ((traits & Trait.Flag) === 0) this.onConflict(this.conflictOf(earlier, touch, false));
  }

  private write(touch: Touch, fenced: number): void {
    const { thread, page, index, now, key, kind } = touch;
    const { times, words } = this.cells;
    const last = words[page + Page.Writes] + index;
    const old = words[Cell.Words * last + Cell.Traits];
    const traits = thread.index | fenced | (old & Trait.Lasting) | (kind & Use.Atomic ? Trait.Atomic : 0);
    if (times[2 * last] > thread.clock.times[old & Trait.Core] && (kind & Use.Atomic) === 0)
      this.writeUnordered(touch, last, traits);
    const reader = words[page + Page.Reader];
    if (reader !== thread.index && reader !== NOBODY && (traits & Trait.Lasting) === 0) this.meetReads(touch, traits);
    times[2 * last] = now;
    words[Cell.Words * last + Cell.Key] = key;
    words[Cell.Words * last + Cell.Traits] = traits;
  }

  private writeUnordered(touch: Touch, last: number, traits: number): void {
    const { thread, key, kind } = touch;
    const { words } = this.cells;
    const old = words[Cell.Words * last + Cell.Traits];
    const writer = this.threads[old & Trait.Core];
    const earlier = { thread: writer, cell: last, isWrite: true };
    if (traits & Trait.Atomic) {
      // A plain store may free a lock that others are trying. After a plain load, it has lost their update.
      if (kind >>> BYTES_SHIFT === 4 && (traits & Trait.Released) === 0 && this.followsPlainLoad(touch))
        this.onConflict(this.conflictOf(earlier, touch, true, true));
      return;
    }
    const oldKey = words[Cell.Words * last + Cell.Key];
    if (!(this.isRelease(thread, key, traits) && this.isRelease(writer, oldKey, old)))
      this.onConflict(this.conflictOf(earlier, touch, true));
  }

  /** Whether the core's last read of the cell was a plain one, outside any waiting loop. */
  private followsPlainLoad({ thread, page, index }: Touch): boolean {
    const { times, words } = this.cells;
    const first = words[page + Page.Reads + thread.index];
    const own = first + index;
    if (first === 0 || times[2 * own] === 0 || words[Cell.Words * own + Cell.Traits] !== 0) return false;
    return !thread.code.isWaitingAt(words[Cell.Words * own + Cell.Key]);
  }

  private meetReads(touch: Touch, traits: number): void {
    const { thread, page, index, key } = touch;
    const { times, words } = this.cells;
    const seen = thread.clock.times;
    for (let core = 0; core < seen.length; core++) {
      const first = words[page + Page.Reads + core];
      const cell = first + index;
      if (first === 0 || times[2 * cell] <= seen[core]) continue;
      const reader = this.threads[core];
      if (!this.publishes(thread, key, traits, reader, words[Cell.Words * cell + Cell.Key]))
        this.onConflict(this.conflictOf({ thread: reader, cell, isWrite: false }, touch, true));
    }
  }

  private isRelease(writer: Thread, key: number, traits: number): boolean {
    return (traits & Trait.Released) !== 0 || writer.releasers.has(key) || writer.code.isAtomicAt(key);
  }

  /** Whether a store and a load are the two ends of a flag. */
  private publishes(writer: Thread, store: number, traits: number, reader: Thread, load: number): boolean {
    if (this.isRelease(writer, store, traits) || reader.code.isAtomicAt(load)) return true;
    if (traits & Trait.MayRelease && reader.acquirers.has(load)) return true;
    return ((traits & Trait.MayRelease) !== 0 || !writer.code.hasFences) && reader.code.isWaitingAt(load);
  }

  private isInFrame({ frame }: Thread, address: number): boolean {
    return (address - frame + FRAME.below) >>> 0 < FRAME.below + FRAME.above;
  }

  /** Unoptimised code uses its frame between a fence and the store that it is for. A flag may lie in the frame too. */
  private traitsAfterFence(thread: Thread, kind: number, address: number, key: number): number {
    const { fence } = thread;
    if (this.isInFrame(thread, address) && (kind & Use.Atomic) === 0) return kind & Use.Write ? Trait.MayRelease : 0;
    if (kind & (Use.Write | Use.Atomic) || thread.readsAfterFence.push(address) > MAX_READS_AFTER_FENCE)
      thread.fence = 0;
    if ((kind & Use.Write) === 0) return 0;
    const isUpdate = thread.readsAfterFence.includes(address) && (kind & Use.Atomic) === 0;
    if (isUpdate && thread.metUpdate?.address === address >>> 0) this.onConflict(thread.metUpdate);
    // An interrupt may come between the two another time.
    if (fence === Trait.Released) thread.releasers.add(key);
    return fence | (isUpdate ? Trait.Updated : 0);
  }

  private synchronise(thread: Thread, kind: number, address: number, now: number): void {
    if (kind & Use.Fence) {
      thread.fence = thread.hasJustAcquired ? Trait.MayRelease : Trait.Released;
      thread.frame = address | 0;
      thread.readsAfterFence.length = 0;
      thread.metUpdate = undefined;
      thread.hasJustAcquired = false;
      return;
    }
    const access = kind & Use.Device ? this.channels.ofAccess(address, (kind & Use.Write) !== 0) : undefined;
    const clock = kind & Use.Signal ? this.channels.ofLine(address) : access?.clock;
    if (clock === undefined) return;
    thread.clock.acquireFrom(clock, now);
    thread.hasJustAcquired = true;
    if (access?.releases) thread.clock.releaseTo(clock, now);
    if (access?.releases && kind & Use.Write) thread.fence = 0;
  }

  private conflictOf(
    earlier: Earlier,
    { thread, address, now, key }: Touch,
    isWrite: boolean,
    isCertain = false,
  ): Conflict {
    const { times, words } = this.cells;
    const first = {
      core: earlier.thread.index,
      cycle: times[2 * earlier.cell] - 1,
      key: words[Cell.Words * earlier.cell + Cell.Key],
      isWrite: earlier.isWrite,
    };
    return { address: address >>> 0, first, second: { core: thread.index, cycle: now - 1, key, isWrite }, isCertain };
  }
}
