import type { Core } from "../core.ts";
import type { CoreType } from "../core-type.ts";
import type { FrontEnd } from "../instruction-set.ts";
import { parseElf } from "../load/elf.ts";
import type { ElfImage } from "../load/image.ts";
import type { SymbolTable } from "../load/symbols.ts";
import type { Bus } from "../memory/address-space.ts";
import type { CoreInside, CoreOptions } from "../options.ts";
import type { CoreParts } from "../parts.ts";
import { GuestFault } from "../state/guest-fault.ts";
import type { AddressRange } from "../state/layout.ts";
import type { TranslationStatistics } from "../translate/translator.ts";
import { BlockTrace } from "./block-trace.ts";
import type {
  AccessHook,
  BlockHook,
  BlockTraceHook,
  CodeHook,
  ExceptionHook,
  FaultHook,
  InterruptHook,
  SystemCallHook,
} from "./callbacks.ts";
import { type CallArgument, CallStopped, Calls } from "./calls.ts";
import { Control, type EmulatorStop } from "./control.ts";
import { Dispatcher } from "./dispatcher.ts";
import { FaultRecovery } from "./fault-recovery.ts";
import { checkCallback, EVERYWHERE, type Hook } from "./hook-list.ts";
import { loadImage } from "./loading.ts";
import { MemoryDispatcher } from "./memory-dispatcher.ts";
import { checkRange, type IoHandler, type MappedRegion, MemoryMap, type MemoryRights } from "./memory-map.ts";
import { checkWord, Registers } from "./registers.ts";
import { Retranslation } from "./retranslation.ts";
import { checkLimits, type RunLimits } from "./run-limits.ts";
import { type EmulatorSnapshot, Snapshots } from "./snapshots.ts";

const OPTIONS = [
  "engine",
  "timing",
  "timingData",
  "configuration",
  "semihost",
  "clockHz",
  "index",
  "hotThreshold",
  "onWarning",
] as const;

export type EmulatorOptions = Pick<CoreOptions, (typeof OPTIONS)[number]>;

/** An address, the name of a symbol, or a range. A name means a function's first instruction, or all of a variable. */
export type Place = number | string | AddressRange;

/** A hook with no place is called everywhere. */
type Hooking<Callback> = [callback: Callback] | [place: Place, callback: Callback];

/** A cycle can hold two instructions, where one is folded into another. */
const MAX_INSTRUCTIONS_PER_CYCLE = 2;
/** A core that sleeps through this many events of its own timers in a row is taken to sleep through all. */
const MAX_IDLE_EVENTS = 2;

/**
 * One core of any type, under the control of a program. Everything but `run`, `call`, `load`, `save`, `restore` and `onBlockTrace`
 * can also be used in a hook. Addresses of code are virtual, and those of memory are physical.
 */
export class Emulator {
  private readonly core: Core<FrontEnd, object>;
  private readonly parts: CoreParts;
  private readonly control: Control;
  private readonly memory: MemoryMap;
  private readonly hooks: Dispatcher;
  private readonly accesses: MemoryDispatcher;
  private readonly trace: BlockTrace;
  private readonly recovery: FaultRecovery;
  private readonly registers: Registers;
  private readonly calls: Calls;
  private readonly snapshots: Snapshots;
  /** Those of the latest image come first. */
  private readonly symbols: SymbolTable[] = [];

  constructor(
    private readonly type: CoreType,
    options: EmulatorOptions = {},
  ) {
    if (typeof type?.create !== "function")
      throw new TypeError("an emulator needs a core type, such as arm926 or rv32imac");
    const unknown = Object.keys(options).find((name) => !(OPTIONS as readonly string[]).includes(name));
    if (unknown !== undefined) throw new RangeError(`an emulator has no option "${unknown}"`);
    const bus: Bus = {
      read: (address, size) => this.accesses.readIo(address, size),
      write: (address, size, value) => this.accesses.writeIo(address, size, value),
      guestOnly: true,
    };
    let inside: CoreInside | undefined;
    const emulation = (given: CoreInside): void => {
      inside = given;
    };
    this.core = type.create({ ...options, bus, canRollBack: true, emulation }) as Core<FrontEnd, object>;
    if (inside === undefined)
      throw new TypeError(`the core type ${type.name} is not built on this version of Core, so it cannot be emulated`);
    const retranslation = new Retranslation(inside);
    this.parts = inside.parts;
    this.control = new Control(inside);
    this.memory = new MemoryMap(this.parts, retranslation);
    this.accesses = new MemoryDispatcher(this.parts, this.control, this.memory, retranslation);
    this.trace = new BlockTrace(this.parts, this.control, retranslation);
    this.recovery = new FaultRecovery(inside, this.control);
    this.hooks = new Dispatcher(
      inside,
      this.control,
      this.memory,
      this.accesses,
      this.trace,
      retranslation,
      this.recovery,
    );
    this.registers = new Registers(type, this.core, this.parts, this.control);
    this.calls = new Calls(inside, this.control, type.name);
    this.snapshots = new Snapshots(inside, options.semihost, this.control, this.memory, retranslation);
  }

