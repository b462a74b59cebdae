import { expect, test } from "vitest";
import { bufferTradeOff, formatRational } from "../src/index.ts";
import { execute, executedPeriod, randomGraph, withRoom } from "./self-timed.ts";

const curveOf = ({ points }) => points.map(({ tokens, period }) => [tokens, formatRational(period)]);
const loop = (name) => ({ from: name, to: name, tokens: 1 });
const pair = {
  name: "pair",
  actors: [
    { name: "a", time: 1.5 },
    { name: "b", time: 2 },
  ],
  channels: [{ from: "a", to: "b" }, loop("a"), loop("b")],
};

/** Every way to give the channels `spare` places beyond their initial tokens. */
function* distributions([channel, ...rest], spare) {
  for (let own = rest.length === 0 ? spare : 0; own <= spare; own++) {
    const size = { [channel.name]: channel.tokens + own };
    if (rest.length === 0) yield size;
    else for (const others of distributions(rest, spare - own)) yield { ...size, ...others };
  }
}

function bruteForce(graph, repetition, most) {
  const initial = graph.channels.reduce((sum, { tokens }) => sum + tokens, 0);
  const curve = [];
  for (let total = initial, best = Infinity; total <= most; total++) {
    let winner = null;
    for (const sizes of distributions(graph.channels, total - initial)) {
      const [time, firings] = execute(withRoom(graph, sizes)) ?? [1, 0];
      if (time / firings < best) [best, winner] = [time / firings, sizes];
    }
    if (winner) curve.push([total, executedPeriod(withRoom(graph, winner), repetition)]);
  }
  return curve;
}

test("with one place two actors take turns, and with two they overlap", () => {
  expect(bufferTradeOff(pair)).toEqual({
    points: [
      { tokens: 5, period: { numerator: 7n, denominator: 2n }, sizes: { "a-b": 1, "a-a": 2, "b-b": 2 } },
      { tokens: 6, period: { numerator: 2n, denominator: 1n }, sizes: { "a-b": 2, "a-a": 2, "b-b": 2 } },
    ],
    isComplete: true,
  });
});

test("a graph with unbounded throughput has a curve without end", () => {
  const graph = { ...pair, channels: pair.channels.slice(0, 1) };
  const found = bufferTradeOff(graph, { maxPoints: 3 });
  expect([curveOf(found), found.isComplete]).toEqual([
    [
      [1, "7/2"],
      [2, "7/4"],
      [3, "7/6"],
    ],
    false,
  ]);
  expect(bufferTradeOff(graph).points).toHaveLength(1000);
});

test("a graph that takes no time, or has no channel, has one point", () => {
  const actors = pair.actors.map(({ name }) => ({ name, time: 0 }));
  expect(curveOf(bufferTradeOff({ ...pair, actors }))).toEqual([[5, "0"]]);
  expect(curveOf(bufferTradeOff({ ...pair, channels: [] }))).toEqual([[0, "0"]]);
});

test("a deadlock and bad limits are refused", () => {
  expect(() => bufferTradeOff({ ...pair, channels: [{ from: "a", to: "a" }] })).toThrow(/^deadlock in pair: a waits/);
  expect(() => bufferTradeOff(pair, { maxSteps: 0 })).toThrow(/maxSteps must be/);
  expect(() => bufferTradeOff(pair, { maxPoints: 1.5 })).toThrow(/maxPoints must be/);
});

test("random graphs have the curve of brute force, and a limit of work only shortens it", () => {
  const seen = { points: 0, complete: 0, shortened: 0 };
  for (let seed = 0; seed < 300; seed++) {
    const { graph, repetition } = randomGraph(seed, { size: 3, extra: 2, counts: [1, 1, 2, 3], isRing: false });
    const { channels } = graph;
    const initial = channels.reduce((sum, { tokens }) => sum + tokens, 0);
    const roomy = Object.fromEntries(channels.map(({ name }) => [name, 60]));
    if (channels.length === 0 || execute(withRoom(graph, roomy)) === undefined) continue;
    const found = bufferTradeOff(graph, { maxPoints: 12 });
    const most = initial + [0, 20, 20, 16, 12][channels.length];
    const curve = curveOf(found);
    const expected = bruteForce(graph, repetition, most).slice(0, 12);
    expect(
      curve.filter(([tokens]) => tokens <= most),
      `seed ${seed}`,
    ).toEqual(expected);
    for (const [index, { tokens, sizes }] of found.points.entries()) {
      expect(Object.values(sizes).reduce((a, b) => a + b)).toBe(tokens);
      expect(executedPeriod(withRoom(graph, sizes), repetition)).toBe(curve[index][1]);
    }
    const short = bufferTradeOff(graph, { maxPoints: 12, maxSteps: 1500 });
    expect(short.points).toEqual(found.points.slice(0, short.points.length));
    expect(short.isComplete).toBe(found.isComplete && short.points.length === curve.length);
    seen.points += expected.length;
    seen.complete += found.isComplete;
    seen.shortened += short.points.length < curve.length;
  }
  expect(Math.min(seen.points / 10, seen.complete, seen.shortened)).toBeGreaterThan(30);
}, 60_000);

test("a short cut round a long burst needs room for all of it, which is found without trying each size", () => {
  const actors = ["a", "b", "c"].map((name) => ({ name, time: 1 }));
  const channels = [
    { from: "a", to: "b", consume: 5000 },
    { from: "b", to: "c", produce: 5000 },
    { from: "a", to: "c" },
  ];
  const [first] = bufferTradeOff({ name: "g", actors, channels }, { maxPoints: 1, maxSteps: 2e6 }).points;
  expect(first).toMatchObject({ period: { numerator: 3n }, sizes: { "a-b": 5000, "b-c": 5000, "a-c": 5000 } });
});
