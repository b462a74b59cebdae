import { Right } from "../memory/protection.ts";
import type { CoreInside } from "../options.ts";
import type { CoreParts } from "../parts.ts";
import type { CoreHooks, FailedAccess, TrapKind } from "../state/hooks.ts";
import { Flow, type Instruction, NO_KEY } from "../state/instruction.ts";
import { type Introspection, Nature } from "../state/introspection.ts";
import { type AddressRange, RESERVED_RANGE } from "../state/layout.ts";
import type { BlockTrace } from "./block-trace.ts";
import type { BlockHook, CodeHook, ExceptionHook, GuestException, InterruptHook, SystemCallHook } from "./callbacks.ts";
import { type Control, Stage } from "./control.ts";
import type { FaultRecovery } from "./fault-recovery.ts";
import { type Hook, HookList } from "./hook-list.ts";
import type { MemoryDispatcher } from "./memory-dispatcher.ts";
import type { MemoryMap } from "./memory-map.ts";
import { type Retranslation, TOLERATED_IDLE_CALLS } from "./retranslation.ts";

/** Where a function that the host has called returns to. No code can be mapped there. */
export const RETURN_ADDRESS = RESERVED_RANGE.base + 0xf0_0000;

/** Calls an emulator's hooks on code and on exceptions, at the same points on both engines. */
export class Dispatcher implements CoreHooks {
  blockRange: AddressRange | undefined = undefined;
  /** No instruction starts once the core has run this many. */
  instructionLimit = Number.POSITIVE_INFINITY;

  readonly interrupts = new HookList<InterruptHook>();
  readonly exceptions = new HookList<ExceptionHook>();
  readonly systemCalls = new HookList<SystemCallHook>();
  private readonly instructions = new HookList<CodeHook>(() => this.noteRemoval());
  private readonly blocks = new HookList<BlockHook>(() => this.noteRemoval());

  /** The addresses at which this run ends. Translations keep their calls at earlier ones too, which are likely to come back. */
  private until: readonly number[] = [];
  private readonly stops = new Set<number>();
  private idleCalls = 0;
  private hasRemoved = false;
  private declinesTraps = false;

  /** The instruction that the interpreter is at. */
  private current: Instruction | undefined = undefined;
  /** The core as it was before an instruction that a hook has stopped, which the interpreter is going to count. */
  private abandoned: Pick<CoreParts["cpu"], "pc" | "interlock" | "cycles" | "instructions"> | undefined = undefined;

  private readonly parts: CoreParts;
  private readonly introspection: Introspection | undefined;

  constructor(
    { parts, introspection }: CoreInside,
    private readonly control: Control,
    private readonly memory: MemoryMap,
    private readonly accesses: MemoryDispatcher,
    private readonly trace: BlockTrace,
    private readonly retranslation: Retranslation,
    private readonly recovery: FaultRecovery,
  ) {
    this.parts = parts;
    this.introspection = introspection;
    parts.hooks = this;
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

  get tracesBlocks(): boolean {
    return this.trace.isOn;
  }

  traceBlock(address: number): void {
    if (address < RESERVED_RANGE.base || this.mayBeCode(address)) this.trace.add(address);
  }

  declines(insn: Instruction): boolean {
    return (
      (this.declinesTraps || this.trace.isOn) &&
      insn.flow === Flow.Call &&
      this.introspection?.natureOf(insn) === Nature.Trap
    );
  }

  names(address: number): boolean {
    return (
      this.stops.has(address) ||
      this.instructions.near(address).some(({ base, size }) => base === address && size === 1)
    );
  }

  enterInstruction(address: number, length: number, instructions: number): boolean {
    if (!this.visit(address, length, instructions)) this.noteIdleCall();
    return this.control.takeChange();
  }

  enterBlock(key: number): boolean {
    const { control } = this;
    const { sole } = this.blocks;
    // One hook on every block is the common case, and this path takes two thirds of the time of the other.
    if (sole !== undefined && key >>> 0 < RESERVED_RANGE.base && !this.trace.isOn) {
      control.isWithin = false;
      try {
        sole((key & ~1) >>> 0);
      } catch (thrown) {
        control.fail(thrown);
      }
      control.isWithin = true;
    } else if (!this.callBlockHooks((key & ~1) >>> 0)) this.noteIdleCall();
    if (control.isArriving) this.arrive();
    return control.takeChange();
  }

  before(insn: Instruction): boolean {
    const { control, accesses } = this;
    const { hasRefusedFetch } = accesses;
    const { instructions } = this.parts.cpu;
    const address = (insn.key & ~1) >>> 0;
    this.current = insn;
    if (address === RETURN_ADDRESS) control.stop("returned");
    else if (instructions >= this.instructionLimit) control.stop("limit");
    else if (this.instructions.count > 0 || this.until.length > 0)
      this.visit(address, (insn.nextKey - insn.key) | 0, instructions);
    // A hook may have overwritten the instruction.
    const hasChanged = control.takeChange() || insn.key === NO_KEY;
    const hasRecovered = !hasChanged && hasRefusedFetch && accesses.recover();
    accesses.forgetRefusal();
    if (hasRecovered) this.after(false);
    return hasChanged || hasRecovered;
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
      if (hook.end > 0) this.control.guard(() => hook.callback(pin, address));
    }
    control.isWithin = true;
    this.after(true);
  }

