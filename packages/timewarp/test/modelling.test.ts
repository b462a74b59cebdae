import { describe, expect, test } from "vitest";
import * as warp from "../dist/index.js";
import { interleave, laggard, modelOf, ticker, twin } from "./support.ts";

const { Histogram, RandomStream, Tally, TimeAverage } = warp;
const DRAWS = 20_000;

function drawsOf(name, parameters) {
  const stream = new RandomStream(7, parameters.length);
  return Array.from({ length: DRAWS }, () => Number(Reflect.get(warp, name)(stream, ...parameters)));
}

/** By Simpson's rule. */
function integral(density, from, to, steps = 2000) {
  const width = (to - from) / steps;
  let sum = density(from) + density(to);
  for (let step = 1; step < steps; step++) sum += (step % 2 ? 4 : 2) * density(from + step * width);
  return (sum * width) / 3;
}

const gauss = (x) => 0.5 + integral((t) => Math.exp((-t * t) / 2), 0, x) / Math.sqrt(2 * Math.PI);
const logFactorial = (n) => Array.from({ length: n }, (_, i) => Math.log(i + 1)).reduce((a, b) => a + b, 0);
const summed = (mass) => (x) => Array.from({ length: x + 1 }, (_, k) => mass(k)).reduce((a, b) => a + b);
const poissonUpTo = (mean) => summed((k) => Math.exp(k * Math.log(mean) - mean - logFactorial(k)));
const binomialUpTo = (n, p) =>
  summed((k) => Math.exp(logFactorial(n) - logFactorial(k) - logFactorial(n - k)) * p ** k * (1 - p) ** (n - k));

test.each([
  ["uniform", [2, 5], (x) => (x - 2) / 3],
  ["integer", [-2, 7], (x) => (x + 3) / 10],
  ["bernoulli", [0.3], (x) => (x === 0 ? 0.7 : 1)],
  ["discrete", [[1, 0, 3, 4, 0]], (x) => [1, 1, 4, 8][x] / 8],
  ["exponential", [3], (x) => 1 - Math.exp(-x / 3)],
  ["normal", [10, 2], (x) => gauss((x - 10) / 2)],
  ["logNormal", [1, 0.5], (x) => gauss((Math.log(x) - 1) / 0.5)],
  ["gamma", [3, 2], (x) => 1 - poissonUpTo(x / 2)(2)],
  ["gamma", [0.5, 2], (x) => 2 * gauss(Math.sqrt(x)) - 1],
  ["weibull", [1.5, 4], (x) => 1 - Math.exp(-((x / 4) ** 1.5))],
  ["pareto", [2.5, 3], (x) => 1 - (3 / x) ** 2.5],
  ["triangular", [1, 2, 5], (x) => (x < 2 ? (x - 1) ** 2 / 4 : 1 - (5 - x) ** 2 / 12)],
  ["geometric", [0.2], (x) => 1 - 0.8 ** (x + 1)],
  ["poisson", [4], poissonUpTo(4)],
  ["poisson", [300], poissonUpTo(300)],
  ["binomial", [12, 0.3], binomialUpTo(12, 0.3)],
  ["binomial", [200, 0.45], binomialUpTo(200, 0.45)],
])("%s%j follows its distribution", (name, parameters, shareUpTo) => {
  const draws = drawsOf(name, parameters).sort((a, b) => a - b);
  for (let rank = 200; rank < DRAWS; rank += 400) {
    const share = (draws.findLastIndex((draw) => draw <= draws[rank]) + 1) / DRAWS;
    // Kolmogorov's bound, which a true sample passes once in a thousand times.
    expect(Math.abs(share - shareUpTo(draws[rank]))).toBeLessThan(1.95 / Math.sqrt(DRAWS));
  }
});

test.each([
  ["exponential", [-1], "exponential needs a mean from 0, not -1"],
  ["normal", [0, Number.NaN], "normal needs a deviation from 0"],
  ["integer", [0, 2.5], "integer needs whole numbers"],
  ["discrete", [[0, 0]], "discrete needs weights from 0, and one above"],
  ["triangular", [1, 0, 2], "triangular needs low <= mode <= high, not 1, 0, 2"],
])("%s%j is refused", (name, parameters, message) => expect(() => drawsOf(name, parameters)).toThrow(message));

test("statistics have their worked values", () => {
  const tallyOf = (values) => {
    const tally = new Tally();
    for (const value of values) tally.add(value);
    return tally.toJSON();
  };
  const whole = { count: 8, mean: 5, deviation: expect.closeTo(Math.sqrt(32 / 7), 12), min: 2, max: 9 };
  expect(tallyOf([2, 4, 4, 4, 5, 5, 7, 9])).toEqual(whole);
  expect(Tally.merge([tallyOf([2]), tallyOf([]), tallyOf([4, 4, 4, 5]), tallyOf([5, 7, 9])])).toEqual({
    ...whole,
    mean: expect.closeTo(5, 12),
  });
  const level = new TimeAverage(1);
  level.set(2, 4);
  level.set(3, 0);
  expect([level.meanUntil(12), level.max]).toEqual([0.5, 4]);
  const histogram = new Histogram(0, 10, 5);
  for (const value of [-1, 0, 3, 3, 3, 9, 9.99, 10]) histogram.add(value);
  expect({ ...histogram }).toEqual({ low: 0, high: 10, counts: [1, 3, 0, 0, 2], below: 1, above: 1 });
  expect([0.1, 0.5, 0.75, 1].map((share) => histogram.quantile(share))).toEqual([-Infinity, 2 + 4 / 3, 9, Infinity]);
});

