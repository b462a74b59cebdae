// A core that waits for a word of main memory runs ahead, and is called back when the word is written.
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assembleRiscv } from "../../../tools/testing/toolchain.ts";
import { observe, program, runTwin, save } from "./support.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const ROUNDS = 6;

/** Three cores take a lock in turns, and hold it for long. Each exits with the count that it has last seen. */
const arm = (take) => ({
  base: 0,
  timing: "arm926",
  firmware:
    program(`mov sp, #0x20000; sub sp, sp, r8, lsl #10; mov r9, #0x30000; mov r5, #${ROUNDS}; mov r6, #1; mov r7, #0
    1: ${take}; ldr r4, [r9, #4]; mov r1, #3072; delay; add r4, r4, #1; str r4, [r9, #4]; str r7, [r9]; mov r1, #64; delay
    subs r5, #1; bne 1b; mov r1, r4; exit`),
});
const riscv = (take) => ({
  base: 0x80000000,
  timing: "five-stage",
  firmware: save(
    assembleRiscv(`.global _start; _start: csrr t0, mhartid; slli t0, t0, 10; li sp, 0x80020000; sub sp, sp, t0
      li s1, 0x80030000; li s2, ${ROUNDS}; li s3, 1
      1: ${take}; lw s4, 4(s1); li t0, 3072; 3: addi t0, t0, -1; bnez t0, 3b; addi s4, s4, 1; sw s4, 4(s1); sw zero, 0(s1)
      li t0, 64; 3: addi t0, t0, -1; bnez t0, 3b; addi s2, s2, -1; bnez s2, 1b
      li t0, 0x20026; sw t0, 0(sp); sw s4, 4(sp); mv a1, sp; li a0, 0x20
      .balign 16; .option norvc; slli zero, zero, 31; ebreak; srai zero, zero, 7`),
  ),
});

test.each([
  ["SWP", arm, "swp r0, r6, [r9]; cmp r0, #0; bne 1b"],
  ["a load before SWP", arm, "ldr r0, [r9]; cmp r0, #0; swpeq r0, r6, [r9]; cmpeq r0, #0; bne 1b"],
  ["AMOSWAP", riscv, "amoswap.w t0, s3, (s1); bnez t0, 1b"],
  ["a load before LR", riscv, "lw t0, 0(s1); bnez t0, 1b; lr.w t0, (s1); bnez t0, 1b; sc.w t0, s3, (s1); bnez t0, 1b"],
])("cores that spin with %s are parked, and keep the twin's times", async (_, build, take) => {
  const { base, firmware, timing } = build(take);
  const platform = {
    clockHz: 200e6,
    interruptPeriod: 1000,
    memory: { base, size: 0x40000 },
    shared: [],
    cores: [0, 1, 2].map((index) => ({ name: `cpu${index}`, firmware, args: [], timing, ram: { base, size: 0 } })),
  };
  const expected = await runTwin(platform);
  expect(expected.error).toBeUndefined();
  expect(Math.max(...expected.cores.map(({ exitCode }) => exitCode))).toBe(3 * ROUNDS);
  for (const options of [{ threads: 1 }, { threads: 2 }, { threads: 1, checkRollback: true }]) {
    const { model, host } = await observe(platform, options);
    expect(model).toEqual(expected);
    // Each release calls back those that wait.
    expect(host.optimism.rollbacks.count).toBeGreaterThan(ROUNDS);
  }
});
