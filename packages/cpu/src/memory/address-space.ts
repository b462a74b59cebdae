import type { Cache } from "../state/cache.ts";
import type { CoreState } from "../state/core-state.ts";
import type { FaultKind } from "../state/guest-fault.ts";
import type { MemoryHooks } from "../state/hooks.ts";
import { type AddressRange, type CoreLayout, hex, PAGE_SHIFT, type SharedRam, Slot } from "../state/layout.ts";
import { accessKind, digestAccess } from "./access-digest.ts";
import type { CodeCache, TableWatcher } from "./code-cache.ts";
import type { DirtyMap } from "./dirty-map.ts";
import { Caching } from "./mmu.ts";
import { type Bank, bankAt } from "./private-memories.ts";
import type { ReservationMonitor } from "./reservations.ts";
import { Access, type Transaction } from "./transaction.ts";

export type AccessSize = 1 | 2 | 4;

/** From a bus callback: the access cannot be done yet. The core stops as `blocked`, and runs the instruction again. */
export const RETRY = Symbol.for("@tandemsim/cpu retry");

/** Callbacks for every address that is not RAM. Addresses are unsigned and aligned to `size`. */
export interface Bus {
  /** Returns the value, or undefined to abort the access. */
  read(address: number, size: AccessSize): number | undefined | typeof RETRY;
  /** Returns false to abort the access. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a callback that never aborts needs no return statement
  write(address: number, size: AccessSize, value: number): boolean | void | typeof RETRY;
  /** The unsigned word at an address, in no time and with no effect. It lets a vector table or a semihosting call be on the bus. */
  peek?(address: number): number | undefined;
  /** An instruction that touches one of these ranges stops the core as `blocked`, and runs only by `Core.step`. */
  readonly gated?: readonly AddressRange[];
  /** Lets the present instruction into a gated range without a stop, if it returns true. */
  admits?(address: number): boolean;
  /**
   * A lease on a read from a gated range lets the core skip a waiting loop, but each read still counts. This hears of
   * those that have been skipped: one at each of the `times` in the first lap, and again every `period` cycles.
   */
  onSkipped?(times: readonly number[], period: number, laps: number): void;
  /**
   * Hears that the core is in a loop which changes nothing, and which only the host can end: it reads no shared RAM,
   * its reads from the bus have leases with no end, and no timer in the core is set. `reads` are those from the bus,
   * each with the address of its instruction. When this is noticed depends on the engine, and it never is under an
   * observer. It is called between instructions, and must not act on the core. If it returns true, the next lap is run
   * in full.
   */
  readonly onEndlessLoop?: (reads: readonly { pc: number; address: number }[]) => boolean;
  /**
   * With true, only the guest's instructions reach the callbacks. The loader, semihosting and the host see only RAM.
   */
  readonly guestOnly?: boolean;
  /** The core resets the chip that it is part of. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a callback that never waits needs no return statement
  reset?(): void | typeof RETRY;
}

/** Hears of an access to writable shared RAM: a copy of its bytes, and the cycles that it adds to its instruction. */
export type SharedAccessObserver = (address: number, isWrite: boolean, data: Uint8Array, cycles: number) => void;

/** What an instruction has accessed, besides aligned private data. */
export const enum Touch {
  /** In private RAM a store below the code limit, and in main memory an ordered word. */
  Guarded = 1,
  /** The bus, or an unaligned address: work for the interpreter. */
  Other = 2,
  /** Shifted left by the index of the shared RAM. */
  Shared = 4,
  /** A private memory that has wait states, or `isWrapped`. */
  Slow = 1 << 30,
}

export const MAX_SHARED_RAMS = 28;

/** Thrown out of an instruction to abandon it. It is no `Error`, because a guest may take millions of them. */
export class DataAbort {
  /** For a subclass that also stands for other faults than those of memory. */
  declare readonly kind?: FaultKind;

