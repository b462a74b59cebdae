import { geometricMean } from "./statistics.ts";

export interface Options {
  /** How many times each command runs. Figures are medians. */
  runs: number;
  /** The workloads to keep; all of them if absent. */
  only?: string[];
}

/** One comparison. A ratio above 1 is in Tandemsim's favour. A benchmark may add fields of its own. */
export interface Result {
  name: string;
  ours: number;
  peer: number;
  ratio: number;
  unit: "%" | "s" | "ms" | "µs" | "MB" | "MIPS" | "KCPS" | "M events/s" | "cycles";
}

export interface Report {
  results: Result[];
  /** The same figures for people: a heading row, then the others. */
  table: string[][];
}

export interface Benchmark {
  summary: string;
  run(options: Options): Report | Promise<Report>;
}

/** The workloads that `--only` names, singly or by their group, or else all of them. */
export function choose<T extends { name: string; group?: string }>(
  workloads: readonly T[],
  only: Options["only"],
): readonly T[] {
  if (only === undefined) return workloads;
  return only.flatMap((name) => {
    const named = workloads.filter((workload) => workload.name === name || workload.group === name);
    if (named.length > 0) return named;
    const known = new Set(workloads.flatMap((workload) => [workload.group ?? [], workload.name].flat()));
    throw new Error(`no workload is called "${name}"; there are ${[...known].join(", ")}`);
  });
}

/** Measures each workload in turn, and says on standard error how far it has come. */
export function measureEach<T extends { name: string }, R>(workloads: readonly T[], measure: (workload: T) => R): R[] {
  return workloads.map((workload, index) => {
    console.error(`[${index + 1}/${workloads.length}] ${workload.name}`);
    return measure(workload);
  });
}

/** Compares two costs, such as times, of which less is better. */
export function compare(name: string, unit: Result["unit"], ours: number, peer: number): Result {
  return { name, ours, peer, ratio: peer / ours, unit };
}

export function compareSpeeds(name: string, ours: number, peer: number): Result {
  return { name, ours, peer, ratio: ours / peer, unit: "MIPS" };
}

/** The geometric mean of one or more results in the same unit. */
export function meanOf(name: string, results: readonly Result[]): Result {
  const [ours, peer, ratio] = (["ours", "peer", "ratio"] as const).map((field) =>
    geometricMean(results.map((result) => result[field])),
  );
  return { name: `${name}, geometric mean`, ours, peer, ratio, unit: results[0].unit };
}

/** Of one or more results, that with the least ratio. */
export function leastOf(name: string, results: readonly Result[]): Result & { workload: string } {
  const { name: workload, ours, peer, ratio, unit } = results.reduce((a, b) => (b.ratio < a.ratio ? b : a));
  return { name: `${name}, least`, ours, peer, ratio, unit, workload };
}

/** A row for each result, where each has something of its own to be compared with. */
export function reportOf(results: Result[]): Report {
  const rows = results.map(({ name, ours, peer, ratio, unit }) => {
    return [name, ...[ours, peer].map((figure) => `${figure.toFixed(unit === "s" ? 2 : 0)} ${unit}`), ratio.toFixed(2)];
  });
  return { results, table: [["", "Tandemsim", "compared with", "ratio"], ...rows] };
}

/** Their tables, one below the other. */
export function joinReports(reports: readonly Report[]): Report {
  const rows = reports.flatMap(({ table }) => [[], ...table]).slice(1);
  const columns = Math.max(...rows.map((row) => row.length));
  return {
    results: reports.flatMap(({ results }) => results),
    table: rows.map((row) => Array.from({ length: columns }, (_, column) => row[column] ?? "")),
  };
}
