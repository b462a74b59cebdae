import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const SOURCES = fileURLToPath(new URL("../scenarios", import.meta.url));

/** The C++ halves of the scenarios, as one program in a temporary folder. */
export class SystemcProgram {
  folder = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
  #compiler = undefined;

  /** Compiles on first use, so that skipped tests need no compiler. */
  #compile() {
    // One translation unit, since reading SystemC's headers takes most of the time.
    const files = readdirSync(SOURCES).filter((name) => name.endsWith(".cpp"));
    const input = files.map((name) => `#include "${name}"\n`).join("");
    const flags = ["-std=c++17", "-O0", "-I", SOURCES, "-x", "c++", "-", "-lsystemc", "-o", "scenarios"];
    this.#compiler ??= spawnSync("g++", flags, { cwd: this.folder, input, encoding: "utf8" });
    if (this.#compiler.status !== 0) throw this.#compiler.error ?? new Error(this.#compiler.stderr);
  }

  /** The lines that a scenario prints. With no name, the names of all scenarios. */
  run(name = undefined, input = "") {
    this.#compile();
    const output = execFileSync(join(this.folder, "scenarios"), name === undefined ? [] : [name], {
      cwd: this.folder,
      env: { ...process.env, SC_COPYRIGHT_MESSAGE: "DISABLE" },
      encoding: "utf8",
      input,
      timeout: 60_000,
    });
    return output.split("\n").filter((line) => line !== "");
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
