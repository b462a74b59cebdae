import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { CycleRatio } from "../src/analysis/cycle-ratio.ts";
import { Expansion } from "../src/analysis/expansion.ts";
import { isBelow, ZERO } from "../src/analysis/rational.ts";
import { timedGraphOf } from "../src/analysis/timed-graph.ts";
import {
  analyse,
  bufferTradeOff,
  formatRational,
  latencyOf,
  readSdf3,
  WorkLimitError,
  writeSdf3,
} from "../src/index.ts";
import { expandedPeriod, homogeneous, randomPhasedGraph, startsOf } from "./cyclo-static.ts";

function periodOf(graph, options?) {
  try {
    return formatRational(analyse(graph, options).period);
  } catch (error) {
    if (error.message.startsWith("deadlock")) return "deadlock";
    throw error;
  }
}

/** Undefined if there is no schedule with those blocks. */
function periodWithBlocks(timed, blocks) {
  const search = new CycleRatio(new Expansion(timed, blocks), ZERO);
  while (search.improve());
  return search.slowest ? search.slowest.period : ZERO;
}

const LARGE = { size: 6, counts: [1, 6, 35, 120, 143, 360, 1001] };

const splitter = {
  name: "splitter",
  actors: [
    { name: "split", phases: { time: [1, 2] } },
    { name: "left", time: 5 },
    { name: "right", time: 1 },
  ],
  channels: [
    { from: "split", to: "left", phases: { produce: [1, 0] } },
    { from: "split", to: "right", phases: { produce: [0, 1] } },
    { from: "left", to: "split", tokens: 1, phases: { consume: [1, 0] } },
    { from: "split", to: "split", tokens: 1 },
  ],
};

describe("a worked graph", () => {
  test("its second phase overlaps the slow branch", () => {
    expect(analyse(splitter)).toEqual({
      repetition: { split: 2, left: 1, right: 1 },
      period: { numerator: 6n, denominator: 1n },
      criticalCycle: { actors: ["split", "left"], channels: ["split-left", "left-split"] },
    });
  });

  test("its latency follows the phase that feeds each branch", () => {
    expect([latencyOf(splitter), latencyOf(splitter, { from: "split", to: "right" })]).toEqual([6, 4]);
    // The first firing of `right` that depends on `left` is its second, which runs from 9 to 10.
    expect(latencyOf(splitter, { from: "left", to: "right" })).toBe(9);
    expect(() => latencyOf(splitter, { from: "right", to: "left" })).toThrow('no channels lead from "right" to "left"');
  });

  test.each([
    [{ produce: [1, 0, 1] }, 'the time of "split" has 2 phases, and "split" has 3'],
    [{ produce: [0, 0] }, 'the sum of the rate into "split-left" over its phases must be a whole number from 1'],
    [{ produce: [1, -1] }, "must be a whole number from 0"],
    [{ produce: [1, 1] }, "inconsistent"],
  ])("%j is refused", (phases, message) => {
    const channels = splitter.channels.with(0, { from: "split", to: "left", phases });
    expect(() => analyse({ ...splitter, channels })).toThrow(message);
  });
});

