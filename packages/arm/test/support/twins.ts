import { allocate, coreFootprint } from "@tandemsim/cpu";
import { expect } from "vitest";
import { assemble } from "../../../../tools/testing/toolchain.ts";
import { ArmCore, parseArmElf } from "../../dist/index.js";

export const RAM_SIZE = 0x400000;
export const SHARED = 0x40000000;

/**
 * An interpreting core and a translating one with the same program, which starts at `main`. Its labels `svc`, `abort` and
 * `irq` are handlers, if it has them. `busOf` makes the bus of one core.
 */
export function twinsOf(body, { busOf, ...options } = {}) {
  const vector = (label) => (body.includes(`${label}:`) ? `b ${label}` : "b .");
  const vectors = ["b main", "b .", vector("svc"), "b .", vector("abort"), "b .", vector("irq"), "b ."];
  const image = parseArmElf(
    assemble(`.syntax unified; .global _start; _start: ${vectors.join("; ")}\n${body}`, 0),
    "guest",
  );
  return ["interpreter", "translator"].map((engine) => {
    const [shared, placement] = allocate([0x1000, coreFootprint(RAM_SIZE)]);
    const core = new ArmCore({
      ram: { base: 0, size: RAM_SIZE },
      shared: [{ base: SHARED, size: 0x1000, latency: 4, ...shared }],
      bus: busOf?.(() => core, engine),
      placement,
      engine,
      ...options,
    });
    core.load(image);
    return core;
  });
}

/** Runs both for some cycles after `prepare`, and demands that they agree on all that can be seen. */
export function runAlike(twins, cycles, prepare = (_core) => {}) {
  const [interpreted, translated] = twins.map((core) => {
    prepare(core);
    const reason = core.run(core.cycles + cycles);
    const stack = Buffer.from(core.readMemory(RAM_SIZE - 256, 256)).toString("hex");
    const digest = Buffer.from(core.fingerprint()).toString("hex");
    return { reason, saved: core.save(), digest, stack, caches: core.caches, use: core.takeSharedUse() };
  });
  expect(translated).toEqual(interpreted);
  return translated.reason;
}

export function translatedShare([, core]) {
  return core.statistics.translatedInstructions / core.instructions;
}
