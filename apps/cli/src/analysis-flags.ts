// The flags for coverage and the checks, which `run` and `test` share.
import type { Analysis, AnalysisOptions } from "@tandemsim/prototype";
import { type Command, InvalidArgumentError } from "commander";
import { UsageError } from "./errors.ts";

export interface AnalysisFlags {
  coverage?: string;
  checkMemory?: boolean;
  races?: boolean;
  suppress?: string[];
}

function collect(text: string, earlier: string[] = []): string[] {
  if (text === "") throw new InvalidArgumentError("It cannot be empty.");
  return [...earlier, text];
}

export function addAnalysisFlags(command: Command): Command {
  return command
    .option("--coverage <file>", "write the coverage of lines, branches and functions to this file, as lcov")
    .option("--check-memory", "report errors of the stack, the heap and pointers, with status 1")
    .option("--races", "report data races between cores, with status 1")
    .option("--suppress <name>", "ignore those at a variable, function or FILE:LINE; may be repeated", collect);
}

export function analysisOptions({ coverage, checkMemory, races, suppress }: AnalysisFlags): AnalysisOptions {
  if (suppress && !checkMemory && !races) throw new UsageError("--suppress goes with --check-memory or --races");
  return { coverage: coverage !== undefined, checkMemory, races, suppress };
}

/** What a check has found, in a few words. */
export function complaintOfChecks({ findings = [], races = [] }: Analysis): string | undefined {
  const counted = Object.entries({ "memory error": findings.length, "data race": races.length })
    .filter(([, count]) => count > 0)
    .map(([noun, count]) => `${count} ${noun}${count === 1 ? "" : "s"}`);
  return counted.length > 0 ? `found ${counted.join(" and ")}` : undefined;
}
