/** One of the C programs in tools/guests, and how it is built. */
export interface Program {
  name: string;
  state: "arm" | "thumb";
  optimisation: "O0" | "O2" | "O3" | "Os";
  /** For a program that is not one C file with newlib: its files, from the top of the repository, and its flags. */
  recipe?: { sources: readonly string[]; linkerScript?: string; flags: readonly string[] };
}

export interface TimedProgram extends Program {
  /** The program's argument. It gives `qemu-arm` three seconds or more, so that start-up is a small part of a run. */
  repeats: number;
  /** The argument of a second run, which takes `qemu-system-arm -icount` about 0.3 s. */
  shortRepeats?: number;
}

export const NEWLIB = "--specs=rdimon.specs";

export const HELLO: Program = { name: "hello", state: "arm", optimisation: "O2" };

export const PROGRAMS: readonly TimedProgram[] = [
  { name: "nbody", state: "arm", optimisation: "O2", repeats: 10_000, shortRepeats: 400 },
  { name: "raytrace", state: "thumb", optimisation: "O2", repeats: 2_500 },
  { name: "ledger", state: "arm", optimisation: "O2", repeats: 13_000, shortRepeats: 380 },
  { name: "bytecode", state: "arm", optimisation: "O2", repeats: 13_000 },
  { name: "compress", state: "arm", optimisation: "O3", repeats: 13_000, shortRepeats: 390 },
  { name: "aes", state: "thumb", optimisation: "O2", repeats: 48_000 },
  { name: "sha256", state: "arm", optimisation: "O3", repeats: 60_000, shortRepeats: 2_900 },
  { name: "dsp", state: "arm", optimisation: "O3", repeats: 22_000 },
  { name: "containers", state: "arm", optimisation: "Os", repeats: 10_000 },
  { name: "search", state: "thumb", optimisation: "Os", repeats: 20_000 },
  { name: "json", state: "thumb", optimisation: "O2", repeats: 58_000, shortRepeats: 2_200 },
  { name: "bignum", state: "arm", optimisation: "O2", repeats: 11_000 },
  { name: "csv", state: "thumb", optimisation: "O2", repeats: 12_000, shortRepeats: 400 },
  { name: "netlist", state: "arm", optimisation: "O2", repeats: 55_000 },
  { name: "statechart", state: "thumb", optimisation: "O2", repeats: 13_000, shortRepeats: 600 },
  { name: "recursion", state: "arm", optimisation: "O2", repeats: 5_500 },
  { name: "widgets", state: "arm", optimisation: "O2", repeats: 35_000, shortRepeats: 1_800 },
  { name: "routes", state: "arm", optimisation: "O0", repeats: 20_000 },
];

/** It needs the devices of versatilepb, so neither `qemu-arm` nor the host can run it. */
export const RTOS: TimedProgram = {
  name: "rtos",
  state: "arm",
  optimisation: "O2",
  repeats: 200_000,
  recipe: {
    sources: ["examples/rtos/start.S", "examples/rtos/board.c", "examples/rtos/kernel.c", "tools/guests/rtos.c"],
    linkerScript: "examples/rtos/link.ld",
    flags: ["-ffreestanding", "-nostdlib", "-Wl,--nmagic"],
  },
};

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
