import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assembleRiscv } from "../../../tools/testing/toolchain.ts";
import { differenceOf, randomProgram } from "./random/program.ts";
import { expectConformance } from "./support/simulator.ts";

needTools("gcc-riscv64-unknown-elf", "qemu-system-misc");

const [first, last = first] = (process.env.TANDEMSIM_SEEDS ?? byDepth("1-2", "1-20")).split("-").map(Number);
const SEEDS = Array.from({ length: last - first + 1 }, (_, index) => first + index);
/** At first sight, part-way through the rounds, stopping all the time, and through the table of rights. */
const SETUPS = [
  { hotThreshold: 1 },
  { hotThreshold: 7 },
  { hotThreshold: 2, slice: 211 },
  { hotThreshold: 3, addressing: "checked" },
];

describe.each(["extended", "privileged", "user"])("%s instructions agree with QEMU on both engines", (kind) => {
  test.each(SEEDS)("seed %i", (seed) => {
    const { source, bodies } = randomProgram(seed, kind, 60);
    const compare = (ours, theirs) => expect(differenceOf(bodies, ours.files.log, theirs.files.log)).toBeUndefined();
    expectConformance({ elf: assembleRiscv(source) }, SETUPS, 0.7, compare);
  });
});
