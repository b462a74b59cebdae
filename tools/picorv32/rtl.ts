// Builds PicoRV32 with Verilator, and runs images on it.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { inTemporaryFolder } from "../testing/temporary-folder.ts";

/** Where fetch.sh puts it. */
export const PICORV32_SOURCE = fileURLToPath(new URL("../../.cache/picorv32/picorv32.v", import.meta.url));
/** The cycle after reset in which the first instruction starts. Tandemsim counts from there. */
export const FIRST_START = 3;

const SOURCES = [
  PICORV32_SOURCE,
  ...["system.v", "main.cpp"].map((name) => fileURLToPath(new URL(name, import.meta.url))),
];
const FLAGS =
  "--cc --exe --build -j 2 -O3 -Wno-fatal -Wno-lint -Wno-style --x-assign fast --x-initial fast --top-module system";

export interface RtlRun {
  output: string;
  exitCode: number;
  /** From the start of the first instruction to the end of the store to the finisher. */
  cycles: number;
  instructions: number;
  /** If asked for, the address of each instruction, and the cycle in which it has been fetched and starts. */
  starts: [address: number, cycle: number][];
}

function run(program: string, args: string[], cwd?: string): { stdout: string; stderr: string } {
  const result = spawnSync(program, args, { cwd, encoding: "latin1", maxBuffer: 1 << 28 });
  if (result.status !== 0) throw new Error(`${program} failed: ${result.error ?? result.stderr.slice(-2000)}`);
  return result;
}

/** Returns the path of the program, which takes a raw image for 0x80000000. */
export function buildRtl(): string {
  if (!existsSync(PICORV32_SOURCE)) throw new Error("PicoRV32's RTL is missing; run tools/picorv32/fetch.sh");
  const hash = SOURCES.reduce((sum, file) => sum.update(readFileSync(file)), createHash("sha256").update(FLAGS));
  const program = join(dirname(PICORV32_SOURCE), `system-${hash.digest("hex").slice(0, 16)}`);
  if (existsSync(program)) return program;
  inTemporaryFolder((folder) => {
    run("verilator", [...FLAGS.split(" "), "-MAKEFLAGS", "OPT_FAST=-O2", ...SOURCES], folder);
    copyFileSync(join(folder, "obj_dir/Vsystem"), `${program}.${process.pid}`);
    renameSync(`${program}.${process.pid}`, program);
  });
  return program;
}

export function writeRawImage(elf: string, image: string): void {
  run("riscv64-unknown-elf-objcopy", ["-O", "binary", elf, image]);
}

export function runOnRtl(elf: Uint8Array, traces = false): RtlRun {
  return inTemporaryFolder((folder) => {
    const [elfFile, image] = [join(folder, "guest.elf"), join(folder, "guest.bin")];
    writeFileSync(elfFile, elf);
    writeRawImage(elfFile, image);
    const { stdout: output, stderr } = run(buildRtl(), [image, ...(traces ? ["trace"] : [])]);
    const lines = stderr
      .trimEnd()
      .split("\n")
      .map((line) => line.split(" "));
    const [, exitCode, end, instructions] = (lines.pop() as string[]).map(Number);
    const starts = lines.map(([address, cycle]): [number, number] => [
      Number.parseInt(address, 16),
      Number(cycle) - FIRST_START,
    ]);
    return { output, exitCode, cycles: end - FIRST_START, instructions, starts };
  });
}
