import type { SimEvent } from "@tandemsim/kernel";
import type { Device } from "../device/device.ts";
import type { DeviceType } from "../device/device-type.ts";
import type { Rate } from "../device/rate.ts";
import { identify } from "./primecell.ts";

const enum Control {
  OneShot = 0x01,
  Size32 = 0x02,
  IntEnable = 0x20,
  Periodic = 0x40,
  Enable = 0x80,
}

/** By bits 3:2 of the control register. The manual leaves the last undefined. */
const PRESCALES = [1, 16, 256, 1];

/** One of the two down-counters. Each access first works out what has happened since the one before. */
class Timer {
  private control: number = Control.IntEnable;
  private load = 0;
  private count = 0;
  /** The same as `count`, except in the step that shows zero, by when the next period has been fixed. */
  private stepsToZero = 0;
  private expired = false;
  private running = false;
  /** `count` is the value `counted` steps after `startedAt`. Measuring from the start keeps rounding from adding up. */
  private startedAt = 0;
  private counted = 0;
  private readonly alarm: SimEvent;

  constructor(
    private readonly device: Device,
    index: number,
    private readonly clock: Rate,
    private readonly changed: () => void,
  ) {
    const timer = `Timer${index + 1}`;
    const base = 0x20 * index;
    const reading = (value: () => number | boolean) => (): number => {
      this.catchUp();
      return Number(value());
    };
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
      peek: () => this.load,
      write: writing((value) => {
        this.load = value;
        this.restart();
      }),
    });
    device.register({ name: `${timer}Value`, offset: base + 0x04, access: "ro", peek: reading(() => this.count) });
    device.register({
      name: `${timer}Control`,
      offset: base + 0x08,
      mask: 0xef,
      peek: () => this.control,
      write: writing((value) => {
        this.control = value;
        // QEMU reloads here and the hardware does not. Firmware for QEMU fires a one-shot timer again this way.
        if (value & Control.Enable) this.restart();
        else this.running = false;
      }),
    });
    device.register({
      name: `${timer}IntClr`,
      offset: base + 0x0c,
      access: "wo",
      write: writing(() => {
        this.expired = false;
      }),
    });
    device.register({ name: `${timer}RIS`, offset: base + 0x10, access: "ro", peek: reading(() => this.expired) });
    device.register({ name: `${timer}MIS`, offset: base + 0x14, access: "ro", peek: reading(() => this.interrupts) });
    device.register({
      name: `${timer}BGLoad`,
      offset: base + 0x18,
      peek: () => this.load,
      write: writing((value) => {
        this.load = value;
      }),
    });
  }

  get interrupts(): boolean {
    return this.expired && (this.control & Control.IntEnable) !== 0;
  }

  private get isFreeRunning(): boolean {
    return (this.control & (Control.Periodic | Control.OneShot)) === 0;
  }

  /** The steps from one zero to the next. */
  private get period(): number {
    if (!this.isFreeRunning) return this.load;
    return this.control & Control.Size32 ? 2 ** 32 : 2 ** 16;
  }

  private get prescale(): number {
    return PRESCALES[(this.control >> 2) & 3];
  }

  private restart(): void {
    this.count = this.isFreeRunning ? this.period - 1 : this.load;
    this.stepsToZero = this.count;
    this.startedAt = this.device.now;
    this.counted = 0;
    this.running = (this.control & Control.Enable) !== 0;
    this.catchUp();
  }

  private catchUp(): void {
    if (!this.running) return;
    const total = Math.floor(this.clock.cyclesIn(this.device.now - this.startedAt) / this.prescale);
    const steps = total - this.counted;
    const pastZero = steps - this.stepsToZero;
    this.counted = total;
    if (pastZero < 0) {
      this.stepsToZero = -pastZero;
      if (steps > 0) this.count = this.stepsToZero;
      return;
    }
    const { period } = this;
    this.expired = true;
    this.running = period > 0 && (this.control & Control.OneShot) === 0;
    this.stepsToZero = this.running ? period - (pastZero % period) : 0;
    this.count = this.stepsToZero === period ? 0 : this.stepsToZero;
  }

  private update(): void {
    if (this.running && !this.expired && this.control & Control.IntEnable) {
      const cycles = (this.counted + this.stepsToZero) * this.prescale;
      this.device.schedule(this.alarm, this.startedAt + this.clock.ticksFor(cycles));
    } else this.alarm.cancel();
    this.changed();
  }
}

export const sp804: DeviceType<{ clock: number }> = {
  description: "ARM SP804 dual timer",
  size: 0x1000,
  options: { clock: { kind: "frequency", default: 1_000_000, description: "The clock that both timers count." } },
  outputs: ["irq"],
  create(device, { clock }) {
    const irq = device.output("irq");
    const changed = (): void => irq.set(timers[0].interrupts || timers[1].interrupts);
    const timers: Timer[] = [0, 1].map((index) => new Timer(device, index, device.rate(clock), changed));
    identify(device, 0x00141804);
  },
};
