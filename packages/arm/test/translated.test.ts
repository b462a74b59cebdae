// What must stay in translated code, and what that code must leave behind when it is surprised.
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { RAM_SIZE, runAlike, translatedShare, twinsOf } from "./support/twins.ts";

needTools("gcc-arm-none-eabi");

const CALLS = "1: add r0, #3; svc 1; eor r1, r0; b 1b";
const SWITCH = `svc: push {r0}; mov r0, #0x3000; stmib r0, {r1-r14}^; mrs r1, spsr; str r1, [r0, #64]; pop {r1}; str r1, [r0]
  msr cpsr_c, #0xdf; add lr, r1; msr cpsr_c, #0xd3
  ldr r1, [r0, #64]; eor r1, #0x20000000; msr spsr_cxsf, r1; ldm r0, {r0-r13}^; nop; movs pc, lr`;

test.each([
  [
    "system calls from user mode",
    `main: msr cpsr_c, #0x10; ${CALLS}; svc: push {r0, lr}; add r2, r0; ldm sp!, {r0, pc}^`,
  ],
  [
    "system calls from Thumb",
    `main: adr r0, 1f + 1; bx r0; svc: add r2, r0; movs pc, lr; .thumb; 1: adds r0, #3; svc 1; b 1b`,
  ],
  ["context switches", `main: msr cpsr_c, #0x1f; ${CALLS}; ${SWITCH}`],
])("%s stay translated", (_, body) => {
  const twins = twinsOf(body);
  for (let slice = 0; slice < 20; slice++) runAlike(twins, 20_001);
  expect(translatedShare(twins)).toBeGreaterThan(0.95);
});

test("an SVC whose vector has been cleared since its translation is a fault that names it", () => {
  const twins = twinsOf(`main: ${CALLS}; svc: movs pc, lr`);
  runAlike(twins, 50_000);
  for (const core of twins) {
    core.writeMemory(8, new Uint8Array(4));
    expect(() => core.run(60_000)).toThrow(/SVC 0x1 at PC .* never wrote its vector/);
  }
});

test("a bus callback that rewrites the code after its access has the new code run", () => {
  const body = "main: mov r1, #0x50000000; b 1f; .org 0x100; 1: str r0, [r1]; add r0, #1; b 1b";
  const busOf = (core) => ({
    read: () => 0,
    write: (_address, _size, value) => value !== 5000 || core().writeMemory(0x104, Uint8Array.of(7)),
  });
  const twins = twinsOf(body, { busOf });
  runAlike(twins, 60_000);
  expect(twins[1].getRegister(0)).toBeGreaterThan(30_000);
  expect(twins[1].statistics.invalidations).toBe(1);
});

test.each([
  ["a pointer", "ldr r2, [r1], #4; add r3, r2, r1; cmp r3, r1"],
  ["an index", "ldr r2, [r5, r4, lsl #2]; add r4, #1; adds r3, r2, r4"],
  [
    "the second of two accesses",
    "ldr r2, [r6]; eor r3, r2, r1; tst r1, #8; addne r7, r3; str r3, [r1, #4]!; cmp r3, r7",
  ],
  ["an access in a later block", "ldr r2, [r1], #4; cmp r2, r1; beq 2f; ldr r3, [r1, #60]; add r7, r3, r1; 2:"],
])("a loop that runs off the end of RAM by %s aborts with the dead values of its last lap", (_, lap) => {
  const body = `main: ldr r1, =${RAM_SIZE - 40_000}; mov r5, r1; mov r4, #0; mov r6, #0x2000; 1: ${lap}; b 1b
    abort: mrs r8, spsr; 3: add r9, #1; b 3b`;
  const twins = twinsOf(body);
  runAlike(twins, 200_000);
  expect(twins[1].cpsr & 0x1f).toBe(0x17);
  expect(translatedShare(twins)).toBeGreaterThan(0.95);
});

test.each([
  ["in a loop", "1: add r0, #1; cmp r0, #0; bne 2f; ldr r2, [r1]; add r3, r2; 2: eor r4, r0; b 1b"],
  ["after a read of a constant", "1: adr r1, 1b; ldr r2, [r1]; add r0, #1; cmp r0, #0; bne 1b; str r2, [r1, #4]; b 1b"],
])("a check that has been moved up for an access that is never made, %s, is moved back", (_, loop) => {
  const twins = twinsOf(`main: mov r1, #0x60000000; ${loop}`);
  runAlike(twins, 1_000_000);
  expect(translatedShare(twins)).toBeGreaterThan(0.95);
});

/** Functions of `steps` instructions, and a loop that calls each for `laps` laps, from the first in R6 to the last in R7. */
function functionsOf(count, steps, laps) {
  const size = 4 * (steps + 4);
  return `main: mov r5, r6; 1: ldr r1, =first; ldr r2, =${size}; mla r1, r5, r2, r1; blx r1; add r5, #1; cmp r5, r7; ble 1b; b main
    .ltorg; first:
    .rept ${count}
    mov r3, #${laps}; 2: ${"add r0, r3, r0, ror #7; ".repeat(steps)} subs r3, #1; bne 2b; bx lr
    .endr`;
}

const choose = (from, to) => (core) => {
  core.setRegister(6, from);
  core.setRegister(7, to);
};

test("a full cache retires its oldest translations, and keeps the others", () => {
  const twins = twinsOf(functionsOf(12, 96, 50), { cacheCapacity: 1000, hotThreshold: 10 });
  const { statistics } = twins[1];
  for (let last = 0; last < 12; last++) runAlike(twins, 100_000, choose(last, last));
  expect(statistics.flushes).toBe(1);
  const { regions } = statistics;
  runAlike(twins, 300_000, choose(5, 11));
  // Only the loop that calls them was among the oldest.
  expect(statistics.regions - regions).toBeLessThanOrEqual(1);
  runAlike(twins, 300_000, choose(0, 0));
  expect(statistics.regions - regions).toBeGreaterThanOrEqual(1);
});

test("code beyond what the decoder keeps is translated, and a write to it is noticed", () => {
  const twins = twinsOf(functionsOf(300, 500, 8), { hotThreshold: 4 });
  runAlike(twins, 2_500_000, choose(0, 299));
  const { statistics } = twins[1];
  const interpreted = twins[1].instructions - statistics.translatedInstructions;
  runAlike(twins, 1_300_000);
  expect(twins[1].instructions - statistics.translatedInstructions - interpreted).toBeLessThan(100_000);
  // This lies in the last function but nine.
  runAlike(twins, 1_300_000, (core) => core.writeMemory(290 * 2016 + 0x400, Uint8Array.of(0x01, 0x00, 0x80, 0xe2)));
  expect(statistics).toMatchObject({ invalidations: 1, flushes: 0 });
});
