// Suspend, disable, synchronous reset and throw. Lines with the topic "order" must come in the same order on both sides.
import { allOf, Fifo, Signal, SimEvent, timeout } from "../../src/index.ts";
import { on, refuses } from "../support/log.ts";

/** An event that fires every 10 ticks. */
function metronome(sim) {
  const beat = new SimEvent(sim);
  sim.spawn(function* () {
    for (;;) {
      yield 10;
      beat.notify(0);
    }
  });
  return beat;
}

function looper(sim, say, topic, wait, options) {
  return sim.spawn(function* () {
    say(topic, "starts");
    for (;;) say(topic, yield wait);
  }, options);
}

/** Does each step at its time. */
function conduct(sim, steps) {
  sim.spawn(function* () {
    for (const [time, step] of Object.entries(steps)) {
      yield time - sim.now;
      step();
    }
  });
}

export function aSuspendedProcessRunsLate(sim, say) {
  const beat = metronome(sim);
  const all = [
    looper(sim, say, "static", undefined, { sensitive: [beat] }),
    looper(sim, say, "dynamic", beat),
    looper(sim, say, "timed", 7),
    looper(sim, say, "impatient", timeout(8, new SimEvent(sim))),
    sim.spawnMethod(() => say("method"), on(beat)),
  ];
  const each = (call) => () => all.map((process) => process[call]());
  conduct(sim, { 1: each("suspend"), 2: each("resume"), 11: each("suspend"), 12: each("suspend"), 35: each("resume") });
  sim.runFor(55);
}

export function aDisabledProcessMissesEvents(sim, say) {
  const [beat, other] = [metronome(sim), new SimEvent(sim)];
  const all = [
    looper(sim, say, "static", undefined, { sensitive: [beat] }),
    looper(sim, say, "dynamic", beat),
    looper(sim, say, "all", allOf(beat, other)),
    sim.spawnMethod(() => say("method"), on(beat)),
  ];
  looper(sim, say, "bystander", beat);
  const each = (call) => () => all.map((process) => process[call]());
  const poke = () => other.notify();
  conduct(sim, { 11: each("disable"), 15: poke, 35: each("enable"), 45: poke });
  sim.runFor(55);
}

export function controlOfARunnableProcess(sim, say) {
  const poke = new SimEvent(sim);
  const [suspended, disabled] = ["suspended", "disabled"].map((topic) => looper(sim, say, topic, poke));
  const strike = () => {
    poke.notify();
    suspended.suspend();
    disabled.disable();
  };
  conduct(sim, { 1: strike, 2: () => suspended.resume(), 3: () => poke.notify() });
  sim.run();
}

export function controlBeforeTheStart(sim, say) {
  const beat = metronome(sim);
  const pair = (topic) => [
    looper(sim, say, `${topic}-thread`, undefined, { sensitive: [beat] }),
    sim.spawnMethod(() => say(`${topic}-method`), { sensitive: [beat] }),
  ];
  const [suspended, disabled, reset] = ["suspended", "disabled", "reset"].map(pair);
  for (const process of suspended) process.suspend();
  for (const process of disabled) process.disable();
  for (const process of reset) process.syncResetOn();
  const release = () => {
    for (const process of suspended) process.resume();
    for (const process of disabled) process.enable();
    for (const process of reset) process.syncResetOff();
  };
  conduct(sim, { 15: release });
  sim.runFor(25);
}

export function aProcessControlsItself(sim, say) {
  const beat = metronome(sim);
  const thread = sim.spawn(function* () {
    say("thread", "suspends");
    yield* thread.suspend();
    say("thread", "goes on");
  });
  const method = sim.spawnMethod(() => {
    if (sim.now === 0) method.suspend();
    say("method");
  });
  const deaf = sim.spawn(
    function* () {
      deaf.disable();
      yield 2;
      say("deaf");
    },
    { sensitive: [beat] },
  );
  conduct(sim, { 15: () => [thread.resume(), method.resume(), deaf.enable()] });
  sim.runFor(25);
}

export function throwAtAThread(sim, say) {
  const fifo = new Fifo(sim, "fifo", 1);
  const victim = sim.spawn(function* () {
    const sleep = function* () {
      yield 10;
    };
    const steps = [sleep, () => fifo.read(), () => fifo.write(1), () => fifo.write(2)];
    for (const step of steps) {
      try {
        yield* step();
        say("order", "goes on");
      } catch (exception) {
        say("order", "catches", exception);
      }
    }
  });
  const strike = () => {
    victim.throw(sim.now);
    say("order", "has thrown", victim.terminated, fifo.available);
  };
  conduct(sim, { 1: strike, 2: strike, 3: strike, 4: strike });
  sim.run();
  say("main");
}

export function controlReachesDescendants(sim, say) {
  const beat = metronome(sim);
  const family = (depth) =>
    sim.spawn(function* () {
      say(`depth${depth}`, "starts");
      if (depth < 2 && sim.now === 0) family(depth + 1);
      if (depth === 0 && sim.now === 0) sim.spawnMethod(() => say("method"), on(beat));
      for (;;) {
        try {
          yield beat;
          say(`depth${depth}`);
        } catch (exception) {
          say("order", depth, exception);
        }
      }
    });
  const root = family(0);
  const all = { descendants: true };
  conduct(sim, {
    5: () => root.suspend(all),
    12: () => root.resume(),
    14: () => root.resume(all),
    15: () => root.disable(all),
    25: () => root.enable(all),
    26: () => root.syncResetOn(all),
    45: () => root.syncResetOff(all),
    55: () => root.throw(7, all),
  });
  sim.runFor(65);
}

export function cornersOfControlAreRefused(sim, say) {
  const never = new SimEvent(sim);
  const [timed, inReset, suspended] = [100, never, never].map((wait, i) => looper(sim, say, `thread${i}`, wait));
  const wired = looper(sim, say, "wired", never, { resets: [{ signal: new Signal(sim, "wire", false) }] });
  const tryAll = () => {
    inReset.syncResetOn();
    suspended.suspend();
    suspended.disable();
    const calls = [
      () => timed.disable(),
      () => inReset.suspend(),
      () => wired.suspend(),
      () => suspended.syncResetOn(),
      () => suspended.resume(),
      () => inReset.disable(),
    ];
    say("refused", ...calls.map(refuses));
  };
  conduct(sim, { 1: tryAll });
  sim.runFor(5);
}
