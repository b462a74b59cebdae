import { expect, test } from "vitest";
import { InitiatorSocket, Payload, QuantumKeeper, Simulation, TargetSocket } from "../src/index.ts";
import { logOf } from "./support/log.ts";

const counting = (length) => Uint8Array.from({ length }, (_, i) => i + 1);

test.each([1, 4, 32, 33])("a payload of %i bytes is written and read back, and touches nothing else", (length) => {
  const memory = new Uint8Array(40);
  new Payload(counting(40)).prepare("write", 1003, length).applyTo(memory, 3);
  expect([...memory]).toEqual([0, 0, 0, ...counting(length), ...Array(37 - length).fill(0)]);
  const payload = new Payload(40).prepare("read", 3, length);
  payload.applyTo(memory.map((byte) => byte || 255));
  expect([payload.ok, ...payload.data]).toEqual([true, ...counting(length), ...Array(40 - length).fill(0)]);
});

test.each([
  ["address-error", { address: -1 }],
  ["address-error", { address: 5 }],
  ["burst-error", { length: 0 }],
  ["burst-error", { length: 5 }],
  ["byte-enable-error", { byteEnables: new Uint8Array(0) }],
])("a write gets %s, and changes nothing, with %j", (response, fields) => {
  const memory = new Uint8Array(8);
  const payload = Object.assign(new Payload(counting(4)).prepare("write", 0), fields);
  payload.applyTo(memory);
  expect([payload.response, memory]).toEqual([response, new Uint8Array(8)]);
});

test("an extension is found by its class", () => {
  class Secure {}
  class Cached {}
  const [payload, secure] = [new Payload(), new Secure()];
  payload.setExtension(secure);
  expect(payload.getExtension(Secure)).toBe(secure);
  expect(payload.getExtension(Cached)).toBeUndefined();
  payload.clearExtension(Secure);
  expect(payload.getExtension(Secure)).toBeUndefined();
});

test("a keeper's own quantum wins over the global one", () => {
  const sim = new Simulation();
  sim.globalQuantum = 10;
  const keepers = [new QuantumKeeper(sim), new QuantumKeeper(sim, 11)];
  for (const keeper of keepers) keeper.offset = 10;
  expect(keepers.map(({ needsSync }) => needsSync)).toEqual([true, false]);
});

test("a target with many initiators answers the one that called, and invalidates for all", () => {
  const log = logOf((sim, say) => {
    const target = new TargetSocket(sim, "target", { transport: (_, delay) => delay + 5 }, { many: true });
    const [a, b] = ["a", "b"].map(
      (name) =>
        new InitiatorSocket(sim, name, {
          nbTransport(_, { phase }) {
            say(name, phase);
            return "completed";
          },
          invalidateDmi: (start, end) => say(name, start, end),
        }),
    );
    b.bind(target);
    a.bind(target);
    sim.elaborate();
    a.nbTransport(new Payload(), { phase: "begin-request", delay: 1 });
    sim.run();
    target.invalidateDmi(2, 3);
  });
  expect(log).toEqual(["6 2 a begin-response", "6 3 b 2 3", "6 3 a 2 3"]);
});

const timesOf = (log) => log.map((line) => line.replace(/ \d+/, ""));

test("a blocking target gives one response at a time to a non-blocking initiator", () => {
  const log = logOf((sim, say) => {
    const socket = new InitiatorSocket(sim, "cpu", {
      nbTransport(payload, timing) {
        say(payload.address);
        timing.delay = 10;
        return "completed";
      },
    });
    socket.bind(new TargetSocket(sim, "target", { transport: (_, delay) => delay + 5 }));
    sim.elaborate();
    for (const i of [0, 1, 2])
      socket.nbTransport(new Payload().prepare("read", i), { phase: "begin-request", delay: i });
    sim.run();
  });
  expect(timesOf(log)).toEqual(["5 0", "15 1", "25 2"]);
});

test("a delay on end-request holds back the next blocking call, and a caller that is killed gives up its turn", () => {
  const log = logOf((sim, say) => {
    const target = new TargetSocket(sim, "target", {
      nbTransport(payload) {
        say(payload.address);
        target.nbTransport(payload, { phase: "end-request", delay: 10 });
        return "accepted";
      },
    });
    const socket = new InitiatorSocket(sim, "cpu");
    socket.bind(target);
    const callers = [0, 1, 2].map((i) =>
      sim.spawn(function* () {
        yield* socket.transport(new Payload().prepare("read", i), i);
      }),
    );
    sim.runFor(5);
    callers[1].kill();
    sim.run();
  });
  expect(timesOf(log)).toEqual(["0 0", "10 2"]);
});

test("a single socket's calls can be the handlers of a target with many initiators", () => {
  const sim = new Simulation();
  const exit = new InitiatorSocket(sim, "exit");
  exit.bind(new TargetSocket(sim, "memory", { transport: (_, delay) => delay + 5, debug: () => 4 }));
  const handlers = { transport: exit.forward.bind(exit), debug: exit.debug.bind(exit) };
  const entry = new TargetSocket(sim, "entry", handlers, { many: true });
  const cpus = ["a", "b"].map((name) => new InitiatorSocket(sim, name));
  for (const cpu of cpus) cpu.bind(entry);
  sim.elaborate();
  expect([cpus[1].forward(new Payload(), 1), cpus[1].debug(new Payload())]).toEqual([6, 4]);
});
