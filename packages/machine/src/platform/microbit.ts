// The first BBC micro:bit, whose chip is Nordic's nRF51822.
import type { Board } from "./board-spec.ts";
import type { DeviceSpec } from "./platform.ts";

const KIB = 1024;
const SRAM = { base: 0x20000000, size: 16 * KIB };
const PERIPHERALS = 0x40000000;
const ERASED = { readOnly: true, fill: 0xff };
/** The two wires of the I2C bus, and the buttons A and B. */
const PULLED_UP_PINS = [0, 30, 17, 26];

/** A peripheral's number gives both its page and its interrupt. */
function peripheral(name: string, type: string, number: number): DeviceSpec {
  return { name, type, base: PERIPHERALS + 0x1000 * number, irq: `nvic.${number}` };
}

export function microbit(): Board {
  const pullUps = PULLED_UP_PINS.reduce((bits, pin) => bits + 2 ** pin, 0);
  return {
    type: "cortex-m0",
    clockHz: 16_000_000,
    configuration: { interrupts: 32, mpuRegions: 0 },
    ram: SRAM,
    memories: [
      { name: "flash", base: 0, size: 256 * KIB, ...ERASED },
      { name: "uicr", base: 0x10001000, size: KIB, ...ERASED },
      { name: "sram", ...SRAM },
    ],
    // Nordic's start-up code reads the chip's revision from the second range.
    reserved: [
      { base: PERIPHERALS, size: 0x20000000 },
      { base: 0xf0000000, size: 0x10000000 },
    ],
    devices: [
      { name: "ficr", type: "nrf51-ficr", base: 0x10000000 },
      peripheral("clock", "nrf51-clock", 0),
      { ...peripheral("uart0", "nrf51-uart", 2), options: { output: "console", input: "stdin" } },
      peripheral("twi0", "microbit-twi", 3),
      ...[0, 1, 2].map((index) => peripheral(`timer${index}`, "nrf51-timer", 8 + index)),
      peripheral("rtc0", "nrf51-rtc", 11),
      peripheral("temp", "nrf51-temperature", 12),
      peripheral("rng", "nrf51-rng", 13),
      { ...peripheral("wdt", "nrf51-watchdog", 16), irq: { irq: "nvic.16", reset: ["reset", "clock.0"] } },
      peripheral("rtc1", "nrf51-rtc", 17),
      { name: "nvmc", type: "nrf51-nvmc", base: 0x4001e000 },
      { name: "gpio", type: "nrf51-gpio", base: 0x50000000, options: { pullUps } },
    ],
    boot: { address: 0 },
  };
}
