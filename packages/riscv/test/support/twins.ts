import { allocate, coreFootprint, monitorFootprint } from "@tandemsim/cpu";
import { expect } from "vitest";
import { assembleRiscv } from "../../../../tools/testing/toolchain.ts";
import { parseRiscvElf, RiscvCore } from "../../dist/index.js";

export const RAM = { base: 0x80000000, size: 0x10000 };
export const SHARED = 0x40000000;

/** A core with a program, which may use `handler` as a label, and with a page of shared RAM. */
export function coreWith(body, options = {}) {
  const vector = body.includes("handler:") ? "lla t0, handler; csrw mtvec, t0" : "";
  const [monitor, shared, placement] = allocate([monitorFootprint(1), 0x1000, coreFootprint(RAM.size)]);
  const memory = {
    ram: RAM,
    placement,
    monitor: { ...monitor, cores: 1 },
    shared: [{ base: SHARED, size: 0x1000, latency: 4, ...shared }],
  };
  const core = new RiscvCore({ ...memory, ...options });
  core.load(parseRiscvElf(assembleRiscv(`.global _start; _start: ${vector}\n${body}`), "guest"));
  return core;
}

/** An interpreting core and a translating one. */
export function twinsOf(body, options = {}) {
  return ["interpreter", "translator"].map((engine) => coreWith(body, { engine, hotThreshold: 3, ...options }));
}

/** Runs both for some cycles after `prepare`, and demands that they agree on all that can be seen. */
export function runAlike(twins, cycles, prepare = (_core) => {}) {
  const [interpreted, translated] = twins.map((core) => {
    prepare(core);
    const reason = core.run(core.cycles + cycles);
    const ram = Buffer.from(core.readMemory(RAM.base + RAM.size - 512, 512)).toString("hex");
    const digest = Buffer.from(core.fingerprint()).toString("hex");
    return {
      reason,
      saved: { ...core.save(), interlock: 0 },
      digest,
      ram,
      caches: core.caches,
      use: core.takeSharedUse(),
    };
  });
  expect(translated).toEqual(interpreted);
  return translated.reason;
}

export function translatedShare([, core]) {
  return core.statistics.translatedInstructions / core.instructions;
}
