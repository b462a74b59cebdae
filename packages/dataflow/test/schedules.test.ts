// Schedules worked out from the rules, which all three engines must give.
import { describe, expect, test } from "vitest";
import { application, run, startsOf, systemOf } from "./systems.ts";

describe("arbiters", () => {
  // On p, x is ready at 0 and lasts until 10. Meanwhile z gets a token at 3 and y at 6.
  const applications = [
    application("X", { x: [10, "p"], fx: [100, "px"] }, [["fx", "x", 1]]),
    application("Y", { y: [1, "p"], fy: [6, "py"] }, [["fy", "y"]], { "fy-y": 1 }),
    application("Z", { z: [2, "p"], fz: [3, "pz"] }, [["fz", "z"]], { "fz-z": 1 }),
  ];

  test.each([
    // z at 10 frees its place at 12, so is ready at 15, and then at 20. y at 12 frees its own at 13, so is ready at 19.
    [{ arbiter: "first-come" }, { x: [0], y: [12, 19], z: [10, 15, 20] }],
    // y is next in the list. Then z is ready at 16, and y at 17.
    [{ arbiter: "round-robin-skipping" }, { x: [0], y: [10, 18], z: [11, 16] }],
    [
      { arbiter: "round-robin-skipping", order: ["x", "z", "y"] },
      { x: [0], y: [12, 19], z: [10, 15, 20] },
    ],
    // After one round it waits for x, until 100.
    [{ arbiter: "round-robin" }, { x: [0], y: [10], z: [11] }],
    // It waits for y although x is ready, and between the two firings of z.
    [{ order: ["y", "Z.z*2", "x"] }, { x: [14], y: [6], z: [7, 12] }],
  ])("%j", async (p, expected) => {
    expect(await startsOf(systemOf(applications, { p }), 20)).toMatchObject(expected);
  });

  const multiRate = [application("A", { a: [1, "p"], b: [2, "p"] }, [["a", "b", 0, 1, 2]])];

  test("a turn of a round robin is an iteration's firings, and with skipping it is one", async () => {
    const under = (arbiter) => startsOf(systemOf(multiRate, { p: { arbiter } }), 7);
    expect(await under("round-robin")).toEqual({ a: [0, 1, 4, 5], b: [2, 6] });
    expect(await under("round-robin-skipping")).toEqual({ a: [0, 1, 4, 5], b: [2, 6] });
    // At 2 both have just become ready, and a is first in the list.
    expect(await under("first-come")).toEqual({ a: [0, 1, 2, 5, 6], b: [3, 7] });
  });

  test("a static order of two iterations does not lengthen the turns of a round robin", async () => {
    const ring = application("A", { a: [1, "p"], b: [1, "q"], c: [1, "q"] }, [
      ["a", "b"],
      ["b", "c"],
      ["c", "a", 1],
    ]);
    const system = systemOf([ring], { p: { order: ["a*2"] }, q: { arbiter: "round-robin" } });
    expect(await startsOf(system, 6)).toEqual({ a: [0, 3, 6], b: [1, 4], c: [2, 5] });
  });

  test("a round robin follows the ratio that a static order sets between applications", async () => {
    const pairs = ["a", "b"].map((n) => application(n, { [n]: [1, "p"], [`${n}2`]: [1, "q"] }, [[n, `${n}2`]]));
    const system = systemOf(pairs, { p: { order: ["a*2", "b"] }, q: { arbiter: "round-robin" } });
    expect(await startsOf(system, 6)).toMatchObject({ a2: [1, 2, 4, 5], b2: [3, 6] });
  });
});

describe("ties", () => {
  const rivals = [application("A", { a: [2, "p"] }), application("B", { b: [3, "p"] })];

  test("go by the order of the applications, or by the processor's own", async () => {
    expect(await startsOf(systemOf(rivals), 9)).toEqual({ a: [0, 5], b: [2, 7] });
    const p = { arbiter: "first-come", order: ["b", "a"] };
    expect(await startsOf(systemOf(rivals, { p }), 9)).toEqual({ a: [3, 8], b: [0, 5] });
  });

  test("a token that arrives just as the processor comes free counts", async () => {
    const late = application("L", { l: [1, "p"], f: [2, "q"] }, [["f", "l"]]);
    const system = systemOf([rivals[0], late, rivals[1]], { p: { arbiter: "round-robin-skipping" } });
    expect(await startsOf(system, 3)).toMatchObject({ a: [0], l: [2], b: [3] });
  });
});

