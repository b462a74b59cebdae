import { readFileSync } from "node:fs";
import { buildRtl, FIRST_START, writeRawImage } from "../picorv32/rtl.ts";
import { onConsole } from "../testing/riscv.ts";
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
import { compileForRiscv, readSummary, repositoryPath, tandemsim, writePlatform } from "./commands.ts";
import { type Command, race } from "./measure.ts";
import { type CalibratedProgram, PROGRAMS } from "./programs.ts";
import { scratchPath } from "./scratch.ts";

/** Of what takes QEMU a second. The RTL then takes some seconds, and Tandemsim little more than its start. */
const SHARE = 0.004;
/** How many times as much work shows Tandemsim's rate. The RTL's does not depend on the length. */
const LONGER = 250;

interface Measurement extends Result {
  cycles: number;
  /** Cycles in a second of the host: those of the RTL, and Tandemsim's in the longer run. */
  peerRate: number;
  rate: number;
}

/** With the board's console and finisher, and with no reset stub, whose CSR instruction PicoRV32 lacks. */
function commandFor(program: CalibratedProgram, repeats: number): { elf: string; command: Command } {
  const elf = compileForRiscv(program, [...onConsole(repeats), repositoryPath("tools/guests/virt-console.c")]);
  const devices = [
    { name: "uart", type: "ns16550", base: 0x10000000 },
    { name: "finisher", type: "test-finisher", base: 0x100000 },
  ];
  const platform = writePlatform("picorv32", {
    version: 1,
    cores: [{ name: "cpu", firmware: elf, timing: "picorv32", devices }],
  });
  return { elf, command: tandemsim(platform, ["--json", scratchPath("summary.json")], []) };
}

function measure(program: CalibratedProgram, runs: number): Measurement {
  const repeats = Math.ceil(SHARE * program.riscvRepeatsPerSecond);
  const { elf, command } = commandFor(program, repeats);
  const [image, ending] = [scratchPath("image.bin"), scratchPath("ending.txt")];
  writeRawImage(elf, image);
  const [ours, peer] = race([command, ["sh", "-c", 'exec "$0" "$1" 2> "$2"', buildRtl(), image, ending]], runs);
  const { cycles } = readSummary(scratchPath("summary.json"));
  const rtlCycles = Number(readFileSync(ending, "utf8").split(" ")[2]) - FIRST_START;
  if (cycles !== rtlCycles) throw new Error(`${program.name} takes ${cycles} cycles, and ${rtlCycles} on the RTL`);
  const [longer] = race([commandFor(program, LONGER * repeats).command], runs);
  const rate = readSummary(scratchPath("summary.json")).cycles / longer;
  return { ...compare(program.name, "s", ours, peer), cycles, peerRate: cycles / peer, rate };
}

function run({ runs, only }: Options): Report {
  const same = measureEach(choose(PROGRAMS, only), (program) => measure(program, runs));
  const rates = same.map(({ name, rate, peerRate }): Result => {
    return { name: `${name}/rate`, ours: rate / 1e3, peer: peerRate / 1e3, ratio: rate / peerRate, unit: "KCPS" };
  });
  const pairs = [
    ...same.map((result, index) => [result, rates[index]]),
    ...[meanOf, leastOf].map((reduce) => [reduce("same run", same), reduce("rate", rates)]),
  ];
  const rows = pairs.map(([run, rate]) => [
    run.name,
    (run as Partial<Measurement>).cycles?.toString() ?? "",
    ...[run.ours, run.peer].map((seconds) => seconds.toFixed(2)),
    run.ratio.toFixed(0),
    ...[rate.ours, rate.peer].map((kcps) => (kcps / 1e3).toFixed(1)),
    rate.ratio.toFixed(0),
  ]);
  const headings = [
    "program",
    "cycles, equal",
    "Tandemsim s",
    "Verilator s",
    "ratio",
    "longer run, MHz",
    "Verilator MHz",
    "ratio",
  ];
  return { results: pairs.flat(), table: [headings, ...rows] };
}

export const rtl: Benchmark = {
  summary: "timing: picorv32 against that core's RTL under Verilator, with equal cycles",
  run,
};
