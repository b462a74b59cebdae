// The key `memory` of a platform file, and the mistakes that can be made with it.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { inspectPlatform, loadPlatform } from "../dist/index.js";
import { ARM, RISCV } from "./main-memory.ts";
import { folder } from "./support.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

function load(memory, rest = "", core = "", isa = ARM) {
  const file = join(folder, "chip.yaml");
  const cores = `cores: [{ name: cpu, firmware: ${JSON.stringify(isa.firmware("goto ."))}, ${core} }]`;
  writeFileSync(file, `version: 1\nmemory: ${memory}\n${cores}\n${rest}\n`);
  return loadPlatform(file);
}

test("only a core that names no RAM runs in it", async () => {
  expect((await load("{ size: 1MiB }", "", "count: 2")).cores.map(({ ram }) => ram.size)).toEqual([0, 0]);
  expect((await load("{ base: 0x40000000, size: 1MiB }", "", "ram: { size: 64KiB }")).cores[0].ram.size).toBe(65_536);
});

test("it takes the place of a board's RAM", async () => {
  const { memory, shared } = await load("{ size: 1MiB, latency: 2 }", "board: virt", "count: 2", RISCV);
  expect(memory).toEqual({ base: 0x80000000, size: 2 ** 20, latency: 2 });
  expect(shared.filter(({ readOnly }) => !readOnly)).toEqual([]);
});

test.each([
  ["{}", "", "", "memory.size is missing"],
  ["{ size: 1002 }", "", "", "2:17: the size of the main memory must be a positive multiple of 1 KiB, not 1002"],
  ["{ size: 1MiB, base: 2 }", "", "", "the base of the main memory must be a multiple of 1 KiB, not 0x00000002"],
  ["{ size: 4GiB }", "", "", "the main memory may have at most 3 GiB"],
  ["{ size: 2GiB, base: 0xc0000000 }", "", "", "runs past 4 GiB"],
  ["{ size: 1MiB, latency: 99999999 }", "", "", "the latency of the main memory"],
  ["{ size: 1MiB, latncy: 1 }", "", "", 'did you mean "latency"?'],
  ["{ size: 1MiB }", "shared: [{ name: s, base: 0xffc00, size: 2KiB }]", "", "overlaps the main memory"],
  ["{ size: 1MiB }", "shared: [{ name: memory, base: 0x40000000, size: 1KiB }]", "", "4:18: duplicate name"],
  ["{ size: 1MiB }", "devices: [{ name: uart, type: pl011, base: 0x1000 }]", "", "overlaps the main memory"],
  ["{ size: 1MiB }", "", "devices: [{ name: uart, type: pl011, base: 0x1000 }]", "overlaps the main memory"],
  ["{ size: 1MiB }", "", "devices: [{ name: dma, type: dma, base: 0x50000000 }]", "make it a shared device"],
  ["{ size: 1MiB }", "board: versatilepb", "ram: { size: 1MiB }", 'give either "ram" or "memory"'],
])("memory: %s is refused with %j %j", async (memory, rest, core, message) => {
  await expect(load(memory, rest, core).then(inspectPlatform)).rejects.toThrow(message);
});