  constructor(
    readonly address: number,
    readonly write: boolean,
    readonly cause: "unmapped" | "unaligned" | "read-only" | "protected",
  ) {}
}

interface Window extends SharedRam {
  readonly burst: number;
  readonly view: DataView;
  readonly touch: number;
}

function load(view: DataView, offset: number, size: AccessSize): number {
  return size === 4 ? view.getInt32(offset, true) : size === 2 ? view.getUint16(offset, true) : view.getUint8(offset);
}

function store(view: DataView, offset: number, size: AccessSize, value: number): void {
  if (size === 4) view.setInt32(offset, value, true);
  else if (size === 2) view.setUint16(offset, value, true);
  else view.setUint8(offset, value);
}

function overlapsAny(ranges: readonly AddressRange[], address: number, length: number): boolean {
  for (const { base, size } of ranges) {
    if ((address - base) >>> 0 < size || (base - address) >>> 0 < length) return true;
  }
  return false;
}

function truncate(value: number, size: AccessSize): number {
  return size === 4 ? value | 0 : value & (size === 2 ? 0xffff : 0xff);
}

/**
 * Turns a guest address into private RAM, shared RAM or a call on the bus. With `translate/emit/access.ts`,
 * which inlines its RAM cases, this is the only code that knows what an address means.
 */
export class AddressSpace {
  /** Shared RAM may be touched only while the core's time is below this. */
  horizon = Number.POSITIVE_INFINITY;
  /** What the current instruction has touched, and the cycles that it has waited for it. */
  touched = 0;
  waited = 0;
  /** The `banks` that it has accessed, and those that any instruction has. */
  usedBanks = 0;
  everUsedBanks = 0;
  /** Where the guest's accesses go that meet no memory. A front end with registers in its address space puts itself before the bus. */
  port: Pick<Bus, "read" | "write"> | undefined;
  /** Set while the current instruction needs no turn, and may touch gated ranges. */
  isGranted = false;
  /** A callback has asked for the current instruction to be run again. Its further accesses do nothing. */
  mustRetry = false;
  onSharedAccess: SharedAccessObserver | undefined = undefined;
  /** Ranges whose accesses an observer must see. Translated code is given no right to their pages. */
  watched: readonly AddressRange[] = [];
  instruments: { noteWrite(offset: number, length: number): void } | undefined = undefined;
  hooks: MemoryHooks | undefined = undefined;
  /** Under an MMU: who must hear of writes to its tables, and how the page of the present access is cached. */
  tables: TableWatcher | undefined = undefined;
  caching: Caching = Caching.WriteBack;

  /** What the bus's present `read` has passed to `Core.leaseValue`. It starts as a double, or V8 would recompile all users when it became one. */
  offeredUntil = Number.POSITIVE_INFINITY;
  /**
   * For whoever has reset it to infinity: the earliest end of the leases of all accesses to the bus since then, where one
   * without a lease counts as 0. The last read is in the two fields after it.
   */
  leasedUntil = Number.POSITIVE_INFINITY;
  readAddress = 0;
  readValue = 0;

  /** The part of `waited` that was for shared RAM, or -1 if it has not touched any. */
  private sharedCycles = -1;
  private readonly base: number = 0;
  private readonly size: number = 0;
  private readonly view: DataView;
  private readonly windows: readonly Window[];
  private readonly ordered: readonly AddressRange[];
  private readonly roms: readonly AddressRange[];
  private readonly gated: readonly AddressRange[];

