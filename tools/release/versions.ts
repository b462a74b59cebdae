import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execute, ROOT, readManifest } from "./workspace.ts";

export const CHANGESET = join(ROOT, "node_modules/@changesets/cli/bin.js");

/** Turns a workspace's changesets into versions and changelogs. */
export function applyChangesets(root: string): void {
  execute(root, process.execPath, CHANGESET, "version");
  // A git URL installs the top of the workspace as the command, and changesets leaves that manifest alone.
  const { version } = readManifest(join(root, "apps/cli"));
  writeFileSync(join(root, "package.json"), `${JSON.stringify({ ...readManifest(root), version }, null, 2)}\n`);
}
