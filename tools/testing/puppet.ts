import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** Builds `puppet.c` in a folder, allowing no warning, and returns the program's path. */
export function buildPuppet(folder: string, [compiler, ...language] = ["gcc", "-std=c99"]): string {
  const program = join(folder, `puppet-${compiler}`);
  const includes = ["prototype", "link"].map((name) => `-I${pathOf(`../../packages/${name}/include`)}`);
  const strict = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
  execFileSync(compiler, [...language, ...strict, ...includes, pathOf("puppet.c"), "-o", program]);
  return program;
}
