// Clocked threads and reset signals.
import { Clock, cycles, In, Module, Signal, SimEvent } from "../../src/index.ts";
import { on } from "../support/log.ts";

/** Makes the signal change at each of these times. */
function toggle(sim, signal, times) {
  sim.spawn(function* () {
    for (const time of times) {
      yield time - sim.now;
      signal.write(!signal.read());
    }
  });
}

function counter(say, topic, wait) {
  return function* () {
    try {
      say(topic, "starts");
      for (let count = 1; ; count++) {
        yield wait;
        say(topic, count);
      }
    } finally {
      say(topic, "unwinds");
    }
  };
}

export function clockedThreadsCountCycles(sim, say) {
  const top = new Module(sim, "top");
  const clock = new In(top, "clock");
  top.clockedThread("rising", counter(say, "rising", undefined), { edge: clock.posedge });
  top.clockedThread("falling", counter(say, "falling", cycles(3)), { edge: clock.negedge });
  const brief = function* () {
    yield cycles(1);
    say("brief");
  };
  const ending = top.clockedThread("brief", brief, { edge: clock.posedge });
  sim.spawnMethod(() => say("ended"), on(ending.terminatedEvent));
  clock.bind(new Clock(sim, "clock", 10, { start: 2 }));
  sim.runFor(80);
}

export function clockedThreadsWithResets(sim, say) {
  const top = new Module(sim, "top");
  const [clock, reset, clear] = ["clock", "reset", "clear"].map((name) => new In(top, name));
  const [sync, async] = [{ signal: reset }, { signal: clear, level: false, async: true }];
  for (const [name, resets, wait] of [
    ["sync", [sync], undefined],
    ["async", [async], undefined],
    ["both", [sync, async], undefined],
    ["slow", [async], cycles(3)],
  ]) {
    const process = top.clockedThread(name, counter(say, name, wait), { edge: clock.posedge, resets });
    sim.spawnMethod(() => say(`${name}-event`), on(process.resetEvent));
  }
  const [resetWire, clearWire] = [new Signal(sim, "reset", true), new Signal(sim, "clear", true)];
  clock.bind(new Clock(sim, "clock", 10));
  reset.bind(resetWire);
  clear.bind(clearWire);
  // Among these are pulses between two edges, changes at an edge, and times at which both are active.
  toggle(sim, resetWire, [15, 42, 44, 60, 70, 125, 155]);
  toggle(sim, clearWire, [33, 36, 90, 112, 133, 137]);
  sim.runFor(200);
}

export function resetsEndDynamicWaits(sim, say) {
  const [wire, poke] = [new Signal(sim, "wire", false), new SimEvent(sim)];
  for (const async of [false, true]) {
    const resets = [{ signal: wire, async }];
    sim.spawn(counter(say, `timed${+async}`, 7), { resets });
    sim.spawn(counter(say, `poked${+async}`, poke), { resets });
    sim.spawn(counter(say, `lazy${+async}`, undefined), { ...on(poke), resets });
  }
  sim.spawn(function* () {
    for (;;) {
      yield 20;
      poke.notify();
    }
  });
  toggle(sim, wire, [3, 5, 16, 45]);
  sim.runFor(70);
}

export function aResetThatIsWrittenBeforeTheStart(sim, say) {
  const [wire, clock] = [new Signal(sim, "wire", false), new Clock(sim, "clock", 10, { start: 5 })];
  for (const async of [false, true]) {
    sim.spawn(counter(say, `thread${+async}`, undefined), { ...on(clock.posedge), resets: [{ signal: wire, async }] });
  }
  wire.write(true);
  toggle(sim, wire, [18]);
  sim.runFor(40);
}

export function aMethodWithASynchronousReset(sim, say) {
  const [wire, clock] = [new Signal(sim, "wire", false), new Clock(sim, "clock", 10)];
  const method = sim.spawnMethod(() => say("method"), { ...on(clock.posedge), resets: [{ signal: wire }] });
  sim.spawnMethod(() => say("event"), on(method.resetEvent));
  toggle(sim, wire, [13, 35]);
  sim.runFor(50);
}

export function aMethodWithAnAsynchronousReset(sim, say) {
  const [wire, clock] = [new Signal(sim, "wire", false), new Clock(sim, "clock", 10)];
  const body = () => {
    say("method", wire.read());
    if (!wire.read()) sim.nextTrigger(25);
  };
  sim.spawnMethod(body, { ...on(clock.posedge), resets: [{ signal: wire, async: true }] });
  toggle(sim, wire, [13, 35]);
  sim.runFor(70);
}

export function anEndedThreadIgnoresItsReset(sim, say) {
  const wire = new Signal(sim, "wire", false);
  const victim = sim.spawn(counter(say, "victim", 4), { resets: [{ signal: wire, async: true }] });
  sim.spawn(function* () {
    yield 9;
    victim.kill();
  });
  toggle(sim, wire, [2, 3, 12]);
  sim.run();
  say("main");
}
