// The example's core type, for tests that need a core of a user's own.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const pathOf = (file: string): string => fileURLToPath(new URL(`../../${file}`, import.meta.url));

/** Builds the type, with its own copy of `@tandemsim/cpu`, and assembles a program for it. Returns the paths of both. */
export function buildAccumulator(folder: string, program: string): { type: string; firmware: string } {
  const [type, assembler, source, firmware] = ["index.mjs", "assemble.mjs", "program.acc", "program.bin"].map((name) =>
    join(folder, name),
  );
  buildSync({
    entryPoints: ["index", "assemble"].map((name) => pathOf(`examples/accumulator/src/${name}.ts`)),
    alias: { "@tandemsim/cpu": pathOf("packages/cpu/dist/index.js") },
    outdir: folder,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    format: "esm",
    platform: "node",
  });
  writeFileSync(source, program);
  const { status, stderr } = spawnSync(process.execPath, [assembler, source, firmware], { encoding: "utf8" });
  if (status !== 0) throw new Error(stderr);
  return { type, firmware };
}
