// Signals, clocks and the other channels.
import { Channel, Clock, EventQueue, Fifo, Mutex, Semaphore, Signal, SimEvent } from "../../src/index.ts";
import { on, refuses } from "../support/log.ts";

export function signalUpdates(sim, say) {
  const level = new Signal(sim, "level", 0);
  sim.spawnMethod(() => say("changed", level.read()), on(level));
  sim.spawn(function* () {
    for (const writes of [[1], [1], [2, 3], [4, 3], [3, 5]]) {
      for (const value of writes) level.write(value);
      for (let i = 0; i < 3; i++) {
        say("writer", level.read(), level.hasChanged);
        yield 0;
      }
    }
  });
  sim.run();
}

export function aChangeIsForgottenWhenTimeMoves(sim, say) {
  const level = new Signal(sim, "level", 0);
  sim.spawn(function* () {
    level.write(1);
    yield 1;
    say("writer", level.read(), level.hasChanged);
  });
  sim.run();
}

export function signalEdges(sim, say) {
  const wire = new Signal(sim, "wire", false);
  sim.spawnMethod(() => say("rises"), on(wire.posedge));
  sim.spawnMethod(() => say("falls"), on(wire.negedge));
  sim.spawn(function* () {
    for (const level of [true, true, false, false, true, false]) {
      wire.write(level);
      yield Number(level);
    }
  });
  sim.run();
}

export function buffer(sim, say) {
  const buffer = new Signal(sim, "buffer", 0, { equals: () => false });
  sim.spawnMethod(() => say("written", buffer.read(), buffer.hasChanged), on(buffer));
  sim.spawn(function* () {
    for (const value of [0, 0, 1, 1]) {
      buffer.write(value);
      yield 1;
    }
  });
  sim.run();
}

export function writerPolicies(sim, say) {
  const signals = ["one", "many", "unchecked"].map((writers) => new Signal(sim, writers, 0, { writers }));
  const follow = new SimEvent(sim);
  const write = (value) => {
    for (const signal of signals) {
      const isRefused = refuses(() => signal.write(value));
      say("order", signal.name, isRefused);
    }
  };
  sim.spawnMethod(() => write(9), on(follow));
  sim.spawn(function* () {
    write(1);
    follow.notify(1);
    yield 2;
    write(2);
    follow.notify();
    yield 1;
    say("values", ...signals.map((signal) => signal.read()));
  });
  sim.run();
  write(3);
}

export function clocks(sim, say) {
  const all = [
    new Clock(sim, "plain", 10),
    new Clock(sim, "narrow", 10, { duty: 0.2 }),
    new Clock(sim, "odd", 7),
    new Clock(sim, "late", 8, { duty: 0.75, start: 13 }),
    new Clock(sim, "inverted", 10, { duty: 0.3, posedgeFirst: false }),
    new Clock(sim, "both", 6, { start: 4, posedgeFirst: false }),
  ];
  for (const clock of all) sim.spawnMethod(() => say(clock.name, clock.read()), { sensitive: [clock] });
  sim.runFor(40);
}

export function shiftRegister(sim, say) {
  const clock = new Clock(sim, "clock", 10);
  const stages = [0, 1, 2, 3].map((i) => new Signal(sim, `stage${i}`, 0));
  sim.spawnMethod(() => stages[0].write(stages[0].read() + 1), on(clock.posedge));
  for (let i = 1; i < 4; i++) sim.spawnMethod(() => stages[i].write(stages[i - 1].read()), on(clock.posedge));
  sim.spawnMethod(() => say("stages", ...stages.map((stage) => stage.read())), on(clock.negedge));
  sim.runFor(60);
}

export function blockingFifo(sim, say) {
  const fifo = new Fifo(sim, "fifo", 3);
  sim.spawn(function* () {
    for (let i = 0; i < 12; i++) {
      yield* fifo.write(i);
      say("wrote", i, fifo.free);
      if (i >= 8) yield 20;
    }
  });
  sim.spawn(function* () {
    for (;;) {
      const item = yield* fifo.read();
      say("read", item, fifo.available);
      if (item % 2 === 1) yield 3;
    }
  });
  sim.run();
}

