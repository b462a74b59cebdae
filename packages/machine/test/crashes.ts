// The guest `crashes.c`, built for each core type.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { M_PROFILE } from "../../../tools/testing/m-profile.ts";
import { save } from "../../../tools/testing/platforms.ts";
import { compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { loadPlatform, runPlatform } from "../src/index.ts";

export const SOURCE = fileURLToPath(new URL("guests/crashes.c", import.meta.url));
const SCRIPT = fileURLToPath(new URL("guests/crashes.ld", import.meta.url));
const TEXT = readFileSync(SOURCE, "utf8");
const CHOICES = /enum \{ (.*) \}/.exec(TEXT)[1].split(", ");
const MARK = Buffer.from(Uint32Array.of(0x5a17c0de).buffer);

export const TARGETS = {
  arm: ["-marm"],
  thumb: ["-mthumb"],
  ...M_PROFILE,
  riscv: ["-Wl,-Ttext=0x80000000,--no-relax"],
};

export function lineOf(word) {
  return TEXT.split("\n").findIndex((line) => line.includes(`/* at: ${word} */`)) + 1;
}

export function build(target, choice, flags = "-O2 -g") {
  const args = [...TARGETS[target], ...flags.split(" "), "-w", "-nostdlib", "-Wl,--nmagic", "-T", SCRIPT, SOURCE];
  const elf = Buffer.from(target === "riscv" ? compileRiscv(args) : compileIn("/", args));
  elf.writeUInt32LE(CHOICES.indexOf(choice), elf.indexOf(MARK));
  return save(elf);
}

/** An ARM926 gets its interrupt from a board. */
export async function crashing(target, choice, flags) {
  const hasBoard = /^(arm|thumb)$/.test(target) && CHOICES.indexOf(choice) >= CHOICES.indexOf("STUB");
  const platform = await loadPlatform(build(target, choice, flags), hasBoard ? { board: "versatilepb" } : {});
  if (!hasBoard)
    Object.assign(platform.cores[0], {
      ram: { base: target === "riscv" ? 0x80000000 : 0, size: 1 << 20 },
      memories: undefined,
    });
  return platform;
}

/** The post-mortem of a run that ends in any way but an exit. */
export async function stopOf(platform, options = {}) {
  const ending = await runPlatform(platform, { maxCycles: 5000, postMortem: true, ...options }).catch((error) => error);
  if (ending.stop === undefined) throw ending;
  return ending.stop;
}
