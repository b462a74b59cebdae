import type { SimEvent } from "@tandemsim/kernel";
import type { Device } from "../../device/device.ts";
import type { Rate } from "../../device/rate.ts";

const NEVER = Number.POSITIVE_INFINITY;

interface Settings {
  count: number;
  reload: number;
  /** The cycles of its clock in one step. */
  divider: number;
  /** Whether it stays at zero instead of reloading. */
  isOneShot: boolean;
  isRunning: boolean;
}

interface State extends Settings {
  reloads: number;
  /** `count` is the value `counted` steps after `startedAt`. Measuring from the start keeps rounding from adding up. */
  startedAt: number;
  counted: number;
}

/** Counts down, shows zero for one step and reloads, so a period is `reload + 1` steps. It never ticks. */
export class DownCounter {
  private readonly state: State;
  private readonly alarm: SimEvent;

  constructor(
    private readonly device: Device,
    name: string,
    private readonly clock: Rate,
    private readonly initial: Partial<Settings> = {},
    onZero: () => void = () => {},
  ) {
    this.state = device.keep(this.stateAfterReset(0));
    this.alarm = device.alarm(name, onZero);
  }

  get count(): number {
    return this.catchUp().count;
  }

  /** How often it has reloaded since its reset, modulo 2^32. */
  get reloads(): number {
    return this.catchUp().reloads;
  }

  /** The tick at which `count` or `reloads` next changes. */
  get nextStep(): number {
    return this.timeAfter(1);
  }

  get nextReload(): number {
    return this.timeAfter(this.count + 1);
  }

  /** `watch` must follow, since the next zero may have moved. */
  change(settings: Partial<Settings>): void {
    const state = this.catchUp();
    const keepsPhase = state.isRunning && (settings.divider ?? state.divider) === state.divider;
    Object.assign(state, settings, keepsPhase ? {} : { startedAt: this.device.now, counted: 0 });
  }

  /** Sets whether `onZero` is called when the count next goes from 1 to 0. An unwatched counter has no event. */
  watch(isWanted: boolean): void {
    const { count, reload } = this.catchUp();
    const steps = count > 0 ? count : reload + 1;
    this.device.schedule(this.alarm, isWanted && count + reload > 0 ? this.timeAfter(steps) : NEVER);
  }

  reset(): void {
    Object.assign(this.state, this.stateAfterReset(this.device.now));
    this.alarm.cancel();
  }

  private stateAfterReset(startedAt: number): State {
    const settings = { count: 0, reload: 0, divider: 1, isOneShot: false, isRunning: false, ...this.initial };
    return { ...settings, reloads: 0, startedAt, counted: 0 };
  }

  private timeAfter(steps: number): number {
    const { isRunning, isOneShot, count, startedAt, counted, divider } = this.catchUp();
    if (!isRunning || (isOneShot && count === 0)) return NEVER;
    return startedAt + this.clock.ticksFor((counted + steps) * divider);
  }

  private catchUp(): State {
    const { state } = this;
    if (!state.isRunning) return state;
    const total = Math.floor(this.clock.cyclesIn(this.device.now - state.startedAt) / state.divider);
    const steps = total - state.counted;
    const sinceReload = steps - state.count - 1;
    state.counted = total;
    if (sinceReload < 0 || state.isOneShot) state.count = Math.max(state.count - steps, 0);
    else {
      state.count = state.reload - (sinceReload % (state.reload + 1));
      state.reloads = (state.reloads + 1 + Math.floor(sinceReload / (state.reload + 1))) >>> 0;
    }
    return state;
  }
}
