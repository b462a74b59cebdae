import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { inTemporaryFolder } from "../../../../tools/testing/temporary-folder.ts";
import { compileForHost } from "../../../../tools/testing/toolchain.ts";
import { buildProgram, connect, emulatorFor, FLASH, needCompilers, RAM, TARGETS } from "./guests.ts";

needCompilers();
needTools("gcc", "libunicorn-dev");

/** Runs an image of flash, and prints a count and a digest each of the instructions, the reads and the writes in RAM. */
const PEER = `
#include <cstdio>
#include <cstdlib>
#include <unicorn/unicorn.h>
static uint32_t counts[3], digests[3];
static void note(int kind, uint32_t address, uint32_t size, uint32_t value) {
  counts[kind]++;
  digests[kind] = ((digests[kind] * 31 + address) * 31 + size) * 31 + value;
}
static void code(uc_engine *, uint64_t address, uint32_t size, void *) { note(0, address, size, 0); }
static void data(uc_engine *, uc_mem_type type, uint64_t address, int size, int64_t value, void *) {
  note(type == UC_MEM_WRITE ? 2 : 1, address, size, value & ((1ull << 8 * size) - 1));
}
int main(int, char **argv) {
  static char flash[${FLASH.size}];
  bool riscv = argv[1][0] == 'r', arm9 = argv[1][0] == 'a';
  uc_engine *uc;
  uc_hook hook;
  uint32_t sp = atol(argv[5]), reset_lr = 0xffffffff;
  if (!fread(flash, 1, sizeof flash, fopen(argv[2], "rb"))) return 1;
  uc_open(riscv ? UC_ARCH_RISCV : UC_ARCH_ARM, riscv ? UC_MODE_RISCV32 : arm9 ? UC_MODE_ARM : UC_MODE_THUMB, &uc);
  if (!riscv) uc_ctl_set_cpu_model(uc, arm9 ? UC_CPU_ARM_926 : UC_CPU_ARM_CORTEX_M3);
  uc_mem_map(uc, ${FLASH.base}, sizeof flash, UC_PROT_ALL);
  uc_mem_map(uc, ${RAM.base}, ${RAM.size}, UC_PROT_ALL);
  uc_mem_map(uc, 0x10000000, 0x1000, UC_PROT_ALL);
  uc_mem_write(uc, ${FLASH.base}, flash, sizeof flash);
  uc_reg_write(uc, riscv ? (int)UC_RISCV_REG_SP : UC_ARM_REG_SP, &sp);
  if (!riscv && !arm9) uc_reg_write(uc, UC_ARM_REG_LR, &reset_lr);
  uc_hook_add(uc, &hook, UC_HOOK_CODE, (void *)code, 0, 1, 0);
  uc_hook_add(uc, &hook, UC_HOOK_MEM_READ_AFTER | UC_HOOK_MEM_WRITE, (void *)data, 0, ${RAM.base}, ${RAM.base + RAM.size - 1});
  uc_err error = uc_emu_start(uc, atol(argv[3]), atol(argv[4]), 0, 0);
  printf("[%u,%u,%u,%u,%u,%u]", counts[0], counts[1], counts[2], digests[0], digests[1], digests[2]);
  return error;
}`;

// Unicorn calls no hook for an instruction that an IT block passes over, so the types with those are left out.
test.each(TARGETS.filter(({ name }) => ["arm926", "cortex-m0", "rv32imac"].includes(name)))(
  "hooks on $name see the instructions and accesses that Unicorn's do",
  (target) => {
    const emulator = emulatorFor({ ...target, engine: "translator" }, buildProgram(target, "regex"));
    connect(emulator);
    const entry = emulator.pc + Number(target.name === "cortex-m0");
    const expected = inTemporaryFolder((folder) => {
      const flash = join(folder, "flash.bin");
      writeFileSync(flash, emulator.read(FLASH.base, FLASH.size));
      const args = [target.name, flash, entry, emulator.addressOf("_exit"), emulator.getRegister("sp")].map(String);
      return JSON.parse(execFileSync(compileForHost(PEER, ["-lunicorn"]), args, { encoding: "utf8" }));
    });

    const seen = new Uint32Array(6);
    const noting =
      (kind) =>
      (address, size, value = 0) => {
        seen[kind]++;
        for (const each of [address, size, value]) seen[3 + kind] = Math.imul(seen[3 + kind], 31) + each;
      };
    emulator.onCode(noting(0));
    emulator.onRead(RAM, noting(1));
    emulator.onWrite(RAM, noting(2));
    expect(emulator.run({ until: "_exit" })).toBe("until");
    expect([...seen]).toEqual(expected);
    expect(emulator.statistics.translatedInstructions).toBeGreaterThan(seen[0] / 4);
  },
);
