import { Bits, Exception } from "./state/nvic.ts";
import type { MProcessor } from "./state/processor.ts";
import { Chore } from "./state/registers.ts";
import { MWord } from "./words.ts";

const enum Input {
  Nmi,
  Reset,
  /** From the hub through which cores signal events. */
  Event,
  FirstInterrupt,
}

export function namesOfInputs(interrupts: number): string[] {
  return ["nmi", "reset", "event", ...Array.from({ length: interrupts }, (_, interrupt) => `nvic.${interrupt}`)];
}

/** The pins of a core. */
export class Inputs {
  /** The levels of those before the interrupts, each of which acts on a rising edge. */
  lines = 0;

  constructor(
    private readonly cpu: MProcessor,
    private readonly interrupts: number,
  ) {}

  get(index: number): boolean {
    if (index < Input.FirstInterrupt) return ((this.lines >> index) & 1) !== 0;
    return this.cpu.nvic.has(Bits.Level, Exception.FirstInterrupt + index - Input.FirstInterrupt);
  }

  set(index: number, level: boolean): void {
    const { cpu } = this;
    const interrupt = index - Input.FirstInterrupt;
    if (interrupt >= 0 && interrupt < this.interrupts) cpu.nvic.setLevel(Exception.FirstInterrupt + interrupt, level);
    if (interrupt >= 0 || level === this.get(index)) return;
    this.lines ^= 1 << index;
    if (!level) return;
    if (index === Input.Nmi) cpu.nvic.set(Bits.Pending, Exception.Nmi, true);
    else if (index === Input.Reset) cpu.state[MWord.Chores] |= Chore.Reset;
    else if (cpu.asleep && cpu.state[MWord.AwaitsEvent]) cpu.state[MWord.Chores] |= Chore.TakeEvent;
  }
}
