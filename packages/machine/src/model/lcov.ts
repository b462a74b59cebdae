import type { FileCoverage } from "./analysis.ts";

interface FileTally {
  readonly functions: Map<string, FileCoverage["functions"][number]>;
  readonly lines: Map<number, FileCoverage["lines"][number]>;
  readonly branches: Map<string, FileCoverage["branches"][number]>;
}

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, fresh: Value): Value {
  if (!map.has(key)) map.set(key, fresh);
  return map.get(key) as Value;
}

function byText(first: string, second: string): number {
  return Number(first > second) - Number(first < second);
}

/** Adds up the counts of copies of a function, of cores and of runs. */
export class CoverageTally {
  private readonly byFile = new Map<string, FileTally>();

  addFunction(file: string, name: string, line: number, calls: number): void {
    entryOf(this.fileOf(file).functions, name, { name, line, calls: 0 }).calls += calls;
  }

  addLine(file: string, line: number, count: number): void {
    entryOf(this.fileOf(file).lines, line, { line, count: 0 }).count += count;
  }

  addBranch(file: string, line: number, index: number, taken: number, notTaken: number): void {
    const branch = entryOf(this.fileOf(file).branches, `${line} ${index}`, { line, index, taken: 0, notTaken: 0 });
    branch.taken += taken;
    branch.notTaken += notTaken;
  }

  files(): FileCoverage[] {
    return [...this.byFile]
      .filter(([, { lines }]) => lines.size > 0)
      .sort(([first], [second]) => byText(first, second))
      .map(([file, { functions, lines, branches }]) => ({
        file,
        functions: [...functions.values()].sort((a, b) => a.line - b.line || byText(a.name, b.name)),
        lines: [...lines.values()].sort((a, b) => a.line - b.line),
        branches: [...branches.values()].sort((a, b) => a.line - b.line || a.index - b.index),
      }));
  }

  private fileOf(file: string): FileTally {
    return (
      this.byFile.get(file) ??
      entryOf(this.byFile, file, { functions: new Map(), lines: new Map(), branches: new Map() })
    );
  }
}

/** The sum of the coverage of several runs. */
export function mergeCoverage(runs: Iterable<readonly FileCoverage[]>): FileCoverage[] {
  const tally = new CoverageTally();
  for (const run of runs) {
    for (const { file, functions, lines, branches } of run) {
      for (const { name, line, calls } of functions) tally.addFunction(file, name, line, calls);
      for (const { line, count } of lines) tally.addLine(file, line, count);
      for (const { line, index, taken, notTaken } of branches) tally.addBranch(file, line, index, taken, notTaken);
    }
  }
  return tally.files();
}

/** A tracefile, as `genhtml` reads it. */
export function formatLcov(coverage: readonly FileCoverage[]): string {
  // The format has no way to quote a line's end, or a comma in a name.
  const plain = (text: string): string => text.replace(/[\r\n]/g, " ");
  const nameOf = (name: string): string => plain(name).replaceAll(",", ";");
  const records = coverage.flatMap(({ file, functions, lines, branches }) => {
    const ways = branches.flatMap(({ line, index, taken, notTaken }) =>
      [notTaken, taken].map((count, way) => ({ line, index: 2 * index + way, count, isReached: taken + notTaken > 0 })),
    );
    return [
      "TN:",
      `SF:${plain(file)}`,
      ...functions.map(({ name, line }) => `FN:${line},${nameOf(name)}`),
      ...functions.map(({ name, calls }) => `FNDA:${calls},${nameOf(name)}`),
      `FNF:${functions.length}`,
      `FNH:${functions.filter(({ calls }) => calls > 0).length}`,
      ...ways.map(({ line, index, count, isReached }) => `BRDA:${line},0,${index},${isReached ? count : "-"}`),
      `BRF:${ways.length}`,
      `BRH:${ways.filter(({ count }) => count > 0).length}`,
      ...lines.map(({ line, count }) => `DA:${line},${count}`),
      `LF:${lines.length}`,
      `LH:${lines.filter(({ count }) => count > 0).length}`,
      "end_of_record",
    ];
  });
  return records.map((record) => `${record}\n`).join("");
}
