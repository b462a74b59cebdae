import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

const [DR, RSR, FR, IBRD, FBRD, LCR_H, CR, IFLS, IMSC] = [0, 4, 0x18, 0x24, 0x28, 0x2c, 0x30, 0x34, 0x38];
const [RIS, ICR] = [0x3c, 0x44];
const [RX, TX, RT] = [0x10, 0x20, 0x40];

/** The source gives each of `deliveries` in turn and then ends. With `late`, the test delivers. */
function uart(deliveries = [], { late = false } = {}) {
  const sent = [];
  const asked = [];
  const pending = [];
  const read = (deliver) => {
    asked.push(device.sim.now);
    const text = deliveries.length > 0 ? deliveries.shift() : "";
    if (late) pending.push(() => deliver(Buffer.from(text)));
    else deliver(text === undefined ? undefined : Buffer.from(text));
  };
  const host = { openOutput: () => (bytes) => sent.push(...bytes), openInput: () => ({ read }) };
  const device = bench("pl011", { host });
  /** 500 kbaud with eight data bits: 2 µs a bit, and 20 µs a character. */
  function configure(lineControl = 0x70) {
    device.write(IBRD, 3);
    device.write(LCR_H, lineControl);
  }
  function drain() {
    let text = "";
    while (!(device.peek(FR) & 0x10)) text += String.fromCharCode(device.read(DR));
    return text;
  }
  return { ...device, sent, asked, pending, configure, drain };
}

test("it transmits though never enabled, and each byte raises TX", () => {
  const { at, write, sent, log, isIdle } = uart();
  write(IMSC, TX);
  at(7);
  write(DR, 0x141);
  at(9);
  write(ICR, TX);
  expect([sent, log, isIdle()]).toEqual([[0x41], ["7 irq up", "9 irq down"], true]);
});

test("printing never asks for input, and the sixteenth poll in a row does", () => {
  const { read, write, asked } = uart(["a"]);
  for (let i = 0; i < 45; i++) {
    read(FR);
    if (i % 15 === 14) write(DR, 0);
  }
  for (let i = 0; i < 15; i++) read(FR);
  expect(asked).toEqual([]);
  read(FR);
  expect(asked).toEqual([0]);
});

test.each([
  ["115200 baud if no divisor is set", 0, 0, 0, 86_806],
  ["8N1 at a divisor of 13 1/64", 13, 1, 0x60, 86_771],
  ["7 bits, parity and two stop bits", 3, 0, 0x4a, 22_000],
])("a character's time: %s", (_, integer, fraction, lineControl, time) => {
  const { at, write, log } = uart(["a"]);
  write(IBRD, integer);
  write(FBRD, fraction);
  write(LCR_H, lineControl);
  write(IMSC, RX);
  at(1e6);
  expect(log).toEqual([`${time} irq up`]);
});

test("a full FIFO holds the sender back", () => {
  const { at, read, configure, drain, isIdle } = uart(["abcdefghij", "klmnopqrst"]);
  configure();
  read(DR);
  at(1e6);
  expect([read(FR), isIdle(), drain()]).toEqual([0xc0, true, "abcdefghijklmnop"]);
  at(1e6 + 59_999);
  expect(drain()).toBe("qr");
  at(2e6);
  expect([drain(), read(RSR), isIdle()]).toEqual(["st", 0, true]);
});

test("with timeouts unmasked, RX waits for its level and RT brings the rest", () => {
  const { at, read, write, configure, drain, log } = uart(["abcdef"]);
  configure();
  write(IFLS, 1 << 3);
  write(IMSC, RX | RT);
  at(90_000);
  expect([read(RIS), drain()]).toEqual([RX, "abcd"]);
  at(200_000);
  expect([read(RIS), drain()]).toEqual([RX | RT, "ef"]);
  expect(log).toEqual(["80000 irq up", "90000 irq down", "184000 irq up", "200000 irq down"]);
});

test("with timeouts masked, the first byte raises RX", () => {
  const { at, write, configure, log } = uart(["abc"]);
  configure();
  write(IMSC, RX);
  at(1e6);
  expect(log).toEqual(["20000 irq up"]);
});

test("a source with nothing yet is asked every 10 ms, and an ended one never", () => {
  const { at, read, write, asked, log, isIdle } = uart([undefined, undefined, "a"]);
  write(IMSC, RX);
  at(3e7);
  read(DR);
  read(DR);
  expect([asked, log[0], isIdle()]).toEqual([[0, 1e7, 2e7, 3e7], "20086806 irq up", true]);
});

test("a guest that polls causes no event while the source has nothing", () => {
  const { at, read, asked, isIdle } = uart([undefined, undefined]);
  read(DR);
  expect(isIdle()).toBe(true);
  for (const time of [9e6, 12e6]) {
    at(time);
    read(FR);
  }
  expect(asked).toEqual([0, 12e6]);
});

test("one read is outstanding at a time, and a late delivery does not delay the byte", () => {
  const { at, read, write, asked, pending, log } = uart(["a"], { late: true });
  write(IMSC, RX);
  read(DR);
  at(15);
  pending[0]();
  at(1e6);
  expect([asked, log]).toEqual([[0], ["86806 irq up"]]);
});

test("loopback receives what is sent, can overrun, and shuts out the source", () => {
  const { read, write, drain, asked } = uart(["z"]);
  write(CR, 0x381);
  write(DR, 0x61);
  write(DR, 0x62);
  expect([read(RSR), read(RIS), drain(), asked]).toEqual([8, 0x400 | TX | RX, "a", []]);
  write(RSR, 0xff);
  expect(read(RSR)).toBe(0);
});
