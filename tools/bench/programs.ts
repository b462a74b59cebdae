/** One of the C programs in tools/guests, and how it is built. */
export interface Program {
  name: string;
  state: "arm" | "thumb";
  optimisation: "O0" | "O2" | "O3" | "Os";
  /** For a program that is not one C file with newlib: its files, from the top of the repository, and its flags. */
  recipe?: { sources: readonly string[]; linkerScript?: string; flags: readonly string[] };
}

export interface TimedProgram extends Program {
  /** The program's argument, for a run so long that start-up is a small part of it. */
  repeats: number;
}

export interface CalibratedProgram extends TimedProgram {
  /** The argument that takes `qemu-arm` 7.2 one second of processor time on a family 25 EPYC. */
  repeatsPerSecond: number;
  /** The same for `qemu-system-riscv32` 7.2, in wall time on a family 26 EPYC. */
  riscvRepeatsPerSecond: number;
  /** The same for `qemu-system-arm` 7.2 with a Cortex-M3. */
  cortexMRepeatsPerSecond: number;
}

/** What `qemu-arm` takes for each length of run. A long one lasts five seconds even on a somewhat faster host. */
export const RUN_SECONDS = { short: 0.3, medium: 1, long: 6 } as const;

export const NEWLIB = "--specs=rdimon.specs";

export const HELLO: Program = { name: "hello", state: "arm", optimisation: "O2" };

function calibrated(
  name: string,
  state: Program["state"],
  optimisation: Program["optimisation"],
  repeatsPerSecond: number,
  riscvRepeatsPerSecond: number,
  cortexMRepeatsPerSecond: number,
): CalibratedProgram {
  return {
    name,
    state,
    optimisation,
    repeatsPerSecond,
    riscvRepeatsPerSecond,
    cortexMRepeatsPerSecond,
    repeats: RUN_SECONDS.long * repeatsPerSecond,
  };
}

export const PROGRAMS: readonly CalibratedProgram[] = [
  calibrated("nbody", "arm", "O2", 1_400, 1_100, 1_800),
  calibrated("raytrace", "thumb", "O2", 220, 210, 370),
  calibrated("ledger", "arm", "O2", 1_700, 820, 1_600),
  calibrated("bytecode", "arm", "O2", 1_100, 730, 1_200),
  calibrated("compress", "arm", "O3", 2_200, 2_500, 2_100),
  calibrated("aes", "thumb", "O2", 6_800, 7_200, 6_600),
  calibrated("sha256", "arm", "O3", 12_000, 6_500, 11_000),
  calibrated("dsp", "arm", "O3", 3_500, 4_000, 4_800),
  calibrated("containers", "arm", "Os", 1_400, 940, 1_800),
  calibrated("search", "thumb", "Os", 3_300, 4_300, 2_600),
  calibrated("json", "thumb", "O2", 8_700, 16_000, 13_000),
  calibrated("bignum", "arm", "O2", 2_500, 1_400, 2_000),
  calibrated("csv", "thumb", "O2", 1_600, 850, 2_000),
  calibrated("netlist", "arm", "O2", 8_900, 5_400, 6_900),
  calibrated("statechart", "thumb", "O2", 1_500, 980, 1_700),
  calibrated("recursion", "arm", "O2", 1_100, 730, 1_500),
  calibrated("widgets", "arm", "O2", 6_100, 3_500, 7_000),
  calibrated("routes", "arm", "O0", 2_700, 1_500, 2_100),
  calibrated("matrix", "arm", "O2", 11_000, 7_000, 10_000),
  calibrated("modular", "arm", "O2", 29_000, 30_000, 34_000),
  calibrated("crc32", "arm", "O2", 10_000, 5_700, 11_000),
  calibrated("vectors", "arm", "O2", 10_000, 16_000, 24_000),
  calibrated("mergesort", "arm", "O2", 3_200, 1_800, 2_800),
  calibrated("viterbi", "arm", "Os", 14_000, 11_000, 14_000),
  calibrated("regex", "thumb", "O2", 6_000, 4_500, 7_500),
  calibrated("primecount", "arm", "O2", 2_800, 78_000, 67_000),
];

/** They compute in single precision. Each takes `qemu-system-arm` about a second with a Cortex-M4F. */
export const FLOAT_PROGRAMS: readonly TimedProgram[] = [
  { name: "raytrace", state: "thumb", optimisation: "O2", repeats: 4_300 },
  { name: "spectrum", state: "thumb", optimisation: "O2", repeats: 21_000 },
  { name: "attitude", state: "thumb", optimisation: "O2", repeats: 19_000 },
  { name: "network", state: "thumb", optimisation: "O2", repeats: 42_000 },
];

/** The argument that takes `qemu-arm` about this long. */
export function repeatsFor({ repeatsPerSecond }: CalibratedProgram, seconds: number): number {
  return Math.ceil(seconds * repeatsPerSecond);
}

// The guests of the `firmware` benchmark. They need a whole system, so `qemu-arm` cannot run them.

function onKernel(name: string, repeats: number): TimedProgram {
  const recipe = {
    sources: ["examples/rtos/start.S", "examples/rtos/board.c", "examples/rtos/kernel.c", `tools/guests/${name}.c`],
    linkerScript: "examples/rtos/link.ld",
    flags: ["-ffreestanding", "-nostdlib", "-Wl,--nmagic"],
  };
  return { name, state: "arm", optimisation: "O2", repeats, recipe };
}

/** Ten simulated seconds, at 20,000 ticks in each. */
export const RTOS = onKernel("rtos", 200_000);
/** Twenty simulated seconds, at 2,000 ticks and 10,000 context switches in each. */
export const SWITCHES = onKernel("switches", 40_000);
/** Ten million system calls. */
export const SYSCALLS: TimedProgram = { name: "syscalls", state: "arm", optimisation: "O2", repeats: 2_500_000 };
export const WAITING: Program = { name: "waiting", state: "arm", optimisation: "O2" };

function functions(name: string, repeats: number, shape: Record<string, number>): TimedProgram {
  const defines = Object.entries(shape).map(([macro, value]) => `-D${macro}=${value}`);
  const sources = ["tools/guests/functions.c", "tools/guests/functions.S"];
  return { name, state: "arm", optimisation: "O2", repeats, recipe: { sources, flags: [NEWLIB, ...defines] } };
}

// The guests of the `engine` benchmark.

export const SPINLOCK: TimedProgram = { name: "spinlock", state: "arm", optimisation: "O2", repeats: 2_000_000 };
export const REWRITER: TimedProgram = { name: "rewriter", state: "arm", optimisation: "O2", repeats: 1_000 };
/** 4,096 functions of 2 KiB. Each instruction runs 256 times, which is enough to make it hot. */
export const LARGE_CODE = functions("large-code", 8, { FUNCTIONS: 4096, STEPS: 64, ITERATIONS: 32 });
export const SMALL_FUNCTIONS = functions("small-functions", 11_000, { FUNCTIONS: 4096, STEPS: 2 });
