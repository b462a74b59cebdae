import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

const [IRQ_STATUS, SELECT, ENABLE, DISABLE, VECTOR, DEFAULT] = [0, 0x0c, 0x10, 0x14, 0x30, 0x34];

function controller() {
  const vic = bench("pl190");
  for (const [priority, source] of [31, 4].entries()) {
    vic.write(0x100 + 4 * priority, 1000 + source);
    vic.write(0x200 + 4 * priority, 0x20 | source);
  }
  vic.write(DEFAULT, 999);
  vic.write(ENABLE, 0xffffffff);
  return vic;
}

test("handlers nest in order of priority", () => {
  const { at, read, write, inputs, log } = controller();
  const vectors = [0, 4, 31].map((source, step) => {
    at(10 * step);
    inputs[source].set(true);
    at(10 * step + 5);
    return read(VECTOR);
  });
  expect(vectors).toEqual([999, 1004, 1031]);
  expect(log.splice(0)).toEqual(["0 irq up", "5 irq down", "10 irq up", "15 irq down", "20 irq up", "25 irq down"]);
  for (const [step, source] of [31, 4].entries()) {
    at(30 + step);
    inputs[source].set(false);
    write(VECTOR, 0);
  }
  at(40);
  write(VECTOR, 0);
  expect([log, read(IRQ_STATUS)]).toEqual([["40 irq up"], 1]);
});

test("a disabled source gives neither its vector nor an FIQ", () => {
  const { at, read, write, inputs, log } = controller();
  write(DISABLE, 0x80000001);
  write(SELECT, 1);
  for (const source of [0, 4, 31]) inputs[source].set(true);
  expect(read(VECTOR)).toBe(1004);
  at(8);
  write(ENABLE, 1);
  expect(log).toEqual(["0 irq up", "0 irq down", "8 fiq up"]);
});

test("a spurious or debug read begins no handler", () => {
  const { read, peek, inputs, log } = controller();
  expect(read(VECTOR)).toBe(999);
  inputs[7].set(true);
  expect([peek(VECTOR), log]).toEqual([999, ["0 irq up"]]);
});
