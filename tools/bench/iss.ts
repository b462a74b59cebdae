import { type MProfileType, qemuMps2Flags } from "../testing/m-profile.ts";
import {
  type Benchmark,
  choose,
  compare,
  leastOf,
  meanOf,
  measureEach,
  type Options,
  type Report,
  type Result,
} from "./benchmark.ts";
import {
  BOARD,
  compile,
  compileForCortexM,
  compileForRiscv,
  instructionsOf,
  qemuBoard,
  qemuSystem,
  qemuUser,
  qemuVirt,
} from "./commands.ts";
import type { Command } from "./measure.ts";
import { observable, raceObserved, typical } from "./observe.ts";
import { FLOAT_PROGRAMS, PROGRAMS, RTOS, RUN_SECONDS, repeatsFor, type TimedProgram } from "./programs.ts";
import { splitTime, TIME_SPLIT_NOTE, type TimeSplit } from "./time-split.ts";

const ARM_GROUPS = ["short", "medium", "long"] as const;
const GROUPS = [...ARM_GROUPS, "riscv", "m3", "m4f"] as const;
const CORTEX_M: Readonly<Record<string, MProfileType | undefined>> = { m3: "cortex-m3", m4f: "cortex-m4f" };
const ICOUNT = ["-icount", "shift=0"];

/** A result is named after its workload or group, and then this suffix. */
const PEERS = [
  { heading: "QEMU s", suffix: "" },
  { heading: "-icount s", suffix: "/icount" },
] as const;

export interface Workload {
  name: string;
  group?: (typeof GROUPS)[number];
  program: TimedProgram;
  repeats: number;
}

interface Measurement extends TimeSplit {
  name: string;
  group: Workload["group"];
  build: string;
  mips: number;
  ours: number;
  /** The seconds of each of `PEERS` that was raced. */
  peers: (number | undefined)[];
}

/** `rtos` is in no group, and so in no mean. It is here for the split of its time. */
export const WORKLOADS: readonly Workload[] = [
  ...ARM_GROUPS.flatMap((group) =>
    PROGRAMS.map((program) => {
      const name = group === "long" ? program.name : `${program.name}-${group}`;
      return { name, group, program, repeats: repeatsFor(program, RUN_SECONDS[group]) };
    }),
  ),
  ...PROGRAMS.map((program): Workload => {
    return { name: `${program.name}-riscv`, group: "riscv", program, repeats: program.riscvRepeatsPerSecond };
  }),
  ...PROGRAMS.map((program): Workload => {
    return { name: `${program.name}-m3`, group: "m3", program, repeats: program.cortexMRepeatsPerSecond };
  }),
  ...FLOAT_PROGRAMS.map((program): Workload => {
    return { name: `${program.name}-m4f`, group: "m4f", program, repeats: program.repeats };
  }),
  { name: RTOS.name, program: RTOS, repeats: RTOS.repeats },
];

const PARTS = [
  { heading: "start-up", field: "startUp" },
  { heading: "~interpreting", field: "interpreting" },
  { heading: "translating", field: "translating" },
  { heading: "~running", field: "running" },
  { heading: "~compiling", field: "compiling" },
] as const;

/** The command of each of `PEERS` that is to be raced. */
function peersOf({ group, program, repeats }: Workload, elf: string): (Command | undefined)[] {
  const args = [String(repeats)];
  if (group === "riscv") return [qemuVirt(elf, args), qemuVirt(elf, args, ICOUNT)];
  const type = group && CORTEX_M[group];
  if (type) return [[], ICOUNT].map((flags) => ["qemu-system-arm", ...qemuMps2Flags(type, elf, args), ...flags]);
  if (program === RTOS) return [undefined, qemuBoard(elf, args)];
  return [qemuUser(elf, args), group === "long" ? qemuSystem(elf, args) : undefined];
}

