// A race in main memory that a generator and a core with its own RAM join gives one result in every way of running it.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { byDepth, IS_THOROUGH } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { RISCV_GCC } from "../../../tools/testing/riscv.ts";
import { checkConformance } from "../dist/index.js";
import { ARM, exitCodes, RISCV } from "./main-memory.ts";
import { racingPlatform } from "./racer.ts";
import { observe, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf", "libnewlib-arm-none-eabi");

const SEEDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(2, 6));

function addressOf(symbol, firmware, isa) {
  const nm = isa === ARM ? "arm-none-eabi-nm" : RISCV_GCC.replace(/gcc$/, "nm");
  return Number.parseInt(
    new RegExp(`^(\\w+) . ${symbol}$`, "m").exec(execFileSync(nm, [firmware], { encoding: "utf8" }))[1],
    16,
  );
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))("seed %i", async (seed) => {
  const platform = racingPlatform(seed, byDepth(60, 200));
  const isa = platform.memory.base === 0 ? ARM : RISCV;
  const alone = await runTwin(platform);
  const arena = addressOf("arena", platform.cores[0].firmware, isa);
  platform.cores.push(
    isa.outsider(
      platform.cores.length,
      `set vb, ${arena}; set vd, -100; 1: load va, vb; plus va, 1; store va, vb, 4; plus vb, 4; spin 30
      plus vd, 1; ifzero vd, 2f; goto 1b; 2: leave va`,
    ),
  );
  const patterns = [{ period: 311, access: "swap", address: arena, words: 3 }];
  platform.generators = [{ name: "gen", cycles: 8000, patterns }];
  const joined = await runTwin(platform);
  expect(joined.status, joined.error).toBe("exited");
  expect(exitCodes(joined).slice(0, -2)).not.toEqual(exitCodes(alone));
  expect((await observe(platform, { threads: 1 })).model).toEqual(joined);
  if (IS_THOROUGH)
    expect((await checkConformance(platform)).filter((trial) => trial.difference ?? trial.skipped)).toEqual([]);
});
