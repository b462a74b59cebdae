import { describe, expect, test } from "vitest";
import { Signal, SimEvent, Simulation } from "../src/index.ts";
import { on } from "./support/log.ts";

/** Runs a model whose threads each wait for some things in turn, and returns the order in which they finish. */
function finishingOrder(build, options = {}) {
  const sim = new Simulation(options);
  const order = [];
  const after = (name, ...waits) =>
    sim.spawn(function* () {
      yield* waits;
      order.push(name);
    });
  build({ sim, after, note: (name) => () => void order.push(name) });
  sim.run();
  return order;
}

describe("the documented order", () => {
  test("processes start in order of creation, whatever their kind", () => {
    const order = finishingOrder(({ sim, after, note }) => {
      after("c");
      sim.spawnMethod(note("a"));
      after("b");
    });
    expect(order).toEqual(["c", "a", "b"]);
  });

  test("an event wakes static processes in order of creation, then the others in order of waiting", () => {
    const order = finishingOrder(({ sim, after, note }) => {
      const event = new SimEvent(sim);
      after("late", 2, event);
      sim.spawnMethod(note("static 1"), on(event));
      after("early", 1, event);
      sim.spawnMethod(note("static 2"), on(event));
      event.notify(5);
    });
    expect(order).toEqual(["static 1", "static 2", "early", "late"]);
  });

  test("a delta cycle starts with updates, the last requested first, then notifications and waits as they were made", () => {
    const order = finishingOrder(({ sim, after, note }) => {
      const [x, y] = [new Signal(sim, "x", 0), new Signal(sim, "y", 0)];
      const [before, later] = [new SimEvent(sim), new SimEvent(sim)];
      for (const [name, trigger] of Object.entries({ later, before, x, y })) sim.spawnMethod(note(name), on(trigger));
      sim.spawnMethod(() => before.notify(0));
      after("wait", 0);
      sim.spawnMethod(() => {
        later.notify(0);
        y.write(1);
        x.write(1);
      });
    });
    expect(order).toEqual(["x", "y", "before", "wait", "later"]);
  });

  test("what ends at the same time comes in the order in which it was made", () => {
    const order = finishingOrder(({ sim, after }) => {
      const event = new SimEvent(sim);
      after("third", 7, 3);
      after("second", event);
      after("first", 10);
      sim.spawn(function* () {
        yield 5;
        event.notify(5);
      });
    });
    expect(order).toEqual(["first", "second", "third"]);
  });

  test("an immediate notification or a spawn joins the back of the queue, however long", () => {
    const names = Array.from({ length: 3000 }, (_, i) => i);
    const order = finishingOrder(({ sim, after, note }) => {
      const event = new SimEvent(sim);
      sim.spawnMethod(note("notified"), on(event));
      sim.spawnMethod(() => {
        after("spawned");
        event.notify();
      });
      for (const name of names) after(name);
    });
    expect(order).toEqual([...names, "spawned", "notified"]);
  });
});

describe("shuffle", () => {
  const seeds = Array.from({ length: 60 }, (_, seed) => seed);
  const race = (names) => (shuffle) =>
    finishingOrder(({ after }) => [...names].map((name) => after(name, 1)), { shuffle }).join("");

  test("reaches every order", () => {
    expect(new Set(seeds.map(race("abc")))).toEqual(new Set(["abc", "acb", "bac", "bca", "cab", "cba"]));
  });

  test("gives the same order for the same seed", () => {
    const orders = seeds.map(race("abcdefghijkl"));
    expect(new Set(orders).size).toBe(seeds.length);
    expect(seeds.map(race("abcdefghijkl"))).toEqual(orders);
  });

  test("exposes an immediate notification that races with its wait, and not a delta notification", () => {
    const handshake = (delay, shuffle) =>
      finishingOrder(
        ({ sim, after }) => {
          const ready = new SimEvent(sim);
          after("heard", ready);
          sim.spawnMethod(() => ready.notify(delay));
        },
        { shuffle },
      ).join("");
    expect(handshake(undefined, undefined)).toBe("heard");
    expect(new Set(seeds.map((seed) => handshake(undefined, seed)))).toEqual(new Set(["heard", ""]));
    expect(new Set(seeds.map((seed) => handshake(0, seed)))).toEqual(new Set(["heard"]));
  });
});
