import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

let folder: string | undefined;

/** A path in a temporary folder that goes when the process ends. */
export function scratchPath(name: string): string {
  if (folder === undefined) {
    const created = mkdtempSync(join(tmpdir(), "tandemsim-bench-"));
    process.on("exit", () => rmSync(created, { recursive: true, force: true }));
    folder = created;
  }
  return join(folder, name);
}
