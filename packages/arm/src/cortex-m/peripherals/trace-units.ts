// The cycle counter of the DWT, and the ITM as a console, by their offsets from 0xE0000000.
import type { MRegisters } from "../state/registers.ts";
import { MWord } from "../words.ts";

export const enum Trace {
  StimulusEnd = 0x80,
  Enable = 0xe00,
  Privilege = 0xe40,
  Control = 0xe80,
  CounterControl = 0x1000,
  Counter = 0x1004,
}

const TRACE_ENABLED = 1 << 24;
/** The DWT has no comparators, no sampling, no external triggers and no profiling counters. */
const ONLY_COUNTS_CYCLES = 0x0d000000;

export class TraceUnits {
  /** The ITM starts as a debugger leaves it that listens on port 0. */
  private ports = 1;
  private privilege = 0;
  private control = 1;
  private isCounterEnabled = 0;
  /** The counter's value, less the time while it runs. */
  private counter = 0;
  private isCounting = 0;

  constructor(private readonly cpu: MRegisters) {}

  /** Whether what is written to port 0 is printed. */
  get isListening(): boolean {
    return (this.ports & this.control & 1) !== 0 && (this.cpu.isPrivileged || (this.privilege & 1) === 0);
  }

  peek(offset: number): number {
    switch (offset) {
      case Trace.Enable:
        return this.ports;
      case Trace.Privilege:
        return this.privilege;
      case Trace.Control:
        return this.control;
      case Trace.CounterControl:
        return ONLY_COUNTS_CYCLES | this.isCounterEnabled;
      case Trace.Counter:
        return (this.counter + this.isCounting * this.cpu.cycles) | 0;
      default:
        // A port always has room.
        return Number(offset < Trace.StimulusEnd);
    }
  }

  write(offset: number, value: number): void {
    if (offset === Trace.Enable) this.ports = value;
    else if (offset === Trace.Privilege) this.privilege = value & 15;
    else if (offset === Trace.Control) this.control = value & 0x7f0f1f;
    else if (offset === Trace.CounterControl) this.isCounterEnabled = value & 1;
    this.refresh(offset === Trace.Counter ? value : undefined);
  }

  /** After a change to the DEMCR too. */
  refresh(count = this.peek(Trace.Counter)): void {
    const { state, cycles } = this.cpu;
    this.isCounting = state[MWord.Demcr] & TRACE_ENABLED ? this.isCounterEnabled : 0;
    this.counter = (count - this.isCounting * cycles) | 0;
  }

  save(): number[] {
    return [this.ports, this.privilege, this.control, this.isCounterEnabled, this.counter, this.isCounting];
  }

  restore(saved: readonly number[]): void {
    [this.ports, this.privilege, this.control, this.isCounterEnabled, this.counter, this.isCounting] = saved;
  }
}
