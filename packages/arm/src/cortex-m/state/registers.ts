import { Reg } from "../../decode/instruction.ts";
import { Fpscr } from "../../float/single.ts";
import { FlagRegisters, Psr, Word } from "../../state/registers.ts";
import { PRIVILEGED } from "../decode/instruction.ts";
import { MWord } from "../words.ts";

/** What a core must do before its next instruction, other than entering a handler. */
export const enum Chore {
  Reset = 1,
  /** Another core's event has woken it, and must be taken from the hub. */
  TakeEvent = 2,
  /** It has ended a handler, and has yet to unstack or to enter the next. */
  Return = 4,
  /** With that, the return is not a valid one. */
  BadReturn = 8,
  /** The PC of a handler looks like a value of EXC_RETURN but is none, and the fault for that has yet to be entered. */
  StrayJump = 16,
}

export const enum Control {
  Unprivileged = 1,
  ProcessStack = 2,
  FloatActive = 4,
}

export const enum Xpsr {
  Ipsr = 0x1ff,
  /** In a frame: a word of padding lies above it. */
  Realigned = 1 << 9,
  Ge = 0xf << 16,
  Thumb = 1 << 24,
}

export const enum Ccr {
  NonBaseThread = 1 << 0,
  UserSetsPending = 1 << 1,
  TrapsUnaligned = 1 << 3,
  TrapsDivision = 1 << 4,
  IgnoresBusFaults = 1 << 8,
  AlignsStack = 1 << 9,
  Defined = 0x31b,
}

export const enum Scr {
  SleepOnExit = 1 << 1,
  EventOnPending = 1 << 4,
  Defined = 0x16,
}

export const enum Fpccr {
  IsLazyActive = 1 << 0,
  User = 1 << 1,
  Thread = 1 << 3,
  HardFaultReady = 1 << 4,
  MemManageReady = 1 << 5,
  BusFaultReady = 1 << 6,
  OfLazyFrame = 0x17b,
  Lazy = 1 << 30,
  Automatic = 1 << 31,
}

/** Less urgent than any exception. */
export const NO_PRIORITY = 0x100;
/** How many singles, of either sign, lie above the least normal number and below infinity. */
export const FAST_RANGE = 0xfdfffffe;

export function spreadGe(bits: number): number {
  return Math.imul(Math.imul(bits & 15, 0x00204081) & 0x01010101, 0xff);
}

/** The registers of the processor itself. Its privilege is bit 0 of `pc`, and its IT state the low byte of `interlock`. */
export abstract class MRegisters extends FlagRegisters {
  get isInHandler(): boolean {
    return this.state[MWord.Ipsr] !== 0;
  }

  get isPrivileged(): boolean {
    return (this.pc & PRIVILEGED) !== 0;
  }

  get usesProcessStack(): boolean {
    return (this.state[MWord.Control] & Control.ProcessStack) !== 0;
  }

  /** The word that holds one of the two stack pointers. */
  stackWord(isProcess: boolean): number {
    return isProcess === this.usesProcessStack ? Reg.Sp : MWord.OtherSp;
  }

  /** Sets CONTROL, and the stack and the privilege that follow from it and from the IPSR. */
  setControl(value: number): void {
    const { state } = this;
    if ((state[MWord.Control] ^ value) & Control.ProcessStack) {
      const { [Reg.Sp]: sp, [MWord.OtherSp]: other } = state;
      state[Reg.Sp] = other;
      state[MWord.OtherSp] = sp;
    }
    state[MWord.Control] = value;
    this.pc = (this.pc & ~PRIVILEGED) | (this.isInHandler || (value & Control.Unprivileged) === 0 ? PRIVILEGED : 0);
    this.refreshFloat();
  }

  get apsr(): number {
    return (
      (this.flags << 28) |
      this.state[Word.Control] |
      ((Math.imul(this.state[MWord.Ge] & 0x01010101, 0x01020408) >>> 8) & Xpsr.Ge)
    );
  }

  set apsr(value: number) {
    this.flags = value >>> 28;
    this.state[Word.Control] = value & Psr.Saturated;
    this.state[MWord.Ge] = spreadGe(value >> 16);
  }

