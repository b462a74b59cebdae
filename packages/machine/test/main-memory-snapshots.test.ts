// A run in main memory that is saved and resumed is the run that was never broken.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { Random } from "../../../tools/testing/random.ts";
import { BOTH, exitCodes, RISCV, SIZE } from "./main-memory.ts";
import { racingPlatform } from "./racer.ts";
import { folder, observe, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "gcc-riscv64-unknown-elf");

const SEEDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(3, 24));
const HOSTS = [
  { threads: 2 },
  { threads: 1 },
  { engine: "interpreter" },
  { threads: 2, sync: "central" },
  { sync: "lockstep" },
];

let snapshots = 0;

/** Saves at a cycle, or else at the run's limit. */
async function saving(platform, options, atCycles?) {
  const file = join(folder, `snapshot${snapshots++}`);
  const saveSnapshot = { atCycles, onSaved: (bytes) => writeFileSync(file, bytes) };
  return { file, ...(await observe(platform, { ...options, saveSnapshot })) };
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))("a race in three parts, seed %i", async (seed) => {
  const platform = racingPlatform(seed, byDepth(100, 300));
  if (seed % 3 === 0) for (const core of platform.cores) core.icache = core.dcache = { size: 1024 };
  const whole = await runTwin(platform);
  const random = new Random(seed);
  const cuts = [0, 1].map(() => 1 + random.below(whole.cycles - 1)).sort((a, b) => a - b);
  const first = await saving(platform, { maxCycles: cuts[0] });
  expect(first.model).toEqual(await runTwin(platform, { maxCycles: cuts[0] }));
  const second = await saving(platform, { resume: first.file, threads: 1 + (seed % 2) }, cuts[1]);
  expect({ ...second.model, output: first.model.output + second.model.output }).toEqual(whole);
  const before = (await runTwin(platform, { maxCycles: cuts[1] })).output;
  const { model } = await observe(platform, { ...HOSTS[seed % HOSTS.length], resume: second.file });
  expect({ ...model, output: before + model.output }).toEqual(whole);
});

test.each([
  [0, 1],
  [64, 0],
])("a reservation lasts through a snapshot, until a write at %i bytes from it", async (offset, fails) => {
  const platform = RISCV.platform(
    `set vb, DATA; ifzero self, 1f; spin 2000; store zero, vb, ${offset}; leave zero
    1: lr.w va, (vb); spin 3000; sc.w va, vb, (vb); leave va`,
    2,
  );
  const whole = await runTwin(platform);
  expect(exitCodes(whole)).toEqual([fails, 0]);
  // Before the write, and after it.
  for (const atCycles of [2000, 5000]) {
    const { file, model } = await saving(platform, {}, atCycles);
    expect(model).toEqual(whole);
    for (const threads of [1, 2]) expect((await observe(platform, { resume: file, threads })).model).toEqual(whole);
  }
});

describe.each(BOTH)("$name", (isa) => {
  test("a chain of snapshots keeps pages that only an early part wrote, and code that was rewritten", async () => {
    const platform = isa.platform(
      `set va, 0; ifzero self, 1f
      set vb, CODE + 0x200; set vc, ${isa.plusVa(3)}; spin 500; store vc, vb; set vb, DATA
      2: store vb, vb; plus vb, 1024; spin 200; plus va, 1; load vc, vb, -1024; set vd, DATA + 0x8000; sub vc, vc, vd; ifzero vc, 3f; goto 2b; 3: leave va
      1: set vb, -3000; goto 4f; .org 0x200; 4: plus va, 1; plus vb, 1; ifzero vb, 5f; goto 4b; 5: leave va`,
      2,
    );
    const whole = await runTwin(platform);
    expect(whole.status).toBe("exited");
    let resume: string | undefined;
    for (let maxCycles = 900; maxCycles < whole.cycles; maxCycles += 2500)
      resume = (await saving(platform, { resume, maxCycles })).file;
    expect((await observe(platform, { resume })).model).toEqual(whole);
  });

  test("a word of the image that has been cleared stays so", async () => {
    const platform = isa.platform(
      "set vb, CODE + 0x2000; set va, 0; store va, vb; spin 1000; load va, vb; leave va; .org 0x1000; .word 5",
      2,
    );
    const { file } = await saving(platform, { maxCycles: 1000 });
    expect((await observe(platform, { resume: file })).model).toEqual(await runTwin(platform));
  });

  test("a snapshot of another main memory is refused", async () => {
    const platform = isa.platform("goto .", 2);
    const { file } = await saving(platform, { maxCycles: 100 });
    for (const change of [{ size: 2 * SIZE }, { latency: 1 }]) {
      const other = { ...platform, memory: { ...platform.memory, ...change } };
      const { error } = (await observe(other, { resume: file, maxCycles: 200 })).model;
      expect(error).toContain(Object.keys(change)[0]);
    }
  });
});
