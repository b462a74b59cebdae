import type { SimEvent } from "@tandemsim/kernel";
import type { Device, DeviceType } from "../device/device.ts";
import type { Rate } from "../device/rate.ts";
import { UNTIL_DISTURBED } from "../device/register.ts";
import { identify } from "./common-registers.ts";

const enum Control {
  OneShot = 0x01,
  Size32 = 0x02,
  IntEnable = 0x20,
  Periodic = 0x40,
  Enable = 0x80,
}

/** By bits 3:2 of the control register. The manual leaves the last undefined. */
const PRESCALES = [1, 16, 256, 1];
const NEVER = Number.POSITIVE_INFINITY;

interface TimerState {
  control: number;
  load: number;
  count: number;
  /** The same as `count`, except in the step that shows zero, by when the next period has been fixed. */
  stepsToZero: number;
  expired: boolean;
  running: boolean;
  /** `count` is the value `counted` steps after `startedAt`. Measuring from the start keeps rounding from adding up. */
  startedAt: number;
  counted: number;
}

/** One of the two down-counters. Each access first works out what has happened since the one before. */
class Timer {
  private readonly state: TimerState;
  private readonly alarm: SimEvent;

  constructor(
    private readonly device: Device,
    index: number,
    private readonly clock: Rate,
    private readonly changed: () => void,
  ) {
    this.state = device.keep<TimerState>({
      control: Control.IntEnable,
      load: 0,
      count: 0,
      stepsToZero: 0,
      expired: false,
      running: false,
      startedAt: 0,
      counted: 0,
    });
    const timer = `Timer${index + 1}`;
    const base = 0x20 * index;
    const reading = (value: () => number | boolean) => (): number => {
      this.catchUp();
      return Number(value());
    };
    const expiry = (): number => (this.state.expired ? NEVER : this.timeAfter(this.state.stepsToZero));
    const writing = (change: (value: number) => void) => (value: number) => {
      this.catchUp();
      change(value);
      this.update();
    };
    this.alarm = device.alarm(`timer${index + 1}`, () => {
      this.catchUp();
      this.update();
    });

    device.register({
      name: `${timer}Load`,
      offset: base,
      peek: () => this.state.load,
      write: writing((value) => {
        this.state.load = value;
        this.restart();
      }),
    });
    device.register({
      name: `${timer}Value`,
      offset: base + 0x04,
      access: "ro",
      peek: reading(() => this.state.count),
      stableUntil: () => this.timeAfter(1),
    });
    device.register({
      name: `${timer}Control`,
      offset: base + 0x08,
      mask: 0xef,
      peek: () => this.state.control,
      stableUntil: UNTIL_DISTURBED,
      write: writing((value) => {
        this.state.control = value;
        // QEMU reloads here and the hardware does not. Firmware for QEMU fires a one-shot timer again this way.
        if (value & Control.Enable) this.restart();
        else this.state.running = false;
      }),
    });
    device.register({
      name: `${timer}IntClr`,
      offset: base + 0x0c,
      access: "wo",
      write: writing(() => {
        this.state.expired = false;
      }),
    });
    device.register({
      name: `${timer}RIS`,
      offset: base + 0x10,
      access: "ro",
      peek: reading(() => this.state.expired),
      stableUntil: expiry,
    });
    device.register({
      name: `${timer}MIS`,
      offset: base + 0x14,
      access: "ro",
      peek: reading(() => this.interrupts),
      stableUntil: expiry,
    });
    device.register({
      name: `${timer}BGLoad`,
      offset: base + 0x18,
      peek: () => this.state.load,
      write: writing((value) => {
        this.state.load = value;
      }),
    });
  }

  get interrupts(): boolean {
    return this.state.expired && (this.state.control & Control.IntEnable) !== 0;
  }

  private get isFreeRunning(): boolean {
    return (this.state.control & (Control.Periodic | Control.OneShot)) === 0;
  }

  /** The steps from one zero to the next. */
  private get period(): number {
    if (!this.isFreeRunning) return this.state.load;
    return this.state.control & Control.Size32 ? 2 ** 32 : 2 ** 16;
  }

  private get prescale(): number {
    return PRESCALES[(this.state.control >> 2) & 3];
  }

  private restart(): void {
    const { state } = this;
    state.count = this.isFreeRunning ? this.period - 1 : state.load;
    state.stepsToZero = state.count;
    state.startedAt = this.device.now;
    state.counted = 0;
    state.running = (state.control & Control.Enable) !== 0;
    this.catchUp();
  }

  private catchUp(): void {
    const { state } = this;
    if (!state.running) return;
    const total = Math.floor(this.clock.cyclesIn(this.device.now - state.startedAt) / this.prescale);
    const steps = total - state.counted;
    const pastZero = steps - state.stepsToZero;
    state.counted = total;
    if (pastZero < 0) {
      state.stepsToZero = -pastZero;
      if (steps > 0) state.count = state.stepsToZero;
      return;
    }
    const { period } = this;
    state.expired = true;
    state.running = period > 0 && (state.control & Control.OneShot) === 0;
    state.stepsToZero = state.running ? period - (pastZero % period) : 0;
    state.count = state.stepsToZero === period ? 0 : state.stepsToZero;
  }

  /** The tick by which it has counted so many further steps. */
  private timeAfter(steps: number): number {
    const { state } = this;
    return state.running ? state.startedAt + this.clock.ticksFor((state.counted + steps) * this.prescale) : NEVER;
  }

  private update(): void {
    const { state } = this;
    if (state.running && !state.expired && state.control & Control.IntEnable) {
      this.device.schedule(this.alarm, this.timeAfter(state.stepsToZero));
    } else this.alarm.cancel();
    this.changed();
  }
}

export const sp804: DeviceType<{ clock: number }> = {
  description: "ARM SP804 dual timer",
  size: 0x1000,
  options: { clock: { kind: "frequency", default: 1_000_000, description: "The clock that both timers count." } },
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device, { clock }) {
    const irq = device.output("irq");
    const changed = (): void => irq.set(timers[0].interrupts || timers[1].interrupts);
    const timers: Timer[] = [0, 1].map((index) => new Timer(device, index, device.rate(clock), changed));
    identify(device, 0x00141804);
  },
};
