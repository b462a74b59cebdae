// Finds the module of a custom device. Node can resolve an import only from the importing file, and `require.resolve`
// cannot see a package that exports nothing but ES modules, so `exports` is read here.
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { describeThrown } from "./device-types.ts";
import { resolvePath } from "./files.ts";
import { PlatformError } from "./mistake.ts";

const CONDITIONS = ["node", "import", "module-sync", "default"];
const PACKAGE_NAME = /^((?:@[^/]+\/)?[^/]+)(.*)$/;

/** The real path of the module that a path or a package's name stands for. Undefined for a name that is not found. */
export function findModule(specifier: string, folder: string): string | undefined {
  const typed = specifier.startsWith("file:///") ? fileURLToPath(specifier) : specifier;
  const isPath = isAbsolute(typed) || typed.startsWith(".");
  const [, name, subpath] = (!isPath && PACKAGE_NAME.exec(typed)) || [];
  const installed = name === undefined ? undefined : findPackage(name, folder);
  if (installed) return entryOf(installed, `.${subpath}`);

  const path = resolvePath(folder, typed);
  if (existsSync(path)) return statSync(path).isDirectory() ? entryOf(path, ".") : realpathSync(path);
  if (!isPath && !/\.[cm]?[jt]s$/.test(typed)) return undefined;
  throw new PlatformError(`module not found: ${JSON.stringify(specifier)} (looked for ${path})`);
}

function findPackage(name: string, folder: string): string | undefined {
  const candidate = join(folder, "node_modules", name);
  if (existsSync(candidate)) return candidate;
  return dirname(folder) === folder ? undefined : findPackage(name, dirname(folder));
}

function entryOf(folder: string, subpath: string): string {
  const manifest = join(folder, "package.json");
  const exported = readExports(manifest);
  if (exported === undefined) {
    try {
      return createRequire(manifest).resolve(subpath === "." ? "./" : subpath);
    } catch {
      const wanted = subpath === "." ? 'package.json whose "exports" or "main" names a file that exists' : subpath;
      throw new PlatformError(`the folder ${folder} has no ${wanted}`);
    }
  }
  const target = exportedAs(exported, subpath);
  if (target === undefined) throw new PlatformError(`${manifest} does not export "${subpath}" for import`);
  const file = join(folder, target);
  if (!existsSync(file)) throw new PlatformError(`${manifest} exports ${target}, which is missing; is it built?`);
  return realpathSync(file);
}

function readExports(manifest: string): unknown {
  if (!existsSync(manifest)) return undefined;
  try {
    return JSON.parse(readFileSync(manifest, "utf8").trim()).exports ?? undefined;
  } catch (error) {
    throw new PlatformError(`${manifest} cannot be read: ${describeThrown(error)}`);
  }
}

function exportedAs(exported: unknown, subpath: string): string | undefined {
  const hasSubpaths = typeof exported === "object" && Object.keys(exported ?? {})[0]?.startsWith(".");
  const table = (hasSubpaths ? exported : { ".": exported }) as Record<string, unknown>;
  if (Object.hasOwn(table, subpath)) return choose(table[subpath]);
  // The pattern with the longest fixed start wins.
  for (const pattern of Object.keys(table).sort((a, b) => b.indexOf("*") - a.indexOf("*") || b.length - a.length)) {
    const [start, end] = pattern.split("*");
    if (end === undefined || !subpath.startsWith(start) || !subpath.endsWith(end)) continue;
    return choose(table[pattern])?.replaceAll("*", subpath.slice(start.length, subpath.length - end.length));
  }
  return undefined;
}

function choose(target: unknown): string | undefined {
  if (typeof target === "string") return target;
  const choices = Object.entries(target ?? {}).filter(([key]) => Array.isArray(target) || CONDITIONS.includes(key));
  return choices.map(([, choice]) => choose(choice)).find((choice) => choice !== undefined);
}
