import { expect, test } from "vitest";
import { byDepth, sample } from "../../../tools/testing/depth.ts";
import { ARBITERS, simulate } from "../dist/index.js";
import { randomSystem } from "./random-system.ts";

async function outcome(system, options) {
  const { host, ...model } = await simulate(system, { traced: Infinity, ...options });
  return { model: JSON.stringify(model), host };
}

test.each([...ARBITERS, undefined])(
  "random systems have the same firing times on all engines, under %s",
  async (arbiter) => {
    const waits = { smart: 0, conservative: 0, sequential: 0 };
    for (let seed = 0; seed < byDepth(100, 1000); seed++) {
      const system = randomSystem(seed, arbiter);
      const options =
        seed % 50 === 0 ? { iterations: 3000, traced: 500 } : seed % 2 ? { iterations: 8 } : { time: 150 };
      const reference = await outcome(system, { ...options, engine: "reference" });
      for (const engine of ["smart", "conservative", "sequential"]) {
        const { model, host } = await outcome(system, { ...options, engine });
        if (model !== reference.model)
          expect(JSON.parse(model), `${engine}, seed ${seed}`).toEqual(JSON.parse(reference.model));
        waits[engine] += host.waits;
      }
    }
    if (arbiter === "round-robin" || arbiter === "static-order")
      expect(waits).toMatchObject({ smart: 0, conservative: 0 });
    else expect(waits.smart).toBeLessThan(waits.conservative);
  },
  120_000,
);

test.each(sample([0, 1, 2, 3, 4, 5, 6, 7], 3))("threads change nothing, seed %i", async (index) => {
  const systems = Array.from({ length: 60 }, (_, seed) => randomSystem(seed)).filter(
    ({ processors }) => processors.length > 2,
  );
  const options = { iterations: 1500, engine: index % 2 ? "smart" : "conservative", threads: index < 6 ? 2 : 3 };
  const { model } = await outcome(systems[index], options);
  expect(model).toBe((await outcome(systems[index], { ...options, engine: "reference" })).model);
});

test.each(ARBITERS.filter((arbiter) => arbiter !== "static-order" && arbiter !== "tdma"))(
  "a crowded processor under %s has the same firing times on all engines, and none runs far beyond the end",
  async (arbiter) => {
    const actors = Array.from({ length: 300 }, (_, i) => ({ name: `a${i}`, time: 1 + (i % 7) }));
    const channels = actors.slice(1).map(({ name }, i) => ({ from: `a${i >> 2}`, to: name }));
    const system = {
      processors: ["p", "q"].map((name) => ({ name, arbiter })),
      applications: [{ graph: { name: "tree", actors, channels }, mapping: { "*": "p", a3: "q" } }],
    };
    const { model } = await outcome(system, { iterations: 3 });
    for (const engine of ["smart", "conservative", "reference", "sequential"]) {
      const other = await outcome(system, { iterations: 3, engine });
      expect(other.model).toBe(model);
      expect(other.host.firings).toBeLessThan(20_000);
    }
  },
);

test("long runs, which the sequential engine finishes by repeating itself, have the reference's figures", async () => {
  for (let seed = 0; seed < byDepth(60, 600); seed++) {
    const options = { time: 20_000, traced: 0 };
    const [fast, twin] = await Promise.all(
      ["sequential", "reference"].map((engine) => outcome(randomSystem(seed), { ...options, engine })),
    );
    expect(fast.model, `seed ${seed}`).toBe(twin.model);
  }
}, 120_000);
