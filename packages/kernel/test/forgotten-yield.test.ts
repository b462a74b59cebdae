// A blocking call that is not given to `yield*` must fail the run, wherever it is made and whether or not it would wait.
import { describe, expect, test } from "vitest";
import * as kernel from "../src/index.ts";

const { Fifo, FifoOut, InitiatorSocket, Mutex, Payload, QuantumKeeper, Semaphore, Simulation, TargetSocket } = kernel;

function fifoWith(sim, ...items) {
  const fifo = new Fifo(sim, "fifo", 2);
  for (const item of items) fifo.tryWrite(item);
  return fifo;
}

function socketTo(sim, transport, name = "socket") {
  const socket = new InitiatorSocket(sim, name);
  socket.bind(new TargetSocket(sim, `${name}Target`, { transport }));
  return socket;
}

function* slowTarget(_, delay) {
  yield 3;
  return delay + 1;
}

function portTo(fifo) {
  const port = new FifoOut(fifo.parent, "port");
  port.bind(fifo);
  return port;
}

const CALLS = [
  ["a write with room", "fifo.write()", (sim) => fifoWith(sim), (fifo) => fifo.write(1)],
  ["a write with no room", "fifo.write()", (sim) => fifoWith(sim, 1, 2), (fifo) => fifo.write(1)],
  ["a write through a port", "fifo.write()", (sim) => portTo(fifoWith(sim)), (port) => port.write(1)],
  ["a read of an item", "fifo.read()", (sim) => fifoWith(sim, 1), (fifo) => fifo.read()],
  ["a read of nothing", "fifo.read()", (sim) => fifoWith(sim), (fifo) => fifo.read()],
  ["a lock", "mutex.lock()", (sim) => new Mutex(sim, "mutex"), (mutex) => mutex.lock()],
  ["a semaphore's wait", "units.wait()", (sim) => new Semaphore(sim, "units", 1), (units) => units.wait()],
  ["a join", "other.join()", (sim) => sim.spawnMethod(() => {}, { name: "other" }), (other) => other.join()],
  ["a sync", "QuantumKeeper.sync()", (sim) => new QuantumKeeper(sim), (keeper) => keeper.sync()],
  [
    "a model's own call",
    "top.put()",
    (sim) => new kernel.Module(sim, "top"),
    (top) => kernel.blocking(top, "put", [1]),
  ],
  ["quick transport", "socket.transport()", (sim) => socketTo(sim, () => 1), (s) => s.transport(new Payload())],
  ["slow transport", "socket.transport()", (sim) => socketTo(sim, slowTarget), (s) => s.transport(new Payload())],
  ["slow forwarding", "socket.transport()", (sim) => socketTo(sim, slowTarget), (s) => s.forward(new Payload(), 0)],
];

const PLACES = {
  "before a wait": (sim, call) =>
    sim.spawn(function* () {
      call();
      yield 1;
    }),
  "at the end of a thread": (sim, call) =>
    sim.spawn(function* () {
      yield 1;
      call();
    }),
  "before the same call with yield*": (sim, call) =>
    sim.spawn(function* () {
      call();
      yield* call();
    }),
  "in a thread that swallows errors": (sim, call) =>
    sim.spawn(function* () {
      try {
        call();
        yield* call();
      } catch {}
    }),
  "in the finally block of a killed thread": (sim, call) => {
    const victim = sim.spawn(function* () {
      try {
        yield 5;
      } finally {
        call();
      }
    });
    sim.spawnMethod(() => victim.kill());
  },
  "in a method": (sim, call) => sim.spawnMethod(() => void call()),
  "between runs": (sim, call) => {
    sim.runFor(1);
    call();
  },
};

describe.each(CALLS)("%s", (_, name, make, call) => {
  test.each(Object.entries(PLACES))("fails with no yield* %s", (_, place) => {
    const sim = new Simulation();
    const made = make(sim);
    place(sim, () => call(made));
    expect(() => sim.run()).toThrow(`${name} may wait, so a thread must give it straight to \`yield*\``);
    expect(sim.status).toBe("failed");
  });
});

test("the error names the process that forgot, and not one that it resets", () => {
  const sim = new Simulation();
  const [fifo, other] = [fifoWith(sim), sim.spawnMethod(() => {})];
  sim.spawnMethod(() => void [fifo.write(1), other.reset()], { name: "careless" });
  expect(() => sim.run()).toThrow("careless at 0 s: fifo.write() may wait");
});

test("a thread that suspends itself needs yield*", () => {
  const sim = new Simulation();
  const body = function* () {
    sim.currentProcess.suspend();
    yield 1;
  };
  sim.spawn(body, { name: "sleeper" });
  expect(() => sim.run()).toThrow("sleeper.suspend() may wait");
});

test("a call that a target's handler forgets is found", () => {
  const sim = new Simulation();
  const fifo = fifoWith(sim);
  const socket = socketTo(sim, (_, delay) => {
    fifo.write(1);
    return delay;
  });
  sim.spawn(function* () {
    yield* socket.transport(new Payload());
  });
  expect(() => sim.run()).toThrow("fifo.write() may wait");
});

test("an interconnect may return its own call, bare or inside a generator", () => {
  const sim = new Simulation();
  function* withToll(call) {
    yield 10;
    return (yield* call) + 100;
  }
  const inner = socketTo(sim, slowTarget, "inner");
  const middle = socketTo(sim, (payload, delay) => inner.transport(payload, delay), "middle");
  const outer = socketTo(sim, (payload, delay) => withToll(middle.forward(payload, delay)), "outer");
  let delay: unknown;
  sim.spawn(function* () {
    delay = yield* outer.transport(new Payload(), 20);
  });
  sim.run();
  expect([sim.now, delay]).toEqual([13, 121]);
});

test("a blocking call may be the whole body of a thread", () => {
  const sim = new Simulation();
  const mutex = new Mutex(sim, "mutex");
  const locker = sim.spawn(() => mutex.lock());
  sim.run();
  expect(mutex.owner).toBe(locker);
});
