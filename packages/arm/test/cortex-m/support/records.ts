// Compares guests that print records of binary words, and says which field is the first to differ.
import { expect } from "vitest";
import { expectEnginesToAgree } from "../../support/conformance.ts";
import { parseResults, type Values } from "../../support/snippets.ts";
import { type Model, PRECISELY, runOnBoard, simulatorOf } from "./boards.ts";

function describe(record: Values = {}): string {
  return Object.entries(record)
    .map(([field, value]) => `${field}=${value.toString(16)}`)
    .join(" ");
}

/** At first sight, part-way through, and under frequent deadlines. */
export function translations(leastShare: number) {
  return [{ hotThreshold: 1, leastShare }, { hotThreshold: 20 }, { hotThreshold: 2, slice: 211 }];
}

export function expectRecordsToMatchQemu(
  model: Model,
  elf: Uint8Array,
  fields: string[],
  leastShare: number,
): Values[] {
  const explain = (...outputs: string[]) => {
    const [ours, theirs] = outputs.map((output) => parseResults(output, fields).map(describe));
    const at = theirs.findIndex((record, index) => record !== ours[index]);
    return `record ${at} is\n${ours[at]}, not\n${theirs[at]}, after\n${theirs[at - 1]}`;
  };
  const comparison = { simulator: simulatorOf(model), translations: translations(leastShare), explain };
  const outcome = expectEnginesToAgree({ elf }, comparison, runOnBoard(model, elf, PRECISELY));
  expect(outcome.exitCode).toBe(0);
  return parseResults(outcome.stdout, fields);
}
