import type { Checkpoint, Checkpoints, SavedRegisters } from "./checkpoints.ts";
import type { CoreInstance, MainMemoryCore, ObservableCore, RollbackCore, SavableCore, SharedUse } from "./contract.ts";
import { callHost, print } from "./host-call.ts";
import type { FrontEnd, InstructionSet } from "./instruction-set.ts";
import type { Interpreter, Observer } from "./interpret/interpreter.ts";
import { ElfError, type ElfImage } from "./load/image.ts";
import { expectCode, placeImage } from "./load/place.ts";
import { describeKey } from "./load/symbols.ts";
import type { SharedAccessObserver } from "./memory/address-space.ts";
import type { CodeState } from "./memory/code-state.ts";
import { type CoreOptions, configure } from "./options.ts";
import { buildParts, type CoreParts } from "./parts.ts";
import { RunLoop } from "./run-loop.ts";
import { checkShape, saveCounters } from "./saved-state.ts";
import { heapInfoFor } from "./semihost/heap.ts";
import type { FileRecord } from "./semihost/remote-files.ts";
import type { SavedSemihost, Semihost, SemihostState } from "./semihost/semihost.ts";
import type { CacheCounts } from "./state/cache.ts";
import type { Introspection } from "./state/introspection.ts";
import { type AddressRange, type CoreLayout, Slot } from "./state/layout.ts";
import type { StopReason } from "./state/stop-reason.ts";
import type { ResumeRegions } from "./translate/runtime.ts";
import type { TranslationStatistics, Translator, TranslatorState } from "./translate/translator.ts";

/** What `Core.suspend` gives and `Core.resume` takes. It can be sent to a worker, and its fields are not for use. */
export interface SuspendedCore {
  /** @internal */
  readonly registers: SavedRegisters;
  /** @internal */
  readonly semihost: SemihostState | undefined;
  /** @internal */
  readonly code: CodeState;
  /** @internal */
  readonly translator: TranslatorState;
  /** @internal */
  readonly instruments: object | undefined;
  /** @internal */
  readonly rest: {
    exit: number | undefined;
    horizon: number;
    blockedOn: Core["blockedOn"];
    kept: Checkpoint | undefined;
    exceptions: Checkpoints["exceptions"];
  };
}

/** What `Core.save` gives and `Core.restore` takes. */
export interface SavedCore extends SavedRegisters {
  readonly exitCode?: number;
  readonly semihost?: SavedSemihost;
}

/**
 * One core of any instruction set: its run loop, its memory and its saved state.
 * The interfaces that it implements describe its members.
 */
