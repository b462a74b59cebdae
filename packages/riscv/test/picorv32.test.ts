// The timing model `picorv32` against the RTL, under Verilator.
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { PROGRAMS } from "../../../tools/bench/programs.ts";
import { runOnRtl } from "../../../tools/picorv32/rtl.ts";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { onConsole } from "../../../tools/testing/riscv.ts";
import { assembleRiscv, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { randomProgram } from "./random/program.ts";
import { FINISH, simulate } from "./support/simulator.ts";

needTools(
  "gcc-riscv64-unknown-elf",
  "picolibc-riscv64-unknown-elf",
  "verilator",
  "PicoRV32's RTL, from tools/picorv32/fetch.sh",
);

const guest = (name) => fileURLToPath(new URL(`../../../tools/guests/${name}.c`, import.meta.url));

/** The RTL fetches the instruction after the last before it can be said to start, so one that is split ends a cycle later. */
function expectLike({ starts: _, ...rtl }, elf, setup) {
  const { outcome, state } = simulate({ elf }, { timing: "picorv32", ...setup });
  const { cycles, instructions } = state;
  expect({ output: outcome.stdout, exitCode: outcome.exitCode, cycles, instructions }).toEqual(rtl);
}

test.each(Array.from({ length: byDepth(4, 50) }, (_, seed) => seed))(
  "each instruction of random program %i starts in the RTL's cycle",
  (seed) => {
    const elf = assembleRiscv(randomProgram(seed, "base", 25).source);
    const rtl = runOnRtl(elf, true);
    const starts = [];
    // We count the second fetch of an instruction that lies in two words as its own, and the RTL has made it before the start.
    const observer = ({ address, length }, core) =>
      void starts.push([address, core.cycles + (address & 2 && length === 4 ? 1 : 0)]);
    expectLike(rtl, elf, { engine: "interpreter", observer });
    const firstWrong = rtl.starts.findIndex(
      ([address, cycle], index) => starts[index][0] !== address || starts[index][1] !== cycle,
    );
    expect([starts.length, starts[firstWrong]]).toEqual([rtl.starts.length, rtl.starts[firstWrong]]);
    for (const setup of [{ hotThreshold: 1 }, { hotThreshold: 5, slice: 1009 }]) expectLike(rtl, elf, setup);
  },
);

test.each(PROGRAMS)("$name takes the RTL's cycles", ({ name, optimisation }) => {
  const elf = compileRiscv([`-${optimisation}`, ...onConsole(1), guest(name), guest("virt-console"), "-lm"]);
  const rtl = runOnRtl(elf);
  expect(rtl.output).toMatch(new RegExp(`^${name} [0-9a-f]{8}\n$`));
  for (const setup of [{ engine: "interpreter" }, { hotThreshold: 10 }]) expectLike(rtl, elf, setup);
});

test("a write to the halfword that a taken branch prefetches changes its cycles", () => {
  const elf = assembleRiscv(`.global _start; _start: li s0, 600; lla s1, ahead
    .balign 4; 1: c.bnez s0, 2f; ahead: .2byte 1, 0
    2: addi s0, s0, -1; srli a0, s0, 7; sh a0, 0(s1); bnez s0, 1b; ${FINISH}`);
  for (const setup of [{ engine: "interpreter" }, { hotThreshold: 3 }]) expectLike(runOnRtl(elf), elf, setup);
});