  /** Maps RAM that holds zeros. The base and the size are multiples of 4, and only pages that are used cost the host memory. */
  map(base: number, size: number, rights: MemoryRights = "rwx"): void {
    this.control.change();
    this.memory.map(base, size, rights);
  }

  mapIo(base: number, size: number, handler: IoHandler): void {
    if (typeof (handler?.read ?? handler?.write) !== "function")
      throw new TypeError("I/O needs an object with read, write or both");
    for (const name of ["read", "write"] as const)
      if (handler[name] !== undefined) checkCallback(handler[name], `the ${name} of I/O`);
    this.memory.map(base, size, "rw", handler);
  }

  /** The range may be a part of a region, or cover several, but all of it must be mapped. Its contents are lost. */
  unmap(base: number, size: number): void {
    this.control.change();
    this.memory.unmap(base, size);
  }

  protect(base: number, size: number, rights: MemoryRights): void {
    this.control.change();
    this.memory.protect(base, size, rights);
  }

  /** In the order of their addresses. Neighbours that are alike are joined. */
  get regions(): MappedRegion[] {
    return this.memory.list();
  }

  /** The host reads and writes RAM whatever its rights, and no hook is called. A variable's name gives its length too. */
  read(place: number | string, length?: number): Uint8Array {
    return this.core.readMemory(this.addressOf(place), length ?? this.rangeOf(place).size);
  }

  write(place: number | string, bytes: Uint8Array): void {
    if (!(bytes instanceof Uint8Array)) throw new TypeError("the bytes to write must be a Uint8Array");
    this.core.writeMemory(this.addressOf(place), bytes);
  }

  /** An unsigned, little-endian word of 32 bits. */
  readWord(place: number | string): number {
    return Buffer.from(this.read(place, 4).buffer).readUInt32LE();
  }

  writeWord(place: number | string, value: number): void {
    this.write(place, new Uint8Array(Uint32Array.of(checkWord(value, "a word")).buffer));
  }

  /** Loads an ELF file, or an image from any loader, into regions that are mapped. It sets the PC and the SP, and returns warnings. */
  load(file: Uint8Array | ElfImage, name = "the ELF file"): string[] {
    const { firmware, name: typeName } = this.type;
    this.control.refuseWhileRunning("load");
    if (!(file instanceof Uint8Array) && !Array.isArray(file?.segments))
      throw new TypeError("load takes the bytes of an ELF file in a Uint8Array, or an image");
    if (file instanceof Uint8Array && firmware === undefined)
      throw new RangeError(`the core type ${typeName} takes no ELF files`);
    const image = file instanceof Uint8Array ? parseElf(file, name, firmware as NonNullable<typeof firmware>) : file;
    const warnings = loadImage(this.core, this.parts, image);
    this.symbols.unshift(image.symbols);
    this.calls.prepare((symbol) => image.symbols.find(symbol)?.address);
    this.control.goTo(this.parts.cpu.pc);
    return warnings;
  }

  /** The address of a symbol in any image that has been loaded. A Thumb function's has no bit 0. */
  addressOf(place: number | string): number {
    return typeof place === "string" ? this.rangeOf(place).base : checkWord(place, "an address") >>> 0;
  }

  /** All of a function or a variable. A label, or an address, has one byte. */
  rangeOf(place: Place): AddressRange {
    if (typeof place === "object" && place !== null) return checkRange(place.base, place.size);
    if (typeof place !== "string") return { base: this.addressOf(place), size: 1 };
    const { address, size } = this.tableWith(place).find(place) as { address: number; size: number };
    return { base: address, size: Math.max(size, 1) };
  }

  /** An address with the function that holds it, for messages. */
  describeAddress(address: number): string {
    return this.core.describeAddress(address);
  }

  /** By gdb's name, such as `r0`, `sp`, `cpsr`, `a0` or `mstatus`. It is unsigned. A longer register is taken word by word. */
  getRegister(name: string, word = 0): number {
    return this.registers.get(name, word);
  }

  setRegister(name: string, value: number, word = 0): void {
    this.registers.set(name, value, word);
  }

  /** The address of the instruction that runs next, or that a hook is in the middle of. Setting it keeps ARM or Thumb state. */
  get pc(): number {
    return (this.control.key & ~1) >>> 0;
  }

  set pc(address: number) {
    this.registers.setPc(address);
  }