  constructor(
    private readonly cpu: CoreState,
    private readonly code: CodeCache,
    ram: AddressRange,
    layout: CoreLayout,
    shared: readonly SharedRam[],
    private readonly bus: Bus | undefined,
    private readonly cache: Cache | undefined,
    private readonly dirty: DirtyMap | undefined,
    private readonly monitor: ReservationMonitor | undefined,
    private readonly transaction: Transaction | undefined,
    private readonly latency: number,
    private readonly banks: readonly Bank[],
  ) {
    this.port = bus;
    this.base = ram.base | 0;
    // With banks every access goes the slower way, through `entersBank`.
    this.size = banks.length > 0 ? 0 : ram.size;
    this.view = new DataView(layout.memory.buffer, layout.ram, ram.size);
    this.windows = shared.map((region, index) => {
      const { base, size, latency, burst = latency, readOnly = false, memory, offset, onWrite } = region;
      const view = new DataView(memory.buffer, offset, size);
      return { base, size, latency, burst, readOnly, memory, offset, onWrite, view, touch: Touch.Shared << index };
    });
    this.ordered = this.windows.filter(({ readOnly }) => !readOnly);
    this.roms = [...this.windows, ...banks].filter(({ readOnly }) => readOnly);
    this.gated = bus?.gated ?? [];
  }

  /** Whether another core may still have an earlier access to any of these bytes. */
  mustWait(address: number, length: number): boolean {
    if (this.isGranted === true) return false;
    if (this.isGated(address, length) && this.bus?.admits?.(address) !== true) return true;
    return this.cpu.cycles >= this.horizon && overlapsAny(this.ordered, address, length);
  }

  /** For accesses that `Executor.inspect` does not show, such as an exception's. Returns false if they must wait. */
  admits(address: number, length: number, writes: boolean): boolean {
    this.hooks?.prepare(address, length, writes);
    if (this.transaction?.admits(address, length, writes ? Access.Write : Access.Read) === false) return false;
    return !this.mustWait(address, length);
  }

  isGated(address: number, length: number): boolean {
    return this.gated.length > 0 && overlapsAny(this.gated, address, length);
  }

  isReadOnly(address: number, length: number): boolean {
    return overlapsAny(this.roms, address, length) || bankAt(this.banks, address)?.readOnly === true;
  }

  /** Whether other cores can write any of these bytes. */
  isShared(address: number, length: number): boolean {
    return (
      overlapsAny(this.ordered, address, length) || (this.transaction !== undefined && this.isPrivate(address, length))
    );
  }

  /** Accounts for the current instruction's use of shared RAM, and returns all the cycles that it has waited. */
  retire(): number {
    const { waited, sharedCycles, cpu } = this;
    if (sharedCycles >= 0) {
      cpu.state[Slot.SharedCount]++;
      cpu.state[Slot.SharedCycles] += sharedCycles;
      cpu.state[Slot.SharedEnd] = cpu.cycles + sharedCycles;
    }
    this.abandon();
    return waited;
  }

  /**
   * An instruction that aborts before it comes to the shared RAM among these bytes has had the bus for a cycle all the
   * same. One that touches a gated range is counted by whoever has let it through.
   */
  noteAborted(address: number, length: number): void {
    if (this.sharedCycles >= 0 || this.isGated(address, length)) return;
    if (overlapsAny(this.ordered, address, length)) this.sharedCycles = 1;
  }

  /** Forgets the current instruction, which will be run again. */
  abandon(): void {
    this.touched = this.waited = this.usedBanks = 0;
    this.sharedCycles = -1;
    this.mustRetry = false;
  }

  /** `address` is aligned to `size`. Narrow values are zero-extended. */
  read(address: number, size: AccessSize): number {
    const offset = (address - this.base) >>> 0;
    if (offset >= this.size && !this.entersBank(address, size, undefined)) return this.readOutside(address, size);
    if (this.cache !== undefined) this.useCache(this.cache, offset, false);
    this.waited += this.latency;
    return load(this.view, offset, size);
  }

