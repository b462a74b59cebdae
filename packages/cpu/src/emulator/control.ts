import type { CoreInside } from "../options.ts";
import type { CoreParts } from "../parts.ts";
import type { RunLoop } from "../run-loop.ts";
import { contextOf } from "../state/instruction.ts";

/**
 * Why `Emulator.run` has returned.
 *
 * - `until`: the PC is at one of the run's `until` places.
 * - `limit`: its cycles or instructions are used up.
 * - `stopped`: a hook or a callback has called `stop`.
 * - `returned`: the function of a `call` has returned.
 * - `exited`: the guest has exited through semihosting.
 * - `asleep`: it waits for an interrupt that none of the core's own timers brings.
 * - `input`: it waits for the console of semihosting.
 */
export type EmulatorStop = "until" | "limit" | "stopped" | "returned" | "exited" | "asleep" | "input";

/** How far the hooks have come with the instruction at the PC. */
export const enum Stage {
  Fresh,
  Stopped,
  Hooked,
  /** The hooks on its system call or its exception have also been called, and have left that to the guest. */
  Trapped,
}

/** What keeps a run that is resumed from calling a hook twice, or from leaving one out. */
export interface Progress {
  readonly isArriving: boolean;
  readonly stage: Stage;
  readonly visited: number;
  readonly visitedAfter: number;
}

/** Lets hooks stop and redirect a core, in the middle of translated code or of an instruction. */
export class Control implements Progress {
  isRunning = false;
  /** Whether callbacks now come in the middle of an instruction, whose end a jump has to wait for. */
  isWithin = false;
  reason: EmulatorStop | undefined = undefined;
  /** The key to which a callback has sent the core from the middle of an instruction. */
  pendingKey: number | undefined = undefined;
  /** Whether the PC is at the start of a block whose hooks have yet to be called. */
  isArriving = true;
  /** The `stage` holds for the instruction at the address `visited`, while the core has run `visitedAfter` of them. */
  stage: Stage = Stage.Fresh;
  visited = 0;
  visitedAfter = 0;

  /** Counts the changes that the host has made between runs. */
  hostChanges = 0;

  /** The decoder's context at the `pendingKey`. */
  private pendingContext = 0;
  private hasChanged = false;
  private failure: { readonly thrown: unknown } | undefined = undefined;
  private readonly parts: CoreParts;
  private readonly loop: RunLoop;

  constructor({ parts, loop }: CoreInside) {
    this.parts = parts;
    this.loop = loop;
  }

  /** Comes before any read of the core's registers or counters. */
  look(): void {
    this.loop.translator.boundary.catchUp();
  }

  /** Comes before any change to them, or to what translated code assumes. */
  change(): void {
    this.look();
    this.hasChanged = true;
    if (!this.isRunning) this.hostChanges++;
    this.parts.onRemap(true);
  }

  /** Returns whether there has been a `change` since the last call. */
  takeChange(): boolean {
    if (!this.hasChanged) return false;
    this.hasChanged = false;
    return true;
  }

  /** The key of the present instruction, or the one to which the core has been sent. */
  get key(): number {
    this.look();
    return this.pendingKey ?? this.parts.cpu.pc;
  }

  set exitCode(code: number | undefined) {
    this.loop.exitCode = code;
  }

  goTo(key: number): void {
    this.change();
    const context = this.contextAt(key | 0);
    if (this.isWithin) {
      this.pendingKey = key | 0;
      this.pendingContext = context;
    } else if (!this.isRunning || (key | 0) !== this.parts.cpu.pc) this.moveTo(key | 0, context);
  }

  /** Makes the jump that has waited for the end of an instruction. Returns whether there was one. */
  settle(): boolean {
    if (this.pendingKey === undefined) return false;
    this.moveTo(this.pendingKey, this.pendingContext);
    return true;
  }

  stop(reason: EmulatorStop): void {
    if (!this.isRunning) return;
    this.change();
    this.reason ??= reason;
    this.loop.pause();
  }

  /** Keeps what a callback has thrown for the end of the run, so that the core stops in a state from which it can go on. */
  fail(thrown: unknown): void {
    this.failure ??= { thrown };
    this.stop("stopped");
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** Calls a hook, and so keeps a loop around it from being skipped. */
  guard<Result>(callback: () => Result): Result | undefined {
    this.parts.space.leasedUntil = 0;
    try {
      return callback();
    } catch (thrown) {
      this.fail(thrown);
      return undefined;
    }
  }

  begin(): void {
    this.isRunning = this.isWithin = true;
    this.reason = undefined;
  }

  /** Throws what a callback has thrown. */
  end(): void {
    const { failure } = this;
    this.isRunning = this.isWithin = false;
    this.failure = undefined;
    this.settle();
    if (failure !== undefined) throw failure.thrown;
  }

  refuseWhileRunning(what: string): void {
    if (this.isRunning) throw new Error(`${what} cannot be used in a hook or a callback; call stop() there first`);
  }

  save(): Progress {
    const { isArriving, stage, visited, visitedAfter } = this;
    return { isArriving, stage, visited, visitedAfter };
  }

  restore(progress: Progress): void {
    ({
      isArriving: this.isArriving,
      stage: this.stage,
      visited: this.visited,
      visitedAfter: this.visitedAfter,
    } = progress);
  }

  /** A jump to the rest of the present IT block keeps its conditions, so that a hook can skip an instruction there. */
  private contextAt(target: number): number {
    const { cpu, code, decoder } = this.parts;
    let key = cpu.pc;
    let context = contextOf(decoder, cpu.interlock);
    while (context !== 0 && key !== target) {
      const insn = code.fetch(key, undefined, context);
      if (insn === undefined) return 0;
      key = insn.nextKey;
      context = contextOf(decoder, insn.late);
    }
    return context;
  }

  private moveTo(key: number, context: number): void {
    const { cpu } = this.parts;
    cpu.pc = key;
    cpu.interlock = context;
    cpu.isAtHandler = cpu.asleep = false;
    this.loop.exitCode = this.pendingKey = undefined;
    this.isArriving = true;
    if (!this.isRunning) this.stage = Stage.Fresh;
  }
}
