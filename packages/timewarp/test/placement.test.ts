import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { Random } from "../../../tools/testing/random.ts";
import { runInterleaved, runOptimistic } from "../dist/index.js";
import { Pacer } from "../src/adaptive/pacer.ts";
import { Partition } from "../src/optimistic/partition.ts";
import { policyOf } from "../src/optimistic/policy.ts";
import { checkCopies, noteOriginals } from "../src/placement/shipment.ts";
import { homesFromTraffic } from "../src/placement/traffic.ts";
import randomModel from "./random-model.js";
import shopModel from "./shop-model.js";
import { modelOf, observe, randomPolicy, ticker, twin } from "./support.ts";

const ROUNDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? 1);
const ADAPTIVE = { placement: "adaptive", check: false, lockstep: false };

test.each([
  ["random", (seed) => randomModel({ seed, until: 200, failAt: seed % 6 === 0 ? 100 : undefined })],
  ["shop", (seed) => shopModel({ seed, lookahead: [0, 0.5, 30][(seed >> 2) % 3] })],
])(
  "%s models commit the sequential history, while their processes move or stay",
  async (_, make) => {
    const totals = { spreads: 0, rolledBack: 0 };
    for (let seed = 0; seed < byDepth(24, 100) * ROUNDS; seed++) {
      const expected = await twin(make(seed));
      for (const placement of [{}, ADAPTIVE]) {
        const policy = { ...randomPolicy(new Random(seed)), lockstep: false, ...placement, seed };
        const { history, statistics } = await observe(runInterleaved, make(seed), policy);
        expect(history, JSON.stringify(policy)).toEqual(expected);
        totals.spreads += statistics?.placement?.spreads ?? 0;
        totals.rolledBack += statistics?.rolledBack ?? 0;
      }
    }
    expect(totals.spreads).toBeGreaterThan(40);
    expect(totals.rolledBack).toBeGreaterThan(500);
  },
  600_000,
);

test("a process with an unlisted class cannot move, and is named", () =>
  expect(runInterleaved(shopModel({ seed: 0, listsClasses: false }), { ...ADAPTIVE, partitions: 2 })).rejects.toThrow(
    /^process \d cannot move, since it holds an instance of Link, which is not in the model's `classes`$/,
  ));

test("a process that uses its journal for data that it has not named stays where it is", async () => {
  let created = 0;
  const own = (journal) => {
    let count = 0;
    created++;
    const bump = () => {
      if (journal.epoch !== 0) journal.add({ bytes: 8, restore: () => count-- });
      count++;
    };
    const handle = (context) => {
      bump();
      context.schedule(3);
    };
    return { start: handle, handle, finish: () => count };
  };
  const { results } = await runInterleaved(modelOf(3000, own, ticker(1)), { ...ADAPTIVE, partitions: 3 });
  expect([results[0], created]).toEqual([1000, 1]);
});

test("with an ample lookahead, nothing is saved once that is known", async () => {
  const model = (lookahead) => ({ ...shopModel({ seed: 8, until: 4000, lookahead: 12 }), lookahead });
  const [blind, knowing] = await Promise.all(
    [0, 12].map((each) => observe(runInterleaved, model(each), { partitions: 2 })),
  );
  expect(knowing.history).toEqual(blind.history);
  expect(knowing.statistics.checkpoints).toBeLessThan(blind.statistics.checkpoints / 2);
});

test("a delay below the lookahead is an error, but not to the process itself", async () => {
  const sender = (to) => ({
    ...modelOf(9, ticker(1, { onTick: (context) => context.now === 2 && context.send(to, 1) }), ticker(9)),
    lookahead: 2,
  });
  expect((await twin(sender(0))).error).toBeUndefined();
  expect((await twin(sender(1))).error).toContain(
    "at time 2: a delay of 1 to another process is below the model's lookahead of 2",
  );
});

test("a state that has gained a constant, or a view of its own array, does not move unless that is safe", () => {
  const BUSY = { power: 10 };
  const obstacleAfter = (change, classes = []) => {
    const state = { mode: { power: 1 }, bins: new Float64Array(8) };
    const model = { ...modelOf(9, () => ({ state, handle() {} })), classes };
    const partition = new Partition(model, 0, Uint16Array.of(0), policyOf({}, model));
    noteOriginals(partition, partition.members);
    change(partition.members[0].process.state);
    return () => checkCopies(partition, partition.members);
  };
  expect(obstacleAfter((state) => state.bins.fill(1))).not.toThrow();
  expect(obstacleAfter((state) => Object.assign(state, { mode: BUSY }))).toThrow(/gained an instance of Object/);
  expect(obstacleAfter((state) => Object.assign(state, { mode: BUSY }), [Object])).not.toThrow();
  const view = (state) => Object.assign(state, { row: state.bins.subarray(4) });
  expect(obstacleAfter(view, [Float64Array])).toThrow(/view of a part of a buffer/);
});

test.each([
  [Object.assign([], { served: 0 }), /an array with fields of its own/],
  [{ [Symbol("count")]: 0 }, /key is a symbol/],
])("fields that a checkpoint would miss are refused", (inner, message) => {
  const process = {
    state: { inner },
    start: (context) => context.schedule(1),
    handle: (context) => context.schedule(1),
  };
  return expect(
    runInterleaved(
      modelOf(900, () => process, ticker(1)),
      { partitions: 2 },
    ),
  ).rejects.toThrow(message);
});

