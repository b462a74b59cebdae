import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Builds `puppet.c` in a folder, allowing no warning, and returns the program's path. */
export function buildPuppet(folder, [compiler, ...language] = ["gcc", "-std=c99"]) {
  const program = join(folder, `puppet-${compiler}`);
  const includes = ["../include", "../../link/include"].map((path) => `-I${pathOf(path)}`);
  const strict = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
  execFileSync(compiler, [...language, ...strict, ...includes, pathOf("puppet.c"), "-o", program]);
  return program;
}
