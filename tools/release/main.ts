// Turns the changesets into a release. Without a flag it only rehearses, in a copy of the checkout.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { parseArgs } from "node:util";
import { inTemporaryFolder } from "../testing/temporary-folder.ts";
import { inStagedWorkspace, packAll } from "./pack.ts";
import { applyChangesets, CHANGESET } from "./versions.ts";
import { copyCheckout, execute, PNPM, publishedPackages, ROOT } from "./workspace.ts";

const TARBALLS = join(ROOT, "dist/release");

/** Leaves the terminal to the program, which may ask for a one-time password. */
function step(cwd: string, program: string, ...args: string[]): void {
  execFileSync(program, args, { cwd, stdio: "inherit" });
}

function versionAndBuild(root: string): void {
  step(root, "npx", ...PNPM, "install", "--frozen-lockfile");
  applyChangesets(root);
  step(root, process.execPath, "tools/bootstrap.js", "build");
}

function rehearse(copy: string): void {
  copyCheckout(copy);
  versionAndBuild(copy);
  rmSync(TARBALLS, { recursive: true, force: true });
  mkdirSync(TARBALLS, { recursive: true });
  packAll(copy, TARBALLS);
  const before = new Map(publishedPackages().map(({ name, version }) => [name, version]));
  for (const { name, version } of publishedPackages(copy)) {
    console.log(`${name.padEnd(24)}${before.get(name)}${version === before.get(name) ? "" : ` -> ${version}`}`);
  }
  console.log(`Nothing was published. The tarballs are in ${relative(".", TARBALLS)}. To release, add --publish.`);
}

function publish(): void {
  const hasChanges = (): boolean => execute(ROOT, "git", "status", "--porcelain") !== "";
  if (execute(ROOT, "git", "branch", "--show-current").trim() !== "main") throw new Error("a release is made on main");
  if (hasChanges()) throw new Error("the checkout has changes that are not committed");
  for (const check of ["lint", "test:thorough"]) step(ROOT, process.execPath, "tools/bootstrap.js", check);
  versionAndBuild(ROOT);
  // After an upload that broke off, the versions are committed already, and pnpm sends only what is missing.
  if (hasChanges()) {
    step(ROOT, "git", "add", "--all");
    step(ROOT, "git", "commit", "--message=Release new versions");
  }
  // The stage is no git repository.
  inStagedWorkspace(ROOT, (stage) =>
    step(stage, "npx", ...PNPM, "publish", "--recursive", "--access=public", "--no-git-checks"),
  );
  step(ROOT, process.execPath, CHANGESET, "tag");
  console.log("Published. Now run: git push --follow-tags");
}

try {
  const { values } = parseArgs({ options: { publish: { type: "boolean" }, apply: { type: "boolean" } } });
  if (values.publish) publish();
  else if (values.apply) versionAndBuild(ROOT);
  else inTemporaryFolder(rehearse);
} catch (error) {
  console.error(`release: ${(error as Error).message}`);
  process.exitCode = 1;
}
