import { expect } from "vitest";
import { type Comparison, expectToMatchQemu } from "./conformance.ts";
import { buildSnippets, type Layout, parseResults, type Round, type Snippet } from "./snippets.ts";

export interface SnippetOptions extends Layout {
  timing?: Comparison["timing"];
  leastShare?: number;
}

function hex(value: number): string {
  return `0x${(value >>> 0).toString(16)}`;
}

function explainDifference(rounds: Round[], actualOutput: string, expectedOutput: string): string {
  const [actual, expected] = [actualOutput, expectedOutput].map((output) =>
    parseResults(output, Object.keys(rounds[0].input)),
  );
  if (actual.length !== expected.length) return `printed ${actual.length} records, not ${expected.length}`;
  const wrongFields = (round: number) =>
    Object.keys(actual[round]).filter((f) => actual[round][f] !== expected[round][f]);
  const failures = rounds.map((_, round) => round).filter((round) => wrongFields(round).length > 0);
  const [first] = failures;
  const { snippet, input } = rounds[first];
  const given = Object.entries(input).map(([field, value]) => `${field}=${hex(value)}`);
  return [
    `${new Set(failures.map((round) => rounds[round].snippet)).size} snippets differ. The first is ${snippet.name}:`,
    snippet.code,
    snippet.routines ?? "",
    `given ${given.join(" ")}`,
    ...wrongFields(first).map(
      (field) => `${field} is ${hex(actual[first][field])}, not ${hex(expected[first][field])}`,
    ),
  ].join("\n");
}

/** Snippets are translated at first sight, then part-way through their rounds, then under frequent deadlines. */
export function snippetComparison(rounds: Round[], { timing, leastShare = 0.8 }: SnippetOptions = {}): Comparison {
  return {
    timing,
    translations: [{ hotThreshold: 1, leastShare }, { hotThreshold: 5 }, { hotThreshold: 2, slice: 211 }],
    explain: (actual, expected) => explainDifference(rounds, actual, expected),
  };
}

export function expectSnippetsToMatchQemu(snippets: Snippet[], options: SnippetOptions = {}): void {
  const { elf, rounds } = buildSnippets(snippets, options);
  const outcome = expectToMatchQemu({ elf }, snippetComparison(rounds, options));
  expect(outcome.exitCode).toBe(0);
  expect(parseResults(outcome.stdout).length).toBe(rounds.length);
}
