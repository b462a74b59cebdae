import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

const [DATA, STATUS, CLEAR, READ_ENABLE, READ_THRESHOLD, WRITE_ENABLE, WRITE_THRESHOLD] = [0, 8, 12, 16, 20, 24, 28];

test("overflow and underflow lose nothing that it holds, and stay until cleared", () => {
  const { read, write, peek } = bench("fifo", { options: { depth: 2 } });
  for (const word of [1, 2, 3]) write(DATA, word);
  expect([read(STATUS), peek(DATA), read(DATA)]).toEqual([0b0111, 1, 1]);
  write(DATA, 4);
  expect([read(DATA), read(DATA), read(DATA), read(STATUS)]).toEqual([2, 4, 0, 0b1100]);
  write(CLEAR, 0b0100);
  expect(read(STATUS)).toBe(0b1000);
});

test("the lines follow their thresholds", () => {
  const { at, read, write, log } = bench("fifo", { options: { depth: 4 } });
  write(READ_THRESHOLD, 3);
  write(WRITE_THRESHOLD, 3);
  write(READ_ENABLE, 1);
  write(WRITE_ENABLE, 1);
  for (let time = 1; time <= 8; time++) {
    at(time);
    if (time <= 4) write(DATA, time);
    else read(DATA);
  }
  expect(log).toEqual(["0 writable up", "2 writable down", "3 readable up", "6 readable down", "7 writable up"]);
});
