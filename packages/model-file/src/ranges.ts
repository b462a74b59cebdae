// `package@range`, with npm's meaning of a range.
import { createRequire } from "node:module";
import { join } from "node:path";
import { readManifest } from "./manifest.ts";
import { PlatformError } from "./mistake.ts";

/** The `@` of a scope starts a name or follows a slash, and that of a range does neither. */
const WITH_RANGE = /^(.*?[^/\\])@([^/@]+)(\/.*)?$/s;

export interface Ranged {
  /** The specifier without its range. */
  readonly plain: string;
  readonly range: string;
}

/** Takes `name@range`, `name@range/subpath` and `name/subpath@range`. Undefined if there is no range. */
export function splitRange(specifier: string): Ranged | undefined {
  const [, before, range, after = ""] = WITH_RANGE.exec(specifier) ?? [];
  return range === undefined ? undefined : { plain: before + after, range: range.trim() };
}

/** Throws PlatformError unless the package in `folder` is in the range. `name` is what the user has called it. */
export function checkRange(name: string, range: string, folder: string): void {
  // Not an import, so that a model with no range does not wait for it.
  const semver: typeof import("semver") = createRequire(import.meta.url)("semver");
  if (semver.validRange(range) === null)
    throw new PlatformError(`"${range}" is not a range of versions, such as ^1.2.0, ~1.2, 1.x or ">=1.2 <3"`);
  const { version } = readManifest(join(folder, "package.json"));
  const asked = `${name}@${range} is asked for`;
  if (version === undefined) throw new PlatformError(`${asked}, but ${folder} has no package.json with a "version"`);
  // As for npm, `*` takes a prerelease too.
  if (range === "*" || semver.satisfies(version, range)) return;
  const isKeptOut = semver.satisfies(version, range, { includePrerelease: true });
  const hint = isKeptOut ? "; a prerelease fits only a range that names a prerelease of the same version" : "";
  throw new PlatformError(`${asked}, but version ${version} is installed, in ${folder}${hint}`);
}
