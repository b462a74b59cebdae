import { expect, test } from "vitest";
import { Random } from "../../../tools/testing/random.ts";
import { runInterleaved, runOptimistic } from "../dist/index.js";
import randomModel from "./random-model.js";
import { observe, randomPolicy, twin } from "./support.ts";

const ROUNDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? 1);
const module = new URL("random-model.js", import.meta.url);

test("with messages held up, every policy and partition commits the sequential history", async () => {
  const totals = { rolledBack: 0, coasted: 0, jumps: 0, lazyHits: 0, anti: 0 };
  for (let seed = 0; seed < 120 * ROUNDS; seed++) {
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

test.each(["memory", "pipe", "tcp"].flatMap((link, i) => [0, 1].map((j) => [link, 2 * i + j])))(
  "over %s, seed %i",
  async (link, seed) => {
    const parameters = { seed, until: 600, failAt: seed === 3 ? 300 : undefined };
    const policy = { ...randomPolicy(new Random(seed)), partitions: 2 + (seed % 2) };
    const { history } = await observe(runOptimistic, randomModel(parameters), { ...policy, link, module, parameters });
    expect(history, JSON.stringify(policy)).toEqual(await twin(randomModel(parameters)));
  },
);
