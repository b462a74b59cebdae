// The interface that all of the nRF51's peripherals share: tasks that a write triggers, and events that interrupt.
import type { Device } from "../../device/device.ts";
import { type Register, type RegisterSpec, UNTIL_DISTURBED } from "../../device/register.ts";

export const LOW_FREQUENCY_HZ = 32_768;
export const HIGH_FREQUENCY_HZ = 16_000_000;

export function task(device: Device, name: string, offset: number, action: () => void): void {
  device.register({
    name: `TASKS_${name}`,
    offset,
    access: "wo",
    write(value) {
      if (value & 1) action();
    },
  });
}

/** Declares a register, and after it one that sets its bits and one that clears them. All three read it. */
export function withSetAndClear(device: Device, spec: RegisterSpec, changed: () => void): Register {
  const bits = device.register({ ...spec, write: changed });
  for (const [index, suffix] of ["SET", "CLR"].entries()) {
    device.register({
      name: spec.name + suffix,
      offset: spec.offset + 4 * (index + 1),
      mask: spec.mask,
      byteLanes: false,
      peek: () => bits.value,
      stableUntil: UNTIL_DISTURBED,
      write(ones) {
        bits.value = (suffix === "SET" ? bits.value | ones : bits.value & ~ones) >>> 0;
        changed();
      },
    });
  }
  return bits;
}

/** A peripheral's events, its interrupt enable and its output `irq`. Event N is at 0x100 + 4N, and has bit N. */
export class Events {
  private readonly registers = new Map<number, Register>();
  private readonly enable: Register;

  /** `written` is called after the guest has changed an event or the enable. `extras` add to an event's declaration. */
  constructor(
    private readonly device: Device,
    numbers: Readonly<Record<string, number>>,
    written: () => void = () => {},
    extras: Readonly<Record<number, Partial<RegisterSpec>>> = {},
  ) {
    const write = (): void => {
      this.update();
      written();
    };
    for (const [name, event] of Object.entries(numbers)) {
      const spec = { name: `EVENTS_${name}`, offset: 0x100 + 4 * event, mask: 1, write, ...extras[event] };
      this.registers.set(event, device.register(spec));
    }
    const mask = Object.values(numbers).reduce((bits, event) => bits | (1 << event), 0);
    this.enable = withSetAndClear(device, { name: "INTEN", offset: 0x300, mask }, write);
  }

  isSet(event: number): boolean {
    return this.registers.get(event)?.value === 1;
  }

  interruptsOn(event: number): boolean {
    return ((this.enable.value >> event) & 1) !== 0;
  }

  raise(event: number): void {
    (this.registers.get(event) as Register).value = 1;
    this.update();
  }

  /** Resets all of the device's registers, and so lowers its interrupt. */
  resetDevice(): void {
    this.device.resetRegisters();
    this.update();
  }

  private update(): void {
    let isRaised = false;
    for (const [event, { value }] of this.registers) isRaised ||= value !== 0 && this.interruptsOn(event);
    this.device.output("irq").set(isRaised);
  }
}

/** Has `reset` called when the chip is reset, and when the guest switches the peripheral off. */
export function onResetOrPowerOff(device: Device, reset: () => void): void {
  const power = device.register({
    name: "POWER",
    offset: 0xffc,
    reset: 1,
    mask: 1,
    write(isOn) {
      if (!isOn) reset();
      power.value = isOn;
    },
  });
  device.onReset(reset);
}
