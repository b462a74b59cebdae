import { fileURLToPath } from "node:url";
import { describe, test } from "vitest";
import { PROGRAMS } from "../../../tools/bench/programs.ts";
import { sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { SEMIHOSTED } from "../../../tools/testing/riscv.ts";
import { compileRiscv } from "../../../tools/testing/toolchain.ts";
import { expectConformance } from "./support/simulator.ts";

needTools("gcc-riscv64-unknown-elf", "picolibc-riscv64-unknown-elf", "qemu-system-misc");

const BUILDS = ["-O0", "-O2", "-Os -msave-restore", "-O2 -march=rv32i", "-O3 -mcmodel=medany"];

describe.each(PROGRAMS.map(({ name }, turn) => [name, turn]))(
  "%s with picolibc agrees with QEMU on both engines",
  (name, turn) => {
    const source = fileURLToPath(new URL(`../../../tools/guests/${name}.c`, import.meta.url));
    test.each(sample(BUILDS, BUILDS.length, turn))("%s", (flags) => {
      const elf = compileRiscv([...flags.split(" "), ...SEMIHOSTED, source, "-lm"]);
      expectConformance({ elf, args: ["2"] }, [{ hotThreshold: 5 }], 0.5);
    });
  },
);
