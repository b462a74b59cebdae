import { type Benchmark, choose, compare, type Options, type Report, type Result } from "./benchmark.ts";
import { compile, qemuSystem, qemuUser, readSummary, tandemsim } from "./commands.ts";
import { race } from "./measure.ts";
import { PROGRAMS, type TimedProgram } from "./programs.ts";
import { scratchPath } from "./scratch.ts";
import { geometricMean } from "./statistics.ts";

interface ProgramResult extends Result {
  build: string;
  qemuUser: number;
  qemuUserRatio: number;
  mips: number;
}

function measure(program: TimedProgram, runs: number): ProgramResult {
  const elf = compile(program);
  const args = [String(program.repeats)];
  const summary = scratchPath("summary.json");
  const commands = [tandemsim(elf, ["--json", summary], args), qemuSystem(elf, args), qemuUser(elf, args)];
  const [ours, system, user] = race(commands, runs);
  return {
    ...compare(program.name, "s", ours, system),
    build: `${program.state} -${program.optimisation}`,
    qemuUser: user,
    qemuUserRatio: user / ours,
    mips: readSummary(summary).cores[0].instructions / ours / 1e6,
  };
}

function tabulate(results: readonly ProgramResult[]): string[][] {
  const columns = [
    { heading: "Tandemsim s", field: "ours", digits: 2 },
    { heading: "MIPS", field: "mips", digits: 0 },
    { heading: "qemu-system-arm s", field: "peer", digits: 2 },
    { heading: "ratio", field: "ratio", digits: 2 },
    { heading: "qemu-arm s", field: "qemuUser", digits: 2 },
    { heading: "ratio", field: "qemuUserRatio", digits: 2 },
  ] as const;
  const means = columns.map(({ field, digits }) => geometricMean(results.map((r) => r[field])).toFixed(digits));
  return [
    ["program", "build", ...columns.map(({ heading }) => heading)],
    ...results.map((r) => [r.name, r.build, ...columns.map(({ field, digits }) => r[field].toFixed(digits))]),
    ["geometric mean", "", ...means],
  ];
}

function run({ runs, only }: Options): Report {
  const programs = choose(PROGRAMS, only);
  const results = programs.map((program, index) => {
    console.error(`[${index + 1}/${programs.length}] ${program.name}`);
    return measure(program, runs);
  });
  return { results, table: tabulate(results) };
}

export const iss: Benchmark = {
  summary: "one core against qemu-system-arm -icount shift=0 and qemu-arm, over the programs in tools/guests",
  run,
};
