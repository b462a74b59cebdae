import { mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { testFolder } from "./sweeps.ts";

/** A folder with these files. An object is written as JSON. */
export function folderWith(files: Record<string, string | object>): string {
  const folder = realpathSync(testFolder());
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof contents === "string" ? contents : JSON.stringify(contents));
  }
  return folder;
}
