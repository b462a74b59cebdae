// Finds a user's module. Node can resolve an import only from the importing file, and `require.resolve` cannot
// see a package that exports nothing but ES modules.

import { existsSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Exports, resolve } from "resolve.exports";
import { resolvePath } from "./files.ts";
import { readManifest } from "./manifest.ts";
import { PlatformError } from "./mistake.ts";
import { checkRange, splitRange } from "./ranges.ts";

const PACKAGE_NAME = /^((?:@[^/]+\/)?[^/]+)(.*)$/;

/**
 * The real path of the module that a path or a package's name stands for. Undefined for a name that is not found. A package
 * may have a range of versions, as in `name@^1.2` or `@scope/name@^1.2/subpath`. Throws PlatformError.
 */
export function findModule(specifier: string, folder: string): string | undefined {
  const typed = specifier.startsWith("file:///") ? fileURLToPath(specifier) : specifier;
  const ranged = splitRange(typed);
  if (ranged === undefined) return findPlain(typed, folder, specifier);
  // A file may have an `@` in its name, and so may a folder above it.
  let failure: unknown;
  try {
    const literal = findPlain(typed, folder, specifier);
    if (literal !== undefined) return literal;
  } catch (error) {
    failure = error;
  }
  const { plain, range } = ranged;
  const [name = plain] = packageNameIn(plain);
  const path = resolvePath(folder, plain);
  const home = (isPath(plain) ? undefined : findPackage(name, folder)) ?? (existsSync(path) ? path : undefined);
  if (home === undefined) {
    if (isPath(plain) || existsSync(resolvePath(folder, typed))) throw failure;
    throw new PlatformError(`${name}@${range} is asked for, but no such package is installed for ${folder}`);
  }
  if (!statSync(home).isDirectory())
    throw new PlatformError(`${plain} is a file, and only a package has a version; leave out "@${range}"`);
  checkRange(name, range, home);
  return findPlain(plain, folder, specifier);
}

function isPath(typed: string): boolean {
  return isAbsolute(typed) || typed.startsWith(".");
}

/** Empty for a path. */
function packageNameIn(typed: string): [name?: string, subpath?: string] {
  const [, name, subpath] = (!isPath(typed) && PACKAGE_NAME.exec(typed)) || [];
  return [name, subpath];
}

function findPlain(typed: string, folder: string, specifier: string): string | undefined {
  const [name, subpath] = packageNameIn(typed);
  const installed = name === undefined ? undefined : findPackage(name, folder);
  if (installed) return entryOf(installed, `.${subpath}`);

  const path = resolvePath(folder, typed);
  if (existsSync(path)) return statSync(path).isDirectory() ? entryOf(path, ".") : realpathSync(path);
  if (!isPath(typed) && !/\.[cm]?[jt]s$/.test(typed)) return undefined;
  throw new PlatformError(`module not found: ${JSON.stringify(specifier)} (looked for ${path})`);
}

function findPackage(name: string, folder: string): string | undefined {
  const candidate = join(folder, "node_modules", name);
  if (existsSync(candidate)) return candidate;
  return dirname(folder) === folder ? undefined : findPackage(name, dirname(folder));
}

/** The real path of what a package gives for a subpath, such as `.`. Throws PlatformError. */
export function entryOf(folder: string, subpath: string): string {
  const manifest = join(folder, "package.json");
  const { exports } = readManifest(manifest);
  if (exports === undefined) {
    try {
      return createRequire(manifest).resolve(subpath === "." ? "./" : subpath);
    } catch {
      const wanted = subpath === "." ? 'package.json whose "exports" or "main" names a file that exists' : subpath;
      throw new PlatformError(`the folder ${folder} has no ${wanted}`);
    }
  }
  const target = exportedAs(exports, subpath);
  if (target === undefined) throw new PlatformError(`${manifest} does not export "${subpath}" for import`);
  const file = join(folder, target);
  if (!existsSync(file)) throw new PlatformError(`${manifest} exports ${target}, which is missing; is it built?`);
  return realpathSync(file);
}

function exportedAs(exports: Exports, subpath: string): string | undefined {
  try {
    return resolve({ name: "\0", exports }, subpath, { conditions: ["module-sync"] })?.[0];
  } catch {
    return undefined;
  }
}
