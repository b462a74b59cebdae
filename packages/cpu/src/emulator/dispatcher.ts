import { type AccessSize, RETRY } from "../memory/address-space.ts";
import { Right } from "../memory/protection.ts";
import type { CoreInside } from "../options.ts";
import type { CoreParts } from "../parts.ts";
import type { CoreHooks, FailedAccess, TrapKind } from "../state/hooks.ts";
import { Flow, type Instruction, NO_KEY } from "../state/instruction.ts";
import { type Introspection, Nature } from "../state/introspection.ts";
import { type AddressRange, hex, RESERVED_RANGE } from "../state/layout.ts";
import { type Control, Stage } from "./control.ts";
import { type Hook, HookList } from "./hook-list.ts";
import type { MemoryMap } from "./memory-map.ts";
import type { Retranslation } from "./retranslation.ts";

/** `length` is that of the instruction, in bytes. */
export type CodeHook = (address: number, length: number) => void;
export type BlockHook = (address: number) => void;
/** `value` is unsigned: what memory holds for a read, and what it is about to hold for a write. */
export type AccessHook = (address: number, size: AccessSize, value: number) => void;
export type FaultHook = (address: number, access: "read" | "write" | "fetch") => void;
/** Returns false to leave the call to the guest's own handler. `immediate` is the instruction's number, or 0 if it has none. */
export type SystemCallHook = (immediate: number) => unknown;
/** Returns true if it has dealt with the instruction, so that the guest goes on after it and takes no exception. */
export type ExceptionHook = (exception: GuestException) => unknown;
/** `interrupted` is the address of the instruction that the interrupt has come before. */
export type InterruptHook = (pin: string, interrupted: number) => void;

export interface GuestException {
  /** An access or a fetch that has failed, an instruction that cannot be run, or a breakpoint instruction. */
  readonly kind: "memory" | "instruction" | "breakpoint";
  /** The address of the instruction, and for `memory` the one that it has failed to reach. */
  readonly pc: number;
  readonly address: number | undefined;
}

/** Where a function that the host has called returns to. No code can be mapped there. */
export const RETURN_ADDRESS = RESERVED_RANGE.base + 0xf0_0000;

/** Translations that call hooks which are gone are dropped after this many calls in vain. */
const TOLERATED_IDLE_CALLS = 1 << 17;
/** Translated code compares its addresses with at most this many ranges that have hooks. */
const MAX_WATCHED_RANGES = 4;
const NOWHERE = -1;
const ACCESSES = { [Right.Read]: "read", [Right.Write]: "write", [Right.Execute]: "fetch" } as const;

type Access = keyof typeof ACCESSES;

/** Calls an emulator's hooks, at the same points on both engines. */
export class Dispatcher implements CoreHooks {
  blockRange: AddressRange | undefined = undefined;
  /** No instruction starts once the core has run this many. */
  instructionLimit = Number.POSITIVE_INFINITY;

  readonly unmapped = new HookList<FaultHook>();
  readonly protected = new HookList<FaultHook>();
  readonly interrupts = new HookList<InterruptHook>();
  readonly exceptions = new HookList<ExceptionHook>();
  readonly systemCalls = new HookList<SystemCallHook>();
  private readonly instructions = new HookList<CodeHook>(() => this.noteRemoval());
  private readonly blocks = new HookList<BlockHook>(() => this.noteRemoval());
  private readonly reads = new HookList<AccessHook>(() => this.noteRemoval());
  private readonly writes = new HookList<AccessHook>(() => this.noteRemoval());

  /** The addresses at which this run ends. Translations keep their calls at earlier ones too, which are likely to come back. */
  private until: readonly number[] = [];
  private readonly stops = new Set<number>();
  private idleCalls = 0;
  private hasRemoved = false;
  private declinesTraps = false;

