// Cores that race in main memory give the result of the sequential twin. TANDEMSIM_SEEDS=1-10000 runs a whole range,
// and TANDEMSIM_ROUNDS sets how many actions each platform takes.
import { expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { runTwin } from "../dist/index.js";
import { racingPlatform } from "./racer.ts";
import { observe } from "./support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "gcc-riscv64-unknown-elf");

const [first, last = first] = (process.env.TANDEMSIM_SEEDS ?? byDepth("1-16", "1-100")).split("-").map(Number);
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** Each seed has the translator on one thread, and one of these in turn. */
const WAYS = [
  { threads: 2 },
  { threads: 1, engine: "interpreter" },
  { threads: 1, checkRollback: true },
  { threads: 2, engine: "interpreter" },
  { threads: 3, checkRollback: true },
  { threads: 2, sync: "central" },
  { threads: 2, checkRollback: true },
];

async function expectTwin(seed, rounds) {
  const platform = racingPlatform(seed, rounds);
  const expected = await runTwin(platform);
  expect(expected.status, expected.error).toBe("exited");
  for (const options of [{ threads: 1 }, WAYS[seed % WAYS.length]])
    expect((await observe(platform, options)).model, JSON.stringify(options)).toEqual(expected);
}

test.each(seeds)("seed %i", (seed) => expectTwin(seed, Number(process.env.TANDEMSIM_ROUNDS ?? 1200)));

test("a transaction that ends just after a return from an exception that takes no time", () => expectTwin(1264, 150));
