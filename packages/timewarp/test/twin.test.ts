import { expect, test } from "vitest";
import { byDepth, sample } from "../../../tools/testing/depth.ts";
import { Random } from "../../../tools/testing/random.ts";
import { runInterleaved, runOptimistic, runSequential } from "../dist/index.js";
import randomModel from "./random-model.js";
import { observe, randomPolicy, twin } from "./support.ts";

const ROUNDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? 1);
const module = new URL("random-model.js", import.meta.url);

test("with messages held up, every policy and partition commits the sequential history", async () => {
  const totals = { rolledBack: 0, coasted: 0, jumps: 0, lazyHits: 0, anti: 0 };
  for (let seed = 0; seed < byDepth(45, 120) * ROUNDS; seed++) {
    const random = new Random(seed);
    const parameters = { seed, until: 200, failAt: random.oneIn(6) ? 100 : undefined };
    const policy = randomPolicy(random);
    const { history, statistics } = await observe(runInterleaved, randomModel(parameters), { ...policy, seed });
    expect(history, JSON.stringify({ seed, policy })).toEqual(await twin(randomModel(parameters)));
    expect(history.commits.length).toBeGreaterThan(20);
    if (statistics === undefined) continue;
    expect(statistics.peakBytes, JSON.stringify({ seed, policy })).toBeLessThanOrEqual(policy.memoryBudget);
    for (const key in totals) totals[key] += statistics[key] ?? statistics.messages[key];
  }
  for (const [key, total] of Object.entries(totals)) expect(total, key).toBeGreaterThan(10);
}, 600_000);

test("an exception that has been committed stays, when later events of its process roll back", async () => {
  const parameters = { seed: 614, until: 200, failAt: 100 };
  const { history } = await observe(runInterleaved, randomModel(parameters), { partitions: 2, window: 40, seed: 614 });
  expect(history).toEqual(await twin(randomModel(parameters)));
});

/** The most that a model's pending events take. */
async function needOf(model) {
  let [tooLittle, enough] = [0, 2 ** 19];
  while (enough - tooLittle > 256) {
    const memoryBudget = (tooLittle + enough) / 2;
    const { history } = await observe(runSequential, model, { memoryBudget });
    if (history.error?.includes("memory budget")) tooLittle = memoryBudget;
    else enough = memoryBudget;
  }
  return enough;
}

test("a budget near a model's need changes nothing, and one below it is named after the same outputs", async () => {
  const totals = { reclaims: 0, refusals: 0 };
  for (let seed = 0; seed < byDepth(12, 30) * ROUNDS; seed++) {
    const random = new Random(seed);
    const parameters = { seed, until: 100, surge: 30, failAt: random.oneIn(8) ? 70 : undefined };
    const [expected, need] = [await twin(randomModel(parameters)), await needOf(randomModel(parameters))];
    for (const share of [0.5, 1.05, 1.5, 3]) {
      const policy = {
        ...randomPolicy(random),
        window: random.pick(["adaptive", 12, Number.POSITIVE_INFINITY]),
        memoryBudget: Math.floor(share * Math.max(need, 8000)),
      };
      const { history, statistics } = await observe(runInterleaved, randomModel(parameters), { ...policy, seed });
      const label = JSON.stringify({ seed, share, policy });
      // Events of one instant run in any order, so a partitioned run may need a little more than the sequential one.
      if (share < 1.5 && history.error?.includes("memory budget")) {
        expect(history.commits, label).toEqual(expected.commits.slice(0, history.commits.length));
        totals.refusals++;
      } else expect(history, label).toEqual(expected);
      totals.reclaims += statistics?.reclaims ?? 0;
    }
  }
  for (const [key, total] of Object.entries(totals)) expect(total, key).toBeGreaterThan(10);
}, 600_000);

test.each(["memory", "pipe", "tcp"].flatMap((link, i) => sample([0, 1], 2, i).map((j) => [link, 2 * i + j])))(
  "over %s, seed %i",
  async (link, seed) => {
    const parameters = { seed, until: 600, failAt: seed === 3 ? 300 : undefined };
    const policy = { ...randomPolicy(new Random(seed)), partitions: 2 + (seed % 2) };
    const { history } = await observe(runOptimistic, randomModel(parameters), { ...policy, link, module, parameters });
    expect(history, JSON.stringify(policy)).toEqual(await twin(randomModel(parameters)));
  },
);