  get xpsr(): number {
    const { state, interlock } = this;
    const it = ((interlock & 3) << 25) | ((interlock & 0xfc) << 8);
    return this.apsr | it | (state[MWord.LacksThumb] ? 0 : Xpsr.Thumb) | state[MWord.Ipsr];
  }

  setItState(xpsr: number): void {
    const itState = ((xpsr >> 25) & 3) | ((xpsr >> 8) & 0xfc);
    // With no mask, the same bits say where an interrupted LDM or STM goes on. Here those always start again.
    this.interlock = itState & 15 ? itState : 0;
  }

  get fpscr(): number {
    return this.state[MWord.Fpscr] | (this.state[MWord.FloatFlags] << 28);
  }

  set fpscr(value: number) {
    this.state[MWord.Fpscr] = value & Fpscr.Defined;
    this.state[MWord.FloatFlags] = value >>> 28;
    this.refreshFloat();
  }

  mayUseFloat(isPrivileged = this.isPrivileged): boolean {
    const access = (this.state[MWord.Cpacr] >> 20) & 3;
    return access === 3 || (access === 1 && isPrivileged);
  }

  /** Whether the next floating-point instruction starts a context of its own. */
  get needsFloatContext(): boolean {
    return (this.state[MWord.Fpccr] & Fpccr.Automatic) !== 0 && (this.state[MWord.Control] & Control.FloatActive) === 0;
  }

  /** After a change to anything that `IsFloatReady` or `FastRange` follows from. */
  refreshFloat(): void {
    const { state } = this;
    const hasWork =
      this.needsFloatContext || (state[MWord.Fpccr] & Fpccr.IsLazyActive) !== 0 || state[MWord.OwedCycles] !== 0;
    state[MWord.IsFloatReady] = Number(this.mayUseFloat() && !hasWork);
    // Once the flag for inexact results is set, an ordinary result can raise no other.
    const isUsual = (state[MWord.Fpscr] & (Fpscr.Rounding | Fpscr.FlushToZero | Fpscr.Inexact)) === Fpscr.Inexact;
    state[MWord.FastRange] = isUsual ? FAST_RANGE : 0;
  }

  groupOf(priority: number): number {
    return priority < 0 ? priority : priority & (-2 << this.state[MWord.PriorityGroup]);
  }

  /** The priority that an exception must be below in order to end a WFI. */
  get wakingPriority(): number {
    const { state } = this;
    const base = state[MWord.Basepri] === 0 ? NO_PRIORITY : this.groupOf(state[MWord.Basepri]);
    return Math.min(state[MWord.ActivePriority], state[MWord.Faultmask] ? -1 : base);
  }

  get executionPriority(): number {
    return Math.min(this.wakingPriority, this.state[MWord.Primask] ? 0 : NO_PRIORITY);
  }

  get canPreempt(): boolean {
    const pending = this.state[MWord.PendingPriority];
    return pending < this.state[MWord.ActivePriority] && pending < this.executionPriority;
  }

  /** Whether a handler has jumped to a value of EXC_RETURN. */
  get isReturning(): boolean {
    return this.pc >> 28 === -1 && this.isInHandler && (this.state[MWord.Chores] & Chore.StrayJump) === 0;
  }

  get hasInterrupt(): boolean {
    return this.canPreempt || this.state[MWord.Chores] !== 0 || this.isReturning;
  }

  override get isWoken(): boolean {
    const { state } = this;
    return this.hasInterrupt || (state[MWord.AwaitsEvent] === 0 && state[MWord.PendingPriority] < this.wakingPriority);
  }

  /** An event ends a WFE that is waiting, and is otherwise kept for the next. */
  signalEvent(): void {
    if (this.asleep && this.state[MWord.AwaitsEvent] && !this.isWoken) this.asleep = false;
    else this.state[MWord.Event] = 1;
  }

  allRegisters(): number[] {
    const { state } = this;
    const words = [this.pc, this.xpsr];
    for (let word = 0; word < Reg.Pc; word++) words.push(state[word]);
    for (let word = MWord.OtherSp; word < MWord.Event; word++) words.push(state[word]);
    for (let word = MWord.Singles; word < MWord.End; word++) words.push(state[word]);
    return words;
  }
}
