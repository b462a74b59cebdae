// Accesses of translated code whose rights to main memory are taken in an unusual way.
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { observe, program, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi");

async function expectTwinsResult(body, count, base = 0, shared = []) {
  const firmware = program(`mov sp, #0x3c000; sub sp, sp, r8, lsl #10; ${body}`);
  const core = { firmware, args: [], timing: "arm926", ram: { base, size: 0 } };
  const cores = Array.from({ length: count }, (_, index) => ({ ...core, name: `cpu${index}` }));
  const platform = { clockHz: 200e6, interruptPeriod: 1000, memory: { base, size: 0x40000 }, shared, cores };
  const expected = await runTwin(platform);
  expect(expected.status, expected.error).toBe("exited");
  expect((await observe(platform, { threads: 1 })).model).toEqual(expected);
}

test("a core runs again through a literal, beside which another has since written", async () => {
  await expectTwinsResult(
    `mov r9, #0x20000; cmp r8, #1; beq 2f; bhi 3f
    mov r1, #0; mov r3, #0x8000; 1: ldr r2, literal; add r1, r2; str r1, [r9]; subs r3, #1; bne 1b; exit
    2: ldr r1, =30000; delay; ldr r1, [r9]; exit
    3: ldr r1, =20000; delay; ldr r4, =beside; mov r1, #0x4000; 1: str r1, [r4]; subs r1, #1; bne 1b; exit
    .ltorg; .balign 512; literal: .word 12345; beside: .word 0`,
    3,
  );
});

test("a store has its right after a load from ROM through the same pointer", async () => {
  await expectTwinsResult(
    `mov r9, #0x4000; mov r5, #0; mov r7, #0x1000; cmp r8, #1; beq 2f
    1: ldr r2, [r9, #60]; ldr r3, [r9, #-4]; stmib r9, {r3, r7}; mov r1, #20; delay; subs r7, #1; bne 1b; exit
    2: mov r1, #0x8000; delay; mov r7, #50
    1: mov r1, #1024; delay; ldr r2, [r9, #8]; add r5, r2, r5, ror #3; subs r7, #1; bne 1b; mov r1, r5, lsr #8; exit`,
    2,
    0x4000,
    [{ name: "rom", base: 0x3000, size: 0x1000, latency: 0, readOnly: true }],
  );
});

test("a counted loop reads below the memory, through a pointer that is in it", async () => {
  await expectTwinsResult(
    `mov r6, #300; mov r1, #0; 1: mov r0, #0x20000; bl sum; subs r6, #1; bne 1b; mov r0, #0; bl sum; mov r1, r1, lsr #8; exit
    sum: push {lr}; mov r3, #50
    2: ldrb r2, [r0]; add r1, r2; ldr r2, [r0, #-4]; add r1, r2; ldr r2, [r0, #-8]; add r1, r2; subs r3, #1; bne 2b; bl 3f; pop {pc}
    3: mrs r2, cpsr; bx lr`,
    2,
    0,
    [{ name: "top", base: 0xfffff000, size: 0x1000, latency: 0 }],
  );
});
