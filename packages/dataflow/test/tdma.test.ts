import { expect, test } from "vitest";
import { ENGINES, simulate } from "../dist/index.js";
import { application } from "./systems.ts";

const slots = [{ owner: "A", time: 2 }, { owner: "B", time: 3 }, { time: 5 }];
const applications = [application("A", { a: [5, "p"] }), application("B", { b: [1, "p"], c: [2, "p"] }, [["b", "c"]])];
const system = { processors: [{ name: "p", slots }], applications };

test.each(ENGINES)("a firing stands still between its slots, on %s", async (engine) => {
  const { applications, processors } = await simulate(system, { engine, time: 1000, traced: 4 });
  const [[a], [b, c]] = applications.map(({ actors }) => actors);
  expect([a.starts, a.ends]).toEqual([
    [0, 21, 50, 71],
    [21, 42, 71, 92],
  ]);
  expect([b.starts, c.starts, c.ends]).toEqual([
    [2, 3, 13, 23],
    [4, 14, 24, 34],
    [13, 23, 33, 43],
  ]);
  expect([applications.map(({ period }) => period), processors]).toEqual([[25, 10], [{ name: "p", utilisation: 0.5 }]]);
});

test("an application runs the same whether the other is active or not", async () => {
  const [alone, together] = await Promise.all(
    [["B"], ["A", "B"]].map((useCase) => simulate(system, { useCase, time: 500, traced: 99 })),
  );
  expect(alone.applications[0]).toEqual(together.applications[1]);
});

test.each([
  [{ arbiter: "tdma" }, 'the wheel of p needs "slots" with one for A.a'],
  [{ slots: slots.slice(0, 1) }, "one for B.b, or for its application"],
  [{ slots: [...slots, { owner: "A", time: 1 }] }, "A has two slots on p"],
  [{ slots: [...slots, { owner: "d", time: 1 }] }, 'there is no application, or actor on p, called "d"'],
  [{ slots: [...slots, { time: 0 }] }, "a slot's time must be above 0"],
  [{ slots, arbiter: "first-come" }, "only a TDMA arbiter has slots"],
])("%j is refused", async (processor, message) => {
  await expect(simulate({ ...system, processors: [{ name: "p", ...processor }] })).rejects.toThrow(message);
});

test("a period from within one slot is an estimate", async () => {
  const half = {
    processors: [{ name: "p", slots: [{ owner: "A", time: 500 }, { time: 500 }] }],
    applications: applications.slice(0, 1),
  };
  const [short, long] = await Promise.all([100, 1000].map((iterations) => simulate(half, { iterations })));
  expect([short.applications[0].isEstimate, long.applications[0].isEstimate, long.applications[0].period]).toEqual([
    true,
    undefined,
    10,
  ]);
});
