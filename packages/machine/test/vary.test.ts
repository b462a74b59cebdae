// The seed of `vary` is part of the model: however the host runs it, it gives the result of the sequential twin.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { byDepth, sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { Random } from "../../../tools/testing/random.ts";
import { compile } from "../../../tools/testing/toolchain.ts";
import { randomTraffic } from "../../../tools/testing/traffic.ts";
import { debug, recordTwin, threadOf, word } from "./debugging.ts";
import { racingPlatform } from "./racer.ts";
import { folder, observe, platformOf, program, runTwin, save } from "./support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "gcc-riscv64-unknown-elf");

const seeds = (usual: number): number[] =>
  Array.from({ length: Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(usual, 5 * usual)) }, (_, seed) => seed + 1);

const IN_PROCESS = [
  { threads: 2 },
  { threads: 1, engine: "interpreter" },
  { threads: 1, checkRollback: true },
  { threads: 2, sync: "central" },
  { sync: "lockstep" },
  { trace: { profile: false, text() {} } },
  { threads: 1, sync: "optimistic" },
];
const EVERY_WAY = [
  ...IN_PROCESS,
  { threads: 2, sync: "periodic", updatePeriod: 300 },
  { threads: 1, prediction: "check" },
  { threads: 2, link: "pipe" },
  { threads: 2, link: "tcp", sync: "optimistic" },
];

async function expectTwin(platform, options, ways): Promise<void> {
  const expected = await runTwin(platform, options);
  expect(expected.vary ?? expected.error).toBeDefined();
  for (const way of [{ threads: 1 }, ...ways])
    expect((await observe(platform, { ...options, ...way })).model, JSON.stringify(way)).toEqual(expected);
}

/** Each core adds to a shared word without a lock, and exits with what it has read last. */
const counters = (): object =>
  platformOf(program("mov r2, #400; 1: ldr r1, [r9]; add r1, #1; str r1, [r9]; subs r2, #1; bne 1b; exit"), 3);

test.each(seeds(5))("cores that race in main memory, seed %i", async (vary) => {
  await expectTwin(racingPlatform(vary, 200), { vary }, [IN_PROCESS[vary % IN_PROCESS.length]]);
});

test.each(seeds(4))("traffic through devices and a bus, seed %i", async (vary) => {
  const { platform, options } = randomTraffic(vary, 20);
  await expectTwin(platform, { ...options, vary }, [EVERY_WAY[(vary + 5) % EVERY_WAY.length]]);
});

test.each(seeds(2))("optimistic cores that interrupt each other, seed %i", async (vary) => {
  const firmware = save(compile(new URL("interrupted.c", import.meta.url), { state: "arm", optimisation: "O2" }));
  const platform = platformOf(firmware, 3, { args: [`${vary}`, "5"] });
  const irq = platform.cores.map(({ name }) => `${name}.irq`);
  const devices = [{ name: "mailbox", type: "mailbox", base: 0x60000000, irq }];
  await expectTwin({ ...platform, interruptPeriod: 1, devices }, { vary }, [{ sync: "optimistic", threads: 1 }]);
});

test("cores that share densely take turns as the twin does, and seeds change the outcome", async () => {
  const outcomes = new Set();
  // A thorough run takes each seed through every way, and so has no more of them.
  const chosen = seeds(20).slice(0, 20);
  for (const vary of chosen) {
    await expectTwin(counters(), { vary }, sample(EVERY_WAY, 55, vary));
    outcomes.add(`${(await runTwin(counters(), { vary })).cores.map(({ exitCode }) => exitCode)}`);
  }
  expect(outcomes.size).toBeGreaterThan(chosen.length / 2);
});

async function snapshotOf(platform, options, atCycles?: number): Promise<{ resume: string; model: object }> {
  const resume = join(folder, `varied-${options.vary}-${atCycles}`);
  const saveSnapshot = { atCycles, onSaved: (bytes) => writeFileSync(resume, bytes) };
  return { resume, model: (await observe(platform, { ...options, threads: 1, saveSnapshot })).model };
}

test.each(seeds(3))("a snapshot knows its seed, %i", async (vary) => {
  const platform = racingPlatform(vary, 100);
  const whole = await runTwin(platform, { vary });
  const maxCycles = 1 + new Random(vary).below(Math.min(...whole.cores.map(({ cycles }) => cycles)));
  const { resume, model: first } = await snapshotOf(platform, { vary, maxCycles });
  expect(first).toEqual(await runTwin(platform, { vary, maxCycles }));
  const { model } = await observe(platform, { resume, threads: 1 });
  expect({ ...model, output: first.output + model.output }).toEqual(whole);
});

test("a snapshot can go on with another seed", async () => {
  const { resume, model: plain } = await snapshotOf(counters(), {}, 500);
  expect(plain).not.toHaveProperty("vary");
  const digests = new Set();
  for (const vary of seeds(6)) {
    const { model } = await observe(counters(), { resume, vary, threads: 1 });
    expect(model.vary).toBe(vary);
    expect((await observe(counters(), { resume, vary, engine: "interpreter", threads: 1 })).model).toEqual(model);
    digests.add(model.digest);
  }
  expect(digests.size).toBeGreaterThan(2);
});

test.each(seeds(2))("gdb meets the twin's stores in their order, forwards and backwards, seed %i", async (vary) => {
  const platform = counters();
  const stores = (await recordTwin(platform, { vary })).filter(
    ({ dataAddress, writes }) => writes && dataAddress === 2 ** 30,
  );
  const { gdb, ending } = await debug(platform, { vary });
  const mark = `0,${stores[0].address.toString(16)},4`;
  const expectStop = async (stop: string, { core, values }): Promise<void> => {
    expect([threadOf(stop), await gdb.ask("p1"), await gdb.ask("p2")]).toEqual([
      core,
      word(values[1]),
      word(values[2]),
    ]);
  };
  // As gdb does, it takes the breakpoint out to step over it.
  const pass = async (step: string, resume: string, { core }): Promise<string> => {
    for (const packet of [`z${mark}`, `Hc${core + 1}`, step, "Hc-1", `Z${mark}`]) await gdb.ask(packet);
    return gdb.ask(resume);
  };
  await gdb.ask(`Z${mark}`);
  await expectStop(await gdb.ask("c"), stores[0]);
  for (let at = 1; at <= 25; at++) await expectStop(await pass("s", "c", stores[at - 1]), stores[at]);
  for (let at = 24; at >= 15; at--) await expectStop(await pass("bs", "bc", stores[at + 1]), stores[at]);
  await gdb.ask("D");
  expect(await ending).toEqual(await runTwin(platform, { vary }));
});

test.each([-1, 1.5, 2 ** 32, Number.NaN])("%d is no seed", async (vary) => {
  expect((await observe(counters(), { vary })).model.error).toContain("vary must be a whole number");
});
