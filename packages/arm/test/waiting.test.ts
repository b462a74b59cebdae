// Loops that wait: skipped, or served from a lease, they must end in the state in which the interpreter ends.
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { runAlike, SHARED, translatedShare, twinsOf } from "./support/twins.ts";

needTools("gcc-arm-none-eabi");

const CACHES = { icache: { size: 1024 }, dcache: { size: 1024 } };
const skippedShare = ([, core]) => core.statistics.skippedInstructions / core.instructions;

/** A register that counts every `period` cycles, and is leased until it does. A write adds to it. */
function counter(period) {
  const reads = { interpreter: 0, translator: 0 };
  const busOf = (core, engine) => {
    let added = 0;
    return {
      read() {
        reads[engine]++;
        const count = Math.floor(core().cycles / period);
        core().addWaitStates(2);
        core().leaseValue((count + 1) * period);
        return count + added;
      },
      write(_address, _size, value) {
        added += value;
      },
    };
  };
  return { reads, busOf };
}

describe.each([
  ["without caches", {}],
  ["with caches", CACHES],
])("%s", (_, options) => {
  test.each([
    ["a branch to itself", "main: b main"],
    ["a poll of RAM", "main: mov r1, #0x2000; 1: ldr r0, [r1]; cmp r0, #0; beq 1b"],
    ["a poll of a device", "main: mov r1, #0x50000000; 1: ldrb r0, [r1]; tst r0, #0x80; beq 1b"],
    [
      "a poll through two functions that use the same stack",
      `main: mov r4, #0x50000000; 1: bl look; bl rest; tst r0, #0x80; beq 1b
       look: push {r4, lr}; ldr r0, [r4]; pop {r4, pc}
       rest: push {r0, lr}; pop {r0, pc}`,
    ],
    ["a poll of shared RAM", `main: mov r1, #${SHARED}; 1: ldr r0, [r1, #8]; cmp r0, #0; beq 1b`],
    ["a poll of two shared bytes", `main: mov r1, #${SHARED}; 1: ldrb r0, [r1]; ldrh r2, [r1, #2]; cmp r0, r2; beq 1b`],
  ])("%s is skipped, to the very cycle", (_, body) => {
    const twins = twinsOf(body, { ...options, busOf: counter(700_001).busOf });
    for (const core of twins) core.writeMemory(SHARED, Uint8Array.of(0xc3, 0, 0xc3, 0));
    for (const cycles of [500_003, 1_200_000, 7, 300_001]) runAlike(twins, cycles);
    expect(skippedShare(twins)).toBeGreaterThan(0.8);
  });

  test.each([
    ["counts its laps in a register", "main: add r0, #1; b main"],
    ["counts them in RAM", "main: mov r1, #0x2000; 1: ldr r0, [r1]; add r0, #1; str r0, [r1]; movs r0, #0; b 1b"],
    ["writes shared RAM", `main: mov r1, #${SHARED}; 1: str r1, [r1]; b 1b`],
    ["writes a device", "main: mov r1, #0x50000000; 1: str r0, [r1]; b 1b"],
    ["keeps aborting", "main: mov r1, #0x60000000; 1: ldr r0, [r1]; b 1b; abort: subs pc, lr, #4"],
  ])("a loop that %s is not skipped", (_, body) => {
    const busOf = () => ({ read: () => undefined, write() {} });
    const twins = twinsOf(body, { ...options, busOf });
    runAlike(twins, 400_000);
    expect(skippedShare(twins)).toBe(0);
  });
});

test("a read with no lease is made in every lap", () => {
  const reads = { interpreter: 0, translator: 0 };
  const busOf = (_, engine) => ({ read: () => 0 * reads[engine]++, write() {} });
  const twins = twinsOf("main: mov r1, #0x50000000; 1: ldr r0, [r1]; b 1b", { busOf });
  runAlike(twins, 400_000);
  expect(reads.translator).toBe(reads.interpreter);
  expect(translatedShare(twins)).toBeGreaterThan(0.95);
});

test("a loop that sums a timer reads it once for each count, and again after a write", () => {
  const { reads, busOf } = counter(200);
  const body = `main: mov r1, #0x50000000; mov r3, #1
    1: ldr r0, [r1]; add r2, r0; add r4, #1; tst r4, #0x3f; streq r3, [r1]; b 1b`;
  runAlike(twinsOf(body, { busOf }), 600_000);
  expect(reads.translator).toBeLessThan(reads.interpreter / 8);
});

test("a wait for shared RAM stops at the horizon, and sees what another has written", () => {
  const twins = twinsOf(`main: mov r1, #${SHARED}; 1: ldr r0, [r1]; cmp r0, #0; beq 1b; 2: add r2, r0; b 2b`);
  expect(runAlike(twins, 3_000_000, (core) => (core.horizon = 1_000_003))).toBe("blocked");
  expect(skippedShare(twins)).toBeGreaterThan(0.8);
  runAlike(twins, 1000, (core) => {
    core.writeMemory(SHARED, Uint8Array.of(5));
    core.horizon = Number.POSITIVE_INFINITY;
  });
  expect(twins[1].getRegister(2)).toBeGreaterThan(0);
});

test("an idle loop is interrupted at the instruction at which the interpreter is", () => {
  const body = `main: msr cpsr_c, #0x53; 1: nop; ldr r0, [sp, #-4]; nop; b 1b
    irq: add r5, lr, r5, ror #3; mov r6, #0x50000000; str r0, [r6]; subs pc, lr, #4`;
  const busOf = (core) => ({ read: () => 0, write: () => core().setPin("irq", false) });
  const twins = twinsOf(body, { busOf });
  for (let tick = 0; tick < 12; tick++) runAlike(twins, 150_000 + tick, (core) => core.setPin("irq", tick > 0));
  expect(skippedShare(twins)).toBeGreaterThan(0.7);
});

test.each([0, 1, 2, 3, 4])("a load that comes %i instructions after a multiple one pays its own wait states", (gap) => {
  const body = `main: mov r1, #0x50000000; 1: ldm r1, {r2, r3}; ${"nop; ".repeat(gap)} ldr r0, [r1, #4]; add r4, #1; b 1b`;
  const twins = twinsOf(body, { busOf: counter(1_000_000).busOf });
  runAlike(twins, 100_000);
  expect(translatedShare(twins)).toBeGreaterThan(0.9);
});

test("a lease that ended long ago is none", () => {
  const busOf = (core) => ({ read: () => core().leaseValue(1) ?? core().cycles, write() {} });
  const twins = twinsOf("main: mov r1, #0x50000000; 1: ldr r0, [r1]; add r2, r0; b 1b", { busOf });
  runAlike(twins, 20_000, (core) => core.stall(3e9));
  expect(translatedShare(twins)).toBeGreaterThan(0.9);
});