  /** Calls the hooks of the block at the PC, and of any to which those send the core. A stop puts that off until the next run. */
  arrive(): void {
    const { control } = this;
    while (control.isArriving && control.reason === undefined) {
      control.isArriving = false;
      if (this.blocks.count > 0 || this.trace.isOn) this.callBlockHooks((this.parts.cpu.pc & ~1) >>> 0);
    }
  }

  absorbs({ kind = "memory", address }: FailedAccess): boolean {
    const { control } = this;
    const { cpu, space } = this.parts;
    const insn = this.current as Instruction;
    if (this.accesses.recover()) {
      space.abandon();
      this.after(false);
      return true;
    }
    const isHandled = kind !== "unhandled" && this.offerTrap(kind, address);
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
    if (this.offerTrap(kind, detail)) return true;
    if (control.reason !== undefined) this.abandoned = { pc, interlock, cycles, instructions };
    return control.reason !== undefined;
  }

  /** Stops at an instruction, or calls its hooks, unless that has been done. Returns whether it has any of either. */
  private visit(address: number, length: number, instructions: number): boolean {
    const { control } = this;
    if (control.visitedAfter !== instructions || control.visited !== address) control.stage = Stage.Fresh;
    if (control.stage >= Stage.Hooked) return true;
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
    const { isOn } = this.trace;
    if (isOn) this.trace.add(address);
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
    if (isCalled || isOn) this.parts.space.leasedUntil = 0;
    return isCalled;
  }

  /** A jump to the top of the address space may be a return to the host, or from an exception. */
  private mayBeCode(address: number): boolean {
    return (
      address !== RETURN_ADDRESS && (this.parts.paging?.mmu.isOn === true || this.memory.allows(address, Right.Execute))
    );
  }

  /**
   * Calls the hooks on a trap, unless they have stopped the last run at it. Returns whether one has dealt with it, or has sent
   * the core elsewhere.
   */
  private offerTrap(kind: TrapKind, detail: number): boolean {
    const { control } = this;
    const { cpu } = this.parts;
    const pc = (cpu.pc & ~1) >>> 0;
    const exception =
      kind === "system-call" ? undefined : { kind, pc, address: kind === "memory" ? detail >>> 0 : undefined };
    if (control.stage !== Stage.Trapped || control.visited !== pc || control.visitedAfter !== cpu.instructions) {
      const isHandled = exception === undefined ? this.callSystemCallHooks(detail) : this.callExceptionHooks(exception);
      if (isHandled || control.pendingKey !== undefined) return true;
    }
    if (control.reason === undefined && exception !== undefined) this.recovery.note(exception);
    // A hook that has thrown has not decided anything, so it is asked again.
    if (control.reason === undefined || control.hasFailed) return false;
    control.stage = Stage.Trapped;
    control.visited = pc;
    control.visitedAfter = cpu.instructions;
    return false;
  }

  private callSystemCallHooks(immediate: number): boolean {
    let isHandled = false;
    for (const hook of this.systemCalls.near(0)) {
      if (hook.end > 0 && this.control.guard(() => hook.callback(immediate) !== false)) isHandled = true;
    }
    return isHandled;
  }

  private callExceptionHooks(exception: GuestException): boolean {
    const { pc } = exception;
    let isHandled = false;
    for (const hook of this.exceptions.near(pc)) {
      if (hook.base <= pc && pc < hook.end && this.control.guard(() => hook.callback(exception) === true))
        isHandled = true;
    }
    return isHandled;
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