test("a tally counts each committed event once, however often it has run", async () => {
  const counter = () => ({
    state: { times: new Tally() },
    start: (context) => context.schedule(10),
    handle(context) {
      this.state.times.add(context.now);
      if (context.source === context.self) context.schedule(10);
    },
  });
  const { history, statistics } = await interleave(modelOf(1000, laggard(1, 100), counter));
  expect(statistics.rolledBack).toBeGreaterThan(50);
  expect(history.results[1].times).toMatchObject({ count: 99 + 9, min: 10, max: 990 });
});

describe("a resolution", () => {
  const timesOf = async (resolution, delay, until) => {
    const model = modelOf(until, ticker(delay, { onTick: (context) => context.output(context.now) }));
    const { commits, error } = await twin({ ...model, resolution });
    return error ?? commits.map(({ time, value }) => (time === value ? time : Number.NaN));
  };

  test("rounds each delay to the nearest tick, and adds up no error", async () => {
    expect(await timesOf(0.1, 0.1, 0.45)).toEqual([0.1, 0.2, 0.3, 0.4]);
    expect(await timesOf(0.25, 0.7, 2.25)).toEqual([0.75, 1.5]);
    expect(await timesOf(10, 14, 31)).toEqual([10, 20, 30]);
    expect((await timesOf(1e-9, 0.001, 1.0005)).at(-1)).toBe(1);
  });

  test("is needed for a fraction, and is checked", async () => {
    expect(await timesOf(undefined, 0.5, 2)).toContain("for fractions, give the model a `resolution`");
    expect(await timesOf(0, 0.5, 2)).toContain("a model's resolution must be a number above 0, not 0");
    expect(await timesOf(1e-9, 1, 1e9)).toContain("a model's until must be from 1e-9 up to 2^53 times the resolution");
    expect(await timesOf(0.1, 0.01, 2)).toContain("time has stood still");
  });
});

describe("classes", () => {
  class Hidden {
    #count = 0;
    bump = undefined;
    next() {
      return this.#count++;
    }
  }
  class Plain {}

  test("with private fields are refused by name, and so is an unlisted one in a payload", async () => {
    expect((await twin(modelOf(9, () => ({ state: [new Hidden()], handle() {} })))).error).toContain(
      "Hidden is not data, since its #private fields are hidden",
    );
    const sender = modelOf(9, ticker(1, { onTick: (context) => context.schedule(100, [new Plain()]) }));
    expect((await twin(sender)).error).toContain(
      "a payload holds an instance of Plain, which is not in the model's `classes`",
    );
    expect((await twin({ ...sender, classes: [Plain] })).error).toBeUndefined();
  });

  test.each([
    ["gains and loses keys", (state, now) => (now % 30 ? Reflect.set(state, `k${now % 70}`, now) : delete state.k10)],
    [
      "changes what its fields hold",
      (state, now) => (state.value = [now, `${now}`, { now }, [state.sum], null, new Set([now])][(now / 10) % 6]),
    ],
    [
      "has a growing array with holes",
      (state, now) => (state.items = Object.assign(state.items ?? [], { [now]: state.sum })),
    ],
    ["has a key that is source code", (state, now) => (state['"]; throw 1; //'] = now + state.sum)],
    [
      "has a typed array",
      (state, now) => (state.words = (state.words ?? new Int16Array(5)).fill(now + state.sum, now % 4)),
    ],
  ])("a state that %s rolls back", async (_, change) => {
    const onMessage = (_context, state, payload) => (state.sum += payload);
    const onTick = (context, state) => {
      change(state, context.now);
      context.output(Object.entries(state));
    };
    const model = modelOf(700, laggard(1, 100), ticker(10, { state: { sum: 0 }, onTick, onMessage }));
    const { history, statistics } = await interleave(model, { checkpointInterval: 2 });
    expect(history).toStrictEqual(await twin(model));
    expect(statistics.rolledBack).toBeGreaterThan(20);
  });

  test("a process may replace its whole state", async () => {
    const replacing = () => ({
      state: { count: 0 },
      start: (context) => context.schedule(10),
      handle(context) {
        this.state = { count: this.state.count + 1 };
        if (context.source === context.self) context.schedule(10);
      },
    });
    for (const placement of ["fixed", "adaptive"]) {
      const { history } = await interleave(modelOf(1000, laggard(1, 100), replacing), { placement });
      expect(history.results[1]).toEqual({ count: 108 });
    }
  });
});