describe("with real threads", () => {
  const module = new URL("shop-model.js", import.meta.url);

  test("a short run starts no other thread", async () => {
    const { history, statistics } = await observe(runOptimistic, shopModel({ seed: 1 }), {
      ...ADAPTIVE,
      partitions: 2,
      module: "absent.js",
    });
    expect(history).toEqual(await twin(shopModel({ seed: 1 })));
    expect(statistics.placement).toEqual({ spreads: 0, parallelEvents: 0 });
  });

  test("a long one is spread, and commits the same", async () => {
    const parameters = { seed: 8, until: 1e9, lookahead: 2, work: 3000 };
    const [stop, commits] = [new AbortController(), []];
    // An output that is made on another thread has not passed through this one's `output`.
    const model = shopModel(parameters);
    let local = 0;
    const create = (id, journal) => {
      const process = model.create(id, journal);
      const handle = (context, order) => process.handle(Object.assign(Object.create(context), bound(context)), order);
      return { ...process, handle };
    };
    const bound = (context) => ({
      send: context.send.bind(context),
      schedule: context.schedule.bind(context),
      random: context.random.bind(context),
      output: (value) => {
        local++;
        context.output(value);
      },
    });
    const onCommit = (commit) => commits.push(commit) > local + 20 && stop.abort("spread");
    const options = { ...ADAPTIVE, partitions: 2, module, parameters, onCommit, signal: stop.signal };
    await expect(runOptimistic({ ...model, create }, options)).rejects.toBe("spread");
    const expected = await twin(shopModel({ ...parameters, until: commits.at(-1).time + 1 }));
    expect(commits).toEqual(expected.commits.slice(0, commits.length));
  }, 120_000);
});

describe("partitions from traffic", () => {
  /** Events stay in their cluster nine times in ten. The members of a cluster are scattered over the ids. */
  function clustered(seed, processes, clusters) {
    const random = new Random(seed);
    const ids = Array.from({ length: processes }, (_, id) => [random.below(2 ** 30), id])
      .sort(([a], [b]) => a - b)
      .map(([, id]) => id);
    const size = processes / clusters;
    const pairs = Array.from({ length: 64 * processes }, () => {
      const from = random.below(processes);
      return [ids[from], ids[random.oneIn(10) ? random.below(processes) : from - (from % size) + random.below(size)]];
    });
    return Int32Array.from(pairs.flat());
  }

  test.each([
    [2, 20],
    [2, 2],
    [4, 8],
    [3, 60],
  ])("%i partitions keep %i scattered clusters whole", (partitions, clusters) => {
    const pairs = clustered(clusters, 480, clusters);
    const blocks = Uint16Array.from({ length: 480 }, (_, id) => Math.floor((id * partitions) / 480));
    const homes = homesFromTraffic({ processes: 480, partitions, pairs, pinned: [479] }, blocks);
    const loads = new Array(partitions).fill(0);
    let crossings = 0;
    for (let at = 0; at < pairs.length; at += 2) {
      loads[homes[pairs[at + 1]]]++;
      if (homes[pairs[at]] !== homes[pairs[at + 1]]) crossings++;
    }
    // Whole clusters leave only the tenth that goes anywhere, where blocks would cut half or more.
    expect(crossings / (64 * 480)).toBeLessThan(0.13);
    expect((Math.max(...loads) * partitions) / (64 * 480)).toBeLessThan(1.06);
    expect(homes[479]).toBe(0);
  });
});

describe("the pacer", () => {
  /** Plays a run that takes `length` ms alone, and returns its speed against that. A spread run is slow while it is cold. */
  function play(length, gainAt, coldTime = 400) {
    const [pacer, rate] = [new Pacer(), 5000];
    const progress = { time: 0, events: 0, share: 0 };
    let [isSpread, warm] = [false, 0];
    while (progress.share < 1) {
      warm += isSpread ? 2 : 0;
      progress.time += 2;
      progress.events += 2 * rate * (isSpread ? gainAt(progress.share) * (warm < coldTime ? 0.4 : 1) : 1);
      progress.share = progress.events / (rate * length);
      if (isSpread ? pacer.noteSpread({ ...progress }) : !pacer.noteAlone({ ...progress }, 10)) continue;
      if (!isSpread) pacer.startSpread({ ...progress });
      progress.time += 5;
      if (isSpread) pacer.endSpread({ ...progress });
      isSpread = !isSpread;
    }
    return length / progress.time;
  }

  test.each([300, 2000, 5000, 60_000].flatMap((length) => [0.01, 0.5, 0.95].map((gain) => [length, gain])))(
    "loses little of %i ms where threads give %f",
    (length, gain) => expect(play(length, () => gain)).toBeGreaterThan(0.94),
  );

  test("keeps most of a gain, and follows a model that changes", () => {
    expect(play(20_000, () => 1.6)).toBeGreaterThan(1.5);
    expect(play(60_000, (share) => (share < 0.5 ? 1.8 : 0.2))).toBeGreaterThan(1.15);
    expect(play(60_000, (share) => (share < 0.3 ? 0.2 : 1.8))).toBeGreaterThan(1.15);
  });
});