  write(address: number, size: AccessSize, value: number): void {
    const offset = (address - this.base) >>> 0;
    if (offset >= this.size && !this.entersBank(address, size, value)) {
      this.writeOutside(address, size, truncate(value, size));
      return;
    }
    if (this.cache !== undefined) this.useCache(this.cache, offset, true);
    if (this.dirty !== undefined) this.dirty.marks[offset >>> PAGE_SHIFT] = 1;
    if (this.instruments !== undefined) this.instruments.noteWrite(offset, size);
    if (this.tables?.noteWrite(offset, size) === true) this.noteTableWrite();
    if (this.transaction !== undefined) {
      this.waited += this.latency;
      this.transaction.noteWrite(offset, size);
      this.code.catchUp();
    } else if (this.code.pages !== undefined) {
      this.code.noteStore(offset, size);
    } else if (offset < this.code.codeLimit && this.code.isGuarded(offset)) {
      this.touched |= Touch.Guarded;
      if (load(this.view, offset, size) !== truncate(value, size)) this.code.invalidate(offset, size);
    }
    store(this.view, offset, size, value);
  }

  isWatched(address: number, length: number): boolean {
    return overlapsAny(this.watched, address, length);
  }

  /** Whether a range lies wholly in one of the core's own memories, or in the main memory that it runs in. */
  isPrivate(address: number, length: number): boolean {
    return ((address - this.base) >>> 0) + length <= this.size || bankAt(this.banks, address, length) !== undefined;
  }

  /** Whether an access to it also needs nothing more than a load or store of the host. */
  isPlain(address: number, length: number, writes: boolean): boolean {
    const bank = bankAt(this.banks, address, length);
    if (bank === undefined) return this.isPrivate(address, length);
    if (bank.dataLatency > 0 || !bank.isReadable || (writes && bank.readOnly)) return false;
    return this.hooks?.watches(address, length, writes) !== true;
  }

  /** Whether it lies in one of the core's own memories that has wait states. */
  isSlow(address: number, length: number): boolean {
    return (bankAt(this.banks, address, length)?.dataLatency ?? 0) > 0;
  }

  /**
   * Loads or stores up to 32 consecutive words that may be on the bus. A callback can ask for the instruction to be run again,
   * and an access to RAM cannot be taken back: it changes the cache, the digest and the bytes. So the words on the bus
   * go first, and those in RAM only once that is certain. No word after one that aborts is accessed.
   */
  transfer(address: number, words: Int32Array, count: number, isWrite: boolean): void {
    let inRam = 0;
    let abort: DataAbort | undefined;
    for (let index = 0; index < count && abort === undefined; index++) {
      const at = (address + 4 * index) | 0;
      const window = this.windowAt(at);
      if (window !== undefined || this.isPrivate(at, 4)) {
        inRam |= 1 << index;
        if (isWrite && window?.readOnly) break;
        continue;
      }
      try {
        this.move(at, words, index, isWrite);
      } catch (thrown) {
        if (!(thrown instanceof DataAbort)) throw thrown;
        abort = thrown;
      }
      if (this.mustRetry) return;
    }
    for (let index = 0; index < count; index++)
      if ((inRam >> index) & 1) this.move((address + 4 * index) | 0, words, index, isWrite);
    if (abort !== undefined) throw abort;
  }

  /** Code that is not cached, or undefined if there is none. Fetches stay out of the digest. */
  fetch(address: number, size: AccessSize): number | undefined {
    if (this.hooks?.refusesFetch(address) === true) return undefined;
    if (this.isPrivate(address, size)) return this.peekPrivate(address, size);
    const window = this.windowAt(address);
    if (window === undefined) {
      const value = this.readBus(address, size);
      return value === undefined ? undefined : truncate(value, size);
    }
    this.charge(window);
    return load(window.view, (address - window.base) >>> 0, size);
  }

  /** Reads private RAM at an address that `isPrivate`, with no effect. */
  peekPrivate(address: number, size: AccessSize): number {
    return load(this.view, (address - this.base) >>> 0, size);
  }

  /** The RAM from `address` up, at most `length` bytes of it, for the host's use. */
  ramAt(address: number, length: number): Uint8Array | undefined {
    const window = this.windowAt(address);
    const range = window ?? bankAt(this.banks, address) ?? { base: this.base, size: this.size };
    const left = range.size - ((address - range.base) >>> 0);
    if (left <= 0) return undefined;
    const view = window?.view ?? this.view;
    const offset = (address - (window?.base ?? this.base)) >>> 0;
    return new Uint8Array(view.buffer, view.byteOffset + offset, Math.min(length, left));
  }

