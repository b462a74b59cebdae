import { expect } from "vitest";
import type { Guest, Outcome } from "../../../../tools/testing/guest.ts";
import { runOnQemu } from "../../../../tools/testing/qemu.ts";
import { type Setup, simulate } from "./simulator.ts";

export interface Translation extends Omit<Setup, "engine" | "timing"> {
  /** The share of instructions that must run translated, lest the test compare the interpreter with itself. */
  leastShare?: number;
}

export interface Comparison {
  translations: Translation[];
  timing?: Setup["timing"];
  /** Runs the guest on another core than the ARM926. */
  simulator?: typeof simulate;
  /** Describes how two different outputs differ, where a diff of the text would not help. */
  explain?: (actual: string, expected: string) => string;
}

/** Demands one outcome from every engine, and one final state. With nothing expected, the interpreter decides. */
export function expectEnginesToAgree(guest: Guest, comparison: Comparison, expected?: Outcome): Outcome {
  const { translations, timing, explain, simulator = simulate } = comparison;
  const reference = simulator(guest, { engine: "interpreter", timing });
  const wanted = expected ?? reference.outcome;
  const expectOutcome = (outcome: Outcome, label: string) => {
    if (explain && outcome.stdout !== wanted.stdout) expect.fail(`${label}: ${explain(outcome.stdout, wanted.stdout)}`);
    expect(outcome, label).toEqual(wanted);
  };

  expectOutcome(reference.outcome, "interpreter");
  expect(reference.translatedShare).toBe(0);
  for (const { leastShare, ...translation } of translations) {
    const label = `translator ${JSON.stringify(translation)}`;
    const run = simulator(guest, { engine: "translator", timing, ...translation });
    expectOutcome(run.outcome, label);
    expect(run.state, `${label}, against the interpreter`).toEqual(reference.state);
    if (leastShare) expect(run.translatedShare, `${label}, share translated`).toBeGreaterThan(leastShare);
  }
  return wanted;
}

/** Returns the common outcome, so that the caller can check that the guest did what it was written to do. */
export function expectToMatchQemu(guest: Guest, comparison: Comparison): Outcome {
  return expectEnginesToAgree(guest, comparison, runOnQemu(guest));
}
