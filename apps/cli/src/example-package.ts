// Adapts the copy of an example that is an npm package, so that `npm install` works in it.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative, resolve, sep } from "node:path";

/** The example that is a template: its copy takes the name of its folder. */
export const COMPONENT = "component";

const LONGEST_PACKAGE_NAME = 214;

/** The folder's name, within npm's rules. In a folder such as `@team/timer`, the package has that scope. */
function packageNameFor(folder: string): string {
  const clean = (name: string): string =>
    name
      .toLowerCase()
      .replace(/[^a-z0-9._-]+/g, "-")
      .replace(/^[._-]+|-+$/g, "");
  const parent = basename(dirname(folder));
  const scope = parent.startsWith("@") && clean(parent) ? `@${clean(parent)}/` : "";
  return (scope + (clean(basename(folder)) || COMPONENT)).slice(0, LONGEST_PACKAGE_NAME);
}

/** The installed folder of a package that `machine` stands on, or of `machine` itself. */
function installedFolder(name: string): string {
  const prototype = createRequire(import.meta.url).resolve("@tandemsim/prototype/package.json");
  const machine = createRequire(prototype).resolve("@tandemsim/machine/package.json");
  // Every package's main entry is dist/index.js.
  return join(createRequire(machine).resolve(name), "../..");
}

/**
 * Points Tandemsim's packages among the dependencies at the copies that this command runs on. Those may have come from
 * git or from tarballs, and be in no registry.
 */
function linkDependencies(dependencies: Record<string, string>, folder: string): void {
  for (const name of Object.keys(dependencies).filter((each) => each.startsWith("@tandemsim/"))) {
    dependencies[name] = `file:${relative(folder, installedFolder(name)).replaceAll(sep, "/")}`;
  }
}

/** The text of each file that differs in a copy of the example in `source`, by name. The destination must exist. */
export function adaptedFiles(source: string, destination: string): Map<string, string> {
  const files = new Map<string, string>();
  if (!existsSync(join(source, "package.json"))) return files;
  const read = (file: string): string => readFileSync(join(source, file), "utf8");
  const manifest = JSON.parse(read("package.json"));
  for (const dependencies of [manifest.dependencies, manifest.devDependencies]) {
    linkDependencies(dependencies ?? {}, realpathSync(destination));
  }
  if (basename(source) === COMPONENT) {
    const name = packageNameFor(resolve(destination));
    files.set("README.md", read("README.md").replaceAll(manifest.name, name));
    manifest.name = name;
  }
  return files.set("package.json", `${JSON.stringify(manifest, null, 2)}\n`);
}
