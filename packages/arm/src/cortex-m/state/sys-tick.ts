const NEVER = Number.POSITIVE_INFINITY;

export const enum Tick {
  Enabled = 1,
  Interrupts = 2,
  UsesCoreClock = 4,
  HasWrapped = 1 << 16,
  Count = 0xffffff,
}

/** The system timer. It never ticks: its count follows from the time. */
export class SysTick {
  control = 0;
  reload = 0;
  /** The count at the cycle `since`, and whether it had come down to 0 by then. */
  private count = 0;
  private since = 0;
  private hadWrapped = false;

  /** `divider` is the cycles of the core in one of the reference clock, or 0 if there is none. */
  constructor(readonly divider: number) {}

  reset(now: number): void {
    this.restore([this.divider === 0 ? Tick.UsesCoreClock : 0, 0, 0, now, 0]);
  }

  countAt(now: number): number {
    const steps = this.control & Tick.Enabled ? this.stepAt(now) - this.stepAt(this.since) : 0;
    return steps <= this.count ? this.count - steps : this.reload - ((steps - this.count - 1) % (this.reload + 1));
  }

  hasWrapped(now: number): boolean {
    return this.hadWrapped || this.wrapAfter(this.since) <= now;
  }

  /** The first cycle after this one in which the count comes down to 0. */
  wrapAfter(now: number): number {
    const count = this.countAt(now);
    if ((this.control & Tick.Enabled) === 0 || (count === 0 && this.reload === 0)) return NEVER;
    return (this.stepAt(now) + (count || this.reload + 1)) * this.period;
  }

  /** The first cycle after this one in which the count may change. */
  stepAfter(now: number): number {
    return this.control & Tick.Enabled ? (this.stepAt(now) + 1) * this.period : NEVER;
  }

  /** It must come before any change to `control` or `reload`. */
  settle(now: number): void {
    this.hadWrapped = this.hasWrapped(now);
    this.count = this.countAt(now);
    this.since = now;
  }

  clearFlag(now: number): void {
    this.settle(now);
    this.hadWrapped = false;
  }

  clearCount(now: number): void {
    this.clearFlag(now);
    this.count = 0;
  }

  save(): number[] {
    return [this.control, this.reload, this.count, this.since, Number(this.hadWrapped)];
  }

  restore([control, reload, count, since, hadWrapped]: readonly number[]): void {
    this.control = control;
    this.reload = reload;
    this.count = count;
    this.since = since;
    this.hadWrapped = hadWrapped !== 0;
  }

  private get period(): number {
    return this.control & Tick.UsesCoreClock ? 1 : this.divider;
  }

  private stepAt(cycle: number): number {
    return Math.floor(cycle / this.period);
  }
}
