import { SEMIHOSTED } from "../testing/riscv.ts";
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
import { compile, compileForCortexM, compileForRiscv, tandemsim } from "./commands.ts";
import { race } from "./measure.ts";
import { type CalibratedProgram, NEWLIB, PROGRAMS } from "./programs.ts";
import { scratchPath } from "./scratch.ts";
import { buildSmp, SMP_WORKLOADS } from "./smp.ts";

interface Workload {
  readonly name: string;
  readonly group: string;
  /** Returns the firmware, with debug information. */
  build(): string;
  readonly flags: readonly string[];
  readonly argument: number;
}

/** The programs take the three architectures in turn, each for as long as QEMU needs a second. */
function onOneCore(program: CalibratedProgram, index: number): Workload {
  const { name, repeatsPerSecond, cortexMRepeatsPerSecond, riscvRepeatsPerSecond } = program;
  const recipe = { sources: [`tools/guests/${name}.c`], flags: [NEWLIB, "-lm", "-g"] };
  const builds = [
    { argument: repeatsPerSecond, build: () => compile({ ...program, recipe }) },
    { argument: cortexMRepeatsPerSecond, build: () => compileForCortexM(program, "cortex-m3", ["-g"]) },
    {
      argument: riscvRepeatsPerSecond,
      build: () => compileForRiscv(program, ["-march=rv32imac", ...SEMIHOSTED, "-g"]),
    },
  ];
  return { name, group: "one", flags: [], ...builds[index % builds.length] };
}

const WORKLOADS: readonly Workload[] = [
  ...PROGRAMS.map(onOneCore),
  ...SMP_WORKLOADS.filter(({ group }) => group === "programs").map(({ name, size }) => ({
    name: `smp-${name}`,
    group: "four",
    build: () => buildSmp(name),
    flags: ["--board", "virt", "--cores", "4"],
    argument: Math.ceil(size / 4),
  })),
];

const KINDS = ["coverage", "profile", "check-memory", "races"];

/** Its peer is the plain run. One core can have no race, so that is measured only with four. */
function measure({ name, group, build, flags, argument }: Workload, runs: number): Result[] {
  const elf = build();
  const variants = [[], ["--coverage", scratchPath("lcov.info")], ["--profile"], ["--check-memory"], ["--races"]];
  const commands = variants
    .slice(0, group === "one" ? -1 : undefined)
    .map((more) => tandemsim(elf, [...flags, ...more], [`${argument}`]));
  const [plain, ...seconds] = race(commands, runs);
  return seconds.map((each, kind) => compare(`${name}/${KINDS[kind]}`, "s", each, plain));
}

function run({ runs, only }: Options): Report {
  const chosen = choose(WORKLOADS, only);
  const measured = measureEach(chosen, (workload) => measure(workload, runs));
  const rows: [string, Result[]][] = chosen.map(({ name }, index) => [name, measured[index]]);
  for (const group of new Set(chosen.map((workload) => workload.group))) {
    const members = measured.filter((_, index) => chosen[index].group === group);
    const columns = members[0].map((_, kind) => members.map((row) => row[kind]));
    rows.push([`${group}, geometric mean`, columns.map((column, kind) => meanOf(`${group}/${KINDS[kind]}`, column))]);
    rows.push([`${group}, worst`, columns.map((column, kind) => leastOf(`${group}/${KINDS[kind]}`, column))]);
  }
  const cells = (row: Result[]): string[] =>
    KINDS.map((_, kind) => (row[kind] ? (1 / row[kind].ratio).toFixed(2) : ""));
  return {
    results: rows.flatMap(([, row]) => row),
    table: [
      ["times as long as a plain run", "plain, s", ...KINDS],
      ...rows.map(([name, row]) => [name, row[0].peer.toFixed(2), ...cells(row)]),
    ],
  };
}

export const checks: Benchmark = {
  summary: "coverage, the profile and the checks of memory and races, against a plain run",
  run,
};
