// Builds a design, with the harness, as an addon for Node.
import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { Cache, hashOf, hashOfFile } from "./cache.ts";
import { type DesignSpec, VerilogError } from "./design.ts";
import { interruptsOf, pinsHeader, portsIn } from "./pins.ts";
import { wiringOf } from "./roles.ts";

/** Plain data, which can go to another thread. */
export interface BuiltDesign {
  /** Of its sources' contents and its settings, wherever those lie. */
  readonly hash: string;
  readonly addon: string;
  /** The names of its interrupt lines. */
  readonly outputs: readonly string[];
  /** All that it was made from, with those that its sources include. */
  readonly files: readonly string[];
}

/** What the cache has for one list of paths and settings. */
interface Entry {
  version: 1;
  design: BuiltDesign;
  hashes: (string | undefined)[];
  addonHash: string | undefined;
}

const FLAGS = [
  ...["--cc", "--exe", "--prefix", "Vdesign", "--savable", "--trace", "--assert", "--no-timing", "--no-MMD", "-O3"],
  ...["--x-assign", "0", "--x-initial", "0", "--timescale", "1ns/1ps", "--timescale-override", "/1ps"],
  ...["-Wno-fatal", "-Wno-lint", "-Wno-style", "-Werror-MULTITOP", "-o", "design.node"],
  ...["-CFLAGS", "-std=gnu++17 -fPIC -fvisibility=hidden -include hooks.h"],
  ...["-LDFLAGS", process.platform === "darwin" ? "-shared -undefined dynamic_lookup" : "-shared"],
];
const IDENTIFIER = /^[a-z_][\w$]*$/i;
const MOST_ERROR_LINES = 12;

function harnessFiles(): [name: string, text: string][] {
  const folder = join(dirname(createRequire(import.meta.url).resolve("@tandemsim/verilog/package.json")), "harness");
  return readdirSync(folder)
    .sort()
    .map((name) => [name, readFileSync(join(folder, name), "utf8")]);
}

async function run(program: string, args: readonly string[], cwd: string, failure: string): Promise<void> {
  try {
    await promisify(execFile)(program, args, { cwd, maxBuffer: 1 << 26 });
  } catch (error) {
    const { code, stderr = "", message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code === "ENOENT")
      throw new VerilogError(`${program} is not installed; a design needs Verilator 5, make and a C++ compiler`);
    const lines = stderr.split("\n").filter((line) => /error/i.test(line) && !line.includes("Exiting due to"));
    throw new VerilogError(`${failure}:\n${lines.slice(0, MOST_ERROR_LINES).join("\n") || stderr || message}`);
  }
}

/** Verilator would cut a bare number to 32 bits. */
function literalOf(name: string, value: string): string {
  if (/^(true|false)$/i.test(value)) return /^t/i.test(value) ? "1" : "0";
  if (/^[a-z_]/i.test(value))
    throw new VerilogError(`the parameter ${name} is no number; write a string as '"${value}"'`, "parameters");
  const [, sign, digits] = /^(-?)(\d+|0x[\da-f]+)$/i.exec(value.replaceAll("_", "")) ?? [];
  if (digits === undefined || BigInt(digits) < 2n ** 31n) return value;
  const number = BigInt(digits);
  if (number > Number.MAX_SAFE_INTEGER || sign !== "")
    throw new VerilogError(
      `the parameter ${name} is too large for a bare number; give its width, as in "64'h…"`,
      "parameters",
    );
  return `${number < 2n ** 32n ? 32 : 64}'d${number}`;
}

function settingsOf({ top, parameters = {}, defines = {} }: DesignSpec): string[] {
  const names = {
    top: top === undefined ? [] : [top],
    parameters: Object.keys(parameters),
    defines: Object.keys(defines),
  };
  for (const [key, all] of Object.entries(names)) {
    const odd = all.find((name) => !IDENTIFIER.test(name));
    if (odd !== undefined) throw new VerilogError(`"${odd}" is not a name in Verilog`, key as keyof typeof names);
  }
  return [
    ...(top === undefined ? [] : ["--top-module", top]),
    ...Object.entries(parameters).map(([name, value]) => `-G${name}=${literalOf(name, value)}`),
    ...Object.entries(defines).map(([name, value]) => `-D${name}=${value}`),
  ];
}