  /** Goes to a function, or where a pointer leads: on an ARM9, an odd one leads to Thumb code. */
  jump(target: number | string): void {
    const pointer =
      typeof target === "string" ? (this.tableWith(target).pointerTo(target) as number) : this.addressOf(target);
    this.control.goTo(this.calls.keyOf(pointer));
  }

  get cycles(): number {
    this.control.look();
    return this.core.cycles;
  }

  get instructions(): number {
    this.control.look();
    return this.core.instructions;
  }

  /** Once the guest has exited. A jump lets it run again. */
  get exitCode(): number | undefined {
    return this.core.exitCode;
  }

  get statistics(): Readonly<TranslationStatistics> {
    return this.core.statistics;
  }

  /** Drives one of the type's `pins`. */
  setPin(pin: string, level: boolean): void {
    if (typeof level !== "boolean") throw new TypeError("the level of a pin must be true or false");
    this.control.change();
    this.core.setPin(pin, level);
  }

  /** Before each instruction at a place, whether or not its condition holds. */
  onCode(...hooking: Hooking<CodeHook>): Hook {
    return this.hooks.addCode(...this.placed(hooking, true));
  }

  /** On arrival at a place: at the start, and after each branch, taken or not, exception, return or jump by the host. */
  onBlock(...hooking: Hooking<BlockHook>): Hook {
    return this.hooks.addBlock(...this.placed(hooking, true));
  }

  /**
   * Gets the address of every block, in order, in batches: now and then during a run, and before that returns. It costs a
   * fraction of `onBlock`, but the core has moved on when it is called.
   */
  onBlockTrace(callback: BlockTraceHook): Hook {
    this.control.refuseWhileRunning("onBlockTrace");
    return this.trace.hooks.add(EVERYWHERE, callback);
  }

  /** Before each read from RAM at a place, so that it may change what is read, and after each from I/O. */
  onRead(...hooking: Hooking<AccessHook>): Hook {
    const [range, callback] = this.placed(hooking, false);
    return this.accesses.addAccess(range, false, callback);
  }

  /** Before each write to a place. */
  onWrite(...hooking: Hooking<AccessHook>): Hook {
    const [range, callback] = this.placed(hooking, false);
    return this.accesses.addAccess(range, true, callback);
  }

  /** For an access to a place that is not mapped. If the hook maps it, the instruction runs again, and otherwise it faults. */
  onUnmapped(...hooking: Hooking<FaultHook>): Hook {
    return this.accesses.unmapped.add(...this.placed(hooking, false));
  }

  /** The same for an access that its region's rights do not allow. */
  onProtected(...hooking: Hooking<FaultHook>): Hook {
    return this.accesses.protected.add(...this.placed(hooking, false));
  }

  /** In place of the guest's handler of an SVC or an ECALL. */
  onSystemCall(callback: SystemCallHook): Hook {
    this.hooks.expectSystemCalls();
    return this.hooks.systemCalls.add(EVERYWHERE, callback);
  }

  /** Before an instruction at a place takes any other exception. */
  onException(...hooking: Hooking<ExceptionHook>): Hook {
    return this.hooks.exceptions.add(...this.placed(hooking, true));
  }

  /** When the core has entered the handler of an interrupt. */
  onInterrupt(callback: InterruptHook): Hook {
    return this.hooks.interrupts.add(EVERYWHERE, callback);
  }

  /** Ends the run, from a hook or a callback. The next run goes on from there, and calls no hook twice. */
  stop(): void {
    this.control.stop("stopped");
  }

  /** Runs from the PC, or jumps to `from` first. It throws `GuestFault` if the guest cannot go on, and whatever a hook has thrown. */
  run(limits: RunLimits & { readonly from?: number | string } = {}): EmulatorStop {
    const { control, hooks, core } = this;
    control.refuseWhileRunning("run");
    checkLimits(limits, "from");
    const { from, cycles = Number.POSITIVE_INFINITY, instructions = Number.POSITIVE_INFINITY } = limits;
    const deadline = core.cycles + cycles;
    hooks.instructionLimit = core.instructions + instructions;
    hooks.stopAt(this.stopsOf(limits));
    if (from !== undefined) this.jump(from);
    const sliceCycles = this.trace.begin();
    this.recovery.forgetIfChanged();
    control.begin();
    try {
      return this.runUntil(deadline, sliceCycles);
    } catch (thrown) {
      if (thrown instanceof GuestFault) {
        this.memory.explain(thrown);
        this.recovery.undo(thrown);
      }
      throw thrown;
    } finally {
      this.trace.deliver();
      control.end();
    }
  }

