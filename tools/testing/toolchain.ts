import { spawnSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { RISCV_GCC } from "./riscv.ts";

export type State = "arm" | "thumb";

export interface Build {
  state: State;
  optimisation: "O0" | "O1" | "O2" | "O3" | "Os";
}

export const STATES: readonly State[] = ["arm", "thumb"];

export const EVERY_BUILD: readonly Build[] = STATES.flatMap((state) =>
  (["O0", "O1", "O2", "O3", "Os"] as const).map((optimisation) => ({ state, optimisation })),
);

/** Programs that have been built, by a hash of all that went into them. */
const CACHE = fileURLToPath(new URL("../../node_modules/.cache/guests", import.meta.url));
const versions: Record<string, string> = {};

interface Invocation {
  input?: string;
  cwd?: string;
}

function run(compiler: string, args: string[], invocation: Invocation = {}): string {
  const result = spawnSync(compiler, args, { ...invocation, encoding: "utf8", maxBuffer: 1 << 26 });
  if (result.status !== 0) throw new Error(`${compiler} failed: ${result.error ?? result.stderr}`);
  return result.stdout;
}

/** A file's text, followed by that of the headers that it includes in quotes. */
function textWithHeaders(file: string): string {
  const text = readFileSync(file, "utf8");
  const headers = [...text.matchAll(/^#include "(.+)"/gm)].map(([, name]) => resolve(dirname(file), name));
  return [text, ...headers.map(textWithHeaders)].join("\0");
}

/** Returns the program's path in the cache. `source` stands for all the text that the compiler will read. */
function buildOnce(compiler: string, args: string[], source: string, invocation?: Invocation): string {
  versions[compiler] ??= run(compiler, ["--version"]);
  const key = createHash("sha256")
    .update(JSON.stringify([versions[compiler], args, source]))
    .digest("hex");
  const cached = join(CACHE, key);
  if (!existsSync(cached)) {
    // Test files run side by side, so a program gets its name only when it is whole.
    const fresh = `${cached}.${randomUUID()}`;
    mkdirSync(CACHE, { recursive: true });
    run(compiler, [...args, "-o", fresh], invocation);
    renameSync(fresh, cached);
  }
  return cached;
}

/** Builds for the ARM926, unless the arguments name another processor. */
function gcc(args: string[], source: string, invocation?: Invocation): Uint8Array {
  const target = args.some((arg) => /^-m(cpu|arch)=/.test(arg)) ? [] : ["-mcpu=arm926ej-s"];
  return readFileSync(buildOnce("arm-none-eabi-gcc", [...target, ...args], source, invocation));
}

/** Builds a C file into an ELF image with newlib and semihosting. */
export function compile(source: URL, { state, optimisation }: Build): Uint8Array {
  const file = fileURLToPath(source);
  return gcc([`-m${state}`, `-${optimisation}`, "--specs=rdimon.specs", file, "-lm"], textWithHeaders(file));
}

/** Builds assembly text, which must define `_start`, into an ELF image with no library. */
export function assemble(source: string, origin = 0x8000, more: readonly string[] = []): Uint8Array {
  const flags = [...more, "-nostdlib", "-Wa,--fatal-warnings", `-Wl,--nmagic,-Ttext=${origin.toString(16)}`];
  return gcc([...flags, "-x", "assembler", "-"], source, { input: `${source}\n` });
}

/** Builds an ELF image from the sources and linker scripts in a folder that the arguments name. */
export function compileIn(cwd: string, args: string[]): Uint8Array {
  const files = args.filter((arg) => /\.(c|S|ld)$/.test(arg));
  return gcc(args, files.map((name) => textWithHeaders(resolve(cwd, name))).join("\0"), { cwd });
}

/** Builds for RV32IMAC, unless the arguments name another architecture. Its C files are given by their whole paths. */
export function compileRiscv(args: readonly string[], input?: string): Uint8Array {
  const target = args.some((arg) => arg.startsWith("-march="))
    ? []
    : ["-march=rv32imac", "-misa-spec=2.2", "-mabi=ilp32"];
  const source = [input, ...args.filter((arg) => /\.[cS]$/.test(arg)).map(textWithHeaders)].join("\0");
  return readFileSync(buildOnce(RISCV_GCC, [...target, ...args], source, { input }));
}

/** As `assemble`, with all that `rv32imac` has. The assembler compresses what it can. */
export function assembleRiscv(source: string, origin = 0x80000000): Uint8Array {
  const flags = ["-march=rv32imac_zicsr_zifencei_zba_zbb_zbs", "-mabi=ilp32", "-mno-relax", "-nostdlib"];
  return compileRiscv([...flags, `-Wl,--nmagic,-Ttext=${origin.toString(16)}`, "-x", "assembler", "-"], `${source}\n`);
}

/** Builds C++ text into a program for this host, and returns its path. */
export function compileForHost(input: string, flags: string[]): string {
  const args = ["-x", "c++", "-", ...flags];
  // The preprocessor's output has the libraries' headers too, so a new version of one brings a new build.
  return buildOnce("g++", args, run("g++", [...args, "-E"], { input }), { input });
}
