// The cycles that a main memory's latency and its cores' caches add, against values that are worked out here.
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { BOTH, DATA, expectTwin } from "./main-memory.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const CACHE = { size: 1024, line: 32, missPenalty: 20 };

function withCores(platform, settings) {
  return { ...platform, cores: platform.cores.map((core) => ({ ...core, ...settings })) };
}

describe.each(BOTH)("$name", (isa) => {
  const laps = (count, body) => `set vd, -${count}; 1: ${body}; plus vd, 1; ifzero vd, 2f; goto 1b; 2: leave self`;
  /** It has 1,002 accesses to data, with the two of `leave`. */
  const ACCESSES = `set vb, DATA; ${laps(500, "load va, vb; store va, vb, 4")}`;

  test.each([
    [200e6, 3],
    [100e6, 2],
  ])("a latency of 3 adds to each fetch and access at %i Hz", async (clockHz, extra) => {
    const platform = withCores(isa.platform(ACCESSES, 2), { clockHz });
    platform.memory.latency = 3;
    for (const { instructions, cycles } of (await expectTwin(platform)).cores)
      expect(cycles).toBe(instructions + extra * (instructions + 1002));
  });

  test("a cache takes the place of the latency", async () => {
    const platform = isa.platform(ACCESSES, 1);
    platform.memory.latency = 3;
    const [fetching] = (await expectTwin(withCores(platform, { icache: CACHE }))).cores;
    expect(fetching.cycles).toBe(fetching.instructions + 20 * fetching.icache.misses + 3 * 1002);
    const [loading] = (await expectTwin(withCores(platform, { dcache: CACHE }))).cores;
    expect(loading.cycles).toBe(4 * loading.instructions + 20);
  });

  /** It reads a word 600 times, in some 3,000 cycles. */
  const READER = `set vb, DATA; ${laps(600, "load va, vb")}`;
  const writer = (offset) =>
    `set vb, DATA + ${offset}; ${laps(10, "spin 100; store va, vb")}`.replaceAll(/\b([12])([:bf])/g, "1$1$2");

  /** The first read misses, and so do the two stores of `leave`, which cost nothing. */
  function expectInvalidations({ dcache, cycles, instructions }, count) {
    expect(dcache).toEqual({ hits: 599 - count, misses: 3 + count, coherenceMisses: count });
    expect(cycles).toBe(instructions + 20 * (1 + count));
  }

  test.each([
    [0, 10],
    [28, 10],
    [32, 0],
  ])("ten writes at %i bytes from a word make its reader miss %i times", async (offset, count) => {
    const platform = withCores(isa.platform(`ifzero self, 3f; ${writer(offset)}; 3: ${READER}`, 2), { dcache: CACHE });
    const { cores } = await expectTwin(platform);
    expectInvalidations(cores[0], count);
    expect(cores[1].dcache.coherenceMisses).toBe(0);
  });

  test("so do those of a generator, and of a core with its own RAM", async () => {
    const platform = withCores(isa.platform(READER, 1), { dcache: CACHE });
    const patterns = [{ period: 200, start: 100, address: isa.base + DATA }];
    const generators = [{ name: "gen", cycles: 2000, patterns }];
    expectInvalidations((await expectTwin({ ...platform, generators })).cores[0], 10);
    platform.cores.push(isa.outsider(1, writer(0)));
    expectInvalidations((await expectTwin(platform)).cores[0], 10);
  });

  test("so does one by DMA, and one by a core that has no cache", async () => {
    const dma =
      "set vd, 0x50001000; set vc, CODE; store vc, vd; set vc, DATA; store vc, vd, 4; set vc, 4; store vc, vd, 8; set vc, 1; store vc, vd, 12; leave self";
    for (const [other, count] of [
      [dma, 1],
      [writer(0), 10],
    ]) {
      const platform = isa.platform(`ifzero self, 3f; spin 50; ${other}; 3: ${READER}`, 2);
      platform.devices = [{ name: "dma", type: "dma", base: 0x50001000 }];
      platform.cores[0].dcache = CACHE;
      expectInvalidations((await expectTwin(platform)).cores[0], count);
    }
  });
});
