import { type Benchmark, choose, compareSpeeds, type Options, type Report } from "./benchmark.ts";
import { EXAMPLES, type Example, platformOf, raceForMips, sharedRatio, type Trial } from "./examples.ts";
import { mean } from "./statistics.ts";

const SECONDS = 3;
/** It has nothing to translate, so it is soon up to speed. */
const LOCKSTEP_SECONDS = 1;

/**
 * Each baseline is taken on its better number of threads, and also on two, where the paper had it.
 * Much of the gain over `lockstep` is the translator's, so its columns say that it interprets.
 */
const COLUMNS = ["lockstep (interprets)", "central", "best-fixed", "lockstep-2 (interprets)", "central-2"] as const;

interface Row {
  name: string;
  cores: number;
  sharedRatio: number;
  /** For each column, the MIPS of `distributed` and of its rival. */
  speeds: Record<(typeof COLUMNS)[number], [ours: number, peer: number]>;
}

function measure(example: Example, cores: number, runs: number): Row {
  const ratio = sharedRatio(example, cores);
  const platform = platformOf(example.name, cores);
  const on = (sync: string, threads: number | "auto", ...flags: string[]): Trial => {
    const seconds = sync === "lockstep" ? LOCKSTEP_SECONDS : SECONDS;
    return { platform, flags: ["--sync", sync, "--threads", `${threads}`, ...flags], args: example.args, seconds };
  };
  const [auto, one, two, central1, central2, lockstep1, lockstep2] = raceForMips(
    [
      ...(["auto", 1, 2] as const).map((threads) => on("distributed", threads)),
      ...["central", "lockstep"].flatMap((sync) => [on(sync, 1), on(sync, 2)]),
    ],
    runs,
  );
  const speeds: Row["speeds"] = {
    "lockstep (interprets)": [auto, Math.max(lockstep1, lockstep2)],
    central: [auto, Math.max(central1, central2)],
    "best-fixed": [auto, Math.max(one, two)],
    "lockstep-2 (interprets)": [two, lockstep2],
    "central-2": [two, central2],
  };
  return { name: example.name, cores, sharedRatio: ratio, speeds };
}

/** The arithmetic mean of the ratios, as in the paper. */
function averageOf(rows: readonly Row[]): Row {
  const speeds = COLUMNS.map((column) => {
    const ours = mean(rows.map((row) => row.speeds[column][0]));
    return [column, [ours, ours / mean(rows.map(({ speeds }) => speeds[column][0] / speeds[column][1]))]];
  });
  const ratio = mean(rows.map((row) => row.sharedRatio));
  return { name: "average", cores: rows[0].cores, sharedRatio: ratio, speeds: Object.fromEntries(speeds) };
}

function run({ runs, only }: Options): Report {
  const workloads = [2, 4].flatMap((cores) =>
    EXAMPLES.map((example) => ({ name: `${example.name}-${cores}`, example, cores })),
  );
  const measured = choose(workloads, only).map(({ example, cores }) => measure(example, cores, runs));
  const rows = [2, 4].flatMap((cores) => {
    const part = measured.filter((row) => row.cores === cores);
    return part.length > 1 ? [...part, averageOf(part)] : part;
  });
  const results = rows.flatMap(({ name, cores, sharedRatio, speeds }) =>
    COLUMNS.map((column) => ({ ...compareSpeeds(`${name}-${cores}/${column}`, ...speeds[column]), sharedRatio })),
  );
  const cells = ({ name, cores, sharedRatio, speeds }: Row): string[] => [
    `${name}-${cores}`,
    `${(100 * sharedRatio).toFixed(2)}%`,
    ...[speeds.central[0], speeds["central-2"][0]].map((mips) => mips.toFixed(0)),
    ...COLUMNS.map((column) => (speeds[column][0] / speeds[column][1]).toFixed(column.startsWith("lock") ? 1 : 2)),
  ];
  return { results, table: [["program-cores", "shared", "MIPS", "MIPS-2", ...COLUMNS], ...rows.map(cells)] };
}

export const sync: Benchmark = {
  summary: "distributed scheduling against the other schemes, and automatic threads against fixed",
  run,
};
