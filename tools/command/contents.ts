// What goes into the command's bundle. Every other package stays an ES module, imported when it is first needed, so
// that there is one copy of it for the command and for users' modules.
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const PROTOTYPE = "@tandemsim/prototype";

/** Each bundled folder, with the chain of imports that leads to it from the command. */
export const BUNDLED: Readonly<Record<string, string>> = {
  "apps/cli": "",
  "packages/prototype": PROTOTYPE,
  "packages/iss": `${PROTOTYPE}>@tandemsim/iss`,
  "packages/backplane": `${PROTOTYPE}>@tandemsim/backplane`,
};

/** Each gets a launcher, `dist/NAME.js`, which stands in for `#NAME` in its package. */
export const ENTRIES: Readonly<Record<string, string>> = {
  main: "apps/cli/src/main.ts",
  worker: "packages/prototype/src/worker.ts",
  simulator: "packages/prototype/src/simulator.ts",
};

/** The bundled folder that holds a file, which is given from the top of the workspace. Undefined for a library. */
export function folderOf(file: string): string | undefined {
  return Object.keys(BUNDLED).find((folder) => file.startsWith(`${folder}/src/`));
}
