// Random traffic on the example's mesh, held equal to the sequential twin.
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { byDepth, sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { randomTraffic } from "../../../tools/testing/traffic.ts";
import { observe, runTwin } from "./support.ts";

const MESH = fileURLToPath(new URL("../../../examples/mesh/src/index.ts", import.meta.url));
const SEEDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(3, 8));

const WAYS = [
  { threads: 2 },
  { threads: 2, sync: "optimistic" },
  { threads: 2, sync: "central" },
  { threads: 3, sync: "periodic", updatePeriod: 700 },
  { threads: 1, sync: "lockstep" },
  { threads: 1, prediction: "check", engine: "interpreter" },
  { threads: 1, sync: "optimistic" },
  { threads: 2, link: "pipe" },
  { threads: 2, link: "tcp", sync: "periodic" },
  { threads: 2, link: "pipe", sync: "central" },
  { trace: { text() {} } },
];

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi");

test.each([...Array(SEEDS).keys()])("cores, DMA and interrupts of seed %i have one result", async (seed) => {
  const { platform, options } = randomTraffic(seed, byDepth(30, 100));
  platform.bus = undefined;
  platform.interconnect = { type: MESH, options: { width: 2 + (seed % 2), height: 2, flitBytes: 2 << (seed % 3) } };
  platform.generators = [{ name: "noise", cycles: 20_000, patterns: [{ period: 170, words: 3, access: "swap" }] }];
  const expected = await runTwin(platform, options);
  expect(expected.error).toBeUndefined();
  expect(expected.interconnect.facts.packets).toBeGreaterThan(20);
  for (const way of [{ threads: 1 }, ...sample(WAYS, 6, 2 * seed)]) {
    expect((await observe(platform, { ...options, ...way })).model, JSON.stringify(way)).toEqual(expected);
  }
});