describe("zero times", () => {
  test("a chain of them passes in an instant", async () => {
    const actors = { a: [4, "p"], b: [0, "q"], c: [0, "r"] };
    const ring = application("A", actors, [
      ["a", "b", 0, 2],
      ["b", "c"],
      ["c", "a", 2, 1, 2],
    ]);
    expect(await startsOf(systemOf([ring]), 8)).toEqual({ a: [0, 4, 8], b: [4, 4, 8, 8], c: [4, 4, 8, 8] });
  });

  test("what one causes loses a tie to what was ready at that time already", async () => {
    const system = systemOf([
      application("A", { a: [1, "p"], z: [0, "q"], fa: [5, "r"] }, [
        ["fa", "z"],
        ["z", "a"],
      ]),
      application("B", { b: [1, "p"], fb: [5, "s"] }, [["fb", "b"]]),
    ]);
    expect(await startsOf(system, 9)).toMatchObject({ z: [5], b: [5], a: [6] });
  });

  test("one still waits for its processor", async () => {
    const system = systemOf([
      application("A", { a: [7, "p"] }),
      application("B", { z: [0, "p"], f: [2, "q"] }, [["f", "z"]], { "f-z": 1 }),
    ]);
    expect(await startsOf(system, 14)).toMatchObject({ a: [0, 7, 14], z: [7, 14] });
  });

  test("65,535 in a row take no time, and more are refused", async () => {
    const burst = (count) =>
      systemOf([
        application("A", { a: [5, "p"], z: [0, "p"] }, [
          ["a", "z", 0, count],
          ["z", "a", count, 1, count],
        ]),
      ]);
    expect((await run(burst(65_535), { iterations: 3, traced: 0 })).time).toBe(15);
    await expect(run(burst(65_536), { iterations: 3 })).rejects.toThrow(/at most 65535 firings .* give "z" some time/);
  });
});

describe("delays and buffers", () => {
  const ring = application("A", { a: [1, "p"], b: [2, "q"] }, [
    ["a", "b"],
    ["b", "a", 1],
  ]);
  const link = (from, to, delay) => ({ from, to, delay });

  test.each([
    [{}, { a: [0, 3, 6, 9], b: [1, 4, 7, 10] }],
    [{ delay: 0.5 }, { a: [0, 4, 8], b: [1.5, 5.5, 9.5] }],
    [
      { delay: 9, links: [link("q", "p", 1)] },
      { a: [0, 5, 10], b: [2, 7] },
    ],
    [{ links: [link("p", "q", 3), link("q", "p", 1)] }, { a: [0, 7], b: [4] }],
  ])("%j", async (delays, expected) => {
    expect(await startsOf(systemOf([ring], {}, delays), 10)).toEqual(expected);
  });

  test("there is no delay within a processor", async () => {
    const system = systemOf([{ ...ring, mapping: { "*": "p" } }], {}, { delay: 5 });
    expect(await startsOf(system, 4)).toEqual({ a: [0, 3], b: [1, 4] });
  });

  test.each([
    [1, 0, { a: [0, 4, 8], b: [1, 5, 9] }],
    [undefined, 0, { a: [0, 1, 4, 7, 10], b: [1, 4, 7, 10] }],
    [3, 0, { a: [0, 1, 2, 4, 7, 10], b: [1, 4, 7, 10] }],
    [1, 1, { a: [0, 6], b: [2, 8] }],
  ])("a buffer of %s with a delay of %i is freed when its consumer's end is known", async (size, delay, expected) => {
    const pipe = application("A", { a: [1, "p"], b: [3, "q"] }, [["a", "b"]], size && { "a-b": size });
    expect(await startsOf(systemOf([pipe], {}, { delay }), 10)).toEqual(expected);
  });
});

test("a processor's type picks the time", async () => {
  const graph = { name: "A", actors: [{ name: "a", time: 5, times: { dsp: 2, p: 3 } }], channels: [] };
  const on = (type) => startsOf(systemOf([{ graph, mapping: { a: "p" } }], { p: { type } }), 5);
  expect([await on("dsp"), await on(undefined), await on("arm")]).toEqual([
    { a: [0, 2, 4] },
    { a: [0, 3] },
    { a: [0, 5] },
  ]);
});
