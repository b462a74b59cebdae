import { InitiatorSocket, Payload, Simulation } from "@tandemsim/kernel";
import { describe, expect, test } from "vitest";
import { Arbiter, Bus, Memory } from "../index.ts";

/** A transaction of n words to the RAM takes n + 2 cycles. */
function system({ policy, masters = 1, shuffle, cycle = 10 } = {}) {
  const sim = new Simulation({ shuffle });
  const arbiter = policy && new Arbiter(policy, masters);
  const bus = new Bus(sim, "bus", { cycle, latency: 1, arbiter });
  const ram = new Memory(sim, "ram", Uint8Array.from(Array(64).keys()));
  bus.map(ram.socket, { base: 0x100, size: 64, latency: 2, burst: 1 });
  bus.map(new Memory(sim, "rom", new Uint8Array(16), { readOnly: true }).socket, { base: 0x140, size: 16, latency: 5 });
  const sockets = Array.from({ length: masters }, (_, n) => new InitiatorSocket(sim, `master${n}`));
  for (const socket of sockets) bus.attach(socket);
  return { sim, bus, arbiter, sockets };
}

describe("an ideal bus", () => {
  test.each([
    ["read", 0x105, 1, "ok", 30, 5],
    ["read", 0x130, 16, "ok", 60, 0x30],
    ["read", 0x140, 8, "ok", 110, 0],
    ["write", 0x140, 4, "command-error", 60, 0],
    ["read", 0x0ff, 4, "address-error", 10, 0],
    ["read", 0x13c, 8, "address-error", 10, 0],
    ["read", 0x150, 1, "address-error", 10, 0],
  ])("%s at %i of %i bytes: %s after %i ticks", (command, address, length, response, ticks, first) => {
    const { sim, sockets } = system();
    const payload = new Payload(length).prepare(command, address);
    sim.spawn(function* () {
      yield yield* sockets[0].transport(payload, 7);
    });
    sim.run();
    expect([payload.response, sim.now, payload.data[0], payload.address]).toEqual([
      response,
      7 + ticks,
      first,
      address,
    ]);
  });
});

test("mistakes in building a bus are named", () => {
  const { sim, bus, arbiter } = system({ policy: "priority" });
  const { socket } = new Memory(sim, "extra", new Uint8Array(8));
  expect(() => bus.map(socket, { base: 0xfc, size: 8 })).toThrow("extra.socket overlaps ram.socket");
  expect(() => bus.attach(new InitiatorSocket(sim, "second"))).toThrow("second is master 1 of bus");
  expect(() => new Bus(sim, "instant", { cycle: 1, latency: 0, arbiter })).toThrow("a latency of at least 1");
  arbiter.request(0, 0);
  expect(() => arbiter.request(0, 1)).toThrow("already waiting");
});

/**
 * Each thread is a master, the cycle at which it starts and the words of each transaction, made back to back.
 * Gives "master@cycle" for the end of each transaction.
 */
function contend(threads, setup, deltasOf = () => 0) {
  const { sim, sockets, arbiter } = system({ masters: 3, ...setup });
  const { cycle = 10 } = setup;
  const ends = [];
  for (const [master, start, ...bursts] of threads) {
    sim.spawn(function* () {
      yield start * cycle;
      for (const words of bursts) {
        for (let i = 0; i < deltasOf(master); i++) yield 0;
        yield yield* sockets[master].transport(new Payload(4 * words).prepare("read", 0x100));
        ends.push(`${master}@${sim.now / cycle}`);
      }
    });
  }
  sim.run();
  return { ends: ends.join(" "), uses: [0, 1, 2].map((master) => arbiter.useBy(master)) };
}

const TOGETHER = [
  [0, 0, 1, 1],
  [1, 0, 1, 1],
  [2, 0, 1, 1],
];
// Master 1 holds the bus until cycle 6, while 2 and then 0 ask; it asks again at 6.
const STAGGERED = [
  [1, 0, 4, 1],
  [2, 1, 1],
  [0, 2, 1],
];
// Master 1 holds the bus until cycle 6, while 0 and then 2 ask.
const OUT_OF_TURN = [
  [1, 0, 4],
  [0, 1, 1],
  [2, 2, 1],
];
// Master 0 asks in the very instant in which the bus comes free.
const JUST_IN_TIME = [
  [2, 0, 1],
  [1, 1, 1],
  [0, 3, 1],
];

test.each([
  ["priority", "0@3 0@6 1@9 1@12 2@15 2@18", TOGETHER, [0, 6, 12]],
  ["first-come", "0@3 1@6 2@9 0@12 1@15 2@18", TOGETHER, [6, 9, 12]],
  ["round-robin", "0@3 1@6 2@9 0@12 1@15 2@18", TOGETHER, [6, 9, 12]],
  ["priority", "1@6 0@9 1@12 2@15", STAGGERED, [4, 3, 11]],
  ["first-come", "1@6 2@9 0@12 1@15", STAGGERED, [7, 6, 5]],
  ["first-come", "1@6 0@9 2@12", OUT_OF_TURN, [5, 0, 7]],
  ["round-robin", "1@6 2@9 0@12", OUT_OF_TURN, [8, 0, 4]],
  ["priority", "2@3 0@6 1@9", JUST_IN_TIME, [0, 5, 0]],
  ["first-come", "2@3 1@6 0@9", JUST_IN_TIME, [3, 2, 0]],
  ["round-robin", "2@3 0@6 1@9", JUST_IN_TIME, [0, 5, 0]],
])("%s gives %s, in any order of processes and delta cycles", (policy, schedule, threads, waits) => {
  for (const shuffle of [undefined, 1, 2, 3, 4, 5]) {
    for (const cycle of [1, 10]) {
      for (const deltasOf of [() => 0, (master) => 2 * (2 - master), (master) => master]) {
        const { ends, uses } = contend(threads, { policy, shuffle, cycle }, deltasOf);
        expect(ends).toBe(schedule);
        expect(uses.map(({ waited }) => waited / cycle)).toEqual(waits);
      }
    }
  }
});

test("each master's use is counted", () => {
  expect(contend(STAGGERED, { policy: "priority" }).uses[1]).toEqual({ transactions: 2, busy: 90, waited: 30 });
});

test("two threads of one master take turns", () => {
  const threads = [0, 0, 1].map((master) => [master, 0, 1]);
  expect(contend(threads, { policy: "round-robin" }).ends).toBe("0@3 1@6 0@9");
});
