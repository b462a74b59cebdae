import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Exports } from "resolve.exports";
import { describeThrown, isMapping, PlatformError } from "./mistake.ts";

export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly exports?: Exports;
}

/** Reads a package.json. One that does not exist is empty. */
export function readManifest(file: string): Manifest {
  if (!existsSync(file)) return {};
  try {
    const fields: unknown = JSON.parse(readFileSync(file, "utf8").trim());
    if (!isMapping(fields)) throw new TypeError("it holds no object");
    const textOf = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
    return {
      name: textOf(fields.name),
      version: textOf(fields.version),
      exports: (fields.exports ?? undefined) as Exports,
    };
  } catch (error) {
    throw new PlatformError(`${file} cannot be read: ${describeThrown(error)}`);
  }
}

/** The name in a manifest. A broken one that Node has no need of must not stop a run. */
function nameIn(file: string): string | undefined {
  try {
    return readManifest(file).name;
  } catch {
    return undefined;
  }
}

/** The manifests above a file, from the nearest up to that of its package. Those on the way only set a module type. */
export function manifestsOf(file: string): string[] {
  const found: string[] = [];
  for (let folder = dirname(file); basename(folder) !== "node_modules"; folder = dirname(folder)) {
    const manifest = join(folder, "package.json");
    if (existsSync(manifest)) found.push(manifest);
    if (nameIn(manifest) !== undefined) return found;
    if (folder === dirname(folder)) break;
  }
  return found.slice(0, 1);
}

/** The folder of the package that holds a file, with that package's name and version. */
export function packageOf(file: string): { folder: string; name: string; version?: string } | undefined {
  const manifest = manifestsOf(file).at(-1);
  const name = manifest && nameIn(manifest);
  return name ? { folder: dirname(manifest), name, version: readManifest(manifest).version } : undefined;
}
