import { expect, test } from "vitest";
import {
  allOf,
  anyOf,
  Channel,
  Clock,
  cycles,
  Export,
  Fifo,
  In,
  InitiatorSocket,
  KernelError,
  Module,
  Mutex,
  Payload,
  PayloadGetQueue,
  Port,
  ProcessError,
  Semaphore,
  Signal,
  SimEvent,
  Simulation,
  TargetSocket,
  timeout,
} from "../src/index.ts";
import { on } from "./support/log.ts";

const afterElaboration = (make, use) => (sim) => {
  const made = make(sim);
  sim.elaborate();
  use(made, sim);
};

const inUpdate = (work) => (sim) => {
  const parts = { signal: new Signal(sim, "s", 0), event: new SimEvent(sim, "e"), process: sim.spawnMethod(() => {}) };
  class Meddler extends Channel {
    update() {
      work(parts);
    }
  }
  new Meddler(sim, "meddler").requestUpdate();
  sim.run();
};

const connected = (handlers, use) =>
  afterElaboration((sim) => {
    const [initiator, target] = [
      new InitiatorSocket(sim, "i", {}, { many: true }),
      new TargetSocket(sim, "t", handlers),
    ];
    initiator.bind(target);
    return { initiator, target };
  }, use);

const phase = (name) => [new Payload(), { phase: name, delay: 0 }];
const foreign = () => new Signal(new Simulation(), "foreign", 0);
const optionalPort = (sim) => new Port(sim, "p", { min: 0 });
const instant = { transport: (_, delay) => delay };

const CALLS = [
  ["shuffle must be a whole number, not 0.5", () => new Simulation({ shuffle: 0.5 })],
  ["deltaLimit must be at least 1, not 0", () => new Simulation({ deltaLimit: 0 })],
  ["the parent of m must be a simulation or a part of one", () => new Module(undefined, "m")],
  ['"a.b" at the top cannot be a name', (sim) => new Module(sim, "a.b")],
  ['"a b" in m cannot be a name', (sim) => new Module(new Module(sim, "m"), "a b")],
  ['"" at the top cannot be a name', (sim) => new Module(sim, "")],
  ['there are two objects called "m" at the top', (sim) => [new Module(sim, "m"), new Fifo(sim, "m")]],
  ["m cannot be made once elaboration has ended", afterElaboration(optionalPort, (_, sim) => new Module(sim, "m"))],
  ["p cannot be bound once elaboration has ended", afterElaboration(optionalPort, (port) => port.bind({}))],
  ["p cannot be used before the end of elaboration", (sim) => new In(sim, "p").read()],
  ["p cannot be bound to undefined", (sim) => new In(sim, "p").bind(undefined)],
  ["p cannot be bound to foreign, of another simulation", (sim) => new In(sim, "p").bind(foreign())],
  ["the export e cannot be bound to a port", (sim) => new Export(sim, "e").bind(optionalPort(sim))],
  ["i can only be bound to a socket", (sim) => new InitiatorSocket(sim, "i").bind(optionalPort(sim))],
  [
    "t: only a target socket without handlers can be bound",
    (sim) => new TargetSocket(sim, "t", instant).bind(new TargetSocket(sim, "u", instant)),
  ],
  ["t has no handler for transport", connected({}, ({ initiator }) => initiator.transport(new Payload()))],
  [
    "the transport handler of t must return the delay",
    connected({ transport() {} }, ({ initiator }) => initiator.transport(new Payload())),
  ],
  [
    "t: an initiator cannot send end-request",
    connected(instant, ({ initiator }) => initiator.nbTransport(...phase("end-request"))),
  ],
  ["t: i has no backward path", connected(instant, ({ target }) => target.nbTransport(...phase("end-request")))],
  ["t: initiator 3 has no", connected(instant, ({ target }) => target.nbTransport(...phase("end-request"), 3))],
  ["i has no target 1: it has 1", connected(instant, ({ initiator }) => initiator.transport(new Payload(), 0, 1))],
  ["i has no target -1: it has 1", connected(instant, ({ initiator }) => initiator.debug(new Payload(), -1))],
  ["t has no initiator 1: it has 1", connected(instant, ({ target }) => target.invalidateDmi(0, 1, 1))],
  ["i cannot be used before the end of", (sim) => new InitiatorSocket(sim, "i").transport(new Payload())],
  ["q cannot hold undefined", (sim) => new PayloadGetQueue(sim, "q").notify(undefined, 1)],
  ["f: the capacity must be a whole number from 1 to 2^30, not 0", (sim) => new Fifo(sim, "f", 0)],
  ["s: the count must be a whole number that is not negative, not -1", (sim) => new Semaphore(sim, "s", -1)],
  ['s: writers must be "one", "many" or "unchecked"', (sim) => new Signal(sim, "s", 0, { writers: "two" })],
  ["c: a period of 1 ticks with a duty of 0.5 leaves no whole tick", (sim) => new Clock(sim, "c", 1)],
  ["c: a period of 10 ticks with a duty of 0 leaves no whole tick", (sim) => new Clock(sim, "c", 10, { duty: 0 })],
  ["m can only be locked by a process", (sim) => new Mutex(sim, "m").tryLock()],
  ["a list of events cannot be empty", () => allOf()],
  ["a delay must be a whole number of ticks that is not negative, not -1", (sim) => new SimEvent(sim).notify(-1)],
  ["event: an immediate notification is not allowed before the simulation", (sim) => new SimEvent(sim).notify()],
  ["e: an immediate notification is not allowed in the update phase", inUpdate(({ event }) => event.notify())],
  ["s cannot be changed in the update phase", inUpdate(({ signal }) => signal.write(1))],
  ["method_0 cannot be killed or reset", inUpdate(({ process }) => process.reset())],
  ["cannot be killed or reset before the simulation starts", (sim) => sim.spawnMethod(() => {}).kill()],
  ["cannot be thrown at before the simulation starts", (sim) => sim.spawn(sleeper).throw(1)],
  ["a number of cycles must be a whole number from 1, not 0", () => cycles(0)],
  ["the clocked thread m.t needs an edge", (sim) => new Module(sim, "m").clockedThread("t", sleeper)],
  ["the resets of thread_0: each must be { signal }", (sim) => [sim.spawn(sleeper, { resets: [true] }), sim.run()]],
  [
    "the resets of thread_0: foreign.changed belongs to another simulation",
    (sim) => [sim.spawn(sleeper, { resets: [{ signal: foreign() }] }), sim.run()],
  ],
  ["only a method can call nextTrigger", (sim) => sim.nextTrigger(1)],
  ["the simulation has been stopped, and cannot go on", (sim) => [sim.stop(), sim.run()]],
  ["the sensitivity of method_0: 5 is neither an event", (sim) => [sim.spawnMethod(() => {}, on(5)), sim.run()]],
  ["foreign.changed belongs to another simulation", (sim) => [sim.spawnMethod(() => {}, on(foreign())), sim.run()]],
];

