import type { CoreLayout } from "@tandemsim/cpu";
import { Bits, Exception, Nvic } from "./nvic.ts";
import { MRegisters } from "./registers.ts";
import { type SysTick, Tick } from "./sys-tick.ts";

/** The registers with the interrupt controller and the timer that are part of every such core. */
export class MProcessor extends MRegisters {
  readonly nvic: Nvic;
  /** The front end supplies it, since it follows from the core's configuration. */
  sysTick!: SysTick;

  constructor(layout: CoreLayout) {
    super(layout);
    this.nvic = new Nvic(this);
  }

  override runTimers(): void {
    this.nvic.set(Bits.Pending, Exception.SysTick, true);
    this.scheduleTick();
  }

  /** After a change to the timer, or to whether its exception is pending. While it is, further ticks change nothing. */
  scheduleTick(): void {
    const { sysTick } = this;
    const interrupts = sysTick.control & Tick.Interrupts && !this.nvic.has(Bits.Pending, Exception.SysTick);
    this.nextEvent = interrupts ? sysTick.wrapAfter(this.cycles) : Number.POSITIVE_INFINITY;
  }
}