describe("random graphs", () => {
  test.each([
    ["small", byDepth(400, 4000), {}],
    ["self-looped", byDepth(100, 1000), { loops: 1 }],
  ])(
    "%s ones have the period and the latency of their expansion, token by token",
    (_, seeds, shape) => {
      let deadlocks = 0;
      for (let seed = 0; seed < seeds; seed++) {
        const { graph, repetition } = randomPhasedGraph(seed, shape);
        const expected = expandedPeriod(graph, repetition);
        expect(periodOf(graph), `seed ${seed}`).toBe(expected);
        deadlocks += Number(expected === "deadlock");
        if (expected === "deadlock") continue;
        const expansion = homogeneous(graph, repetition);
        const starts = startsOf(expansion, 1);
        const end = Math.max(...expansion.nodes.map(({ name, time }) => starts.get(name)[0] + time));
        expect([analyse(graph).repetition, latencyOf(graph)], `seed ${seed}`).toEqual([repetition, end]);
      }
      expect(deadlocks / seeds).toBeGreaterThan(0.02);
      expect(deadlocks / seeds).toBeLessThan(0.7);
    },
    120_000,
  );

  test("large ones have the period of their whole iteration, which no shorter blocks beat", () => {
    const seen = { live: 0, dead: 0, slower: 0 };
    for (let seed = 0; seed < byDepth(150, 2000); seed++) {
      const { graph } = randomPhasedGraph(seed, LARGE);
      const timed = timedGraphOf(graph);
      const whole = periodWithBlocks(timed, timed.cycles);
      expect(periodOf(graph), `seed ${seed}`).toBe(whole ? formatRational(whole) : "deadlock");
      seen[whole ? "live" : "dead"]++;
      const short =
        whole &&
        periodWithBlocks(
          timed,
          timed.cycles.map((count) => [6, 5, 11, 1].find((each) => count % each === 0)),
        );
      if (!short) continue;
      expect(isBelow(short, whole), `seed ${seed}`).toBe(false);
      seen.slower += Number(isBelow(whole, short));
    }
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
  }, 120_000);

  test("at a limit of work, the bounds hold the period", () => {
    const seen = { bounded: 0, open: 0 };
    for (let seed = 0; seed < 150; seed++) {
      const { graph } = randomPhasedGraph(seed, LARGE);
      if (periodOf(graph) === "deadlock") continue;
      const { period } = analyse(graph);
      try {
        expect(periodOf(graph, { maxSteps: 1000 * (1 + (seed % 4)) })).toBe(formatRational(period));
      } catch (error) {
        if (!(error instanceof WorkLimitError)) throw error;
        const { lower, upper } = error.bounds;
        expect([isBelow(period, lower), isBelow(upper ?? period, period)], `seed ${seed}`).toEqual([false, false]);
        seen[upper ? "bounded" : "open"]++;
      }
    }
    expect(Math.min(seen.bounded, seen.open)).toBeGreaterThan(1);
  });

  test("each point of a trade-off has the period of its expansion, and no distribution of a token less is as fast", () => {
    let points = 0;
    for (let seed = 0; seed < byDepth(40, 300); seed++) {
      const { graph, repetition } = randomPhasedGraph(seed, { size: 2, extra: 0, counts: [1, 2], loops: 1, zeros: 99 });
      if (graph.actors.length < 2 || periodOf(graph) === "deadlock") continue;
      const sized = (sizes) => {
        const room = graph.channels.slice(0, 2).map(({ from, to, tokens, phases }, at) => {
          return {
            from: to,
            to: from,
            tokens: sizes[at] - tokens,
            phases: { produce: phases.consume, consume: phases.produce },
          };
        });
        if (room.some(({ tokens }) => tokens < 0)) return "deadlock";
        return expandedPeriod({ ...graph, channels: [...graph.channels, ...room] }, repetition, 60);
      };
      const value = (text) =>
        text === "deadlock"
          ? Infinity
          : text
              .split("/")
              .map(Number)
              .reduce((a, b) => a / b);
      for (const { period, sizes } of bufferTradeOff(graph).points) {
        expect(sized([sizes.c0, sizes.c1]), `seed ${seed}`).toBe(formatRational(period));
        const total = sizes.c0 + sizes.c1 - 1;
        const best = Math.min(...Array.from({ length: total + 1 }, (_, first) => value(sized([first, total - first]))));
        expect(best, `seed ${seed}`).toBeGreaterThan(value(formatRational(period)));
        points++;
      }
    }
    expect(points).toBeGreaterThan(15);
  }, 120_000);

  test("they come back from SDF3's XML with the same period", () => {
    for (let seed = 0; seed < 50; seed++) {
      const { graph } = randomPhasedGraph(seed, { counts: [2, 3] });
      if (graph.actors.length > 1)
        expect(periodOf(readSdf3(writeSdf3(graph)).graph), `seed ${seed}`).toBe(periodOf(graph));
    }
  });
});

test("a ring of coprime rates and 10^12 firings is solved from its short cycles", () => {
  const rates = [997, 1009, 1013, 1019];
  const actors = [...rates, 1].map((_, i) => ({ name: `a${i}`, time: 1 }));
  const channels = [
    ...rates.map((produce, i) => ({ from: `a${i}`, to: `a${i + 1}`, produce })),
    ...rates.map((consume, i) => ({
      from: `a${i + 1}`,
      to: `a${i}`,
      consume,
      tokens: i === 3 ? consume : 3 * consume,
    })),
    ...actors.map(({ name }) => ({ from: name, to: name, tokens: 1 })),
  ];
  // The last two take turns: one firing, and then 1019.
  expect(periodOf({ name: "g", actors, channels })).toBe(`${997 * 1009 * 1013 * 1020}`);
});
