import { expect, test } from "vitest";
import { Random } from "../../../tools/testing/random.ts";
import { runInterleaved, runOptimistic, runSequential } from "../dist/index.js";
import randomModel from "./random-model.js";

const ROUNDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? 1);
const module = new URL("random-model.js", import.meta.url);

async function history(run, parameters, options) {
  const commits = [];
  const onCommit = (commit) => commits.push(commit);
  const ending = await run(randomModel(parameters), { ...options, onCommit }).catch((error) => ({ error: `${error}` }));
  const { statistics, seconds: _, ...result } = ending;
  return { model: { ...result, commits }, statistics };
}

function randomPolicy(random) {
  return {
    partitions: random.pick([1, 2, 2, 3, 5]),
    cancellation: random.pick(["aggressive", "lazy"]),
    checkpointInterval: random.pick([1, 3, 8, 50]),
    jumpForward: !random.oneIn(4),
    window: random.pick(["adaptive", "adaptive", 40, 12, 0]),
    memoryBudget: random.pick([2 ** 28, 2 ** 28, 60_000]),
    check: random.oneIn(10),
    lockstep: random.oneIn(20),
  };
}

test("with messages held up, every policy and partition commits the sequential history", async () => {
  const totals = { rolledBack: 0, coasted: 0, jumps: 0, lazyHits: 0, anti: 0 };
  for (let seed = 0; seed < 120 * ROUNDS; seed++) {
    const random = new Random(seed);
    const parameters = { seed, until: 200, failAt: random.oneIn(6) ? 100 : undefined };
    const policy = randomPolicy(random);
    const { model, statistics } = await history(runInterleaved, parameters, { ...policy, seed });
    expect(model, JSON.stringify({ seed, policy })).toEqual((await history(runSequential, parameters)).model);
    expect(model.commits.length).toBeGreaterThan(20);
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
    const { model } = await history(runOptimistic, parameters, { ...policy, link, module, parameters });
    expect(model, JSON.stringify(policy)).toEqual((await history(runSequential, parameters)).model);
  },
);
