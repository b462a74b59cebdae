// Small guests in main memory, written once for ARM and RISC-V. Under `simple` timing they take the same cycles on both.
import { expect } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { assemble, assembleRiscv } from "../../../tools/testing/toolchain.ts";
import { observe, runTwin, save } from "./support.ts";

/** From the base of the memory. */
export const CODE = 0x8000;
export const DATA = 0x10000;
export const SIZE = 0x20000;

/**
 * Each macro is one instruction, but `set` is four, `spin N` is 4 + 2N and `leave` is several. None but `load`, `store` and
 * `leave` touches data. The registers are `va` to `vd`, and `self`, which the first instruction sets to the core's index.
 */
const ARM_MACROS = `
  .syntax unified
  .macro set to, value; mov \\to, #(\\value) & 0xff
    .irp shift, 8, 16, 24; orr \\to, \\to, #(\\value) & (0xff << \\shift); .endr
  .endm
  .macro load to, from, offset=0; ldr \\to, [\\from, #\\offset]; .endm
  .macro store from, to, offset=0; str \\from, [\\to, #\\offset]; .endm
  .macro plus to, amount; add \\to, \\to, #\\amount; .endm
  .macro goto label; b \\label; .endm
  .macro ifzero value, label; cmp \\value, #0; beq \\label; .endm
  .macro spin laps; set r2, \\laps; 9: subs r2, #1; bne 9b; .endm
  .macro leave code; set r1, BASE + ${SIZE - 0x100}; add r1, r1, r8, lsl #3; set r0, 0x20026; str r0, [r1]; str \\code, [r1, #4]
    mov r0, #0x20; svc 0x123456
  .endm
  .global _start; _start: mrc p15, 0, r8, c0, c0, 5`;

const RISCV_MACROS = `
  .option norvc
  .macro set to, value; lui \\to, %hi(\\value); addi \\to, \\to, %lo(\\value); nop; nop; .endm
  .macro load to, from, offset=0; lw \\to, \\offset(\\from); .endm
  .macro store from, to, offset=0; sw \\from, \\offset(\\to); .endm
  .macro plus to, amount; addi \\to, \\to, \\amount; .endm
  .macro goto label; j \\label; .endm
  .macro ifzero value, label; nop; beqz \\value, \\label; .endm
  .macro spin laps; set t0, \\laps; 9: addi t0, t0, -1; bnez t0, 9b; .endm
  .macro leave code; set a1, BASE + ${SIZE - 0x100}; slli t0, x8, 3; add a1, a1, t0; set a0, 0x20026; sw a0, (a1); sw \\code, 4(a1)
    li a0, 0x20; slli zero, zero, 31; ebreak; srai zero, zero, 7
  .endm
  .global _start; _start: csrr x8, mhartid`;

function architecture(name, base, build, macros, prefix, plusVa) {
  const numbers = { va: 4, vb: 5, vc: 6, vd: 7, self: 8 };
  const offset = prefix === "x" ? 14 : 0;
  const numberOf = (register) => (register === "self" ? 8 : numbers[register] + offset);
  const firmware = (body, at = base) => {
    const text = body.replace(/\b(v[a-d]|self)\b/g, (register) => prefix + numberOf(register));
    return save(
      build(`.equ BASE, ${at}; .equ CODE, BASE + ${CODE}; .equ DATA, ${base + DATA}\n${macros}\n${text}`, at + CODE),
    );
  };
  const core = (index, file, ram) => ({ name: `cpu${index}`, firmware: file, args: [], ram, timing: "simple" });
  return {
    name,
    base,
    firmware,
    /** The encoding of `plus va, amount`. */
    plusVa,
    /** A core that has RAM of its own, apart from the main memory. */
    outsider: (index, body) => core(index, firmware(body, 0x20000000), { base: 0x20000000, size: SIZE }),
    platform(body, count, rest = {}) {
      const file = firmware(body);
      const cores = Array.from({ length: count }, (_, index) => core(index, file, { base, size: 0 }));
      return { clockHz: 200e6, interruptPeriod: 1000, memory: { base, size: SIZE }, shared: [], cores, ...rest };
    },
  };
}

export const ARM = architecture("ARM", 0, assemble, ARM_MACROS, "r", (amount) => 0xe2844000 + amount);
export const RISCV = architecture(
  "RISC-V",
  0x80000000,
  assembleRiscv,
  RISCV_MACROS,
  "x",
  (amount) => 0x00090913 + amount * 2 ** 20,
);
export const BOTH = [ARM, RISCV];

export function exitCodes({ cores, error }) {
  return cores?.map(({ exitCode }) => exitCode) ?? error;
}

let comparisons = 0;

/** Returns the twin's result, which one thread and two must give as well. A quick run starts workers only now and then. */
export async function expectTwin(platform, options = {}) {
  const expected = await runTwin(platform, options);
  for (const threads of comparisons++ % byDepth(3, 1) === 0 ? [1, 2] : [1])
    expect((await observe(platform, { ...options, threads })).model, `${threads} threads`).toEqual(expected);
  return expected;
}