export class Core<Front extends FrontEnd = FrontEnd, Saved extends object = SavedCore>
  implements CoreInstance, SavableCore<Saved>, RollbackCore, MainMemoryCore, ObservableCore
{
  readonly statistics: Readonly<TranslationStatistics>;
  onInterrupt: ObservableCore["onInterrupt"] = undefined;

  protected readonly parts: CoreParts;
  protected readonly frontEnd: Front;
  private readonly pinBits: InstructionSet["pins"];
  private readonly inputs: ReadonlyMap<string, number>;
  private readonly interpreter: Interpreter;
  private readonly translator: Translator;
  private readonly semihost: Semihost | undefined;
  private readonly loop: RunLoop;
  private readonly checkpoints: Checkpoints;

  constructor(instructionSet: InstructionSet<Front>, options: CoreOptions = {}) {
    const { semihost } = options;
    const config = configure(options, instructionSet);
    const parts = buildParts(config, instructionSet.decoder, instructionSet.createState(config.layout));
    const frontEnd = instructionSet.createFrontEnd(
      parts,
      semihost && ((...words) => callHost(parts, this.loop, semihost, ...words)),
      semihost && ((bytes) => print(parts, semihost, bytes)),
    );
    parts.policy.protection = frontEnd.protection;
    options.instrumentation?.attach(parts, frontEnd, instructionSet.introspection as Introspection, () =>
      this.translator.discardAll(),
    );
    const loop = new RunLoop(parts, frontEnd, instructionSet.pins, options.translations, (pin, address) =>
      this.onInterrupt?.(pin, address),
    );
    this.semihost = semihost;
    this.pinBits = instructionSet.pins;
    this.inputs = new Map(instructionSet.inputs?.map((name, index) => [name, index]));
    this.parts = parts;
    this.frontEnd = frontEnd;
    this.loop = loop;
    this.checkpoints = loop.checkpoints;
    this.translator = loop.translator;
    this.interpreter = loop.interpreter;
    this.statistics = loop.translator.statistics;
    options.emulation?.({ parts, loop, introspection: instructionSet.introspection });
  }

  load(image: ElfImage): string[] {
    const { heap: ram, decoder } = this.parts;
    const warnings = placeImage(this.parts, image);
    const heap = ram.size > 0 ? heapInfoFor(image, ram) : undefined;
    this.adopt(image);
    this.pcKey = decoder.keyOf(image.entry);
    this.frontEnd.start?.(image, heap?.stackBase);
    if (this.semihost !== undefined) this.semihost.heap ??= heap;
    return warnings;
  }

  run(until = Number.POSITIVE_INFINITY, pauseAt = Number.POSITIVE_INFINITY, sleeps = true): StopReason {
    if (!(until >= 0 && pauseAt >= 0)) throw new RangeError("the limits of a run must be times, in cycles");
    return this.loop.run(Math.ceil(until), Math.ceil(pauseAt), sleeps);
  }

  approach(): StopReason {
    const { interpreter } = this;
    const { probe } = interpreter;
    interpreter.probe = { observer: () => true, seesAll: true };
    try {
      return this.run(this.cycles + 1, undefined, false);
    } finally {
      interpreter.probe = probe;
    }
  }

  step(): StopReason {
    return this.loop.step();
  }

  pause(): void {
    this.loop.pause();
  }

  stall(cycles: number): void {
    this.parts.cpu.cycles += checkCycles(cycles);
  }

  addWaitStates(cycles: number): void {
    this.parts.space.waited += checkCycles(cycles);
  }

  leaseValue(until: number): void {
    this.parts.space.offeredUntil = until;
  }

  getPin(pin: string): boolean {
    const input = this.inputs.get(pin);
    if (input !== undefined) return this.frontEnd.inputs?.get(input) === true;
    return (this.parts.cpu.state[Slot.Lines] & this.pinBits[pin]) !== 0;
  }

  setPin(pin: string, level: boolean): void {
    const { state } = this.parts.cpu;
    const bit = this.pinBits[pin];
    const input = this.inputs.get(pin);
    if (input !== undefined) {
      this.loop.runTimers();
      this.frontEnd.inputs?.set(input, level);
    } else if (typeof bit !== "number") throw new RangeError(`there is no pin "${pin}"`);
    else state[Slot.Lines] = level ? state[Slot.Lines] | bit : state[Slot.Lines] & ~bit;
    this.interpreter.limit = 0;
  }

  wake(): void {
    this.parts.cpu.asleep = false;
  }

  get cycles(): number {
    return this.parts.cpu.cycles;
  }

  get instructions(): number {
    return this.parts.cpu.instructions;
  }

  get exitCode(): number | undefined {
    return this.loop.exitCode;
  }

  get asleep(): boolean {
    const { cpu } = this.parts;
    if (cpu.asleep) this.loop.runTimers();
    return cpu.asleep && !cpu.isWoken;
  }

  get nextEvent(): number {
    return this.parts.cpu.nextEvent;
  }

  get horizon(): number {
    return this.parts.space.horizon;
  }

  set horizon(time: number) {
    const { transaction, space } = this.parts;
    if (transaction?.isOpen) transaction.horizon = time;
    else space.horizon = time;
  }

  get blockedOn(): CoreInstance["blockedOn"] {
    return this.interpreter.blockedOn;
  }

  get lookahead(): number {
    return 0;
  }

  get pcKey(): number {
    return this.parts.cpu.pc;
  }

  set pcKey(key: number) {
    const { cpu } = this.parts;
    if ((key | 0) === cpu.pc) return;
    cpu.pc = key | 0;
    cpu.interlock = 0;
    cpu.isAtHandler = false;
  }

  /** Setting it keeps the state in which code is decoded. */
  get pc(): number {
    return (this.pcKey & ~1) >>> 0;
  }

  set pc(address: number) {
    this.pcKey = this.parts.decoder.keyOf((address & ~1) | (this.pcKey & 1));
  }

  get translationMilliseconds(): number {
    return this.translator.milliseconds;
  }

  /** The counts of the caches that it has. An instruction from outside private RAM counts as a hit. */
  get caches(): { icache?: CacheCounts; dcache?: CacheCounts } {
    const { instructionCache, dataCache, transaction } = this.parts;
    const coherence = transaction && { coherenceMisses: dataCache?.coherenceMisses };
    const counts = (accesses: number, misses: number): CacheCounts => ({
      hits: Math.max(accesses - misses, 0),
      misses,
    });
    return {
      ...(instructionCache && { icache: counts(this.instructions, instructionCache.misses) }),
      ...(dataCache && { dcache: { ...counts(dataCache.accesses, dataCache.misses), ...coherence } }),
    };
  }

  takeSharedUse(): SharedUse | undefined {
    const { state, cycles: now } = this.parts.cpu;
    const transactions = state[Slot.SharedCount];
    if (transactions === 0) return undefined;
    const use = { transactions, cycles: state[Slot.SharedCycles], end: now - ((now - state[Slot.SharedEnd]) | 0) };
    state[Slot.SharedCount] = state[Slot.SharedCycles] = 0;
    return use;
  }

  fingerprint(): Uint8Array {
    const { cpu } = this.parts;
    const words = [...cpu.allRegisters(), cpu.state[Slot.DigestLow], cpu.state[Slot.DigestHigh]];
    for (const counter of [cpu.cycles, cpu.instructions]) words.push(counter % 2 ** 32, Math.floor(counter / 2 ** 32));
    const view = new DataView(new ArrayBuffer(4 * words.length));
    for (const [index, word] of words.entries()) view.setInt32(4 * index, word, true);
    return new Uint8Array(view.buffer);
  }

  /** The bytes go `into` an array, or else into a new one. */
  readMemory(address: number, length: number, into?: Uint8Array): Uint8Array {
    return this.parts.space.copyOut(address >>> 0, length, into);
  }

  /** Any translation of the bytes is dropped. */
  writeMemory(address: number, bytes: Uint8Array): void {
    this.parts.space.copyIn(address >>> 0, bytes);
  }

  physicalAddressOf(address: number): number | undefined {
    return this.parts.paging === undefined ? address >>> 0 : this.parts.paging.peek(address);
  }

  describeAddress(address: number): string {
    return describeKey(this.parts, address);
  }

  /** The cycles of the instruction at an address in private RAM or ROM, with no stall, decoded as that at the PC is. */
  cyclesAt(address: number): number | undefined {
    return this.parts.code.fetch((address & ~1) | (this.pcKey & 1))?.cycles;
  }

  pathAfterRead(value: number): readonly number[] | undefined {
    return this.frontEnd.pathAfterRead?.(value);
  }

  expectWait(): void {
    this.loop.expectWait();
    // Translated code would run on to the end of its budget. A pause would end a watch that is under way.
    if (!this.loop.isWatching) this.loop.pause();
  }

  testsBits(bits: number): boolean | undefined {
    return this.frontEnd.testsBits?.(bits);
  }

  get pollingLoopLength(): number | undefined {
    return this.frontEnd.pollingLoopLength?.();
  }

  observe(observer: Observer | undefined, addresses?: Iterable<number>, watched: readonly AddressRange[] = []): void {
    const { parts } = this;
    if (observer === undefined || addresses !== undefined) parts.code.setStops(addresses ?? []);
    parts.space.watched = watched;
    parts.rights.revokeAll();
    // It stays checked from then on, since a debugger takes its watchpoints out and puts them back at every stop.
    if (watched.length > 0 && !parts.isChecked) this.translator.discardAll();
    parts.isChecked ||= watched.length > 0;
    this.interpreter.probe = observer && { observer, seesAll: addresses === undefined };
  }

  peek(address: number): number | undefined {
    return this.frontEnd.peek?.(address);
  }

  observeSharedRam(observer: SharedAccessObserver | undefined): void {
    this.parts.space.onSharedAccess = observer;
  }

  save(): Saved {
    this.loop.runTimers();
    return this.toStored({
      ...this.checkpoints.saveRegisters(),
      exitCode: this.exitCode,
      semihost: this.semihost?.save(),
    });
  }

  /** It keeps its translations. */
  restore(stored: Saved, image?: ElfImage, files?: readonly FileRecord[]): void {
    const saved = this.fromStored(stored);
    checkShape(saved, { ...saveCounters(this.parts), isEntering: undefined });
    this.frontEnd.check?.(saved.frontEnd);
    this.commit();
    this.parts.transaction?.main.suspectReservations();
    this.restoreRegisters(saved);
    this.takeSharedUse();
    this.loop.exitCode = saved.exitCode;
    if (saved.semihost) this.semihost?.restore(saved.semihost, files);
    if (image === undefined) return;
    this.adopt(image);
    for (const segment of image.segments) expectCode(this.parts, segment);
  }

  /** They are whole pages of 1 KiB. It cannot be used beside `checkpoint`. */
  takeWritten(): AddressRange[] {
    return this.checkpoints
      .takeDirty()
      .map(([start, end]) => ({ base: this.parts.ram.base + start, size: end - start }));
  }

  suspend(): SuspendedCore {
    const { parts, translator, semihost, exitCode: exit, horizon, blockedOn, checkpoints } = this;
    parts.rights.revokeAll();
    checkpoints.adoptInline();
    // What has been decoded from main memory rests on claims that a new instance has to make for itself.
    if (parts.transaction !== undefined) parts.code.clear();
    parts.paging?.release();
    return {
      registers: checkpoints.saveRegisters(),
      code: parts.code.save(),
      translator: translator.save(),
      instruments: parts.instruments?.suspend(),
      semihost: semihost?.suspend(),
      rest: { exit, horizon, blockedOn, kept: checkpoints.kept, exceptions: checkpoints.exceptions },
    };
  }

  resume(state: SuspendedCore, image?: ElfImage): void {
    const { registers, code, translator, instruments, semihost, rest } = state;
    this.restoreRegisters(registers);
    this.parts.code.restore(code);
    this.translator.restore(translator);
    if (instruments) this.parts.instruments?.resume(instruments);
    if (semihost) this.semihost?.resume(semihost);
    if (image) this.adopt(image);
    ({
      exit: this.loop.exitCode,
      horizon: this.horizon,
      blockedOn: this.interpreter.blockedOn,
      kept: this.checkpoints.kept,
      exceptions: this.checkpoints.exceptions,
    } = rest);
  }

  checkpoint(): number {
    return this.checkpoints.take();
  }

  rollBack(): void {
    this.checkpoints.rollBack();
    this.translator.forgetTurn();
    if (this.hasPolled) this.loop.expectWait();
  }

  begin(): boolean {
    const { transaction, space, code } = this.parts;
    if (transaction?.begin() !== true) return false;
    space.horizon = 0;
    code.catchUp();
    this.checkpoints.take();
    return true;
  }

  commit(keepsReads = false): void {
    this.parts.transaction?.commit(keepsReads);
    this.translator.forgetTurn();
  }

  replay(): boolean {
    const { cycles } = this;
    const { instantExceptions } = this.checkpoints;
    const registers = this.fingerprint();
    const hasWrittenSame = this.parts.transaction?.rememberWrites();
    this.rollBack();
    this.horizon = 0;
    this.run(cycles, undefined, false);
    this.loop.takeExceptions(instantExceptions);
    return Buffer.compare(registers, this.fingerprint()) === 0 && hasWrittenSame?.() === true;
  }

  get checkpointCycle(): number {
    return this.checkpoints.cycle;
  }

  get hasBegunCycle(): boolean {
    return this.checkpoints.instantExceptions > 0;
  }

  get hasPolled(): boolean {
    return this.parts.transaction?.hasPolled === true;
  }

  takeRivals(): number[] {
    return this.parts.transaction?.rivals.splice(0) ?? [];
  }

  /** Whether translated code has stopped for its turn at shared RAM, and could go on in a `Convoy`. */
  get isAtTurn(): boolean {
    const { cpu } = this.parts;
    return this.translator.canResume && cpu.isTranslatable && !cpu.hasInterrupt;
  }

  /** @internal */
  get layout(): CoreLayout {
    return this.parts.layout;
  }

  /** @internal */
  joinConvoy(origin: number, until: number): ResumeRegions {
    return this.translator.joinConvoy(origin, Math.ceil(until));
  }

  /** @internal */
  leaveConvoy(): void {
    this.translator.leave();
    this.interpreter.blockedOn = "memory";
  }

  /** A subclass overrides these two to give its saved state another form. */
  protected toStored(saved: SavedCore): Saved {
    return saved as Saved;
  }

  protected fromStored(stored: Saved): SavedCore {
    return stored as SavedCore;
  }

  private restoreRegisters(saved: SavedRegisters): void {
    this.checkpoints.restoreRegisters(saved);
    this.translator.forgetTurn();
  }

  private adopt(image: ElfImage): void {
    this.parts.symbols = image.symbols;
    this.parts.segments = image.segments;
    try {
      this.semihost?.adaptTo(image);
    } catch (error) {
      throw error instanceof RangeError ? new ElfError(`${image.name}: ${error.message}`) : error;
    }
  }
}

function checkCycles(cycles: number): number {
  if (Number.isSafeInteger(cycles) && cycles >= 0) return cycles;
  throw new RangeError(`${cycles} is not a number of cycles`);
}
