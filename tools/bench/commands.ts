// The command lines of the compiler, of Tandemsim and of its peers.

import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type MProfileType, withNewlib } from "../testing/m-profile.ts";
import { qemuFlags } from "../testing/qemu.ts";
import { qemuVirtFlags, RISCV_GCC, SEMIHOSTED } from "../testing/riscv.ts";
import { type Command, execute } from "./measure.ts";
import { NEWLIB, type Program } from "./programs.ts";
import { scratchPath } from "./scratch.ts";

/** The part of `tandemsim run --json` that the benchmarks read. */
export interface RunSummary {
  digest: string;
  cycles: number;
  cores: { instructions: number; dcache?: { hits: number; misses: number } }[];
  bus?: { masters: { busyCycles: number }[] };
  host: { seconds: number; translatedInstructions: number; time: { translating: number }[] };
}

export const BOARD = ["--board", "versatilepb"] as const;

export function repositoryPath(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

/** Builds a program, and returns the path of its ELF file. */
export function compile({ name, state, optimisation, recipe }: Program): string {
  const elf = scratchPath(`${name}.elf`);
  const { sources, linkerScript, flags } = recipe ?? { sources: [`tools/guests/${name}.c`], flags: [NEWLIB, "-lm"] };
  const target = ["-mcpu=arm926ej-s", `-m${state}`, `-${optimisation}`];
  const script = linkerScript ? ["-T", repositoryPath(linkerScript)] : [];
  execute(["arm-none-eabi-gcc", ...target, ...sources.map(repositoryPath), ...script, ...flags, "-o", elf]);
  return elf;
}

/** The same for RISC-V with picolibc. `flags` choose the architecture and how it reaches the console. */
export function compileForRiscv({ name, optimisation }: Program, flags = ["-march=rv32imac", ...SEMIHOSTED]): string {
  const elf = scratchPath(`${name}-riscv.elf`);
  execute([RISCV_GCC, `-${optimisation}`, ...flags, repositoryPath(`tools/guests/${name}.c`), "-lm", "-o", elf]);
  return elf;
}

/** The same for a Cortex-M with newlib. */
export function compileForCortexM(
  { name, optimisation }: Program,
  type: MProfileType,
  flags: readonly string[] = [],
): string {
  const elf = scratchPath(`${name}-${type}.elf`);
  const source = repositoryPath(`tools/guests/${name}.c`);
  execute(["arm-none-eabi-gcc", `-${optimisation}`, ...withNewlib(type), ...flags, source, "-lm", "-o", elf]);
  return elf;
}

/** Writes a platform file beside the compiled programs, and returns its path. */
export function writePlatform(name: string, platform: object): string {
  const file = scratchPath(`${name}.yaml`);
  writeFileSync(file, JSON.stringify(platform));
  return file;
}

export function tandemsim(file: string, flags: readonly string[], args: readonly string[]): Command {
  const guestArgs = args.length > 0 ? ["--", ...args] : [];
  return [process.execPath, repositoryPath("apps/cli/dist/main.js"), "run", file, ...flags, ...guestArgs];
}

export function readSummary(path: string): RunSummary {
  return JSON.parse(readFileSync(path, "utf8"));
}

export function instructionsOf({ cores }: RunSummary): number {
  return cores.reduce((sum, { instructions }) => sum + instructions, 0);
}

/** QEMU at its fastest repeatable setting. */
export function qemuSystem(elf: string, args: readonly string[], icount = "shift=0"): Command {
  return ["qemu-system-arm", ...qemuFlags(elf, ["guest", ...args]), "-icount", icount];
}

/** The same for firmware that prints through the first UART, and whose idle time is to be skipped. */
export function qemuBoard(elf: string, args: readonly string[]): Command {
  return [...qemuSystem(elf, args, "shift=0,sleep=off"), "-serial", "stdio"];
}

/** QEMU's fastest way to run RISC-V firmware. With `-icount` among the `flags` it is repeatable. */
export function qemuVirt(elf: string, args: readonly string[], flags: readonly string[] = []): Command {
  return ["qemu-system-riscv32", ...qemuVirtFlags(elf, args), ...flags];
}

/** QEMU's user mode, which counts nothing and models no memory system. */
export function qemuUser(elf: string, args: readonly string[]): Command {
  return ["qemu-arm", "-cpu", "arm926", elf, ...args];
}
