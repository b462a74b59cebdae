import { Checkpoints } from "./checkpoints.ts";
import type { FrontEnd, InstructionSet } from "./instruction-set.ts";
import { Outcome } from "./interpret/executor.ts";
import { Handover, Interpreter } from "./interpret/interpreter.ts";
import { LoopSkipper } from "./interpret/loop-skipper.ts";
import type { CoreParts } from "./parts.ts";
import { Slot } from "./state/layout.ts";
import type { StopReason } from "./state/stop-reason.ts";
import { CHECK_INTERVAL } from "./translate/analyse/plan.ts";
import type { InPlace } from "./translate/boundary.ts";
import type { SharedTranslations } from "./translate/shared-translations.ts";
import { Translator } from "./translate/translator.ts";

/** Translated code may run this far past a time that need not be met exactly, so that it stops where it can start again. */
const PAUSE_SLACK = 4 * CHECK_INTERVAL;

const IDLE = { rights: 8, cycles: 1 << 12 };

/** Passes a core between its interpreter and its translated code, and takes its interrupts. `Processor` describes it. */
export class RunLoop implements InPlace {
  exitCode: number | undefined;
  readonly interpreter: Interpreter;
  readonly translator: Translator;
  readonly checkpoints: Checkpoints;

  private readonly skipper: LoopSkipper;
  private pauseAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly parts: CoreParts,
    private readonly frontEnd: FrontEnd,
    pinBits: InstructionSet["pins"],
    translations: SharedTranslations | undefined,
    private readonly onInterrupt: (pin: string, address: number) => void,
  ) {
    const translator = new Translator(parts, frontEnd.emitter, this, translations);
    this.translator = translator;
    this.interpreter = new Interpreter(parts, frontEnd, (insn) => frontEnd.emitter && translator.noteHot(insn));
    this.skipper = new LoopSkipper(parts, frontEnd, translator.statistics);
    this.checkpoints = new Checkpoints(parts, frontEnd, pinBits, translator.boundary);
    parts.onRemap = (unwinds) => {
      this.interpreter.limit = 0;
      if (unwinds) translator.forgetTurn();
    };
    if (parts.transaction !== undefined) parts.transaction.onPolling = () => this.expectWait();
  }

  /** Has the core watched for a loop that only waits, as soon as the present instruction is done. */
  expectWait(): void {
    this.skipper.expectWait();
    this.interpreter.limit = 0;
  }

  run(deadline: number, pauseAt: number, sleeps: boolean): StopReason {
    if (!this.startsBetweenTransactions()) return this.runUntil(deadline, pauseAt, sleeps);
    try {
      return this.runUntil(deadline, pauseAt, sleeps);
    } finally {
      this.parts.transaction?.commit();
    }
  }

  /** Prepares for a run in main memory. An instruction between transactions has its rights only while it runs. */
  private startsBetweenTransactions(): boolean {
    const { transaction, code } = this.parts;
    if (transaction === undefined) return false;
    transaction.hasRefused = false;
    if (transaction.isOpen) return false;
    if (transaction.rivals.length > 0) transaction.rivals.length = 0;
    code.catchUp();
    return true;
  }

  /** Brings the timers in the core up to its time. */
  runTimers(): void {
    const { cpu } = this.parts;
    if (cpu.cycles < cpu.nextEvent) return;
    this.checkpoints.adoptInline();
    cpu.runTimers();
  }

  private runUntil(until: number, pauseAt: number, sleeps: boolean): StopReason {
    const { interpreter, translator, skipper } = this;
    const { cpu, transaction } = this.parts;
    this.pauseAt = pauseAt;
    let handover: Handover = Handover.AtOnce;
    if (interpreter.probe?.seesAll || transaction?.isOpen === false) handover = Handover.Never;
    // The interpreter runs the last cycles before a deadline. If that is one of the core's own timers, the run goes on after it.
    let interpretsUntil = Number.POSITIVE_INFINITY;
    skipper.giveUp();
    for (;;) {
      if (this.exitCode !== undefined) return "exited";
      this.runTimers();
      if (cpu.asleep && cpu.isWoken) cpu.asleep = false;
      if (cpu.asleep && sleeps && cpu.nextEvent < until) {
        cpu.cycles = cpu.nextEvent;
        continue;
      }
      if (cpu.asleep) return sleeps ? this.sleepUntil(until) : "asleep";
      if (cpu.cycles >= until) return "deadline";
      const deadline = Math.min(until, cpu.nextEvent);
      if (cpu.cycles >= this.pauseAt) return this.notePause();
      if (deadline > interpretsUntil) {
        handover = Handover.AtOnce;
        interpretsUntil = Number.POSITIVE_INFINITY;
      }
      const resumes = handover === Handover.AtOnce && translator.canResume && cpu.isTranslatable;
      if (transaction !== undefined && (!resumes || cpu.hasInterrupt || cpu.cycles >= skipper.due))
        this.checkpoints.adoptInline();
      if (cpu.hasInterrupt) {
        if (this.takeInterrupt()) continue;
        return interpreter.postpone(Outcome.Blocked);
      }
      let reason: StopReason | undefined;
      if (cpu.cycles >= skipper.due && skipper.watch(Math.min(deadline, this.pauseAt), interpreter.probe)) {
        reason = this.interpretOne();
        if (reason !== undefined) return reason;
        continue;
      }
      const softLimit = Math.min(this.pauseAt, skipper.due);
      const budgetEnd = Math.min(deadline, softLimit + PAUSE_SLACK);
      // An instruction that translated code has interpreted says for itself what it is blocked on.
      interpreter.blockedOn = "memory";
      if (resumes) {
        reason = translator.resume(budgetEnd - cpu.cycles);
      } else {
        reason = interpreter.run(Math.min(deadline, softLimit), handover);
        if (reason !== undefined) return reason;
        if (handover !== Handover.Never) handover = Handover.AtOnce;
        const { entry } = interpreter;
        if (entry === null) continue;
        if (cpu.isTranslatable) reason = translator.run(entry, budgetEnd - cpu.cycles);
        else translator.needsStep = true;
      }
      if (reason !== undefined) return reason;
      if (cpu.cycles + translator.wanted > deadline) {
        handover = Handover.Never;
        interpretsUntil = deadline;
      } else handover = translator.needsStep ? Handover.AfterOneInstruction : Handover.AtOnce;
    }
  }

  step(): StopReason {
    const { cpu, space } = this.parts;
    const before = cpu.instructions;
    const isBetween = this.startsBetweenTransactions();
    space.isGranted = true;
    try {
      this.runTimers();
      if (cpu.isEntering && cpu.hasInterrupt)
        return this.takeInterrupt() ? "paused" : this.interpreter.postpone(Outcome.Blocked);
      while (cpu.instructions === before && this.exitCode === undefined) {
        const reason = this.interpretOne();
        if (reason !== undefined) return reason;
      }
    } finally {
      space.isGranted = false;
      if (isBetween) this.parts.transaction?.commit();
    }
    return this.exitCode === undefined ? "paused" : "exited";
  }

  /** Takes so many exceptions, or returns from them, with no instruction. */
  takeExceptions(count: number): void {
    this.runTimers();
    for (let done = 0; done < count && this.parts.cpu.hasInterrupt; done++) this.takeInterrupt();
  }

  pause(): void {
    this.pauseAt = 0;
    this.interpreter.limit = 0;
  }

  interpretOne(): StopReason | undefined {
    return this.interpreter.run(0, Handover.Never);
  }

  get isWatching(): boolean {
    return this.skipper.isWatching;
  }

  get isPaused(): boolean {
    return this.pauseAt === 0;
  }

  /** A transaction that has long run on a few words of main memory may be waiting for one of them to change. */
  private notePause(): StopReason {
    const { cpu, transaction } = this.parts;
    if (
      transaction?.isOpen &&
      cpu.state[Slot.Rights] - cpu.state[Slot.KeptRights] <= IDLE.rights &&
      cpu.cycles - this.checkpoints.cycle >= IDLE.cycles
    )
      this.skipper.expectWait();
    return "paused";
  }

  /** Returns false if that must wait. */
  private takeInterrupt(): boolean {
    const { cpu, timing, space, instruments } = this.parts;
    const { pc } = cpu;
    this.skipper.giveUp();
    const { cycles } = cpu;
    instruments?.beforeException();
    const pin = this.frontEnd.takeInterrupt();
    cpu.isEntering = pin === undefined;
    if (pin === undefined) return false;
    if (pin !== "") {
      this.translator.noteInterrupt(pc);
      this.onInterrupt(pin, (pc & ~1) >>> 0);
    }
    this.checkpoints.noteException(cycles);
    cpu.cycles += timing.exceptionCycles + space.retire();
    instruments?.afterException();
    if (pin !== "" || cpu.pc !== pc) this.parts.hooks?.afterException(pin, (pc & ~1) >>> 0);
    return true;
  }

  private sleepUntil(deadline: number): StopReason {
    const { cpu } = this.parts;
    if (Number.isFinite(deadline)) cpu.cycles = Math.max(cpu.cycles, deadline);
    return "asleep";
  }
}
