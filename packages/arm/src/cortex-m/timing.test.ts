// The expected counts are worked from the tables of the cores' technical reference manuals.
import { parseElf, Semihost } from "@tandemsim/cpu";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { assemble } from "../../../../tools/testing/toolchain.ts";
import { CORTEX_M, CortexMCore } from "../m-profile.ts";

needTools("gcc-arm-none-eabi");

const LAPS = 200;
const SRAM = { base: 0x20000000, size: 0x1000 };
const CORES = [
  ["cortex-m0", "cortex-m0"],
  ["cortex-m0", "cortex-m0plus"],
  ["cortex-m3", "cortex-m3"],
  ["cortex-m4f", "cortex-m4"],
];

/** R0 points to SRAM, R4 to the ICSR, and R5 is its bit for PendSV. The handlers do nothing, but SVC's may pend PendSV. */
function cyclesOf(body, model, options) {
  const elf = assemble(
    `.syntax unified; .cpu cortex-m4; .fpu fpv4-sp-d16; .thumb
    .word ${SRAM.base + SRAM.size}, _start; .space 36; .word on_svc, 0, 0, leaf
    .thumb_func; on_svc: str r6, [r4]
    .thumb_func; leaf: bx lr
    .thumb_func; framed: push {r4, lr}; pop {r4, pc}
    .global _start; .thumb_func; _start: ldr r0, =0xe000ed88; ldr r1, 3f; str r1, [r0]
    ldr r0, 4f; ldr r4, =0xe000ed04; ldr r5, 5f; movs r6, #0; movs r7, #${LAPS}
    1: ${body}; subs r7, #1; bne 1b
    movs r0, #0x18; ldr r1, =0x20026; bkpt 0xab
    .balign 4; 3: .word 0xf00000; 4: .word ${SRAM.base}; 5: .word 1 << 28`,
    0,
  );
  const image = parseElf(elf, "", { ...CORTEX_M["cortex-m4f"].firmware, mismatchOf: undefined });
  const counts = ["interpreter", "translator"].map((engine) => {
    const memories = [{ base: 0, size: 0x1000, readOnly: true, ...options.flash }, SRAM];
    const core = new CortexMCore(model, {
      ...options,
      ram: SRAM,
      memories,
      engine,
      hotThreshold: 2,
      semihost: new Semihost({}),
    });
    core.load(image);
    expect(core.run(1e6)).toBe("exited");
    return core.cycles;
  });
  expect(counts[1]).toBe(counts[0]);
  return counts[0];
}

function costOf(body, model, options = {}) {
  return (cyclesOf(body, model, options) - cyclesOf("", model, options)) / LAPS;
}

describe.each(CORES.map((core, index) => [...core, index]))("a %s with the timing %s", (model, timing, index) => {
  const rows = [
    ["adds r1, r2, r3", 1, 1, 1, 1],
    ["muls r1, r2", 1, 1, 1, 1],
    ["ldr r1, [r0]", 2, 2, 2, 2],
    ["ldr r1, [r0]; ldr r2, [r0, #4]", 4, 4, 3, 3],
    ["str r0, [r0]; ldr r1, [r0]; ldr r2, [r1]", 6, 6, 5, 5],
    ["str r1, [r0, r6]", 2, 2, 2, 2],
    ["push {r1-r3}; pop {r1-r3}", 8, 8, 8, 8],
    ["b 2f; nop; 2:", 3, 2, 2, 2],
    ["cmp r0, #0; beq 2f; 2:", 2, 2, 2, 2],
    ["bl leaf", 4 + 3, 3 + 2, 2 + 3, 2 + 3],
    ["bl framed", 4 + 3 + 6, 3 + 3 + 5, 2 + 3 + 5, 2 + 3 + 5],
    ["mrs r1, primask", 4, 3, 1, 1],
    ["dmb", 4, 3, 1, 1],
    ["mla r1, r2, r3, r1", undefined, undefined, 2, 1],
    ["umull r1, r2, r3, r3", undefined, undefined, 4, 1],
    ["ldrd r1, r2, [r0]", undefined, undefined, 3, 3],
    ["ldr r1, [r0, #1]", undefined, undefined, 4, 4],
    ["ldr r1, [r0, #2]", undefined, undefined, 3, 3],
    ["cmp r0, #0; ite eq; ldreq r1, [r0]; addne r1, #1", undefined, undefined, 4, 4],
    ["smlad r1, r2, r3, r1", undefined, undefined, undefined, 1],
    ["vadd.f32 s0, s1, s2; vadd.f32 s3, s1, s2", undefined, undefined, undefined, 2],
    ["vadd.f32 s0, s1, s2; vadd.f32 s3, s0, s2", undefined, undefined, undefined, 3],
    ["vfma.f32 s0, s1, s2", undefined, undefined, undefined, 3],
    ["vsqrt.f32 s0, s1", undefined, undefined, undefined, 14],
    ["vldm r0, {s0-s3}", undefined, undefined, undefined, 5],
  ].flatMap(([body, ...cycles]) => (cycles[index] === undefined ? [] : [[body, cycles[index]]]));

  test.each(rows)("takes for `%s` %i cycles", (body, cycles) => {
    expect(costOf(body, model, { timing })).toBe(cycles);
  });

  test("has its latency for an interrupt", () => {
    const [store, jump, entry, exit] = [
      [2, 3, 16, 12],
      [2, 2, 15, 12],
      [1, 3, 12, 10],
      [1, 3, 12, 10],
    ][index];
    expect(costOf("str r5, [r4]", model, { timing })).toBe(store + entry + jump + exit);
  });
});

test("a second handler is tail-chained in six cycles", () => {
  const costWith = (setting) => costOf(`${setting}; svc 0`, "cortex-m3");
  // The second handler is one BX, of three cycles.
  expect(costWith("mov r6, r5") - costWith("mov r6, r6")).toBe(6 + 3);
});

test("flash delays its data and each jump, and with `burst` each word of code", () => {
  const flash = { latency: 3 };
  expect(costOf("ldr r1, 3f", "cortex-m3", { flash })).toBe(2 + 3);
  expect(costOf("ldr r1, [r0]", "cortex-m3", { flash })).toBe(2);
  expect(costOf("b 2f; nop; 2:", "cortex-m3", { flash })).toBe(2 + 3);
  expect(costOf("nop; nop; nop.w", "cortex-m3", { flash: { burst: 2 } })).toBe(3 + 2 * 2);
});

test("a user's table changes single counts", () => {
  expect(costOf("muls r1, r2", "cortex-m0", { timingData: { multiply: 32 } })).toBe(32);
});