function measure(workload: Workload, runs: number): Measurement {
  const { name, group, program, repeats } = workload;
  const type = group && CORTEX_M[group];
  const elf = type ? compileForCortexM(program, type) : group === "riscv" ? compileForRiscv(program) : compile(program);
  const flags = program === RTOS ? BOARD : [];
  const peers = peersOf(workload, elf);
  const raced = peers.filter((peer) => peer !== undefined);
  const { observations, seconds } = raceObserved(observable(elf, flags, repeats), raced, runs);
  const [ours, ...theirs] = seconds;
  const observation = typical(observations);
  const interpret = (fraction: number): Command =>
    observable(elf, [...flags, "--engine", "interpreter"], Math.ceil(fraction * repeats));
  return {
    name,
    group,
    build: `${type ?? (group === "riscv" ? "rv32imac" : program.state)} -${program.optimisation}`,
    mips: instructionsOf(observation.summary) / ours / 1e6,
    ours,
    peers: peers.map((peer) => peer && theirs[raced.indexOf(peer)]),
    ...splitTime(observation, interpret),
  };
}

/** For each of `PEERS`, the results against it. */
function resultsOf(measurements: readonly Measurement[]): Result[][] {
  return PEERS.map(({ suffix }, index) =>
    measurements.flatMap(({ peers, ...details }) => {
      const peer = peers[index];
      return peer === undefined ? [] : [{ ...details, ...compare(details.name + suffix, "s", details.ours, peer) }];
    }),
  );
}

function rowOf(measurement: Measurement): string[] {
  const { name, build, ours, mips, peers } = measurement;
  const comparisons = peers.flatMap((peer) => (peer ? [peer.toFixed(2), (peer / ours).toFixed(2)] : ["", ""]));
  const parts = PARTS.map(({ field }) => measurement[field].toFixed(3));
  return [name, build, ours.toFixed(2), mips.toFixed(0), ...comparisons, ...parts];
}

/** The geometric mean and the least ratio of a group, against each peer that it raced. */
function summarise(group: string, members: readonly Measurement[]): Report {
  const [means, least] = [meanOf, leastOf].map((reduce) =>
    resultsOf(members).map((results, peer) =>
      results.length > 0 ? reduce(group + PEERS[peer].suffix, results) : undefined,
    ),
  );
  const row = (label: string, ours: string, cells: string[]): string[] => [
    `${group}, ${label}`,
    "",
    ours,
    "",
    ...cells,
    ...PARTS.map(() => ""),
  ];
  const show = (figure: number | undefined): string => figure?.toFixed(2) ?? "";
  return {
    results: [...means, ...least].filter((result) => result !== undefined),
    table: [
      row(
        "geometric mean",
        show(means[0]?.ours),
        means.flatMap((mean) => [show(mean?.peer), show(mean?.ratio)]),
      ),
      row(
        "least",
        "",
        least.flatMap((result) => ["", show(result?.ratio)]),
      ),
    ],
  };
}

function run({ runs, only }: Options): Report {
  const measurements = measureEach(choose(WORKLOADS, only), (workload) => measure(workload, runs));
  const reports = [...GROUPS, undefined].flatMap((group): Report[] => {
    const members = measurements.filter((measurement) => measurement.group === group);
    const singly = { results: resultsOf(members).flat(), table: members.map(rowOf) };
    return group && members.length > 0 ? [singly, summarise(group, members)] : [singly];
  });
  const headings = [...PEERS.flatMap(({ heading }) => [heading, "ratio"]), ...PARTS.map(({ heading }) => heading)];
  console.log(`${TIME_SPLIT_NOTE}\n`);
  return {
    results: reports.flatMap(({ results }) => results),
    table: [["program", "build", "Tandemsim s", "MIPS", ...headings], ...reports.flatMap(({ table }) => table)],
  };
}

export const iss: Benchmark = {
  summary:
    "one core against QEMU at its fastest and with -icount, over tools/guests, in the groups short, medium, long, riscv, m3 and m4f",
  run,
};
