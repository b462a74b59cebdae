// Notification, sensitivity and waits.
import { allOf, anyOf, Signal, SimEvent, timeout } from "../../src/index.ts";
import { on, refuses } from "../support/log.ts";

const events = (sim, count) => Array.from({ length: count }, () => new SimEvent(sim));

export function initialisation(sim, say) {
  const [early, late, never] = events(sim, 3);
  const level = new Signal(sim, "level", 1);
  level.write(2);
  early.notify(0);
  late.notify(3);
  const isRefused = refuses(() => never.notify());
  say("main", level.read(), isRefused);
  sim.spawnMethod(() => say("method", level.read(), level.hasChanged));
  sim.spawnMethod(() => say("once"), { sensitive: [early] });
  sim.spawnMethod(() => say("early"), on(early));
  sim.spawnMethod(() => say("late"), on(late));
  sim.spawnMethod(() => say("written"), on(level));
  sim.spawn(function* () {
    say("never");
    yield;
  }, on(never));
  sim.spawn(function* () {
    say("thread");
    yield early;
    say("thread", "has heard a notification from before its wait");
  });
  sim.run();
  say("main");
}

export function threeKindsOfNotification(sim, say) {
  const event = new SimEvent(sim);
  sim.spawn(function* () {
    for (;;) {
      yield event;
      say("heard");
    }
  });
  sim.spawn(function* () {
    yield 1;
    event.notify();
    yield 1;
    event.notify(0);
    yield 1;
    event.notify(4);
  });
  sim.run();
  say("main");
}

export function everyOverrideAndCancel(sim, say) {
  const event = new SimEvent(sim);
  const actions = [...[undefined, 0, 2, 5].map((delay) => () => event.notify(delay)), () => event.cancel()];
  sim.spawnMethod(() => say("heard"), on(event));
  sim.spawn(function* () {
    for (const first of actions) {
      for (const second of actions) {
        for (const third of actions) {
          yield 10;
          first();
          second();
          third();
        }
      }
    }
  });
  sim.run();
  say("main");
}

export function overrideComparesAbsoluteTimes(sim, say) {
  const event = new SimEvent(sim);
  sim.spawnMethod(() => say("heard"), on(event));
  sim.spawn(function* () {
    for (const second of [3, 6, 7]) {
      event.notify(10);
      yield 4;
      event.notify(second);
      yield 20;
    }
    event.notify(100);
    yield 1;
    event.cancel();
  });
  sim.run();
  say("main");
}

export function selfNotification(sim, say) {
  const [own, dynamic, delayed, threads] = events(sim, 4);
  let turns = 0;
  sim.spawnMethod(
    () => {
      say("static");
      own.notify();
    },
    { sensitive: [own] },
  );
  sim.spawnMethod(() => {
    say("dynamic");
    sim.nextTrigger(dynamic);
    dynamic.notify();
  });
  sim.spawnMethod(
    () => {
      say("delayed");
      if (++turns < 3) delayed.notify(0);
    },
    { sensitive: [delayed] },
  );
  sim.spawn(
    function* () {
      threads.notify();
      yield;
      say("thread");
    },
    { sensitive: [threads] },
  );
  sim.spawn(function* () {
    yield 5;
    for (const event of [own, dynamic, threads]) event.notify();
  });
  sim.run();
}

export function immediateChain(sim, say) {
  const [ping, pong] = events(sim, 2);
  sim.spawn(function* () {
    for (let i = 0; ; i++) {
      yield ping;
      say("rally", "pong", i);
      pong.notify();
    }
  });
  sim.spawn(function* () {
    yield 0;
    for (let i = 0; i < 3; i++) {
      ping.notify();
      say("rally", "ping", i);
      yield pong;
    }
  });
  sim.run();
  say("main");
}

export function staticAndDynamicSensitivity(sim, say) {
  const [a, b, c] = events(sim, 3);
  sim.spawnMethod(() => say("method"), on(a, b, a));
  sim.spawn(
    function* () {
      for (;;) {
        say("thread", "static");
        yield c;
        say("thread", "dynamic");
        yield 3;
        say("thread", "timed");
        yield;
      }
    },
    on(a, b),
  );
  sim.spawn(function* () {
    for (const event of [c, a, b, c, a, c, b]) {
      yield 2;
      event.notify();
    }
    a.notify(2);
    b.notify(2);
  });
  sim.run();
}

export function andOrLists(sim, say) {
  const [a, b, c] = events(sim, 3);
  sim.spawn(function* () {
    for (;;) {
      yield anyOf(a, b, a);
      say("any");
    }
  });
  sim.spawn(function* () {
    const all = allOf(a, b, c, a);
    for (;;) {
      yield all;
      say("all");
    }
  });
  sim.spawn(function* () {
    for (const event of [a, a, c, b, b, c, c, a]) {
      yield 1;
      event.notify();
    }
    for (const event of [a, b, c]) event.notify(5);
  });
  sim.run();
}

export function timeOuts(sim, say) {
  const [a, b] = events(sim, 2);
  sim.spawn(function* () {
    say("single", yield timeout(5, a));
    a.notify(2);
    say("single", yield timeout(5, a));
    say("any", yield timeout(10, anyOf(a, b)));
    b.notify(0);
    say("any", yield timeout(10, anyOf(a, b)));
    a.notify(1);
    say("all", yield timeout(10, allOf(a, b)));
    b.notify(1);
    a.notify(3);
    say("all", yield timeout(10, allOf(a, b)));
    say("zero", yield timeout(0, a));
    a.notify(1);
    say("plain", yield 2);
    b.notify(1);
    yield timeout(1000, b);
  });
  sim.run();
  say("main");
}

export function nextTrigger(sim, say) {
  const [tick, a, b] = events(sim, 3);
  let turn = 0;
  const steps = [
    [25],
    [0],
    [a],
    [anyOf(a, b)],
    [allOf(a, b)],
    [timeout(2, a)],
    [timeout(50, allOf(a, b))],
    [],
    [1, b],
    [1, undefined],
  ];
  sim.spawnMethod(
    () => {
      say("method", turn, sim.currentProcess.timedOut);
      if (turn < steps.length) for (const wait of steps[turn++]) sim.nextTrigger(wait);
    },
    { sensitive: [tick] },
  );
  sim.spawn(function* () {
    for (let i = 0; i < 10; i++) {
      a.notify(3);
      b.notify(6);
      yield 10;
      tick.notify();
    }
  });
  sim.run();
}
