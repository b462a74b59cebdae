import { readFileSync } from "node:fs";
import { parseArmElf } from "@tandemsim/arm";
import { parseRiscvElf } from "@tandemsim/riscv";
import { buildSync } from "esbuild";
import { M_PROFILE } from "../testing/m-profile.ts";
import { RISCV_GCC } from "../testing/riscv.ts";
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
import { repositoryPath } from "./commands.ts";
import { type Command, execute, race } from "./measure.ts";
import { type CalibratedProgram, PROGRAMS, type Program } from "./programs.ts";
import { scratchPath } from "./scratch.ts";

const TYPES = ["arm926", "cortex-m3", "rv32imac"] as const;
type Type = (typeof TYPES)[number];

/** Each program runs for as long as takes QEMU this many seconds. */
const QEMU_SECONDS = 0.5;
const REPEATS_PER_SECOND = {
  arm926: "repeatsPerSecond",
  "cortex-m3": "cortexMRepeatsPerSecond",
  rv32imac: "riscvRepeatsPerSecond",
} as const satisfies Record<Type, keyof CalibratedProgram>;

const FLASH = { arm926: 0x40_0000, "cortex-m3": 0x40_0000, rv32imac: 0x8000_0000 };
const RAM = { arm926: 0x2000_0000, "cortex-m3": 0x2000_0000, rv32imac: 0x8020_0000 };
const PROGRAM_RAM = 14 << 20;
/** A microcontroller's. Unicorn's harness copies all of it, so more would count against Unicorn. */
const FUZZED_RAM = 64 << 10;
const PACKETS: Program = { name: "packets", state: "arm", optimisation: "O2" };
const LOOPS = { fuzz: 200_000, save: 1_000_000, restore: 1_000_000 } as const;

interface Workload {
  name: string;
  group: string;
  type: Type;
  mode: "plain" | "aside" | "blocks" | "trace" | keyof typeof LOOPS;
  program: Program;
  count: number;
}

/** The programs take turns with the types, since Unicorn needs several seconds for most. */
const WORKLOADS: readonly Workload[] = [
  ...(["plain", "aside", "blocks", "trace"] as const).flatMap((mode) =>
    PROGRAMS.map((program, index) => {
      const type = TYPES[index % TYPES.length];
      const count = Math.ceil(QEMU_SECONDS * program[REPEATS_PER_SECOND[type]]);
      return { name: `${program.name}-${type}-${mode}`, group: mode, type, mode, program, count };
    }),
  ),
  ...(["fuzz", "save", "restore"] as const).flatMap((mode) =>
    TYPES.map((type) => ({ name: `${mode}-${type}`, group: mode, type, mode, program: PACKETS, count: LOOPS[mode] })),
  ),
];

/** Builds a program with picolibc, which prints and exits through two registers. */
function compile({ type, program, count }: Workload, ramSize: number): string {
  const elf = scratchPath(`${program.name}-${type}.elf`);
  const memory = {
    flash: FLASH[type],
    flash_size: 2 << 20,
    ram: RAM[type],
    ram_size: ramSize,
    stack_size: ramSize / 8,
  };
  const compilers: Record<Type, Command> = {
    arm926: ["arm-none-eabi-gcc", "-mcpu=arm926ej-s", `-m${program.state}`],
    "cortex-m3": ["arm-none-eabi-gcc", ...M_PROFILE["cortex-m3"]],
    rv32imac: [RISCV_GCC, "-march=rv32imac", "-mabi=ilp32", "-mno-relax"],
  };
  execute([
    ...compilers[type],
    ...[`-${program.optimisation}`, `-DREPEATS=${count}`, "--specs=picolibc.specs", "--crt0=hosted", "-Wl,--wrap=main"],
    ...Object.entries(memory).map(([name, value]) => `-Wl,--defsym=__${name}=${value}`),
    ...[program.name, "virt-console"].map((name) => repositoryPath(`tools/guests/${name}.c`)),
    ...["-lm", "-o", elf],
  ]);
  return elf;
}

function buildHosts(): Command[] {
  const peer = scratchPath("unicorn-host");
  execute(["gcc", "-O2", repositoryPath("tools/bench/unicorn/host.c"), "-lunicorn", "-o", peer]);
  // Without the workspace's path mapping, this takes the packages as they are built and published.
  buildSync({
    entryPoints: [repositoryPath("tools/bench/unicorn/host.ts")],
    outdir: scratchPath("host"),
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    tsconfigRaw: {},
  });
  return [[process.execPath, scratchPath("host/host.mjs")], [peer]];
}

function measure(hosts: readonly Command[], workload: Workload, runs: number): Result {
  const { name, type, mode, count } = workload;
  const isLoop = mode in LOOPS;
  const ramSize = isLoop ? FUZZED_RAM : PROGRAM_RAM;
  const elf = compile(workload, ramSize);
  const { symbols } = (type === "rv32imac" ? parseRiscvElf : parseArmElf)(readFileSync(elf), elf);
  const numbers = [FLASH[type], RAM[type], ramSize, count, symbols.pointerTo("parse") ?? 0].map(String);
  const command = (host: Command, mode: string): Command => [...host, type, mode, elf, ...numbers];
  // Hooks that are out of the way are compared with no hooks, and not with Unicorn.
  const rival = mode === "aside" ? command(hosts[0], "plain") : command(hosts[1], mode);
  const [ours, peer] = race([command(hosts[0], mode), rival], runs);
  return isLoop ? compare(name, "µs", (ours / count) * 1e6, (peer / count) * 1e6) : compare(name, "s", ours, peer);
}

function run({ runs, only }: Options): Report {
  const chosen = choose(WORKLOADS, only);
  const hosts = buildHosts();
  const each = measureEach(chosen, (workload) => measure(hosts, workload, runs));
  const groups = new Set(chosen.filter(({ mode }) => !(mode in LOOPS)).map(({ group }) => group));
  const summaries = [...groups].flatMap((group) => {
    const members = each.filter((_, index) => chosen[index].group === group);
    return [meanOf(group, members), leastOf(group, members)];
  });
  const results = [...each, ...summaries];
  const rows = results.map(({ name, ours, peer, ratio, unit }) => {
    return [name, `${ours.toFixed(2)} ${unit}`, `${peer.toFixed(2)} ${unit}`, ratio.toFixed(2)];
  });
  return { results, table: [["", "Tandemsim", "compared with", "ratio"], ...rows] };
}

export const unicorn: Benchmark = {
  summary: "a core as a library against Unicorn: no hooks, a hook on each block, and fuzzing",
  run,
};
