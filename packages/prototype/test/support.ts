import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ClockBoard, runSequentially } from "@tandemsim/backplane";
import { afterAll } from "vitest";
import { assemble } from "../../../tools/testing/toolchain.ts";
import { runPlatform } from "../src/index.ts";
import { CoreGroup } from "../src/run/core-group.ts";
import { summarise } from "../src/run/result.ts";
import { prepare } from "../src/run/setup.ts";

export const folder = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let files = 0;

export function save(elf) {
  const file = join(folder, `guest${files++}.elf`);
  writeFileSync(file, elf);
  return file;
}

/** R8 holds the core's index and R9 the address of shared RAM. The macros take their operand in R1. */
export function program(body) {
  const source = `
    .syntax unified
    .macro semihost operation; mov r0, #\\operation; svc 0x123456; .endm
    .macro putchar; push {r1}; mov r1, sp; semihost 3; pop {r1}; .endm
    .macro exit; ldr r0, =0x20026; push {r0, r1}; mov r1, sp; semihost 0x20; .endm
    .macro delay; 9: subs r1, #1; bpl 9b; .endm
    .global _start
  _start:
    mrc p15, 0, r8, c0, c0, 5; mov r9, #0x40000000
    ${body}`;
  return save(assemble(source));
}

export function platformOf(firmware, count, { args = [], size = 1 << 20, timing = "arm926" } = {}) {
  const ram = { base: 0, size };
  return {
    clockHz: 200e6,
    interruptPeriod: 1000,
    cores: Array.from({ length: count }, (_, i) => ({ name: `cpu${i}`, firmware, args, ram, timing })),
    shared: [
      { name: "near", base: 0x40000000, size: 0x1000, latency: 0 },
      { name: "far", base: 0x50000000, size: 0x100, latency: 7 },
    ],
  };
}

/** Runs a platform, and returns all that must not depend on the host, with the rest under `host`. */
export async function observe(platform, options) {
  let output = "";
  const onOutput = (_stream, bytes) => {
    output += Buffer.from(bytes).toString("latin1");
  };
  const ending = await runPlatform(platform, { onOutput, ...options }).catch((error) => ({ error: `${error}` }));
  const { host, ...model } = ending;
  return { model: { ...model, output }, host };
}

/** The twin: the interpreter, one instruction at a time, always on the earliest component. */
export async function runTwin(platform, options) {
  const { run, cores } = await prepare(platform, { ...options, engine: "interpreter" });
  let output = "";
  const write = (_destination, bytes) => {
    output += Buffer.from(bytes).toString("latin1");
  };
  const board = new ClockBoard(run.components);
  const group = new CoreGroup({ run, cores }, board, { write });
  await group.load();
  runSequentially([...group.components.values()], board);
  const { host: _, ...model } = await summarise([group.report()], run, {});
  return { ...model, output };
}
