import { type Benchmark, choose, compare, type Options, type Report, type Result } from "./benchmark.ts";
import { compile, compileForHost, instructionsOf, qemuBoard, qemuSystem, qemuUser } from "./commands.ts";
import { type Command, race, type Sample, wallTime } from "./measure.ts";
import { type Observation, observable, observe, typical } from "./observe.ts";
import { PROGRAMS, RTOS, type TimedProgram } from "./programs.ts";
import { geometricMean } from "./statistics.ts";
import { splitTime, TIME_SPLIT_NOTE, type TimeSplit } from "./time-split.ts";

const GROUPS = ["long", "short"] as const;

export interface Workload {
  name: string;
  group: (typeof GROUPS)[number];
  program: TimedProgram;
  repeats: number;
}

/** The peer is `qemu-system-arm -icount`. */
interface ProgramResult extends Result, TimeSplit {
  group: Workload["group"];
  build: string;
  mips: number;
  qemuUser?: number;
  qemuUserRatio?: number;
  native?: number;
  nativeRatio?: number;
}

export const WORKLOADS: readonly Workload[] = [
  ...[...PROGRAMS, RTOS].map(
    (program): Workload => ({ name: program.name, group: "long", program, repeats: program.repeats }),
  ),
  ...PROGRAMS.flatMap((program): Workload[] => {
    const repeats = program.shortRepeats;
    return repeats === undefined ? [] : [{ name: `${program.name}-short`, group: "short", program, repeats }];
  }),
];

const COMPARISONS = [
  { heading: "Tandemsim s", field: "ours", digits: 2 },
  { heading: "MIPS", field: "mips", digits: 0 },
  { heading: "-icount s", field: "peer", digits: 2 },
  { heading: "ratio", field: "ratio", digits: 2 },
  { heading: "qemu-arm s", field: "qemuUser", digits: 2 },
  { heading: "ratio", field: "qemuUserRatio", digits: 2 },
  { heading: "host C s", field: "native", digits: 3 },
  { heading: "ratio", field: "nativeRatio", digits: 3 },
] as const;

const PARTS = [
  { heading: "start-up", field: "startUp" },
  { heading: "~interpreting", field: "interpreting" },
  { heading: "translating", field: "translating" },
  { heading: "~running", field: "running" },
  { heading: "~compiling", field: "compiling" },
] as const;

function measure({ name, group, program, repeats }: Workload, runs: number): ProgramResult {
  const elf = compile(program);
  const args = [String(repeats)];
  const onBoard = program === RTOS;
  const flags = onBoard ? ["--board", "versatilepb"] : [];
  const own = observable(elf, flags, repeats);
  const peers: Command[] = onBoard
    ? [qemuBoard(elf, args)]
    : [qemuSystem(elf, args), qemuUser(elf, args), [compileForHost(program), ...args]];

  const observations: Observation[] = [];
  const [ours, system, user, native] = race([own, ...peers], runs, (command): Sample => {
    if (command !== own) return wallTime(command);
    const observation = observe(command);
    observations.push(observation);
    return { value: observation.wallSeconds, output: observation.output };
  });
  const observation = typical(observations);
  const interpret = (fraction: number): Command =>
    observable(elf, [...flags, "--engine", "interpreter"], Math.ceil(fraction * repeats));
  return {
    ...compare(name, "s", ours, system),
    group,
    build: `${program.state} -${program.optimisation}`,
    mips: instructionsOf(observation.summary) / ours / 1e6,
    ...(onBoard ? {} : { qemuUser: user, qemuUserRatio: user / ours, native, nativeRatio: native / ours }),
    ...splitTime(observation, interpret),
  };
}

function rowOf(result: ProgramResult): string[] {
  const comparisons = COMPARISONS.map(({ field, digits }) => result[field]?.toFixed(digits) ?? "");
  return [result.name, result.build, ...comparisons, ...PARTS.map(({ field }) => result[field].toFixed(3))];
}

/** Each column's mean is over the programs that have a figure in it. */
function meansOf(group: string, results: readonly ProgramResult[]): string[] {
  const means = COMPARISONS.map(({ field, digits }) => {
    const figures = results.flatMap((result) => result[field] ?? []);
    return figures.length > 0 ? geometricMean(figures).toFixed(digits) : "";
  });
  return [`geometric mean, ${group}`, "", ...means, ...PARTS.map(() => "")];
}

function run({ runs, only }: Options): Report {
  const inGroup = (name: string): string[] => WORKLOADS.filter(({ group }) => group === name).map((each) => each.name);
  const names = only?.flatMap((name) => (inGroup(name).length > 0 ? inGroup(name) : name));
  const workloads = choose(WORKLOADS, names);
  const results = workloads.map((workload, index) => {
    console.error(`[${index + 1}/${workloads.length}] ${workload.name}`);
    return measure(workload, runs);
  });
  const rows = GROUPS.flatMap((group) => {
    const members = results.filter((result) => result.group === group);
    return members.length > 0 ? [...members.map(rowOf), meansOf(group, members)] : [];
  });
  console.log(`${TIME_SPLIT_NOTE}\n`);
  return { results, table: [["program", "build", ...[...COMPARISONS, ...PARTS].map((each) => each.heading)], ...rows] };
}

export const iss: Benchmark = {
  summary: "one core against QEMU's -icount, qemu-arm and the host, over tools/guests; --only also takes long or short",
  run,
};
