// Spawn, join, kill and reset. Lines with the topic "order" must come in the same order on both sides.
import { allOf, SimEvent, timeout } from "../../src/index.ts";
import { on } from "../support/log.ts";

/** A thread that says when it starts, ticks and is unwound. */
function ticker(sim, say, topic, name, first = () => {}) {
  return sim.spawn(function* () {
    try {
      say(topic, name, "starts");
      first();
      for (;;) {
        yield 4;
        say(topic, name, "ticks");
      }
    } finally {
      say(topic, name, "unwinds");
    }
  });
}

export function spawnAndJoin(sim, say) {
  const poke = new SimEvent(sim);
  sim.spawn(function* () {
    yield 1;
    const children = [5, 0, 3].map((length) =>
      sim.spawn(function* () {
        say(`child${length}`, "starts");
        yield length;
      }),
    );
    sim.spawnMethod(() => say("method"), { sensitive: [poke] });
    sim.spawnMethod(() => say("lazy"), on(poke));
    poke.notify(2);
    for (const child of children) yield* child.join();
    say("parent", "has joined");
    const last = sim.spawn(function* () {
      yield 1;
    });
    say("parent", last.terminated);
    yield last.terminatedEvent;
    say("parent", last.terminated);
  });
  sim.run();
}

export function killAThread(sim, say) {
  const victim = ticker(sim, say, "order", "victim");
  sim.spawnMethod(() => say("mourner"), on(victim.terminatedEvent));
  sim.spawn(function* () {
    yield 6;
    victim.kill();
    say("order", "killer", victim.terminated);
    yield 1;
    victim.kill();
    victim.reset();
  });
  sim.run();
  say("main");
}

export function killInEveryState(sim, say) {
  const [event, other] = [new SimEvent(sim), new SimEvent(sim)];
  const victims = [
    sim.spawnMethod(() => say("method"), on(event)),
    sim.spawn(function* () {
      say("unstarted");
      yield;
    }, on(other)),
    sim.spawn(function* () {
      yield event;
      say("runnable");
    }),
    sim.spawn(function* () {
      yield timeout(50, allOf(event, other));
      say("listed");
    }),
  ];
  sim.spawn(function* () {
    yield 1;
    event.notify();
    for (const victim of victims) {
      victim.kill();
      say("killer", victim.terminated);
    }
    event.notify(1);
    other.notify(1);
  });
  sim.run();
  say("main");
}

export function resetAThread(sim, say) {
  const victim = ticker(sim, say, "order", "victim");
  sim.spawnMethod(() => say("witness"), on(victim.resetEvent));
  sim.spawn(function* () {
    yield 6;
    victim.reset();
    say("order", "resetter", victim.terminated);
    yield 5;
    victim.reset();
    victim.reset();
  });
  sim.runFor(20);
}

export function resetARunnableThread(sim, say) {
  const event = new SimEvent(sim);
  const victim = sim.spawn(function* () {
    say("order", "starts");
    yield event;
    say("order", "hears");
    yield event;
  });
  sim.spawn(function* () {
    yield 1;
    event.notify();
    victim.reset();
    say("order", "resetter");
    event.notify(1);
  });
  sim.run();
}

export function resetAMethod(sim, say) {
  const tick = new SimEvent(sim);
  let turns = 0;
  const victim = sim.spawnMethod(
    () => {
      say("order", "method", ++turns);
      if (turns === 1) sim.nextTrigger(100);
    },
    { sensitive: [tick] },
  );
  sim.spawnMethod(() => say("witness"), on(victim.resetEvent));
  sim.spawn(function* () {
    yield 5;
    victim.reset();
    say("order", "resetter");
    tick.notify(1);
  });
  sim.run();
  say("main");
}

export function killAndResetOneself(sim, say) {
  let lives = 0;
  let turns = 0;
  sim.spawn(function* () {
    try {
      say("thread", ++lives);
      yield 2;
      if (lives < 3) sim.currentProcess.reset();
      else sim.currentProcess.kill();
      say("thread", "survives");
    } finally {
      say("thread", "unwinds");
    }
  });
  sim.spawnMethod(() => {
    say("method", ++turns);
    sim.nextTrigger(3);
    if (turns === 2) sim.currentProcess.reset();
    if (turns === 4) sim.currentProcess.kill();
    say("method", "returns");
  });
  sim.run();
  say("main");
}

export function killAndResetDescendants(sim, say) {
  const named = (name, first) => ticker(sim, say, name, name, first);
  const root = named("root", () => named("child", () => named("grandchild")));
  const lone = named("lone", () => named("orphan"));
  const pair = sim.spawn(function* () {
    say("pair", "parent starts");
    yield 1;
    ticker(sim, say, "pair", "child");
    yield 100;
  });
  sim.spawn(function* () {
    yield 6;
    root.kill({ descendants: true });
    lone.kill();
    pair.reset({ descendants: true });
    yield 7;
    lone.kill({ descendants: true });
  });
  sim.runFor(17);
}

export function killOthersWhileUnwinding(sim, say) {
  const first = ticker(sim, say, "first", "first");
  const second = ticker(sim, say, "second", "second");
  sim.spawn(function* () {
    try {
      yield 5;
      sim.currentProcess.kill();
    } finally {
      first.kill();
      second.kill();
      say("owner", "has tidied up");
    }
  });
  sim.runFor(20);
}
