import { existsSync, realpathSync } from "node:fs";
import { relative, sep } from "node:path";
import { packageOf } from "./manifest.ts";
import { entryOf } from "./modules.ts";

/** Where a component has come from, in words that are the same on every host. */
export interface Origin {
  /** Its package's name. A file of the model's own project goes by its path from the model, which starts with a dot. */
  readonly name: string;
  /** Its package's version. A file has none. */
  readonly version?: string;
  /** Its path in its package, unless it is the main entry. */
  readonly file?: string;
}

function pathFrom(folder: string, file: string): string {
  return relative(folder, file).replaceAll(sep, "/");
}

function isMainEntry(file: string, folder: string): boolean {
  try {
    return entryOf(folder, ".") === file;
  } catch {
    return false;
  }
}

/** For a file that `findModule` has given. `folder` is the model's. */
export function originOf(file: string, folder: string): Origin {
  const from = existsSync(folder) ? realpathSync(folder) : folder;
  const local = { name: pathFrom(from, file).replace(/^(?!\.\.\/)/, "./") };
  const owner = packageOf(file);
  if (owner === undefined) return local;
  const named = { name: owner.name, ...(owner.version !== undefined && { version: owner.version }) };
  if (isMainEntry(file, owner.folder)) return named;
  const isOwnProject =
    `${from}${sep}`.startsWith(owner.folder + sep) && !owner.folder.split(sep).includes("node_modules");
  return isOwnProject ? local : { ...named, file: pathFrom(owner.folder, file) };
}
