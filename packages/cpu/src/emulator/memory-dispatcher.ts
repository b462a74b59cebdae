import { type AccessSize, RETRY } from "../memory/address-space.ts";
import { Right } from "../memory/protection.ts";
import { FOR_BLOCKS, shiftOf } from "../memory/rights-table.ts";
import type { CoreParts } from "../parts.ts";
import type { MemoryHooks } from "../state/hooks.ts";
import { type AddressRange, hex } from "../state/layout.ts";
import type { AccessHook, FaultHook } from "./callbacks.ts";
import type { Control } from "./control.ts";
import { type Hook, HookList } from "./hook-list.ts";
import type { MemoryMap } from "./memory-map.ts";
import { type Retranslation, TOLERATED_IDLE_CALLS } from "./retranslation.ts";
import { Windows } from "./windows.ts";

/** Translated code compares its addresses with at most this many ranges that have hooks. */
const MAX_WATCHED_RANGES = 4;
/** Checked code gets the right to no less memory than this at a time. */
const BLOCK_BYTES = 1 << shiftOf(FOR_BLOCKS);
const NOWHERE = -1;
const ACCESSES = { [Right.Read]: "read", [Right.Write]: "write", [Right.Execute]: "fetch" } as const;

type Access = keyof typeof ACCESSES;

/** Calls an emulator's I/O handlers, and its hooks on accesses. */
export class MemoryDispatcher implements MemoryHooks {
  readonly unmapped = new HookList<FaultHook>();
  readonly protected = new HookList<FaultHook>();
  private readonly reads: HookList<AccessHook>;
  private readonly writes: HookList<AccessHook>;
  /** Whether a hook on accesses has been removed, which translated code may still leave to the interpreter. */
  private isOverWatched = false;
  private idleAccesses = 0;
  windows: Windows | undefined = undefined;
  /** The physical address at which the map has last refused an access, and the right that was wanted. */
  private refusedAt = NOWHERE;
  private refused: Access = Right.Read;

  constructor(
    private readonly parts: CoreParts,
    private readonly control: Control,
    private readonly memory: MemoryMap,
    private readonly retranslation: Retranslation,
  ) {
    const noteRemoval = (): void => {
      this.isOverWatched = true;
      this.cutWindows();
    };
    this.reads = new HookList(noteRemoval);
    this.writes = new HookList(noteRemoval);
    parts.space.hooks = this;
  }

  addAccess(range: AddressRange, writes: boolean, callback: AccessHook): Hook {
    const hook = (writes ? this.writes : this.reads).add(range, callback);
    this.cutWindows();
    this.retranslation.restrict(range, writes ? Right.Write : Right.Read);
    if (this.reads.count + this.writes.count > MAX_WATCHED_RANGES) this.retranslation.checkAddresses();
    return hook;
  }

  watchedRanges(writes: boolean): readonly AddressRange[] {
    return [...this.reads.entries, ...(writes ? this.writes.entries : [])];
  }

  watches(address: number, length: number, writes: boolean): boolean {
    return this.reads.meets(address >>> 0, length) || (writes && this.writes.meets(address >>> 0, length));
  }

  access(signed: number, size: AccessSize, written: number | undefined): boolean {
    const list = written === undefined ? this.reads : this.writes;
    const address = signed >>> 0;
    if (!list.meets(address, size)) {
      if (this.isOverWatched) this.noteIdleAccess();
      // An access that can get no right would otherwise have its code translated again and again.
      if (this.parts.isChecked)
        return !this.parts.space.isPlain(address & -BLOCK_BYTES, BLOCK_BYTES, written !== undefined);
      return this.windows !== undefined && this.watches(address & -4, 4, written !== undefined);
    }
    this.callAccessHooks(list, address, size, written ?? this.parts.space.peekPrivate(address, size));
    return true;
  }

  prepare(address: number, length: number, writes: boolean): void {
    const right = writes ? Right.Write : Right.Read;
    for (let done = 0; this.unmapped.count + this.protected.count > 0 && done < length; done += 4) {
      const at = (address + done) >>> 0;
      if (this.memory.allows(at, right)) continue;
      this.callFaultHooks(at, right);
      if (!this.memory.allows(at, right)) return;
    }
  }

