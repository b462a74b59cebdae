import { describe, expect, test } from "vitest";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { Random } from "../../../../tools/testing/random.ts";
import { REGISTERS } from "../random/context.ts";
import { seeds } from "../random/seeds.ts";
import { randomSequences } from "../random/sequence.ts";
import { DSP, FLOAT_ARITHMETIC, FLOAT_MOVES, MAINLINE } from "./random/compute.ts";
import { DIALECTS } from "./random/dialects.ts";
import { BOARDS } from "./support/boards.ts";
import { expectSnippetsToAgree, FAULTED } from "./support/snippets.ts";

needTools("gcc-arm-none-eabi", "qemu-system-arm");

const SEEDS = seeds("1", "1-10");
const MIXES = [
  ["cortex-m0", "baseline"],
  ["cortex-m3", "mainline"],
  ["cortex-m4f", "dsp"],
  ["cortex-m4f", "float"],
];
const SLOW_FLASH = { memories: [{ base: 0, size: 1 << 20, readOnly: true, latency: 2, burst: 1 }] };

/** Snippets of one instruction, `each` from every generator, so that no result or sticky flag hides another. */
function alone(generators, seed, each) {
  const context = { random: new Random(seed), free: REGISTERS };
  return generators.flatMap((generator) =>
    Array.from({ length: each }, () => ({ name: `one of seed ${seed}`, code: generator(context).join("\n") })),
  );
}

function faultsIn(results) {
  return results.filter(({ r12 }) => r12 === FAULTED).length;
}

describe.each(SEEDS)("both engines agree with QEMU, with seed %i", (seed) => {
  test.each(MIXES)("on a %s, for %s sequences", (model, dialect) => {
    const sequences = randomSequences("thumb", seed, 100, DIALECTS[dialect]);
    const options = { seed, hasFloat: dialect === "float", leastShare: 0.75 };
    expect(faultsIn(expectSnippetsToAgree(model, sequences, options))).toBe(0);
  });

  test("for single integer instructions", () => {
    const snippets = alone([...MAINLINE, ...DSP], seed, 5);
    expectSnippetsToAgree("cortex-m4f", snippets, { seed, rounds: 40, leastShare: 0.85 });
  });

  test("for single floating-point instructions", () => {
    const snippets = alone(FLOAT_ARITHMETIC, seed, 4);
    expectSnippetsToAgree("cortex-m4f", snippets, { seed, rounds: 100, hasFloat: true, leastShare: 0.85 });
  });
});

describe.each(SEEDS)("the engines agree under frequent interrupts, in slow flash, with seed %i", (seed) => {
  test.each(MIXES)("on a %s, for %s sequences", (model, dialect) => {
    const sequences = randomSequences("thumb", 1000 + seed, 40, DIALECTS[dialect]);
    const options = { seed, hasFloat: dialect === "float", leastShare: 0.3, withoutQemu: true, core: SLOW_FLASH };
    expectSnippetsToAgree(model, sequences, { ...options, tickPeriod: 400 + seed });
  });
});

test.each([
  ["cortex-m0", [...MAINLINE, ...DSP, ...FLOAT_MOVES]],
  ["cortex-m3", [...DSP, ...FLOAT_ARITHMETIC, ...FLOAT_MOVES]],
])("a %s faults on the instructions of larger cores", (model, generators) => {
  const own = BOARDS[model].gcc.replace("-mcpu=", "");
  const snippets = alone(generators, 1, 4).map(({ name, code }) => ({
    name,
    code: `.cpu cortex-m4; .fpu vfpv4; ${code}; .cpu ${own}`,
  }));
  // The assembler checks constants at the end, against the last processor named.
  snippets.at(-1).routines = ".cpu cortex-m4";
  // QEMU's Cortex-M3 runs many of the DSP instructions.
  const results = expectSnippetsToAgree(model, snippets, {
    rounds: 6,
    withoutQemu: model === "cortex-m3",
    leastShare: 0.3,
  });
  expect(faultsIn(results)).toBe(results.length);
});

test("both engines agree with QEMU where the host's own arithmetic would be wrong", () => {
  const inputs = [
    // The sum is just below a tie, and becomes one if it is first rounded to a double.
    { s0: 0x3f800001, s1: 0x3f800001, s2: 0x337ffffe },
    // The product or quotient is tiny, and yet rounds to the least normal number.
    { s0: 0, s1: 0x00800000, s2: 0x3f7fffff },
    { s0: 0, s1: 0x00ffffff, s2: 0x40000000 },
    // It underflows to zero, or overflows.
    { s0: 0, s1: 0x00800000, s2: 0x00800000 },
    { s0: 0x7f7fffff, s1: 0x7f7fffff, s2: 0x3f800000 },
  ].flatMap((input) => [0, 0x10].map((fpscr) => ({ ...input, fpscr })));
  const snippets = ["fma", "fnma", "mla", "mul", "div"].map((name) => ({
    name,
    code: `v${name}.f32 s0, s1, s2`,
    inputs,
  }));
  expectSnippetsToAgree("cortex-m4f", snippets, { rounds: 60, hasFloat: true, leastShare: 0.75 });
});