  /** The instruction that the interpreter is at. */
  private current: Instruction | undefined = undefined;
  /** The physical address at which the map has last refused an access, and the right that was wanted. */
  private refusedAt = NOWHERE;
  private refused: Access = Right.Read;
  /** The core as it was before an instruction that a hook has stopped, which the interpreter is going to count. */
  private abandoned: Pick<CoreParts["cpu"], "pc" | "interlock" | "cycles" | "instructions"> | undefined = undefined;

  private readonly parts: CoreParts;
  private readonly introspection: Introspection | undefined;

  constructor(
    { parts, introspection }: CoreInside,
    private readonly control: Control,
    private readonly memory: MemoryMap,
    private readonly retranslation: Retranslation,
  ) {
    this.parts = parts;
    this.introspection = introspection;
    parts.hooks = parts.space.hooks = this;
  }

  addCode(range: AddressRange, callback: CodeHook): Hook {
    const hook = this.instructions.add(range, callback);
    this.retranslation.code(range);
    return hook;
  }

  addBlock(range: AddressRange, callback: BlockHook): Hook {
    const hook = this.blocks.add(range, callback);
    this.widenBlockRange(range);
    this.declinesTraps = true;
    this.retranslation.all();
    return hook;
  }

  addAccess(range: AddressRange, writes: boolean, callback: AccessHook): Hook {
    const hook = (writes ? this.writes : this.reads).add(range, callback);
    this.retranslation.restrict(range, writes ? Right.Write : Right.Read);
    if (this.reads.count + this.writes.count > MAX_WATCHED_RANGES) this.retranslation.checkAddresses();
    return hook;
  }

  /** Translated code enters the handler of a system call by itself, until this has been called. */
  expectSystemCalls(): void {
    if (!this.declinesTraps) this.retranslation.all();
    this.declinesTraps = true;
  }

  stopAt(addresses: readonly number[]): void {
    this.until = addresses;
    for (const address of addresses) {
      if (!this.stops.has(address)) this.retranslation.code({ base: address, size: 2 });
      this.stops.add(address);
    }
    this.hasRemoved ||= this.stops.size > addresses.length;
  }

  coversCode(address: number): boolean {
    return this.stops.has(address) || address === RETURN_ADDRESS || this.instructions.meets(address, 1);
  }

  coversBlock(address: number): boolean {
    return this.blocks.meets(address, 1);
  }

  declines(insn: Instruction): boolean {
    return this.declinesTraps && insn.flow === Flow.Call && this.introspection?.natureOf(insn) === Nature.Trap;
  }

  names(address: number): boolean {
    return (
      this.stops.has(address) ||
      this.instructions.near(address).some(({ base, size }) => base === address && size === 1)
    );
  }

  watchedRanges(writes: boolean): readonly AddressRange[] {
    return [...this.reads.entries, ...(writes ? this.writes.entries : [])];
  }

  watches(address: number, length: number, writes: boolean): boolean {
    return this.reads.meets(address >>> 0, length) || (writes && this.writes.meets(address >>> 0, length));
  }

  enterInstruction(address: number, length: number, instructions: number): boolean {
    if (!this.visit(address, length, instructions)) this.noteIdleCall();
    return this.control.takeChange();
  }

  enterBlock(address: number): boolean {
    if (!this.callBlockHooks(address)) this.noteIdleCall();
    if (this.control.isArriving) this.arrive();
    return this.control.takeChange();
  }

  before(insn: Instruction): boolean {
    const { control, refusedAt } = this;
    const { instructions } = this.parts.cpu;
    const address = (insn.key & ~1) >>> 0;
    this.current = insn;
    this.refusedAt = NOWHERE;
    if (address === RETURN_ADDRESS) control.stop("returned");
    else if (instructions >= this.instructionLimit) control.stop("limit");
    else if (this.instructions.count > 0 || this.until.length > 0)
      this.visit(address, (insn.nextKey - insn.key) | 0, instructions);
    // A hook may have overwritten the instruction.
    if (control.takeChange() || insn.key === NO_KEY) return true;
    if (refusedAt === NOWHERE || this.refused !== Right.Execute) return false;
    return this.recovers(refusedAt, Right.Execute);
  }

