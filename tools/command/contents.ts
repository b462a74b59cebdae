// What goes into the command's bundle. Every other package stays an ES module, imported when it is first needed, so
// that there is one copy of it for the command and for users' modules.
import { cpSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const MACHINE = "@tandemsim/prototype>@tandemsim/machine";

/** Each bundled folder, with the chain of imports that leads to it from the command. */
export const BUNDLED: Readonly<Record<string, string>> = {
  "apps/cli": "",
  "packages/prototype": "@tandemsim/prototype",
  "packages/studies": "@tandemsim/prototype>@tandemsim/studies",
  "packages/machine": MACHINE,
  ...Object.fromEntries(
    ["arm", "backplane", "cpu", "dwarf", "model-file", "riscv"].map((name) => [
      `packages/${name}`,
      `${MACHINE}>@tandemsim/${name}`,
    ]),
  ),
};

/** Each gets a launcher, `dist/NAME.js`, which stands in for `#NAME` in its package. */
export const ENTRIES: Readonly<Record<string, string>> = {
  main: "apps/cli/src/main.ts",
  worker: "packages/machine/src/worker.ts",
  "scenario-worker": "packages/machine/src/scenario-worker.ts",
  simulator: "packages/machine/src/simulator.ts",
};

/** The bundled folder that holds a file, which is given from the top of the workspace. Undefined for a library. */
export function folderOf(file: string): string | undefined {
  return Object.keys(BUNDLED).find((folder) => file.startsWith(`${folder}/src/`));
}

/** A bundle carries the licence of each library that is copied into it. */
export function copyLicence(library: string, dist: string): void {
  const file = readdirSync(library).find((name) => /^licen[cs]e$/i.test(name)) ?? "LICENSE";
  cpSync(join(library, file), join(dist, "licenses", `${basename(library)}.txt`));
}
