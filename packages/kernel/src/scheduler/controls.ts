// What holds a process back or keeps it in reset. Most processes have none of this, and so have no `Controls`.
import { KernelError } from "../errors.ts";
import type { SimEvent } from "./event.ts";
import { type Listener, State } from "./run-queue.ts";
import type { Trigger } from "./wait.ts";

export interface ResetOptions {
  /** A signal, or a port that need not be bound yet. */
  signal: { read(): unknown; readonly changed: Trigger };
  /** The level at which the reset is active. The default is true. */
  level?: boolean;
  /** With true, the process is also woken and reset when the signal becomes active. */
  async?: boolean;
}

/** What the controls need of their process. */
interface Controlled {
  readonly fullName: string;
  /** Abandons its wait, and makes it runnable. Does nothing unless it is waiting. */
  interruptWait(): void;
}

/** Follows one reset signal for one process. */
class ResetLine implements Listener {
  state = State.WaitingControlled;
  isActive: boolean;

  constructor(
    private readonly controls: Controls,
    private readonly options: ResetOptions,
    readonly changed: SimEvent,
  ) {
    this.isActive = this.sample();
    changed.addSensitive(this);
  }

  triggerControlled(): void {
    if (this.sample() === this.isActive) return;
    this.isActive = !this.isActive;
    this.controls.resetChanged(this.isActive, this.options.async ?? false);
  }

  private sample(): boolean {
    const { signal, level = true } = this.options;
    return Boolean(signal.read()) === Boolean(level);
  }
}

/** The combinations that IEEE 1666 leaves to the implementation are errors, as they are in SystemC. */
export class Controls {
  isSuspended = false;
  isDisabled = false;
  /** Set on a method that has suspended itself. As in SystemC, it runs again when it is resumed. */
  runsOnResume = false;
  /** How many more times the static sensitivity must fire before the time that wakes the process. */
  cyclesLeft = 0;

  private readonly lines: ResetLine[] = [];
  private isSyncResetOn = false;
  /** Whether the process is to be reset when it next runs. One that starts in reset has nothing to abandon. */
  private isResetDue = false;

  constructor(
    private readonly process: Controlled,
    private readonly hasResetSignal: boolean,
  ) {}

  private get isInReset(): boolean {
    return this.isSyncResetOn || this.lines.some((line) => line.isActive);
  }

  follow(reset: ResetOptions, changed: SimEvent): void {
    this.lines.push(new ResetLine(this, reset, changed));
  }

  /** Stops following the reset signals. */
  release(): void {
    for (const line of this.lines.splice(0)) line.changed.removeSensitive(line);
  }

  suspend(): void {
    if (this.hasResetSignal) this.refuse("suspended, since it has a reset signal");
    if (this.isSyncResetOn) this.refuse("suspended while it is in synchronous reset");
    this.isSuspended = true;
  }

  resume(): void {
    if (this.isSuspended && this.isDisabled) this.refuse("resumed while it is disabled");
    this.isSuspended = false;
    if (this.runsOnResume) this.process.interruptWait();
    this.runsOnResume = false;
  }

  disable(hasTimer: boolean): void {
    if (hasTimer) this.refuse("disabled while it waits for a time");
    this.isDisabled = true;
  }

  setSyncReset(isOn: boolean, hasStarted: boolean): void {
    if (isOn === this.isSyncResetOn) return;
    if (this.isSuspended) this.refuse("put in synchronous reset while it is suspended");
    this.isSyncResetOn = isOn;
    if (hasStarted) this.resetChanged(isOn, false);
  }

  resetChanged(isActive: boolean, isAsync: boolean): void {
    this.isResetDue = isActive || (this.isResetDue && this.isInReset);
    if (isActive && isAsync) this.process.interruptWait();
  }

  /** Called when the static sensitivity fires. Returns whether that ends the wait. */
  countCycle(): boolean {
    if (this.isDisabled) return false;
    if (this.cyclesLeft === 0 || this.isResetDue) return true;
    this.cyclesLeft--;
    return false;
  }

  /** Called each time that the process runs, which ends any wait for cycles. Returns whether it must start again from the top. */
  takeReset(isFirstRun: boolean): boolean {
    const { isResetDue } = this;
    this.cyclesLeft = 0;
    if (isResetDue || isFirstRun) this.isResetDue = this.isInReset;
    return isResetDue;
  }

  private refuse(what: string): never {
    throw new KernelError(`${this.process.fullName} cannot be ${what}`);
  }
}
