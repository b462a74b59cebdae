import type { Device, DeviceType } from "../../device/device.ts";
import type { Rate } from "../../device/rate.ts";
import { UNTIL_DISTURBED } from "../../device/register.ts";
import { CLOCK_OPTION, identifyPart } from "./cmsdk.ts";
import { DownCounter } from "./down-counter.ts";

const enum Control {
  OneShot = 0x01,
  Size32 = 0x02,
  IntEnable = 0x20,
  Periodic = 0x40,
  Enable = 0x80,
}

/** By bits 3:2 of the control register. */
const PRESCALES = [1, 16, 256, 256];

interface Timer {
  interrupts(): boolean;
  /** After the registers have been reset. */
  reset(): void;
}

/**
 * The registers are those of an SP804. Unlike `sp804`, which follows QEMU's model of that part, a period is one step
 * longer than the load, and a write to the control register leaves the count alone.
 */
function createTimer(device: Device, index: number, clock: Rate, changed: () => void): Timer {
  const [timer, base] = [`TIMER${index + 1}`, 0x20 * index];
  /** With 16 bits, the upper half of the value stands still. */
  const state = device.keep({ upperHalf: 0xffff0000 });
  const counter = new DownCounter(device, timer, clock, { count: 0xffff, reload: 0xffff }, () => {
    raw.value = 1;
    changed();
  });
  const value = (): number => state.upperHalf + counter.count;
  const interrupts = (): boolean => raw.value !== 0 && (control.value & Control.IntEnable) !== 0;

  function configure(from: number): void {
    const mode = control.value;
    const top = mode & Control.Size32 ? 0xffffffff : 0xffff;
    state.upperHalf = (from & ~top) >>> 0;
    counter.change({
      count: (from & top) >>> 0,
      reload: mode & Control.Periodic ? (load.value & top) >>> 0 : top,
      divider: PRESCALES[(mode >> 2) & 3],
      isOneShot: (mode & Control.OneShot) !== 0,
      isRunning: (mode & Control.Enable) !== 0,
    });
    counter.watch(raw.value === 0);
    changed();
  }

  const load = device.register({ name: `${timer}LOAD`, offset: base, write: configure });
  device.register({
    name: `${timer}VALUE`,
    offset: base + 0x04,
    access: "ro",
    peek: value,
    stableUntil: () => counter.nextStep,
  });
  const control = device.register({
    name: `${timer}CONTROL`,
    offset: base + 0x08,
    reset: Control.IntEnable,
    mask: 0xef,
    write: () => configure(value()),
  });
  device.register({
    name: `${timer}INTCLR`,
    offset: base + 0x0c,
    access: "wo",
    write() {
      raw.value = 0;
      configure(value());
    },
  });
  const raw = device.register({ name: `${timer}RIS`, offset: base + 0x10, access: "ro" });
  device.register({
    name: `${timer}MIS`,
    offset: base + 0x14,
    access: "ro",
    peek: () => Number(interrupts()),
    stableUntil: UNTIL_DISTURBED,
  });
  device.register({
    name: `${timer}BGLOAD`,
    offset: base + 0x18,
    peek: () => load.value,
    stableUntil: UNTIL_DISTURBED,
    write(next) {
      load.value = next;
      configure(value());
    },
  });
  return { interrupts, reset: () => configure(0xffffffff) };
}

export const cmsdkDualTimer: DeviceType<{ clock: number }> = {
  description: "Arm CMSDK dual timer",
  size: 0x1000,
  options: { clock: CLOCK_OPTION },
  outputs: ["irq"],
  byteLanes: false,
  restorable: true,
  create(device, { clock }) {
    const irq = device.output("irq");
    const changed = (): void => irq.set(timers.some((timer) => timer.interrupts()));
    const timers: Timer[] = [0, 1].map((index) => createTimer(device, index, device.rate(clock), changed));
    identifyPart(device, 0x823);
    device.onReset(() => {
      device.resetRegisters();
      for (const timer of timers) timer.reset();
    });
  },
};
