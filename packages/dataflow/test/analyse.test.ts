import { describe, expect, test } from "vitest";
import { analyse, DataflowError, formatRational } from "../src/index.ts";
import { executedPeriod, randomGraph } from "./self-timed.ts";

const graphOf = (times, channels) => ({
  name: "g",
  actors: Object.entries(times).map(([name, time]) => ({ name, time })),
  channels: channels.map(([from, to, tokens, produce, consume]) => ({ from, to, tokens, produce, consume })),
});
const periodOf = (graph) => formatRational(analyse(graph).period);

function errorOf(graph) {
  try {
    analyse(graph);
  } catch (error) {
    expect(error).toBeInstanceOf(DataflowError);
    return { message: error.message, path: error.path };
  }
}

describe("worked graphs", () => {
  test("a ring's period is its time over its tokens", () => {
    const ring = graphOf({ a: 1, b: 2, c: 4 }, [
      ["b", "c"],
      ["c", "a", 2],
      ["a", "b"],
    ]);
    expect(analyse(ring)).toEqual({
      repetition: { a: 1, b: 1, c: 1 },
      period: { numerator: 7n, denominator: 2n },
      criticalCycle: { actors: ["a", "b", "c"], channels: ["a-b", "b-c", "c-a"] },
    });
  });

  test("the slowest component counts, scaled to a whole iteration", () => {
    const graph = graphOf({ a: 10, b: 4, c: 100 }, [
      ["a", "a", 1],
      ["a", "b", 0, 3],
      ["b", "b", 1],
      ["b", "c"],
    ]);
    expect(analyse(graph)).toMatchObject({ period: { numerator: 12n }, criticalCycle: { channels: ["b-b"] } });
  });

  test.each([
    ["no cycle", graphOf({ a: 3, b: 4 }, [["a", "b"]])],
    ["no channel", graphOf({ a: 3 }, [])],
    [
      "cycles that take no time",
      graphOf({ a: 0, b: 0, c: 5 }, [
        ["a", "b"],
        ["b", "a", 1],
        ["b", "c"],
      ]),
    ],
  ])("with %s the throughput is unbounded", (_, graph) => {
    expect(analyse(graph)).toMatchObject({ period: { numerator: 0n, denominator: 1n }, criticalCycle: undefined });
  });

  test("decimals are exact", () => {
    expect(
      periodOf(
        graphOf({ a: 0.1, b: 0.2 }, [
          ["a", "b"],
          ["b", "a", 1],
        ]),
      ),
    ).toBe("3/10");
    expect(periodOf(graphOf({ a: 123456789012.1 }, [["a", "a", 1]]))).toBe("1234567890121/10");
  });

  test("two cycles that doubles cannot tell apart are told apart", () => {
    for (const [b, c, slower] of [
      [0.000002, 0.000001, "b"],
      [0.000001, 0.000002, "c"],
    ]) {
      const graph = graphOf({ a: 1e15, b, c }, [
        ["a", "b"],
        ["a", "c"],
        ["b", "a", 1],
        ["c", "a", 1],
      ]);
      expect(periodOf(graph)).toBe("500000000000000000001/500000");
      expect(analyse(graph).criticalCycle.actors).toEqual(["a", slower]);
    }
  });

  test("a transient of 10^12 iterations and two billion tokens make no odds", () => {
    const graph = graphOf({ a: 1000, b: 1000.000001 }, [
      ["a", "a", 1],
      ["b", "b", 1],
      ["a", "b"],
      ["b", "a", 2e9],
    ]);
    expect(periodOf(graph)).toBe("1000000001/1000000");
  });

  test("a cycle may pass a million firings", () => {
    const graph = graphOf({ a: 7, b: 3 }, [
      ["a", "b", 0, 1e6],
      ["b", "b", 1],
      ["b", "a", 1e6, 1, 1e6],
    ]);
    expect(periodOf(graph)).toBe("3000007");
  });

  test("a ring may have 20,000 actors", () => {
    const names = Array.from({ length: 20_000 }, (_, i) => `a${i}`);
    const channels = names.map((name, i) => [name, names.at(i - 1), i < 3 ? 1 : 0]);
    expect(periodOf(graphOf(Object.fromEntries(names.map((name) => [name, 1])), channels))).toBe("20000/3");
  });
});

