import { expect, test } from "vitest";
import { ARBITERS, simulate } from "../dist/index.js";
import { randomSystem } from "./random-system.ts";

async function outcome(system, options) {
  const { host, ...model } = await simulate(system, { traced: Infinity, ...options });
  return { model: JSON.stringify(model), host };
}

test.each([...ARBITERS, undefined])(
  "1,000 random systems have the same firing times on all engines, under %s",
  async (arbiter) => {
    const waits = { smart: 0, conservative: 0 };
    for (let seed = 0; seed < 1000; seed++) {
      const system = randomSystem(seed, arbiter);
      const options =
        seed % 50 === 0 ? { iterations: 3000, traced: 500 } : seed % 2 ? { iterations: 8 } : { time: 150 };
      const reference = await outcome(system, { ...options, engine: "reference" });
      for (const engine of ["smart", "conservative"]) {
        const { model, host } = await outcome(system, { ...options, engine });
        if (model !== reference.model)
          expect(JSON.parse(model), `${engine}, seed ${seed}`).toEqual(JSON.parse(reference.model));
        waits[engine] += host.waits;
      }
    }
    if (arbiter === "round-robin" || arbiter === "static-order") expect(waits).toEqual({ smart: 0, conservative: 0 });
    else expect(waits.smart).toBeLessThan(waits.conservative);
  },
  120_000,
);

test.each([0, 1, 2, 3, 4, 5, 6, 7])("threads change nothing, seed %i", async (index) => {
  const systems = Array.from({ length: 60 }, (_, seed) => randomSystem(seed)).filter(
    ({ processors }) => processors.length > 2,
  );
  const options = { iterations: 1500, engine: index % 2 ? "smart" : "conservative", threads: index < 6 ? 2 : 3 };
  const { model } = await outcome(systems[index], options);
  expect(model).toBe((await outcome(systems[index], { ...options, engine: "reference" })).model);
});