  refusesFetch(address: number): boolean {
    return !this.allows(address >>> 0, Right.Execute);
  }

  noteRefusal(address: number, size: number, writes: boolean): void {
    for (let done = 0; done < size; done++)
      if (!this.allows((address + done) >>> 0, writes ? Right.Write : Right.Read)) return;
  }

  /** These two serve every access that meets no RAM which allows it. */
  readIo(address: number, size: AccessSize): number | undefined | typeof RETRY {
    const io = this.allows(address, Right.Read) ? this.memory.at(address)?.io : undefined;
    try {
      const value = io?.handler.read?.(address - io.base, size);
      if (value === undefined) return undefined;
      if (!Number.isInteger(value))
        throw new TypeError(`the I/O at ${hex(address)} has been read as ${value}, which is no integer`);
      if (this.reads.count > 0) this.callAccessHooks(this.reads, address, size, value);
      return value;
    } catch (thrown) {
      this.control.fail(thrown);
      return RETRY;
    }
  }

  writeIo(address: number, size: AccessSize, value: number): boolean | typeof RETRY {
    let io = this.allows(address, Right.Write) ? this.memory.at(address)?.io : undefined;
    if (io?.handler.write !== undefined && this.writes.count > 0) {
      this.callAccessHooks(this.writes, address, size, value);
      // A hook may have changed the map. If that has put RAM here, the instruction has to start again.
      if (!this.allows(address, Right.Write)) return false;
      io = this.memory.at(address)?.io;
      if (io === undefined) return RETRY;
    }
    if (io?.handler.write === undefined) return false;
    try {
      return io.handler.write(address - io.base, size, value) !== false;
    } catch (thrown) {
      this.control.fail(thrown);
      return RETRY;
    }
  }

  get hasRefusedFetch(): boolean {
    return this.refusedAt !== NOWHERE && this.refused === Right.Execute;
  }

  forgetRefusal(): void {
    this.refusedAt = NOWHERE;
  }

  /** Returns whether the map has refused an access, and the hooks have mended that or have turned the core away from it. */
  recover(): boolean {
    const { control, memory, refusedAt: address, refused: right } = this;
    if (address === NOWHERE) return false;
    this.refusedAt = NOWHERE;
    // Between a refusal in the middle of an instruction and this, a hook on an earlier access may have mapped the address.
    if (!memory.allows(address, right)) this.callFaultHooks(address, right);
    return control.pendingKey !== undefined || control.reason !== undefined || memory.allows(address, right);
  }

  private callAccessHooks(list: HookList<AccessHook>, address: number, size: AccessSize, value: number): void {
    const unsigned = size === 4 ? value >>> 0 : value & ((1 << (8 * size)) - 1);
    this.parts.space.leasedUntil = 0;
    try {
      for (const { base, end, callback } of list.near(address))
        if (base < address + size && address < end) callback(address, size, unsigned);
    } catch (thrown) {
      this.control.fail(thrown);
    }
  }

  private allows(address: number, right: Access): boolean {
    if (this.memory.allows(address, right)) return true;
    this.refusedAt = address;
    this.refused = right;
    return false;
  }

  private callFaultHooks(address: number, right: Access): void {
    const list = this.memory.at(address) === undefined ? this.unmapped : this.protected;
    for (const hook of list.near(address)) {
      // The first hook that maps the address ends the fault.
      if (hook.base <= address && address < hook.end && !this.memory.allows(address, right))
        this.control.guard(() => hook.callback(address, ACCESSES[right]));
    }
  }

  private cutWindows(): void {
    const count = this.reads.count + this.writes.count;
    const isFew = count > 0 && count <= MAX_WATCHED_RANGES;
    this.windows = isFew ? new Windows([...this.reads.entries], [...this.writes.entries]) : undefined;
  }

  private noteIdleAccess(): void {
    if (++this.idleAccesses < TOLERATED_IDLE_CALLS) return;
    this.idleAccesses = 0;
    this.isOverWatched = false;
    this.retranslation.all();
  }
}
