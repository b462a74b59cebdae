// Traces, timelines, limits and expected texts change nothing in a run in main memory, and depend on no thread count.
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { Random } from "../../../tools/testing/random.ts";
import { expectTwin } from "./main-memory.ts";
import { racingPlatform } from "./racer.ts";
import { observe, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "gcc-riscv64-unknown-elf");

const SEEDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(2, 8));

/** Indexes of the words that tell the racers what to do. */
const [ROUNDS, ACTIONS] = [2, 3];

function settingsOf(platform) {
  return new Uint32Array(platform.cores[0].preload[0].bytes.buffer);
}

describe.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))("seed %i", (seed) => {
  /** A race with every kind of action. */
  function race() {
    const platform = racingPlatform(seed, byDepth(100, 300));
    settingsOf(platform)[ACTIONS] = 0xfff;
    if (!platform.devices.some(({ type }) => type === "dma"))
      platform.devices.push({ name: "dma", type: "dma", base: 0x50001000 });
    return platform;
  }

  test("a trace has each instruction once, and a profile counts each once", async () => {
    const platform = race();
    const expected = await runTwin(platform);
    const counts = Object.fromEntries(platform.cores.map(({ name }) => [name, 0]));
    let text = "";
    const trace = { text: (piece) => (text += piece), vcd() {}, perfetto() {} };
    expect((await observe(platform, { trace })).model).toEqual(expected);
    for (const [, name] of text.matchAll(/(cpu\d) +(exec|skip) /g)) counts[name]++;
    expect(Object.values(counts)).toEqual(expected.cores.map(({ instructions }) => instructions));
    const { profile, ...rest } = (await observe(platform, { trace: { profile: true } })).model;
    expect(rest).toEqual(expected);
    const counted = profile.map(({ functions }) => functions.reduce((sum, each) => sum + each.instructions, 0));
    expect(counted).toEqual(Object.values(counts));
  });

  test("a timeline is the twin's", async () => {
    const platform = race();
    const { timeline, ...rest } = await expectTwin(platform, { timeline: true });
    expect(timeline).toBeDefined();
    expect(rest).toEqual(await runTwin(platform));
  });

  test("a limit leaves no write from beyond it", async () => {
    const platform = race();
    const { cycles } = await runTwin(platform);
    const random = new Random(seed);
    expect((await expectTwin(platform, { maxCycles: 1 + random.below(cycles >> 1) })).status).toBe("limit");
    expect((await expectTwin(platform, { maxSeconds: (1 + random.below(cycles >> 1)) / 200e6 })).status).toBe("limit");
  });

  test("nor does a text that stops the run, or the first exit", async () => {
    const platform = race();
    settingsOf(platform)[ROUNDS] = 150;
    const { output } = await runTwin(platform);
    expect(output).not.toBe("");
    const text = output.slice(0, (output.length >> 1) + 1);
    expect((await expectTwin(platform, { expect: [text] })).status).toBe("expected");
    const { cores } = await expectTwin({ ...race(), exit: "any" }, {});
    expect(cores.filter(({ exitCode }) => exitCode !== null)).toHaveLength(1);
  });
});
