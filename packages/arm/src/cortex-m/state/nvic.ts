import { wordsOf } from "@tandemsim/cpu";
import { MWord } from "../words.ts";
import { type MRegisters, NO_PRIORITY, Scr } from "./registers.ts";

export const enum Exception {
  Reset = 1,
  Nmi,
  HardFault,
  MemManage,
  BusFault,
  UsageFault,
  Svc = 11,
  DebugMonitor,
  PendSv = 14,
  SysTick,
  FirstInterrupt,
  Count = 256,
}

/** Where the bits of each kind start, in words. An exception's is at its number. */
export const enum Bits {
  Enabled = 0,
  Pending = 8,
  Active = 16,
  /** The levels of the lines. */
  Level = 24,
  End = 32,
}

const ALWAYS_ENABLED = [Exception.Nmi, Exception.HardFault, Exception.Svc, Exception.PendSv, Exception.SysTick];

/** The state of every exception, and which of them comes next. Whoever changes `priorities` calls `update`. */
export class Nvic {
  /** The most urgent exception that is pending and enabled, or 0. */
  next = 0;
  onPending: ((exception: number, isPending: boolean) => void) | undefined;
  readonly priorities: Uint8Array;
  private readonly words = new Int32Array(Bits.End + Exception.Count / 4);

  constructor(private readonly cpu: MRegisters) {
    this.priorities = new Uint8Array(this.words.buffer, 4 * Bits.End);
  }

  reset(): void {
    const { words } = this;
    words.fill(0, 0, Bits.Level).fill(0, Bits.End);
    // A line that is still high asks again.
    words.copyWithin(Bits.Pending, Bits.Level, Bits.End);
    for (const exception of ALWAYS_ENABLED) words[Bits.Enabled] |= 1 << exception;
    this.update();
  }

  has(kind: Bits, exception: number): boolean {
    return ((this.words[kind + (exception >> 5)] >>> exception) & 1) !== 0;
  }

  set(kind: Bits, exception: number, isSet: boolean): void {
    if (this.has(kind, exception) === isSet) return;
    if (kind === Bits.Pending && isSet && this.cpu.state[MWord.Scr] & Scr.EventOnPending) this.cpu.signalEvent();
    this.words[kind + (exception >> 5)] ^= 1 << exception;
    if (kind !== Bits.Level) this.update();
    if (kind === Bits.Pending) this.onPending?.(exception, isSet);
  }

  setLevel(exception: number, level: boolean): void {
    if (level && !this.has(Bits.Level, exception)) this.set(Bits.Pending, exception, true);
    this.set(Bits.Level, exception, level);
  }

  /** A line that is high keeps its interrupt pending until its handler starts. */
  clearPending(exception: number): void {
    if (!this.has(Bits.Level, exception) || this.has(Bits.Active, exception)) this.set(Bits.Pending, exception, false);
  }

  activate(exception: number): void {
    this.words[Bits.Pending + (exception >> 5)] &= ~(1 << exception);
    this.words[Bits.Active + (exception >> 5)] |= 1 << exception;
    this.update();
  }

  deactivate(exception: number): void {
    this.set(Bits.Active, exception, false);
    if (exception >= Exception.FirstInterrupt && this.has(Bits.Level, exception))
      this.set(Bits.Pending, exception, true);
  }

  priorityOf(exception: number): number {
    return exception <= Exception.HardFault ? exception - Exception.MemManage : this.priorities[exception];
  }

  /** How many exceptions from this number up have such a bit. */
  count(kind: Bits, first = 0): number {
    let count = 0;
    for (let word = 0; word < Bits.Pending; word++)
      for (let rest = this.words[kind + word] & (word === 0 ? -1 << first : -1); rest !== 0; rest &= rest - 1) count++;
    return count;
  }

  update(): void {
    const { cpu } = this;
    const groupOf = (exception: number): number =>
      exception === 0 ? NO_PRIORITY : cpu.groupOf(this.priorityOf(exception));
    this.next = this.mostUrgent(Bits.Pending, Bits.Enabled);
    cpu.state[MWord.PendingPriority] = groupOf(this.next);
    cpu.state[MWord.ActivePriority] = groupOf(this.mostUrgent(Bits.Active, Bits.Active));
  }

  save(): number[] {
    return wordsOf(this.words);
  }

  restore(saved: readonly number[]): void {
    this.words.set(saved);
    this.update();
  }

  /** Among those with both kinds of bit. Of two with one priority, the lower number wins. */
  private mostUrgent(first: Bits, second: Bits): number {
    const { words } = this;
    let best = 0;
    for (let word = 0; word < Bits.Pending; word++) {
      for (let rest = words[first + word] & words[second + word]; rest !== 0; rest &= rest - 1) {
        const exception = 32 * word + 31 - Math.clz32(rest & -rest);
        if (best === 0 || this.priorityOf(exception) < this.priorityOf(best)) best = exception;
      }
    }
    return best;
  }
}