  /**
   * Calls a function of the guest on its present stack, and returns the first word of its result, unsigned, or what `result` reads
   * when it has returned. Then the registers are put back, so that a run can go on. It throws `CallStopped` if the run ends otherwise.
   */
  call(target: number | string, args?: readonly CallArgument[], limits?: RunLimits): number;
  call<Result>(
    target: number | string,
    args: readonly CallArgument[],
    options: RunLimits & { result(): Result },
  ): Result;
  call(
    target: number | string,
    args: readonly CallArgument[] = [],
    options: RunLimits & { result?(): unknown } = {},
  ): unknown {
    const { control, registers, calls } = this;
    const { cpu } = this.parts;
    control.refuseWhileRunning("call");
    const { pc, interlock, asleep, isAtHandler, instructions } = cpu;
    const [saved, progress, { exitCode }] = [registers.save(), control.save(), this];
    const putBack = (): void => {
      registers.restore(saved);
      cpu.pc = pc;
      cpu.interlock = interlock;
      cpu.asleep = asleep;
      cpu.isAtHandler = isAtHandler;
      control.restore(progress);
      control.visitedAfter += cpu.instructions - instructions;
      control.exitCode = exitCode;
    };
    // All that can be refused comes before the first change to a register.
    checkLimits(options, "result");
    this.addressOf(target);
    const until = this.stopsOf(options);
    const buffers = calls.pass(args);
    const reason = this.run({
      from: target,
      until,
      cycles: options.cycles,
      instructions: options.instructions,
    });
    if (reason !== "returned") {
      const name = typeof target === "string" ? target : this.describeAddress(target);
      throw new CallStopped(
        `the call of ${name} has not returned: the run ended with "${reason}" at PC ${this.describeAddress(this.pc)}`,
        reason,
      );
    }
    try {
      calls.copyBack(buffers);
      return options.result === undefined ? calls.argument(0) : options.result();
    } finally {
      putBack();
    }
  }

  /** In a hook on a function's first instruction: a word of its arguments, from a register or the stack. */
  argument(index: number): number {
    return this.calls.argument(index);
  }

  /** In a hook on a function's first instruction: returns from it without running it. */
  returnToCaller(result?: number | bigint): void {
    this.calls.returnToCaller(result);
  }

  /** Saves the registers, the counters, the map and the RAM. Hooks, and the state of I/O handlers, are not part of a snapshot. */
  save(): EmulatorSnapshot {
    this.control.refuseWhileRunning("save");
    return this.snapshots.save();
  }

  /** Snapshots can be restored in any order. Translations are kept. */
  restore(snapshot: EmulatorSnapshot): void {
    this.control.refuseWhileRunning("restore");
    this.snapshots.restore(snapshot);
    this.control.hostChanges++;
  }

  private runUntil(deadline: number, sliceCycles: number): EmulatorStop {
    const { control, hooks, core } = this;
    for (let idleEvents = 0; ; ) {
      hooks.arrive();
      if (control.reason !== undefined) return control.reason;
      const { cycles, instructions } = core;
      const left = hooks.instructionLimit - instructions;
      if (core.exitCode !== undefined) return "exited";
      if (cycles >= deadline || left <= 0) return "limit";
      const slice = Math.min(sliceCycles, Math.ceil(left / MAX_INSTRUCTIONS_PER_CYCLE));
      const reason = core.run(Math.min(deadline, cycles + slice), undefined, false);
      this.trace.deliver();
      if (control.reason !== undefined || control.isArriving) continue;
      if (reason === "input") return reason;
      if (reason !== "asleep") continue;
      idleEvents = core.instructions === instructions ? idleEvents + 1 : 0;
      if (core.nextEvent === Number.POSITIVE_INFINITY || idleEvents > MAX_IDLE_EVENTS) return reason;
      core.stall(Math.max(Math.min(core.nextEvent, deadline) - core.cycles, 0));
    }
  }

  private stopsOf({ until = [] }: RunLimits): number[] {
    return (Array.isArray(until) ? until : [until]).map((place) => (this.addressOf(place) & ~1) >>> 0);
  }

  private tableWith(name: string): SymbolTable {
    const table = this.symbols.find((each) => each.find(name) !== undefined);
    if (table !== undefined) return table;
    throw new RangeError(
      `there is no symbol "${name}"${this.symbols.length === 0 ? ": no image has been loaded" : ""}`,
    );
  }

  private placed<Callback>(hooking: Hooking<Callback>, isCode: boolean): [AddressRange, Callback] {
    if (hooking.length === 1) return [EVERYWHERE, hooking[0]];
    if (hooking.length > 2) throw new TypeError("a hook takes one place and a function; a range is { base, size }");
    const [place, callback] = hooking;
    // A pointer to a Thumb function is odd.
    return [
      isCode && typeof place !== "object" ? { base: (this.addressOf(place) & ~1) >>> 0, size: 1 } : this.rangeOf(place),
      callback,
    ];
  }
}