  after(endsBlock: boolean): boolean {
    const { control, abandoned } = this;
    if (abandoned !== undefined) {
      Object.assign(this.parts.cpu, abandoned);
      this.abandoned = undefined;
    } else if (endsBlock) control.isArriving = true;
    control.settle();
    if (control.isArriving) this.arrive();
    return control.takeChange();
  }

  afterException(pin: string, address: number): void {
    const { control } = this;
    control.settle();
    control.isWithin = false;
    for (const hook of pin === "" ? [] : this.interrupts.near(0)) {
      if (hook.end > 0) this.guard(() => hook.callback(pin, address));
    }
    control.isWithin = true;
    this.after(true);
  }

  /** Calls the hooks of the block at the PC, and of any to which those send the core. A stop puts that off until the next run. */
  arrive(): void {
    const { control } = this;
    while (control.isArriving && control.reason === undefined) {
      control.isArriving = false;
      if (this.blocks.count > 0) this.callBlockHooks((this.parts.cpu.pc & ~1) >>> 0);
    }
  }

  access(signed: number, size: AccessSize, written: number | undefined): boolean {
    const list = written === undefined ? this.reads : this.writes;
    const address = signed >>> 0;
    if (!list.meets(address, size)) return this.reads.count > 0 && this.reads.meets(address, size);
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

  absorbs({ kind = "memory", address }: FailedAccess): boolean {
    const { control, refusedAt, refused } = this;
    const { cpu, space } = this.parts;
    const insn = this.current as Instruction;
    this.refusedAt = NOWHERE;
    if (refusedAt !== NOWHERE && this.recovers(refusedAt, refused)) {
      space.abandon();
      return true;
    }
    const isHandled = kind !== "unhandled" && this.callExceptionHooks(kind, address);
    if (!isHandled && control.reason === undefined) return false;
    space.abandon();
    if (isHandled) {
      cpu.cycles += insn.cycles;
      cpu.instructions++;
      cpu.pc = insn.nextKey;
      cpu.interlock = insn.late;
    }
    this.after(isHandled && insn.flow !== Flow.None);
    return true;
  }

  intercepts(kind: TrapKind, detail: number): boolean {
    const { control } = this;
    const { pc, interlock, cycles, instructions } = this.parts.cpu;
    let isHandled = false;
    if (kind !== "system-call") isHandled = this.callExceptionHooks(kind, detail);
    for (const hook of kind === "system-call" ? this.systemCalls.near(0) : []) {
      if (hook.end > 0 && this.guard(() => hook.callback(detail) !== false)) isHandled = true;
    }
    if (isHandled || control.pendingKey !== undefined) return true;
    if (control.reason !== undefined) this.abandoned = { pc, interlock, cycles, instructions };
    return control.reason !== undefined;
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
    const io = this.allows(address, Right.Write) ? this.memory.at(address)?.io : undefined;
    if (io?.handler.write === undefined) return false;
    if (this.writes.count > 0) this.callAccessHooks(this.writes, address, size, value);
    try {
      return io.handler.write(address - io.base, size, value) !== false;
    } catch (thrown) {
      this.control.fail(thrown);
      return RETRY;
    }
  }

  /** Stops at an instruction, or calls its hooks, unless that has been done. Returns whether it has any of either. */
  private visit(address: number, length: number, instructions: number): boolean {
    const { control } = this;
    if (control.visitedAfter !== instructions || control.visited !== address) control.stage = Stage.Fresh;
    if (control.stage === Stage.Hooked) return true;
    control.visited = address;
    control.visitedAfter = instructions;
    if (control.stage === Stage.Fresh && this.until.length > 0 && this.until.includes(address)) {
      control.stage = Stage.Stopped;
      control.stop("until");
      return true;
    }
    let isCalled = false;
    control.isWithin = false;
    try {
      const hooks = this.instructions.near(address);
      for (let index = 0; index < hooks.length && !control.isArriving; index++) {
        const { base, end, callback } = hooks[index];
        if (address < base || address >= end) continue;
        isCalled = true;
        callback(address, length);
      }
    } catch (thrown) {
      control.fail(thrown);
    }
    control.isWithin = true;
    if (!isCalled) return false;
    control.stage = Stage.Hooked;
    this.parts.space.leasedUntil = 0;
    if (control.isArriving) this.arrive();
    return true;
  }

  /** Returns whether it has any. Once one has sent the core elsewhere, the block does not run, and the others are not called. */
  private callBlockHooks(address: number): boolean {
    const { control } = this;
    if (address >= RESERVED_RANGE.base && !this.mayBeCode(address)) return true;
    let isCalled = false;
    control.isWithin = false;
    try {
      const hooks = this.blocks.near(address);
      for (let index = 0; index < hooks.length && !control.isArriving; index++) {
        const { base, end, callback } = hooks[index];
        if (address < base || address >= end) continue;
        isCalled = true;
        callback(address);
      }
    } catch (thrown) {
      control.fail(thrown);
    }
    control.isWithin = true;
    // No loop may be skipped in which a hook is called.
    if (isCalled) this.parts.space.leasedUntil = 0;
    return isCalled;
  }

  /** A jump to the top of the address space may be a return to the host, or from an exception. */
  private mayBeCode(address: number): boolean {
    return (
      address !== RETURN_ADDRESS && (this.parts.paging?.mmu.isOn === true || this.memory.allows(address, Right.Execute))
    );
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

  /** Returns whether the hooks have mended an access that the map has refused, or have turned the core away from it. */
  private recovers(address: number, right: Access): boolean {
    const { control } = this;
    // Between a refusal in the middle of an instruction and this, a hook on an earlier access may have mapped the address.
    if (!this.memory.allows(address, right)) this.callFaultHooks(address, right);
    if (control.pendingKey === undefined && control.reason === undefined && !this.memory.allows(address, right))
      return false;
    this.after(false);
    return true;
  }

  private callFaultHooks(address: number, right: Access): void {
    const list = this.memory.at(address) === undefined ? this.unmapped : this.protected;
    for (const hook of list.near(address)) {
      // The first hook that maps the address ends the fault.
      if (hook.base <= address && address < hook.end && !this.memory.allows(address, right))
        this.guard(() => hook.callback(address, ACCESSES[right]));
    }
  }

  /** Returns whether one has dealt with it, or has sent the core elsewhere. */
  private callExceptionHooks(kind: GuestException["kind"], address: number): boolean {
    const pc = (this.parts.cpu.pc & ~1) >>> 0;
    const exception = { kind, pc, address: kind === "memory" ? address >>> 0 : undefined };
    let isHandled = false;
    for (const hook of this.exceptions.near(pc)) {
      if (hook.base <= pc && pc < hook.end && this.guard(() => hook.callback(exception) === true)) isHandled = true;
    }
    return isHandled || this.control.pendingKey !== undefined;
  }

  private guard<Result>(callback: () => Result): Result | undefined {
    try {
      return callback();
    } catch (thrown) {
      this.control.fail(thrown);
      return undefined;
    }
  }

  private widenBlockRange({ base, size }: AddressRange): void {
    const old = this.blockRange ?? { base, size };
    const start = Math.min(base, old.base);
    this.blockRange = { base: start, size: Math.max(base + size, old.base + old.size) - start };
  }

  private noteRemoval(): void {
    this.hasRemoved = true;
  }

  private noteIdleCall(): void {
    if (!this.hasRemoved || ++this.idleCalls < TOLERATED_IDLE_CALLS) return;
    this.idleCalls = 0;
    this.hasRemoved = false;
    this.stops.clear();
    for (const address of this.until) this.stops.add(address);
    this.blockRange = undefined;
    for (const hook of this.blocks.entries) this.widenBlockRange(hook);
    this.retranslation.all();
  }
}
