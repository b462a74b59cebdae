import { describe, expect, test } from "vitest";
import { bench } from "../../../test/bench.ts";

const [START, STOP, SHORTS, INTENSET, COMPARE0, CC0] = [0, 4, 0x200, 0x304, 0x140, 0x540];

describe("nrf51-timer", () => {
  const [CAPTURE1, BITMODE, PRESCALER] = [0x44, 0x508, 0x510];

  test("a match that clears gives a period of CC steps, however late it is served", () => {
    const { at, write, log, reset, isIdle } = bench("nrf51-timer");
    write(CC0, 10);
    write(SHORTS, 1);
    write(INTENSET, 1 << 16);
    write(START, 1);
    at(35_500);
    write(COMPARE0, 0);
    at(41_000);
    reset();
    expect([log, isIdle()]).toEqual([["10000 irq up", "35500 irq down", "40000 irq up", "41000 irq down"], true]);
  });

  test("the count wraps at its width, and has no event once all have matched", () => {
    const { at, read, write, isIdle } = bench("nrf51-timer");
    write(BITMODE, 1);
    write(PRESCALER, 0);
    write(START, 1);
    at(1_000_000);
    expect(isIdle()).toBe(true);
    write(COMPARE0, 0);
    write(CAPTURE1, 1);
    // 16000 steps are 62 times 256, and 128.
    expect([read(CC0 + 4), read(COMPARE0)]).toEqual([128, 0]);
    at(1_008_000);
    expect(read(COMPARE0)).toBe(1);
  });
});

test("nrf51-rtc has only the events that are enabled, and overflows at 24 bits", () => {
  const { at, read, write, log, stableUntil } = bench("nrf51-rtc");
  write(0x508, 4095);
  write(CC0, 3);
  write(INTENSET, 1 << 16);
  write(0x344, 2);
  write(START, 1);
  at(1e9);
  expect([log, read(0x504), stableUntil(0x504), read(0x100)]).toEqual([["375000000 irq up"], 8, 1.125e9, 0]);
  write(0xc, 1);
  at(3e9 - 1);
  expect([read(0x504), read(0x104)]).toEqual([0xffffff, 0]);
  at(3e9);
  expect([read(0x504), read(0x104)]).toEqual([0, 1]);
});

test("nrf51-watchdog reloads once each enabled request has come, and resets two cycles after its interrupt", () => {
  const { at, write, log } = bench("nrf51-watchdog");
  write(0x504, 32_767);
  write(0x508, 3);
  write(INTENSET, 1);
  write(START, 1);
  write(0x504, 1e6);
  for (const [time, request] of [
    [1e8, 0x600],
    [5e8, 0x604],
    [9e8, 0x600],
  ]) {
    at(time);
    write(request, 0x6e524635);
  }
  at(2e9);
  expect(log).toEqual(["1500000000 irq up", "1500061036 reset up"]);
});

test("nrf51-rng gives a byte each 167 microseconds, in a sequence that its seed chooses", () => {
  const bytesOf = (seed: number): number[] => {
    const { at, read, write, log, isIdle } = bench("nrf51-rng", { options: { seed } });
    write(INTENSET, 1);
    write(START, 1);
    const bytes = Array.from({ length: 2000 }, (_, index) => {
      at(167_000 * (index + 1));
      return read(0x508);
    });
    write(STOP, 1);
    at(1e9);
    expect([log, isIdle(), read(0x508)]).toEqual([["167000 irq up"], true, bytes.at(-1)]);
    return bytes;
  };
  expect(bytesOf(1)).toEqual(bytesOf(1));
  expect(bytesOf(2)).not.toEqual(bytesOf(1));
  expect(new Set(bytesOf(0)).size).toBeGreaterThan(250);
});

test("nrf51-gpio reads a pin's own drive, else its input, else its resistors", () => {
  const { read, write, inputs, log } = bench("nrf51-gpio", { options: { pullUps: 0b100110 } });
  // An output, an open drain, two inputs of which the second is pulled up, one more, and a disconnected one.
  for (const [pin, config] of [1, 0x601, 0, 0xc, 0, 2].entries()) write(0x700 + 4 * pin, config);
  write(0x508, 3);
  expect([read(0x510), log]).toEqual([0b01111, ["0 pin0 up"]]);
  for (const pin of [1, 2, 4]) inputs[pin].set(true);
  for (const pin of [1, 2]) inputs[pin].set(false);
  expect(read(0x510)).toBe(0b11001);
});

test("nrf51-clock tells why the chip was reset", () => {
  const { read, write, inputs, reset } = bench("nrf51-clock");
  write(0x51c, 9);
  reset();
  expect([read(0x400), read(0x51c)]).toEqual([4, 9]);
  write(0x400, 4);
  inputs[0].set(true);
  reset();
  expect([read(0x400), read(0x51c)]).toEqual([2, 0]);
});

describe("microbit-twi", () => {
  const [STARTRX, STARTTX, RXD, TXD, STOPPED, ERRORSRC] = [0, 8, 0x518, 0x51c, 0x104, 0x4c4];

  /** At the default frequency, a byte takes 36 microseconds. */
  function addressing(address: number) {
    const twi = bench("microbit-twi");
    twi.write(0x500, 5);
    twi.write(0x588, address);
    twi.write(INTENSET, 1 << 2);
    twi.write(STARTTX, 1);
    twi.write(TXD, 7);
    twi.at(72_000);
    return twi;
  }

  test("reads the magnetometer's identifier, and stops by a shortcut", () => {
    const { at, read, write, log } = addressing(0x0e);
    write(SHORTS, 2);
    write(STARTRX, 1);
    at(200_000);
    expect([log, read(RXD), read(STOPPED), read(ERRORSRC)]).toEqual([["144000 irq up"], 0xc4, 1, 0]);
  });

  test("an address with no sensor is not acknowledged", () => {
    const { read } = addressing(0x19);
    expect([read(0x124), read(ERRORSRC), read(0x11c)]).toEqual([1, 2, 0]);
  });
});