  /** Reads for the host: no time passes, and nothing is recorded. */
  copyOut(address: number, length: number, into?: Uint8Array): Uint8Array {
    const pieces = this.pieces(address, length);
    const bytes = into ?? new Uint8Array(length);
    let done = 0;
    for (const piece of pieces) {
      if (piece !== undefined) {
        bytes.set(piece, done);
        done += piece.length;
        continue;
      }
      const value = this.bus?.read(address + done, 1);
      if (typeof value !== "number") throw unmapped(address + done);
      bytes[done++] = value;
    }
    return bytes;
  }

  copyIn(address: number, bytes: Uint8Array): void {
    let done = 0;
    for (const piece of this.pieces(address, bytes.length)) {
      if (piece === undefined) {
        const answer = this.bus?.write(address + done, 1, bytes[done]);
        if (answer === false || answer === RETRY) throw unmapped(address + done);
        done++;
        continue;
      }
      this.noteHostWrite(address + done, piece.length);
      piece.set(bytes.subarray(done, done + piece.length));
      done += piece.length;
    }
  }

  /** The host is about to write a stretch of one RAM. */
  noteHostWrite(address: number, length: number): void {
    const window = this.windowAt(address);
    if (window?.readOnly) this.code.clear();
    window?.onWrite?.((address - window.base) >>> 0, length);
    if (window?.readOnly === false) this.monitor?.noteWrite(address, length);
    if (window === undefined) this.transaction?.noteWrite((address - this.base) >>> 0, length);
    this.code.catchUp();
    if (window !== undefined) return;
    this.code.invalidate((address - this.base) >>> 0, length);
    this.tables?.noteWrite((address - this.base) >>> 0, length);
    this.dirty?.mark((address - this.base) >>> 0, length);
    this.instruments?.noteWrite((address - this.base) >>> 0, length);
  }

  /** Cuts a range into stretches of RAM, with undefined for each byte on the bus. Refuses it whole or not at all. */
  private pieces(address: number, length: number): (Uint8Array | undefined)[] {
    if (!Number.isInteger(length) || length < 0 || address + length > 2 ** 32) {
      throw new RangeError(`${length} bytes from ${hex(address)} do not fit in the address space`);
    }
    const pieces: (Uint8Array | undefined)[] = [];
    for (let done = 0; done < length; ) {
      const piece = this.ramAt(address + done, length - done);
      if (piece === undefined && (this.bus === undefined || this.bus.guestOnly || length > MAX_BUS_COPY))
        throw unmapped(address + done);
      pieces.push(piece);
      done += piece?.length ?? 1;
    }
    return pieces;
  }

  private move(address: number, words: Int32Array, index: number, isWrite: boolean): void {
    if (isWrite) this.write(address, 4, words[index]);
    else words[index] = this.read(address, 4);
  }

  /** `written` is undefined for a read. */
  private entersBank(address: number, size: AccessSize, written: number | undefined): boolean {
    let bank = this.bankFor(address, written !== undefined);
    if (bank !== undefined && this.hooks?.access(address, size, written) === true) {
      this.touched |= Touch.Other;
      // A hook may have changed the map.
      bank = this.bankFor(address, written !== undefined);
    }
    if (bank === undefined) return false;
    const bits = bank.bit | (this.hooks?.windows?.bitOf(address >>> 0) ?? 0);
    this.usedBanks |= bits;
    this.everUsedBanks |= bits;
    this.waited += bank.dataLatency;
    if (bank.dataLatency > 0 || bank.isWrapped) this.touched |= Touch.Slow;
    return true;
  }

  private bankFor(address: number, writes: boolean): Bank | undefined {
    const bank = bankAt(this.banks, address);
    return bank === undefined || (writes ? bank.readOnly : !bank.isReadable) ? undefined : bank;
  }

