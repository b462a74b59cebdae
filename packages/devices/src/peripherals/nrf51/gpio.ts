import type { DeviceType } from "../../device/device.ts";
import { UNTIL_DISTURBED } from "../../device/register.ts";
import { withSetAndClear } from "./tasks-and-events.ts";

const PINS = Array.from({ length: 32 }, (_, pin) => pin);

const enum Config {
  Output = 1,
  Disconnected = 2,
}

const PULL_UP = 3;

export const nrf51Gpio: DeviceType<{ pullUps: number }> = {
  description: "Nordic nRF51 GPIO port",
  size: 0x1000,
  options: {
    pullUps: {
      kind: "address",
      default: 0,
      max: 0xffffffff,
      description: "The pins that the board pulls up, a bit each.",
    },
  },
  inputs: PINS.length,
  outputs: PINS.map((pin) => `pin${pin}`),
  restorable: true,
  create(device, { pullUps }) {
    /** An input drives its pin from its first change on. Until then the pin is left to its resistors. */
    const outside = device.keep({ driven: 0, levels: 0 });
    device.onInput((pin, level) => {
      outside.driven |= 1 << pin;
      outside.levels = (outside.levels & ~(1 << pin)) | (Number(level) << pin);
    });

    /** Drive modes 4 and 5 let go of the pin for a 0, and modes 6 and 7 for a 1. */
    function drives(pin: number): boolean {
      const mode = (configs[pin].value >> 8) & 7;
      return ((direction.value >> pin) & 1) !== 0 && (mode < 4 || ((out.value >> pin) & 1) === Number(mode < 6));
    }

    function levelOf(pin: number): number {
      const pull = (configs[pin].value >> 2) & 3;
      if (drives(pin)) return (out.value >> pin) & 1;
      if ((outside.driven >> pin) & 1) return (outside.levels >> pin) & 1;
      return (pullUps >> pin) & 1 || Number(pull === PULL_UP);
    }

    function update(): void {
      for (const pin of PINS) device.outputs[pin].set(((out.value >> pin) & 1) !== 0 && drives(pin));
    }

    const out = withSetAndClear(device, { name: "OUT", offset: 0x504 }, update);
    device.register({
      name: "IN",
      offset: 0x510,
      access: "ro",
      peek: () =>
        PINS.reduce((bits, pin) => (configs[pin].value & Config.Disconnected ? bits : bits | (levelOf(pin) << pin)), 0),
      stableUntil: UNTIL_DISTURBED,
    });
    const direction = withSetAndClear(device, { name: "DIR", offset: 0x514 }, () => {
      for (const pin of PINS)
        configs[pin].value = (configs[pin].value & ~Config.Output) | ((direction.value >> pin) & 1);
      update();
    });
    const configs = PINS.map((pin) =>
      device.register({
        name: `PIN_CNF${pin}`,
        offset: 0x700 + 4 * pin,
        reset: Config.Disconnected,
        mask: 0x3070f,
        write(value) {
          direction.value = ((direction.value & ~(1 << pin)) | ((value & Config.Output) << pin)) >>> 0;
          update();
        },
      }),
    );
    device.onReset(() => {
      device.resetRegisters();
      update();
    });
  },
};
