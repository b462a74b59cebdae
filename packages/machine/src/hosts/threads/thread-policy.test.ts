import { expect, test } from "vitest";
import { ThreadPolicy } from "./thread-policy.ts";

/**
 * Plays phases of firmware on a model of a host, and returns the time taken under the policy, over that on the best
 * fixed number of threads. A phase has `work` in milliseconds, hand-overs in each, and the share that can overlap.
 */
function costOf(phases, processors = 2) {
  const slowness = ({ blocks, overlap = 1 }, threads) =>
    threads === 1 ? 1 : 1.05 * (1 - overlap + overlap / threads) + blocks * 0.0007;
  const policy = new ThreadPolicy(processors, processors);
  let time = 0;
  for (const phase of phases) {
    for (let left = phase.work; left > 0; time += 10) {
      const { threads } = policy;
      const work = 10 / slowness(phase, threads);
      const blocks = (work * phase.blocks) / threads;
      const busy = threads === 1 ? 10 : (1.05 * work) / threads + blocks * 0.0007;
      for (let thread = 0; thread < threads && policy.threads === threads; thread++) {
        policy.observe({ milliseconds: 10, busy, instructions: 1e6 * busy, blocks, activeCores: 8, load: 1 });
      }
      if (policy.threads !== threads) policy.noteMove(5);
      time += policy.threads === threads ? 0 : 5;
      left -= work;
    }
  }
  const fixed = (threads) => phases.reduce((sum, phase) => sum + phase.work * slowness(phase, threads), 0);
  return time / Math.min(fixed(1), fixed(processors));
}

const sparse = { work: 5000, blocks: 1 };
const dense = { work: 5000, blocks: 8000 };
const briefly = (phase) => ({ ...phase, work: 60 });

test.each([
  ["sparse sharing", [sparse]],
  ["dense sharing", [dense]],
  ["sharing near the balance", [{ work: 5000, blocks: 600 }]],
  ["cores that take turns", [{ ...sparse, overlap: 0 }]],
  [
    "phases that alternate quickly",
    Array(60)
      .fill([briefly(sparse), briefly(dense)])
      .flat(),
  ],
])("with %s the choice is within a tenth of the best fixed one", (_, phases) => {
  for (const processors of [2, 8]) expect(costOf(phases, processors), `${processors} processors`).toBeLessThan(1.1);
});

test("long phases each get their own number, which beats any fixed one", () => {
  expect(costOf([sparse, dense, sparse, dense])).toBeLessThan(0.85);
});

test.each([
  ["one core does all the work", { activeCores: 1, load: 1 }],
  ["compilers have the other processor", { activeCores: 4, load: 2 }],
])("it stays on one thread while %s", (_, sample) => {
  const policy = new ThreadPolicy(2, 2);
  for (let i = 0; i < 1000; i++)
    policy.observe({ milliseconds: 10, busy: 10, instructions: 1e7, blocks: 0, ...sample });
  expect(policy.threads).toBe(1);
});

test.each([
  ["at full speed", { instructions: 2e7, blocks: 3 }, 2],
  ["that are still being translated", { instructions: 3e5, blocks: 3 }, 1],
  ["that meet every few microseconds", { instructions: 2e7, blocks: 1500 }, 1],
])("in its first 200 ms, a run of cores %s comes to this many threads", (_, sample, threads) => {
  const policy = new ThreadPolicy(2, 2);
  for (let i = 0; i < 20 && policy.threads === 1; i++)
    policy.observe({ milliseconds: 10, busy: 10, activeCores: 4, load: 1, ...sample });
  expect(policy.threads).toBe(threads);
});
