import { Core } from "@tandemsim/cpu";
import { expect, test, vi } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { randomTraffic } from "../../../tools/testing/traffic.ts";
import { observe, platformOf, program, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi");

async function expectToHold(platform, options = {}) {
  const { model, host } = await observe(platform, { ...options, prediction: "check" });
  expect(model).toEqual(await runTwin(platform, options));
  expect(host.checkedSyncPoints).toBeGreaterThan(100);
}

test.each([0, 1, 2, 3])("the clocks that cores publish hold under interrupts and a bus, seed %i", async (seed) => {
  const { platform, options } = randomTraffic(seed, byDepth(100, 500));
  await expectToHold(platform, options);
});

test("the check names a prediction that is too late", async () => {
  const platform = platformOf(
    program(
      "mov r5, #0x100000; 0: subs r5, #1; bne 0b; mov r4, #1000; 1: nop; nop; str r4, [r9]; subs r4, #1; bne 1b; exit",
    ),
    2,
  );
  await expectToHold(platform);
  const lie = vi.spyOn(Core.prototype, "lookahead", "get").mockReturnValue(1e7);
  const { model } = await observe(platform, { prediction: "check", threads: 1 });
  lie.mockRestore();
  expect(model.error).toMatch(/cpu\d: a sync point came at cycle \d+, and none was predicted before/);
});