test.each(CALLS)("a call is refused with: %s", (message, call) => {
  expect(() => call(new Simulation())).toThrow(KernelError);
  expect(() => call(new Simulation())).toThrow(message);
});

const yielding = (make) => (sim) =>
  sim.spawn(function* () {
    yield make(sim);
  });

const twoWriters = (writers) => (sim) => {
  const signal = new Signal(sim, "s", 0, { writers });
  for (const name of ["a", "b"]) sim.spawnMethod(() => signal.write(1), { name });
};

function* sleeper() {
  yield 1;
}

function waitsWhenKilled(sim) {
  const victim = sim.spawn(function* () {
    try {
      yield 1;
    } finally {
      yield 1;
    }
  });
  sim.spawnMethod(() => victim.kill());
}

const strikesBack = (call) => (sim) => {
  const avenger = sim.spawnMethod(() => resetter[call](1), on(new SimEvent(sim)));
  const resetter = sim.spawn(function* () {
    yield 1;
    avenger.reset();
  });
};

const MODELS = [
  [
    "a clocked thread can only wait for its clock",
    (sim) => new Module(sim, "m").clockedThread("t", sleeper, { edge: new Clock(sim, "clock", 2).posedge }),
  ],
  ["cannot be thrown at, since it is not a thread that has begun", yielding((sim) => sim.spawn(sleeper).throw(1))],
  ["cannot be thrown at by a process that it has itself made to run", strikesBack("throw")],
  ["cannot be suspended by a process that it has itself made to run", strikesBack("suspend")],
  ["thread_0 at 0 s: ouch", yielding((sim) => sim.currentProcess.throw(new Error("ouch")))],
  ["a process cannot wait for a promise", yielding(() => Promise.resolve())],
  ["an array is not an event; use anyOf or allOf", yielding((sim) => [new SimEvent(sim)])],
  ["a blocking call needs `yield*`, not `yield`", yielding(sleeper)],
  ["a blocking call needs `yield*`, not `yield`", yielding((sim) => sim.find("fifo").read())],
  ['"5 ns" is neither an event nor a number of ticks', yielding(() => "5 ns")],
  ["null is neither an event nor a number of ticks", yielding(() => null)],
  ["undefined is neither an event nor a number of ticks", yielding(() => anyOf(undefined))],
  ["a whole number of ticks that is not negative, not 0.5", yielding(() => 0.5)],
  ["a whole number of ticks that is not negative, not NaN", yielding((sim) => timeout(Number.NaN, new SimEvent(sim)))],
  ["foreign.changed belongs to another simulation", yielding(foreign)],
  ["only a method can call nextTrigger; a thread yields", yielding((sim) => sim.nextTrigger(1))],
  ["a simulation cannot be run from inside itself", yielding((sim) => sim.run())],
  ["the body of a thread must be a generator function", (sim) => sim.spawn(() => {})],
  ["the body of a thread must be a generator function, and not async", (sim) => sim.spawn(async function* () {})],
  ["a method cannot wait", (sim) => sim.spawnMethod(sleeper)],
  ["a method cannot wait", (sim) => sim.spawnMethod(async () => {})],
  ["a thread cannot wait while it is killed or reset", waitsWhenKilled],
  ['s is written by both a and b; it may have one writer, unless `writers` is "many"', twoWriters("one")],
  ["s is written by both a and b; it may have one writer in a delta cycle", twoWriters("many")],
];

test.each(MODELS)("a process fails with: %s", (message, build) => {
  const run = () => {
    const sim = new Simulation();
    new Fifo(sim, "fifo");
    build(sim);
    sim.run();
  };
  expect(run).toThrow(ProcessError);
  expect(run).toThrow(message);
});
