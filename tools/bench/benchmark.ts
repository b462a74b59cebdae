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
  unit: "s" | "MB" | "MIPS" | "KCPS" | "M events/s" | "cycles";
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

/** The workloads that `--only` names, or all of them. */
export function choose<T extends { name: string }>(workloads: readonly T[], only: Options["only"]): readonly T[] {
  if (only === undefined) return workloads;
  return only.map((name) => {
    const workload = workloads.find((candidate) => candidate.name === name);
    if (workload) return workload;
    throw new Error(`no workload is called "${name}"; there are ${workloads.map((each) => each.name).join(", ")}`);
  });
}

/** Compares two costs, such as times, of which less is better. */
export function compare(name: string, unit: Result["unit"], ours: number, peer: number): Result {
  return { name, ours, peer, ratio: peer / ours, unit };
}

export function compareSpeeds(name: string, ours: number, peer: number): Result {
  return { name, ours, peer, ratio: ours / peer, unit: "MIPS" };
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
