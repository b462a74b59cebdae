// Every export is marked stable or experimental, in one file. This holds that file to what the libraries export.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type ts from "typescript";
import { ROOT } from "../release/workspace.ts";
import type { Declarations } from "./declarations.ts";

export const MARKS_FILE = "api/stability.json";

export type Stability = "stable" | "experimental";

/** By the specifier of an entry, and then by the name of an export. */
export type Marks = Record<string, Record<string, Stability>>;

export interface Review {
  /** The marks with those of new exports added, and without those of experimental exports that have gone. */
  marks: Marks;
  /** What only a person can settle. */
  problems: string[];
}

export function readMarks(root = ROOT): Marks {
  try {
    return JSON.parse(readFileSync(join(root, MARKS_FILE), "utf8"));
  } catch (error) {
    throw new Error(`${MARKS_FILE}: ${(error as Error).message}`);
  }
}

/** A new export is experimental, unless it passes on a declaration that is marked already. */
export function reviewMarks(declarations: Declarations, given: Marks): Review {
  const exports = declarations.entries.flatMap((entry) =>
    declarations.exportsOf(entry).map(({ name, statements }) => ({ specifier: entry.specifier, name, statements })),
  );
  const problems: string[] = [];

  const firstMarks = new Map<ts.Node, { label: string; mark: Stability }>();
  for (const { specifier, name, statements } of exports) {
    const mark = given[specifier]?.[name];
    if (mark === undefined) continue;
    const label = `${name} of ${specifier}`;
    const first = firstMarks.get(statements[0]);
    if (mark !== "stable" && mark !== "experimental") {
      problems.push(`${label} must be "stable" or "experimental", not ${JSON.stringify(mark)}`);
    } else if (first === undefined) {
      if (statements.length > 0) firstMarks.set(statements[0], { label, mark });
    } else if (first.mark !== mark) {
      problems.push(`${label} is ${mark}, but it is the same as ${first.label}, which is ${first.mark}`);
    }
  }

  const marks: Marks = {};
  for (const { specifier, name, statements } of exports) {
    marks[specifier] ??= {};
    marks[specifier][name] = given[specifier]?.[name] ?? firstMarks.get(statements[0])?.mark ?? "experimental";
  }
  for (const [specifier, names] of Object.entries(given)) {
    for (const [name, mark] of Object.entries(names)) {
      if (mark !== "stable" || marks[specifier]?.[name] !== undefined) continue;
      problems.push(`${name} of ${specifier} is stable, and is no longer exported; put it back, or delete its line`);
    }
  }
  return { marks, problems };
}
