// Running, pausing and stopping.
import { Signal, SimEvent } from "../../src/index.ts";
import { on, refuses } from "../support/log.ts";

/** Counts in two delta cycles of every tenth tick. */
function counter(sim, say) {
  const count = new Signal(sim, "count", 0);
  sim.spawn(function* () {
    for (let i = 0; i < 5; i++) {
      count.write(count.read() + 1);
      yield 0;
      count.write(count.read() + 1);
      yield 10;
    }
  });
  sim.spawnMethod(() => say("count", count.read()), on(count));
  return count;
}

export function runForATime(sim, say) {
  const count = counter(sim, say);
  for (const duration of [5, 5, 10, 1, 19, 100, 7]) {
    sim.runFor(duration);
    say("main", count.read(), sim.nextEventTime === sim.now);
  }
}

export function runForZeroTime(sim, say) {
  const count = counter(sim, say);
  for (const duration of [0, 0, 0, 0, 0, 10, 0, 0, 3, 0]) {
    sim.runFor(duration);
    say("main", count.read(), count.hasChanged, sim.nextEventTime === sim.now);
  }
}

export function unheardEventsMoveTimeOn(sim, say) {
  const cancelled = new SimEvent(sim);
  new SimEvent(sim).notify(7);
  cancelled.notify(20);
  sim.runFor(2);
  say("main", sim.nextEventTime - sim.now);
  cancelled.cancel();
  sim.run();
  say("main", Number.isFinite(sim.nextEventTime));
}

export function actingBetweenRuns(sim, say) {
  const event = new SimEvent(sim);
  const level = new Signal(sim, "level", 0);
  sim.spawnMethod(() => say("heard", level.read(), level.hasChanged), on(event, level));
  sim.runFor(1);
  level.write(1);
  say("main", level.read());
  sim.runFor(1);
  event.notify();
  level.write(2);
  sim.runFor(1);
  event.notify(0);
  sim.runFor(0);
  say("main");
  sim.runFor(0);
  sim.spawn(function* () {
    say("spawned");
    yield 2;
    event.notify(2);
  });
  sim.run();
  say("main");
}

export function pauseAndContinue(sim, say) {
  const count = counter(sim, say);
  sim.spawn(function* () {
    yield 10;
    sim.pause();
    say("pauser", "goes on");
    yield 15;
    sim.pause();
  });
  sim.runFor(100);
  say("main", sim.status);
  say("main", count.read());
  sim.run();
  say("main", sim.status);
  sim.pause();
  sim.run();
  say("main", sim.status);
}

export function stopAfterTheDeltaCycle(sim, say) {
  const count = counter(sim, say);
  const last = new SimEvent(sim);
  sim.spawnMethod(() => say("last"), on(last));
  sim.spawn(function* () {
    yield 10;
    sim.stop();
    sim.pause();
    last.notify();
    yield 0;
    say("stopper", "has run again");
  });
  sim.runFor(100);
  say("main", sim.status);
  const isRefused = refuses(() => sim.run());
  say("main", count.read(), isRefused);
}

export function stopImmediately(sim, say) {
  const level = new Signal(sim, "level", 0);
  const last = new SimEvent(sim);
  sim.spawnMethod(() => say("last"), on(last));
  sim.spawn(function* () {
    yield 10;
    level.write(1);
    last.notify();
    sim.stop({ immediately: true });
    say("stopper", "goes on");
    yield 0;
    say("stopper", "has run again");
  });
  sim.runFor(100);
  say("main", sim.status);
  say("main", level.read());
}

export function timeRoundingAndText(sim, say) {
  for (const value of [0, 0.5, 1.4, 1.5, 2.5, 999, 1000, 1500, 2e6, 3e9, 4e12]) {
    say("time", sim.ns(value), sim.formatTime(sim.ns(value)));
  }
}
