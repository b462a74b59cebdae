import { describe, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { STATES } from "../../../tools/testing/toolchain.ts";
import { seeds } from "./random/seeds.ts";
import { randomSequences } from "./random/sequence.ts";
import { expectSnippetsToMatchQemu } from "./support/snippet-conformance.ts";

const SEQUENCES_PER_SEED = 150;
/** Between them they have both timings. */
const USUAL_SEEDS = { arm: "3-4", thumb: "1" };

needTools("gcc-arm-none-eabi", "qemu-system-arm");

describe.each(STATES)("random %s sequences", (state) => {
  test.each(seeds(USUAL_SEEDS[state], "1-8"))("seed %i", (seed) => {
    const timing = seed % 4 === 0 ? "simple" : "arm926";
    expectSnippetsToMatchQemu(randomSequences(state, seed, SEQUENCES_PER_SEED), { seed, timing });
  });
});