export function nonBlockingFifo(sim, say) {
  const fifo = new Fifo(sim, "fifo", 2);
  sim.spawnMethod(() => say("written"), on(fifo.dataWritten));
  sim.spawnMethod(() => say("taken"), on(fifo.dataRead));
  sim.spawn(function* () {
    let next = 0;
    for (const step of "wrww.rw.wr.rrr.") {
      let item = -1;
      if (step === "w") say("user", "write", fifo.tryWrite(next++));
      if (step === "r") item = fifo.tryRead() ?? item;
      if (step === ".") yield 0;
      say("user", item, fifo.available, fifo.free);
    }
  });
  sim.run();
}

export function mutex(sim, say) {
  const mutex = new Mutex(sim, "mutex");
  sim.spawn(function* () {
    yield* mutex.lock();
    yield* mutex.lock();
    say("holder", mutex.tryLock());
    yield 5;
    say("holder", mutex.unlock());
    say("holder", mutex.unlock());
  });
  // They are alike, so it does not matter which of them wins.
  for (let i = 0; i < 2; i++) {
    sim.spawn(function* () {
      yield 1;
      say("rival", mutex.tryLock(), mutex.unlock());
      yield* mutex.lock();
      say("rival", "holds it");
      yield 2;
      mutex.unlock();
    });
  }
  sim.run();
}

export function semaphore(sim, say) {
  const places = new Semaphore(sim, "places", 2);
  for (let i = 0; i < 5; i++) {
    sim.spawn(function* () {
      yield i;
      yield* places.wait();
      say("entered", places.value);
      yield 10;
      places.post();
    });
  }
  sim.spawn(function* () {
    for (let i = 0; i < 4; i++) {
      yield 16;
      say("tried", places.tryWait(), places.value);
    }
  });
  sim.run();
}

export function eventQueue(sim, say) {
  const queue = new EventQueue(sim, "queue");
  sim.spawnMethod(() => say("heard"), on(queue));
  sim.spawn(function* () {
    for (const delay of [5, 2, 5, 0, 0, 5, 9]) queue.notify(delay);
    yield 3;
    queue.notify(1);
    yield 4;
    queue.cancelAll();
    queue.notify(6);
  });
  sim.run();
  say("main");
}

export function eventQueueRefilledAsItFires(sim, say) {
  const queue = new EventQueue(sim, "queue");
  sim.spawnMethod(() => say("heard"), on(queue));
  sim.spawn(function* () {
    queue.notify(2);
    queue.notify(4);
    yield queue;
    queue.cancelAll();
    queue.notify(0);
    queue.notify(0);
  });
  sim.run();
  say("main");
}

export function customChannel(sim, say) {
  /** Adds up what it is given in a delta cycle, and announces the total at once and again later. */
  class Adder extends Channel {
    total = 0;
    pending = 0;
    summed = new SimEvent(this, "summed");
    echoed = new SimEvent(this, "echoed");
    add(value) {
      this.pending += value;
      this.requestUpdate();
    }
    update() {
      this.total += this.pending;
      this.pending = 0;
      const isRefused = refuses(() => this.summed.notify());
      say("update", this.total, isRefused);
      this.summed.notify(0);
      this.echoed.notify(3);
    }
  }
  const adder = new Adder(sim, "adder");
  adder.add(100);
  sim.spawnMethod(() => say("summed", adder.total), on(adder.summed));
  sim.spawnMethod(() => say("echoed", adder.total), on(adder.echoed));
  for (const value of [1, 2]) {
    sim.spawn(function* () {
      for (let i = 0; i < 3; i++) {
        adder.add(value);
        yield 2 * value;
      }
    });
  }
  sim.run();
}