  private windowAt(address: number): Window | undefined {
    for (const window of this.windows) {
      if ((address - window.base) >>> 0 < window.size) return window;
    }
    return undefined;
  }

  private charge(window: Window): number {
    const cycles = this.touched & window.touch ? window.burst : window.latency;
    this.touched |= window.touch;
    this.waited += cycles;
    if (!window.readOnly) this.sharedCycles = Math.max(this.sharedCycles, 0) + cycles;
    return cycles;
  }

  private showAccess(window: Window, address: number, size: AccessSize, isWrite: boolean, cycles: number): void {
    if (window.readOnly) return;
    const data = (this.ramAt(address, size) as Uint8Array).slice();
    this.onSharedAccess?.(address >>> 0, isWrite, data, cycles);
  }

  private useCache(cache: Cache, offset: number, write: boolean): void {
    const { caching } = this;
    if (caching === Caching.WriteBack || (caching === Caching.WriteThrough && !write)) {
      cache.accesses++;
      this.waited += cache.access(offset, write);
      return;
    }
    this.touched |= Touch.Other;
    if (caching === Caching.WriteThrough) cache.writeThrough(offset);
    else if (!write || caching === Caching.Unbuffered) this.waited += cache.bypassCycles;
  }

  private noteTableWrite(): void {
    this.touched |= Touch.Other;
    this.leasedUntil = 0;
  }

  private readBus(address: number, size: AccessSize): number | undefined {
    this.offeredUntil = 0;
    const value = this.mustRetry ? RETRY : this.port?.read(address >>> 0, size);
    const until = this.offeredUntil > 0 ? Math.min(this.offeredUntil, Number.MAX_SAFE_INTEGER) : 0;
    if (until < this.leasedUntil) this.leasedUntil = until;
    this.mustRetry = value === RETRY;
    return value === RETRY ? 0 : value;
  }

  private readOutside(address: number, size: AccessSize): number {
    const window = this.windowAt(address);
    if (window === undefined) {
      this.touched |= Touch.Other;
      const value = this.readBus(address, size);
      if (value === undefined) throw new DataAbort(address, false, "unmapped");
      this.readAddress = address | 0;
      this.readValue = truncate(value, size);
      return this.readValue;
    }
    const value = load(window.view, (address - window.base) >>> 0, size);
    const cycles = this.charge(window);
    if (this.onSharedAccess !== undefined) this.showAccess(window, address, size, false, cycles);
    if (!window.readOnly) digestAccess(this.cpu.state, this.cpu.cycles, address, accessKind(size, false), value);
    return value;
  }

  private writeOutside(address: number, size: AccessSize, value: number): void {
    const window = this.windowAt(address);
    if (window === undefined) {
      this.touched |= Touch.Other;
      this.leasedUntil = 0;
      const answer = this.mustRetry
        ? RETRY
        : this.port === undefined
          ? false
          : this.port.write(address >>> 0, size, value >>> 0);
      this.mustRetry = answer === RETRY;
      if (answer === false)
        throw new DataAbort(address, true, this.isReadOnly(address, size) ? "read-only" : "unmapped");
      return;
    }
    if (window.readOnly) {
      this.touched |= Touch.Other;
      throw new DataAbort(address, true, "read-only");
    }
    store(window.view, (address - window.base) >>> 0, size, value);
    window.onWrite?.((address - window.base) >>> 0, size);
    this.monitor?.noteWrite(address, size);
    const cycles = this.charge(window);
    if (this.onSharedAccess !== undefined) this.showAccess(window, address, size, true, cycles);
    digestAccess(this.cpu.state, this.cpu.cycles, address, accessKind(size, true), value);
  }
}

/** The host copies through the bus a byte at a time, so a guest's length must not be trusted there. */
const MAX_BUS_COPY = 1 << 24;

function unmapped(address: number): RangeError {
  return new RangeError(`there is no memory at ${hex(address)}`);
}