/** The user's files among those that Verilator says it has read. */
function filesRead(folder: string): string[] {
  const list = readFileSync(join(folder, "Vdesign__verFiles.dat"), "utf8");
  const paths = [...list.matchAll(/^S .*? "(.*)"$/gm)].map(([, path]) => resolve(folder, path));
  return paths.filter((path) => !/verilator_bin|verilated_std/.test(path) && existsSync(path));
}

async function compile(
  spec: DesignSpec,
  sources: readonly string[],
  recipe: string,
  cache: Cache,
  folder: string,
): Promise<BuiltDesign> {
  for (const [name, text] of harnessFiles()) writeFileSync(join(folder, name), text);
  const folders = [...new Set(sources.map(dirname))].map((each) => `-I${each}`);
  await run(
    "verilator",
    [...FLAGS, ...settingsOf(spec), "--Mdir", ".", ...folders, ...sources, "addon.cpp"],
    folder,
    "Verilator refuses it",
  );
  const wiring = wiringOf(portsIn(readFileSync(join(folder, "Vdesign.h"), "utf8")), spec);
  const files = [...new Set([...sources, ...filesRead(folder)])];
  const hash = hashOf(recipe, ...files.map((file) => hashOfFile(file) as string));
  const name = `${hash}-${process.platform}-${process.arch}.node`;
  const addon = cache.pathOf(name);
  if (hashOfFile(addon) === undefined || hashOfFile(addon) !== cache.readJson(`${name}.json`)) {
    writeFileSync(join(folder, "pins.h"), pinsHeader(wiring, spec.wordAddresses ?? false));
    const jobs = `-j${availableParallelism()}`;
    await run(
      "make",
      ["-s", jobs, "-f", "Vdesign.mk", "OPT_FAST=-O2", "OPT_GLOBAL=-O1"],
      folder,
      "its C++ does not compile",
    );
    cache.write(name, readFileSync(join(folder, "design.node")));
    cache.write(`${name}.json`, JSON.stringify(hashOfFile(addon)));
  }
  return { hash, addon, outputs: interruptsOf(wiring).map((line) => line.name), files };
}

function makeBuildFolder(): string {
  const parent = resolve(tmpdir());
  const refusal = (cause: string): VerilogError =>
    new VerilogError(`it cannot be built in ${parent} (${cause}); name another folder as TMPDIR`);
  if (/\s/.test(parent)) throw refusal("make takes no space in a path");
  try {
    return mkdtempSync(join(parent, "tandemsim-verilog-"));
  } catch (error) {
    throw refusal(String((error as NodeJS.ErrnoException).code));
  }
}

function isFresh(entry: Entry | undefined): entry is Entry {
  if (entry?.version !== 1) return false;
  const { design, hashes, addonHash } = entry;
  return design.files.every((file, at) => hashOfFile(file) === hashes[at]) && hashOfFile(design.addon) === addonHash;
}

/**
 * Builds a design, unless the cache has it. That is the folder `verilog` in `cacheFolder`, in TANDEMSIM_CACHE, or in the
 * user's cache. Rejects with `VerilogError`.
 */
export async function buildDesign(spec: DesignSpec, cacheFolder?: string): Promise<BuiltDesign> {
  const sources = spec.sources.map((file) => resolve(file));
  if (sources.length === 0) throw new VerilogError("it needs a source file");
  const missing = sources.find((file) => !existsSync(file) || !statSync(file).isFile());
  if (missing !== undefined) throw new VerilogError(`there is no file ${missing}`);
  const foreign = sources.find((file) => /\.(c|cc|cpp|cxx|o|a|so|vhdl?)$/i.test(file));
  if (foreign !== undefined) throw new VerilogError(`${foreign} is neither Verilog nor SystemVerilog`);
  const cache = new Cache(cacheFolder);
  const { bus, ports, wordAddresses = false } = spec;
  const recipe = JSON.stringify([
    settingsOf(spec),
    bus,
    Object.entries(ports ?? {}),
    wordAddresses,
    hashOf(...harnessFiles().flat()),
  ]);
  const name = `${hashOf(recipe, ...FLAGS, process.platform, process.arch, ...sources)}.json`;
  const known = cache.readJson(name) as Entry | undefined;
  if (isFresh(known)) return known.design;
  const folder = makeBuildFolder();
  try {
    const design = await compile(spec, sources, recipe, cache, folder);
    const entry: Entry = {
      version: 1,
      design,
      hashes: design.files.map(hashOfFile),
      addonHash: hashOfFile(design.addon),
    };
    cache.write(name, JSON.stringify(entry));
    return design;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
