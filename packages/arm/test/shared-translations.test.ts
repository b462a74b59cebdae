import { allocate, coreFootprint, SharedTranslations } from "@tandemsim/cpu";
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assemble } from "../../../tools/testing/toolchain.ts";
import { ArmCore, parseArmElf } from "../dist/index.js";

needTools("gcc-arm-none-eabi");

const RAM = { base: 0, size: 0x10000 };

/** Runs a loop of 5,000 laps on one core after the other. Each variant has the loop's body, and maybe options. */
function runInTurn(...variants) {
  const translations = new SharedTranslations();
  const placements = allocate(variants.map(() => coreFootprint(RAM.size)));
  return variants.map(([body, options], index) => {
    const source = `.global _start; _start: mov r0, #0; ldr r1, =5000; 1: ${body}; subs r1, #1; bne 1b; mcr p15, 0, r0, c7, c0, 4; .ltorg`;
    const [core, reference] = [
      { placement: placements[index], sharesCode: true, translations },
      { engine: "interpreter" },
    ].map((own) => {
      const each = new ArmCore({ ram: RAM, index, ...options, ...own });
      each.load(parseArmElf(assemble(source), "guest"));
      expect(each.run()).toBe("asleep");
      return each;
    });
    expect([core.cycles, core.caches]).toEqual([reference.cycles, reference.caches]);
    expect(core.statistics.translatedInstructions).toBeGreaterThan(0.9 * core.instructions);
    return [core.getRegister(0), core.statistics.adoptedRegions];
  });
}

test("a core uses the region that another has made of the same code", () => {
  expect(runInTurn(["add r0, #3"], ["add r0, #3"])).toEqual([
    [15_000, 0],
    [15_000, 1],
  ]);
});

test.each([
  ["another instruction", ["add r0, #3"], ["add r0, #4"], 20_000],
  ["another literal", ["ldr r2, =0x101; add r0, r2"], ["ldr r2, =0x103; add r0, r2"], 5000 * 0x103],
  ["its own number in the code", ["mrc p15, 0, r0, c0, c0, 5"], ["mrc p15, 0, r0, c0, c0, 5"], 1],
  ["a cache", ["ldr r0, [r0, #4]"], ["ldr r0, [r0, #4]", { dcache: { size: 1024 } }], 0],
])("a core with %s makes its own", (_, first, second, result) => {
  expect(runInTurn(first, second)[1]).toEqual([result, 0]);
});
