import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";

const SHADOW_HEADER = "packages/sesame/include/tandemsim_shadow.h";

function isElf(path: string): boolean {
  return path.endsWith(".elf");
}

/** The names of the examples that have firmware to build. */
export function findExamples(parent: string): string[] {
  return readdirSync(parent)
    .filter((name) => existsSync(join(parent, name, "Makefile")))
    .sort();
}

/** Lays out the sources as `tandemsim init` does, with the runtime's files beside those of an example that uses it. */
function copySources(folder: string, copy: string): void {
  const makefile = readFileSync(join(folder, "Makefile"), "utf8");
  if (makefile.includes("runtime.mk")) cpSync(join(folder, "..", "runtime"), copy, { recursive: true });
  if (makefile.includes(SHADOW_HEADER))
    cpSync(join(folder, "../..", SHADOW_HEADER), join(copy, basename(SHADOW_HEADER)));
  cpSync(folder, copy, { recursive: true, filter: (path) => !isElf(path) });
}

/**
 * Builds an example's ELF files and returns them by name, leaving its folder untouched. Building a copy under a
 * new path each time proves both that a copy stands alone and that no path ends up in the result.
 */
export function rebuild(folder: string): Map<string, Buffer> {
  const copy = mkdtempSync(join(tmpdir(), "tandemsim-firmware-"));
  try {
    copySources(folder, copy);
    // An example that builds for the host by default has a target for its firmware alone.
    const targets = /^firmware:/m.test(readFileSync(join(copy, "Makefile"), "utf8")) ? ["firmware"] : [];
    const make = spawnSync("make", ["--silent", ...targets], { cwd: copy, encoding: "utf8" });
    if (make.error) throw new Error(`cannot run make: ${make.error.message}`);
    if (make.status !== 0) throw new Error(`make failed for ${folder}:\n${make.stderr}`);

    const built = readdirSync(copy).filter(isElf);
    // An example whose target `firmware` builds nothing keeps no ELF files, so any that it has are its user's.
    const keepsNone = targets.length > 0 && built.length === 0;
    const orphans = readdirSync(folder).filter((name) => isElf(name) && !built.includes(name) && !keepsNone);
    if (orphans.length > 0) throw new Error(`the Makefile in ${folder} does not build ${orphans.join(", ")}`);
    return new Map(built.map((name) => [name, readFileSync(join(copy, name))]));
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
