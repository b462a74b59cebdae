import { expect, test } from "vitest";
import { Clock, cycles, Module, Signal, SimEvent, Simulation } from "../src/index.ts";
import { logOf, on } from "./support/log.ts";

// SystemC 2.3.4 runs it, although it calls it terminated.
test("a thread that is killed as soon as it is spawned never runs", () => {
  const log = logOf((sim, say) => {
    sim.spawnMethod(() => {
      const child = sim.spawn(function* () {
        say("child");
        yield 1;
      });
      child.kill();
      say("parent", child.terminated);
    });
    sim.run();
  });
  expect(log).toEqual(["0 0 parent 1"]);
});

test("a process that is killed by the one that it resets does not go on", () => {
  const log = logOf((sim, say) => {
    const avenger = sim.spawnMethod(() => resetter.kill(), on(new SimEvent(sim)));
    const resetter = sim.spawn(function* () {
      try {
        yield 1;
        avenger.reset();
        say("survives");
      } finally {
        say("unwinds");
      }
    });
    sim.run();
    say("terminated", resetter.terminated, avenger.terminated);
  });
  expect(log).toEqual(["1 1 unwinds", "1 2 terminated 1 0"]);
});

test("a process that is reset between runs may stop the simulation, which ends once it has returned", () => {
  const log = logOf((sim, say) => {
    new Module(sim, "top").endOfSimulation = () => say("end");
    const stop = () => {
      sim.stop();
      say("returns");
    };
    const stopper = sim.spawnMethod(stop, on(new SimEvent(sim)));
    sim.runFor(1);
    stopper.reset();
    say(sim.status);
  });
  expect(log).toEqual(["1 0 returns", "1 0 end", "1 0 stopped"]);
});

// SystemC 2.3.4 ends the wait at the next edge, with no reset.
test("a pulse of a synchronous reset between two edges does not shorten a wait for cycles", () => {
  const log = logOf((sim, say) => {
    const [clock, signal] = [new Clock(sim, "clock", 10), new Signal(sim, "reset", false)];
    const body = function* () {
      yield cycles(3);
      say("done");
    };
    new Module(sim, "top").clockedThread("count", body, { edge: clock.posedge, resets: [{ signal }] });
    sim.runFor(2);
    signal.write(true);
    sim.runFor(2);
    signal.write(false);
    sim.runFor(50);
  });
  expect(log.map((line) => line.split(" ")[0])).toEqual(["30"]);
});

// SystemC 2.3.4 wakes it when it is resumed, although its new wait has not ended.
test("a suspended thread that is thrown at forgets the wait that had ended", () => {
  const log = logOf((sim, say) => {
    const victim = sim.spawn(function* () {
      try {
        yield 2;
      } catch {
        yield 10;
      }
      say("wakes");
    });
    sim.runFor(1);
    victim.suspend();
    sim.runFor(4);
    victim.throw(new Error("interrupt"));
    victim.resume();
    sim.run();
  });
  expect(log).toEqual(["15 1 wakes"]);
});

test("an exception that a thread does not catch fails the simulation in that thread's name", () => {
  const sim = new Simulation();
  const victim = new Module(sim, "top").thread("victim", function* () {
    yield 5;
  });
  sim.spawnMethod(() => victim.throw(new Error("ouch")));
  expect(() => sim.run()).toThrow("top.victim at 0 s: ouch");
});

test.each([undefined, 1])("a running process does not count as work that is due (shuffle %s)", (shuffle) => {
  const sim = new Simulation({ shuffle });
  const seen = [];
  const nested = sim.spawnMethod(() => void seen.push(sim.nextEventTime), on(new SimEvent(sim)));
  sim.spawnMethod(() => {
    new SimEvent(sim).notify(5);
    seen.push(sim.nextEventTime);
    nested.reset();
    sim.spawnMethod(() => {});
    seen.push(sim.nextEventTime);
  });
  sim.run();
  expect(seen).toEqual([5, 5, 0]);
});

test("a process that is reset by a signal's writer is a second writer", () => {
  const sim = new Simulation();
  const signal = new Signal(sim, "s", 0);
  const second = sim.spawnMethod(() => signal.write(2), { ...on(new SimEvent(sim)), name: "b" });
  sim.spawnMethod(() => void [signal.write(1), second.reset()], { name: "a" });
  expect(() => sim.run()).toThrow("s is written by both a and b");
});

test("finished processes leave the hierarchy, and free their names", () => {
  const sim = new Simulation();
  const job = function* () {
    yield 1;
  };
  const counts = [];
  const boss = sim.spawn(function* () {
    for (let i = 0; i < 3; i++) {
      yield* sim.spawn(job, { name: "job" }).join();
      counts.push(boss.children.length);
    }
    sim.spawn(job, { name: "last" });
  });
  sim.runFor(4);
  expect([boss.terminated, sim.find(`${boss.name}.last`).terminated]).toEqual([true, false]);
  sim.run();
  expect([counts, sim.children]).toEqual([[0, 0, 0], []]);
});

test("a chain of processes that each spawn the next may be deeper than the stack", () => {
  const sim = new Simulation();
  let depth = 0;
  sim.spawn(function* link() {
    yield 1;
    if (sim.now < 30_000) sim.spawn(link);
    else depth = sim.currentProcess.fullName.split(".").length;
  });
  sim.run();
  expect([depth, sim.children]).toEqual([30_000, []]);
});
