import { expect, test } from "vitest";
import { Random } from "../../../../tools/testing/random.ts";
import { Analysis, checkProfile, PatternProfiler } from "../index.ts";

/** An access takes 5 cycles, and delays one that comes sooner. */
function profileOf(patterns, duration) {
  const times = patterns.flatMap(({ period, bursts, gap, start }) =>
    Array.from(
      { length: Math.ceil(duration / period) * bursts },
      (_, n) => start + Math.floor(n / bursts) * period + (n % bursts) * gap,
    ),
  );
  const profiler = new PatternProfiler();
  let free = 0;
  for (const time of times.filter((each) => each < duration).sort((a, b) => a - b)) {
    profiler.add(Math.max(time, free));
    free = Math.max(time, free) + 5;
  }
  return profiler.finish(duration);
}

test.each([
  [[{ period: 3293, bursts: 99, gap: 8, start: 0 }], 5e6],
  [[{ period: 21, bursts: 1, gap: 0, start: 4 }], 1e6],
  [[{ period: 2_360_000, bursts: 1, gap: 0, start: 100 }], 3e7],
  [[{ period: 1000, bursts: 32, gap: 10, start: 900 }], 1e6],
  [
    [
      { period: 1001, bursts: 1, gap: 0, start: 0 },
      { period: 1700, bursts: 1, gap: 0, start: 0 },
    ],
    1e6,
  ],
])("recovers %j", (patterns, duration) => {
  expect(profileOf(patterns, duration)).toEqual(patterns);
});

test.each(Array.from({ length: 25 }, (_, seed) => seed))("pulls apart interleaved patterns, seed %i", (seed) => {
  const random = new Random(seed);
  const patterns = Array.from({ length: 2 + random.below(3) }, () => {
    const [period, bursts] = [2000 + random.below(90_000), 1 + random.below(30)];
    return { period, bursts, gap: bursts > 1 ? 6 + random.below(11) : 0, start: random.below(period) };
  });
  const byPeriod = (list) => list.toSorted((a, b) => a.period - b.period);
  expect(byPeriod(profileOf(patterns, 3e6))).toEqual(byPeriod(patterns));
});

test("takes the short pauses of a nested loop as part of one group", () => {
  const rows = Array.from({ length: 8 }, (_, row) => ({ period: 5000, bursts: 8, gap: 8, start: 4800 + 70 * row }));
  const later = { period: 5000, bursts: 4, gap: 10, start: 2000 };
  expect(profileOf([...rows, later], 1e6)).toEqual([
    { period: 5000, bursts: 64, gap: expect.closeTo((7 * 70 + 7 * 8) / 63, 9), start: 4800 },
    later,
  ]);
});

test("sums up irregular groups of two sizes, in a stream far longer than it keeps", () => {
  const random = new Random(1);
  const profiler = new PatternProfiler();
  let time = 0;
  for (let round = 0; round < 20_000; round++) {
    for (const [bursts, gap] of [
      [60 + random.below(9), 8],
      [4, 20],
    ]) {
      time += 1500 + random.below(1001);
      for (let burst = 0; burst < bursts; burst++) profiler.add(time + burst * gap);
      time += (bursts - 1) * gap;
    }
  }
  const period = expect.closeTo(2 * 2000 + 63 * 8 + 3 * 20, -1.5);
  expect(profiler.finish(time)).toMatchObject([
    { period, bursts: expect.closeTo(64, 0), gap: 8, jitter: expect.closeTo(0.09, 2) },
    { period, bursts: 4, gap: 20 },
  ]);
  expect(JSON.stringify(profiler).length).toBeLessThan(200_000);
});

const simulator = (name, cycles) => {
  return {
    name,
    cycles,
    clockRatio: 1,
    issTime: 0.001,
    accesses: [{ period: 1e6, bursts: 1, gap: 0 }],
    internalChecks: [],
  };
};
const link = (recv) => ({ send: 1, recv, backplaneTime: 0 });
const profile = () => ({
  version: 1,
  kind: "profile",
  cycles: 1e9,
  isWhole: true,
  deviceTime: 0,
  requestsPerAccess: 1,
  simulators: [simulator("a", 1e9), simulator("b", 1e9), simulator("c", 5e8), simulator("d", 5e8)],
  host: { processors: 1, links: { pipe: link(4), tcp: link(40) } },
});

test("a profile answers for other hosts and links", () => {
  const kcps = (scenario) => new Analysis(checkProfile(profile()), scenario).predict(50_000).kcps;
  // Three simulators on average, each with 1 ns a cycle and 5 µs for every 50,000.
  expect(kcps({}) / (1e6 / 3.3)).toBeCloseTo(1, 1);
  expect(kcps({ processors: 8 })).toBeGreaterThan(2.5 * kcps({}));
  expect(kcps({ link: "tcp" })).toBeLessThan(kcps({ link: ["pipe", "pipe", "tcp", "tcp"] }));
  expect(kcps({ processors: 8, latency: 1000 })).toBeLessThan(0.5 * kcps({ processors: 8 }));
  expect(() => kcps({ link: "memory" })).toThrow('no figures for the link "memory"; it has: pipe, tcp');
});

test("a whole run pays once for warming up, and for compilers that have no processor to spare", () => {
  const cold = { ...profile(), isWhole: true, compileTime: 30_000 };
  cold.host.links.pipe.warmTime = 50_000;
  const lost = (each, scenario) => 1e9 * new Analysis(checkProfile(each), scenario).predict(50_000).breakdown.warming;
  expect([2, 6, 8].map((processors) => Math.round(lost(cold, { processors })))).toEqual([110_000, 60_000, 50_000]);
  expect([lost({ ...cold, isWhole: false }), lost(cold, { model: "paper" })]).toEqual([0, 0]);
});

test("a simulator pays for a pause with each null message", () => {
  const slow = profile();
  for (const each of slow.simulators) each.pauseTime = 5;
  const time = (each) => 1e6 / new Analysis(checkProfile(each)).predict(5000).kcps;
  // Three simulators on average, each with 5 µs more for every 5,000 cycles: 3 ns a cycle.
  expect((time(slow) - time(profile())) / 3).toBeCloseTo(1, 1);
});

test("an interval holds its prediction, and is wider where messages take the time", () => {
  const [busy, quiet] = [100, 1e6].map((period) => {
    const { kcps, interval } = new Analysis(checkProfile(profile())).predict(period);
    expect([interval[0] < kcps, kcps < interval[1]]).toEqual([true, true]);
    return interval[1] / interval[0];
  });
  expect(busy).toBeGreaterThan(1.5 * quiet);
});

test.each([
  [(each) => Object.assign(each, { version: 2 }), "version 2 is newer"],
  [(each) => Object.assign(each, { kind: undefined }), 'kind is missing; it must be "profile"'],
  [(each) => Object.assign(each.simulators[1].accesses[0], { gap: -1 }), "simulators[1].accesses[0].gap is -1"],
  [(each) => Object.assign(each.simulators[2], { name: "a" }), 'simulators[2].name is "a"; it must be a name that no'],
  [(each) => Object.assign(each.simulators[0], { name: "a\n" }), "no control characters"],
  [(each) => Object.assign(each.host.links, { tcp: null }), "host.links.tcp is null; it must be a mapping"],
])("a damaged profile is refused with the place: %#", (damage, message) => {
  const damaged = profile();
  damage(damaged);
  expect(() => checkProfile(damaged)).toThrow(message);
});
