import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";
import { Bus, Device, Memory } from "../index.ts";

const [SOURCE, DESTINATION, LENGTH, CONTROL, STATUS, CLEAR, ABORT, REMAINING] = [0, 4, 8, 12, 16, 20, 24, 28];
const [START, IRQ, FIXED_SOURCE, FIXED_DESTINATION, BYTES] = [1, 2, 4, 8, 16];
const [BUSY, DONE, ERROR, ABORTED] = [1, 2, 4, 8];
const PORT = 0x1000;

/** A burst of n words to the RAM takes n + 2 cycles of 10 ns, and an access to the port takes one. */
function started(source, destination, length, mode = 0) {
  const ram = Uint8Array.from({ length: 256 }, (_, address) => address);
  const written = [];
  let reads = 0;
  const port = {
    size: 4,
    create: (device) =>
      device.register({ name: "DATA", offset: 0, read: () => ++reads, write: (value) => written.push(value) }),
  };
  function connect(sim, device) {
    const bus = new Bus(sim, "bus", { cycle: 10, latency: 1 });
    bus.map(new Memory(sim, "ram", ram).socket, { base: 0, size: 256, latency: 2, burst: 1 });
    bus.map(new Device(sim, "port", port, { cycle: 10 }).socket, { base: PORT, size: 4 });
    bus.attach(device.masterSocket);
  }
  const dma = bench("dma", { connect });
  dma.write(SOURCE, source);
  dma.write(DESTINATION, destination);
  dma.write(LENGTH, length);
  dma.write(CONTROL, START | IRQ | mode);
  return { ...dma, ram, written };
}

test("it copies in bursts, with a short last one", () => {
  const { at, read, write, ram, log, isIdle } = started(1, 129, 37);
  at(130);
  expect([read(STATUS), read(REMAINING)]).toEqual([BUSY, 21]);
  at(400);
  expect([read(STATUS), [...ram.subarray(128, 167)]]).toEqual([DONE, [128, ...ram.subarray(1, 38), 166]]);
  write(CLEAR, DONE);
  expect([log, isIdle()]).toEqual([["0 irq expected", "320 irq up", "400 irq down"], true]);
});

test.each([
  ["words", 0, [0x03020100, 0x07060504], 60],
  ["bytes", BYTES, [0, 1, 2, 3, 4, 5, 6, 7], 120],
])("it feeds %s to a fixed address", (_, width, expected, time) => {
  const { at, written, log } = started(0, PORT, 8, FIXED_DESTINATION | width);
  at(1000);
  expect([written, log[1]]).toEqual([expected, `${time} irq up`]);
});

test("it drains a fixed address", () => {
  const { at, ram } = started(PORT, 16, 8, FIXED_SOURCE);
  at(1000);
  expect([...ram.subarray(16, 25)]).toEqual([1, 0, 0, 0, 2, 0, 0, 0, 24]);
});

test("the greatest length runs until a bus error", () => {
  const { at, read, log } = started(0, 224, 0xffffffff);
  at(1000);
  expect([read(STATUS), read(REMAINING), log[1]]).toEqual([ERROR, 0xffffffff - 32, "310 irq up"]);
});

test("an abort lets the burst finish, a start meanwhile is ignored, and a later one works", () => {
  const { at, read, write, log } = started(0, 128, 64);
  at(130);
  write(LENGTH, 0);
  write(CONTROL, START | IRQ);
  write(ABORT, 1);
  at(300);
  expect([read(STATUS), read(REMAINING)]).toEqual([ABORTED, 32]);
  write(CONTROL, START | IRQ);
  expect(read(STATUS)).toBe(DONE);
  expect(log).toEqual(["0 irq expected", "240 irq up", "300 irq down", "300 irq expected", "300 irq up"]);
});
