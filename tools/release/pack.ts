// Packs and publishes from a copy of the built packages, to which their pages and stability tags are added.
import { appendFileSync, cpSync, existsSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { Declarations } from "../api/declarations.ts";
import { referencePage } from "../api/reference.ts";
import { readMarks } from "../api/stability.ts";
import { taggedDeclarations } from "../api/tags.ts";
import { inTemporaryFolder } from "../testing/temporary-folder.ts";
import { pagesOfCommand, pagesOfLibrary, shipPages } from "./shipped-pages.ts";
import { execute, PNPM, publishedPackages, readManifest } from "./workspace.ts";

const REFERENCE = "API.md";
const CHANGELOG = "CHANGELOG.md";

/** Calls `work` with a temporary workspace that has each package as it is to be published. */
export function inStagedWorkspace(root: string, work: (stage: string) => void): void {
  const packages = publishedPackages(root);
  const declarations = new Declarations(packages.flatMap(({ entries }) => entries));
  const marks = readMarks(root);
  inTemporaryFolder((stage) => {
    writeFileSync(join(stage, "package.json"), '{ "private": true }');
    // A project's own .npmrc may name the registry.
    for (const file of ["pnpm-workspace.yaml", "LICENSE", ".npmrc"]) {
      if (existsSync(join(root, file))) cpSync(join(root, file), join(stage, file));
    }
    for (const { folder, name, isLibrary, entries } of packages) {
      const [source, copy] = [join(root, folder), join(stage, folder)];
      const manifest = readManifest(source);
      if (existsSync(join(source, CHANGELOG))) manifest.files.push(CHANGELOG);
      for (const file of manifest.files) cpSync(join(source, file), join(copy, file), { recursive: true });
      // pnpm looks there for the versions that replace `workspace:`.
      if (manifest.dependencies) symlinkSync(join(source, "node_modules"), join(copy, "node_modules"), "junction");

      shipPages(root, folder, (isLibrary ? pagesOfLibrary : pagesOfCommand)(root, folder), copy);
      if (isLibrary) {
        manifest.files.push(REFERENCE);
        writeFileSync(join(copy, REFERENCE), referencePage(name, entries, declarations, marks));
        const note = `[The API reference](${REFERENCE}) has every export, marked stable or experimental.`;
        appendFileSync(join(copy, "README.md"), `\n${note}\n`);
      }
      writeFileSync(join(copy, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
    }
    for (const [file, text] of taggedDeclarations(declarations, marks))
      writeFileSync(join(stage, relative(realpathSync(root), realpathSync(file))), text);
    work(stage);
  });
}

/** Packs the built packages as they would be published, and returns each one's tarball by its name. */
export function packAll(root: string, destination: string): Record<string, string> {
  const packages = publishedPackages(root);
  const filters = packages.map(({ name }) => `--filter=${name}`);
  inStagedWorkspace(root, (stage) =>
    execute(stage, "npx", ...PNPM, "pack", "--recursive", ...filters, `--pack-destination=${destination}`),
  );
  return Object.fromEntries(
    packages.map(({ name, version }) => [name, join(destination, `${name.slice(1).replace("/", "-")}-${version}.tgz`)]),
  );
}
