import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "./workspace.ts";

/**
 * Lets the package in a folder build with the checkout's TypeScript, because to install it takes longer than the build.
 * The links go into the folder above, where npm and tsc look too.
 */
export function borrowCompiler(folder: string): void {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  for (const [name, from, to] of [
    ["typescript", "typescript/bin/tsc", ".bin/tsc"],
    ["@types/node", "@types/node", "@types/node"],
  ]) {
    expect(manifest.devDependencies).toHaveProperty([name]);
    delete manifest.devDependencies[name];
    const link = join(folder, "../node_modules", to);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", from), link);
  }
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
}