describe("errors", () => {
  test("an inconsistent graph names the channel", () => {
    expect(
      errorOf(
        graphOf({ a: 1, b: 1 }, [
          ["a", "b", 0, 2],
          ["b", "a", 4],
        ]),
      ),
    ).toEqual({
      message: expect.stringContaining('inconsistent at the channel "b-a"'),
      path: ["channels", 1],
    });
  });

  test("a deadlock names its cycle and nothing else", () => {
    const channels = [
      ["x", "a"],
      ["a", "y"],
      ["a", "b", 0, 2, 3],
      ["b", "a", 3, 3, 2],
    ];
    expect(errorOf(graphOf({ y: 1, x: 1, a: 1, b: 1 }, channels)).message).toBe(
      'deadlock in g: a waits for tokens on "b-a" from b, b waits for tokens on "a-b" from a',
    );
    expect(errorOf(graphOf({ a: 0 }, [["a", "a", 1, 2, 2]]))).toEqual({
      message: 'deadlock in g: a waits for tokens on "a-a" from a',
      path: ["channels", 0],
    });
  });

  test("a repetition vector beyond the limit is refused, and a large one is not", () => {
    const channels = [
      ["a", "b", 0, 1e8],
      ["b", "c", 0, 1e7],
    ];
    expect(errorOf(graphOf({ a: 1, b: 1, c: 1 }, channels)).message).toMatch(/more than 1000000000000000 firings/);
    expect(
      periodOf(
        graphOf({ a: 1, b: 1 }, [
          ["a", "b", 0, 1e7 - 1],
          ["b", "b", 1],
        ]),
      ),
    ).toBe("9999999");
  });

  test.each([
    [{ name: "g", actors: [], channels: [] }, "has no actor"],
    [graphOf({ a: undefined }, []), 'the actor "a" has no time'],
    [{ name: "g", actors: [{ name: "a", times: { arm: 1 } }], channels: [] }, "times for arm, and none"],
    [graphOf({ a: -1 }, []), "must be from 0"],
    [graphOf({ a: Number.NaN }, []), "must be from 0"],
    [graphOf({ a: 1e-7 }, []), "at most 6 decimals"],
    [graphOf({ a: 1 }, [["a", "b"]]), 'there is no actor "b"; there are a'],
    [graphOf({ a: 1 }, [["a", "a", 0.5]]), 'the tokens on "a-a" must be a whole number'],
    [graphOf({ a: 1 }, [["a", "a", 1, 0]]), 'the rate into "a-a"'],
    [
      graphOf({ a: 1 }, [
        ["a", "a", 1],
        ["a", "a", 1],
      ]),
      'two channels "a-a"',
    ],
  ])("bad graph %#", (graph, message) => {
    expect(errorOf(graph).message).toContain(message);
  });
});

describe("random graphs", () => {
  test.each([
    ["small", 3000, {}],
    ["wide", 200, { size: 30, extra: 30 }],
    ["multi-rate", 300, { size: 4, counts: [1, 5, 7, 12, 30, 49] }],
  ])(
    "%s ones have the period of self-timed execution, and so has the critical cycle alone",
    (_, seeds, shape) => {
      let deadlocks = 0;
      for (let seed = 0; seed < seeds; seed++) {
        const { graph, repetition } = randomGraph(seed, shape);
        const expected = executedPeriod(graph, repetition);
        if (expected === "deadlock") {
          expect(errorOf(graph)?.message, `seed ${seed}`).toMatch(/^deadlock/);
          deadlocks++;
          continue;
        }
        const found = analyse(graph);
        expect([found.repetition, formatRational(found.period)], `seed ${seed}`).toEqual([repetition, expected]);
        const actors = graph.actors.filter(({ name }) => found.criticalCycle.actors.includes(name));
        const channels = graph.channels.filter(({ name }) => found.criticalCycle.channels.includes(name));
        expect(executedPeriod({ actors, channels }, repetition), `seed ${seed}`).toBe(expected);
      }
      expect(deadlocks).toBeGreaterThan(0);
      expect(deadlocks).toBeLessThan(seeds * 0.8);
    },
    60_000,
  );

  test("times too large for doubles scale the period exactly", () => {
    for (let seed = 0; seed < 500; seed++) {
      const { graph } = randomGraph(seed);
      if (errorOf(graph)) continue;
      const factor = 83_333_333_333_331;
      const actors = graph.actors.map(({ name, time }) => ({ name, time: time * factor }));
      const [small, large] = [analyse(graph).period, analyse({ ...graph, actors }).period];
      expect(large.numerator * small.denominator).toBe(small.numerator * BigInt(factor) * large.denominator);
    }
  });
});
