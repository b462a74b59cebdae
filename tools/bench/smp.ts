import { mkdirSync } from "node:fs";
import {
  type Benchmark,
  choose,
  compare,
  compareSpeeds,
  meanOf,
  measureEach,
  type Options,
  type Report,
  type Result,
} from "./benchmark.ts";
import { instructionsOf, qemuVirt, readSummary, repositoryPath, tandemsim } from "./commands.ts";
import { type Command, execute, peakMemory, race } from "./measure.ts";
import { scratchPath } from "./scratch.ts";

/** The first argument of each program in examples/smp, for a run of a few seconds on one thread. */
export const SMP_WORKLOADS = [
  { name: "lu", group: "programs", size: 24 },
  { name: "fft", group: "programs", size: 72 },
  { name: "radix", group: "programs", size: 60 },
  { name: "grid", group: "programs", size: 2400 },
  { name: "nbody", group: "programs", size: 120 },
  { name: "steal", group: "programs", size: 12 },
  { name: "false-sharing", group: "dense", size: 200_000 },
  { name: "lock", group: "dense", size: 4000 },
];
/** `-icount` runs this share of the work, since a core that spins keeps the host for its whole time slice. */
const ICOUNT_SHARE = 1 / 6;
const LONGER = 4;

type Workload = (typeof SMP_WORKLOADS)[number];

export function buildSmp(name: string): string {
  const folder = scratchPath("smp");
  mkdirSync(folder, { recursive: true });
  execute(["make", "-C", repositoryPath("examples/smp"), `OUT=${folder}`, `${folder}/${name}.elf`]);
  return `${folder}/${name}.elf`;
}

function summaryOf(cores: number): string {
  return scratchPath(`smp-${cores}.json`);
}

/** One hart of `virt` has private RAM. */
function ours(elf: string, size: number, cores: number, threads: number): Command {
  const flags = ["--board", "virt", "--cores", `${cores}`, "--threads", `${threads}`, "--json", summaryOf(cores)];
  return tandemsim(elf, flags, [`${size}`]);
}

function qemu(elf: string, size: number, flags: readonly string[]): Command {
  return qemuVirt(elf, ["guest", `${size}`], ["-smp", "2", ...flags]);
}

function measureProgram({ name, size }: Workload, runs: number): Result[] {
  const elf = buildSmp(name);
  const shapes = [
    [1, 1],
    [4, 1],
    [4, 2],
    [2, 2],
    [16, 1],
  ];
  const commands = [
    ...shapes.map(([cores, threads]) => ours(elf, size, cores, threads)),
    qemu(elf, size, ["-accel", "tcg,thread=multi"]),
  ];
  const [alone, four, fourOnTwo, two, sixteen, theirs] = race(commands, runs);
  const mips = (cores: number, seconds: number): number =>
    instructionsOf(readSummary(summaryOf(cores))) / seconds / 1e6;
  const scaling = compareSpeeds(`${name}/sixteen cores`, mips(16, sixteen), mips(4, four));
  const short = Math.ceil(size * ICOUNT_SHARE);
  const [brief, repeatable] = race([ours(elf, short, 2, 2), qemu(elf, short, ["-icount", "shift=0"])], 1);
  return [
    compare(`${name}/private RAM`, "s", four, alone),
    compare(`${name}/two threads`, "s", fourOnTwo, four),
    compare(`${name}/qemu`, "s", two, theirs),
    compare(`${name}/icount`, "s", brief, repeatable),
    scaling,
  ];
}

/** Its peer is the same program on one core, with nobody to contend with. */
function measureDense({ name, size }: Workload, runs: number): Result {
  const elf = buildSmp(name);
  const seconds = race([ours(elf, size, 4, 1), ours(elf, size, 1, 1)], runs);
  const [four, alone] = [4, 1].map(
    (cores, index) => instructionsOf(readSummary(summaryOf(cores))) / seconds[index] / 1e6,
  );
  return compareSpeeds(name, four, alone);
}

function measureMemory({ name, size }: Workload): Result {
  const elf = buildSmp(name);
  const [usual, longer] = [size, LONGER * size].map((each) => peakMemory(ours(elf, each, 4, 2)).value);
  return compare(`${name}/memory of a run ${LONGER} times as long`, "MB", longer, usual);
}

function run({ runs, only }: Options): Report {
  const chosen = choose(SMP_WORKLOADS, only);
  const programs = chosen.filter(({ group }) => group === "programs");
  const rows = measureEach(programs, (workload) => measureProgram(workload, runs));
  const kinds = rows[0]?.map(({ name }) => name.split("/")[1]) ?? [];
  if (rows.length > 0)
    rows.push(
      kinds.map((kind, column) =>
        meanOf(
          kind,
          rows.map((row) => row[column]),
        ),
      ),
    );
  const dense = chosen.filter(({ group }) => group === "dense");
  const others = [
    ...measureEach(dense, (workload) => measureDense(workload, runs)),
    ...programs.slice(0, 1).map(measureMemory),
  ];
  const table = [
    ["program", "four cores, s", "MIPS", ...kinds],
    ...rows.map((row, index) => [
      programs[index]?.name ?? "geometric mean",
      row[0].ours.toFixed(2),
      row[4].peer.toFixed(0),
      ...row.map(({ ratio }) => ratio.toFixed(2)),
    ]),
    ...others.map(({ name, ours, peer, unit }) => [
      `${name}, ${unit}`,
      ours.toFixed(0),
      peer.toFixed(0),
      ...kinds.map(() => ""),
    ]),
  ];
  return { results: [...rows.flat(), ...others], table };
}

export const smp: Benchmark = {
  summary: "one image in main memory, against private RAM, a second thread and QEMU's multi-threaded mode",
  run,
};
