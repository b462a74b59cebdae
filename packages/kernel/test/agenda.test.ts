import { expect, test } from "vitest";
import { SimEvent, Simulation, timeout } from "../src/index.ts";

const agendaOf = (sim) => sim.agenda().map(({ item, time }) => `${item.name}@${time}`);

test("the agenda is in the order of ringing, without what has rung or been cancelled", () => {
  const sim = new Simulation();
  const [a, b, c, d, e] = [..."abcde"].map((name) => new SimEvent(sim, name));
  c.notify(9);
  a.notify(2);
  d.notify(7);
  sim.spawn(
    function* () {
      yield 9;
    },
    { name: "thread" },
  );
  sim.runUntil(2);
  b.notify(7);
  d.cancel();
  e.notify(0);
  expect(agendaOf(sim)).toEqual(["e@2", "c@9", "thread@9", "b@9"]);
});

test("a simulation can start at a later time, with a process left out of the start", () => {
  const sim = new Simulation();
  const log = [];
  const [first, second] = ["first", "second"].map((name) => sim.spawnMethod(() => log.push(`${name}@${sim.now}`)));
  const early = new SimEvent(sim);
  early.notify(5);
  expect(() => sim.startAt(50)).toThrow("a notification is due before then");
  early.cancel();
  expect(() => sim.startAt(0.5)).toThrow("a whole number");
  sim.startAt(50);
  first.dontInitialize();
  sim.run();
  expect(log).toEqual(["second@50"]);
  expect(() => sim.startAt(60)).toThrow("before the simulation starts");
  expect(() => second.dontInitialize()).toThrow("already been started");
});

test("a retimed wait goes behind the others of its time, and is still a time-out", () => {
  const sim = new Simulation();
  const log = [];
  const [moved] = [timeout(3, new SimEvent(sim)), 8].map((wait, index) =>
    sim.spawn(function* () {
      const timedOut = yield wait;
      log.push([index, sim.now, timedOut]);
    }),
  );
  sim.settle();
  expect(() => moved.retime(-1)).toThrow("not negative");
  moved.retime(8);
  sim.run();
  expect(log).toEqual([
    [1, 8, false],
    [0, 8, true],
  ]);
  expect(() => moved.retime(1)).toThrow("not waiting for a time");
});
