import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cannotWrite, UsageError } from "./errors.ts";

/** The build copies the examples next to the bundle. */
const EXAMPLES = fileURLToPath(new URL("examples", import.meta.url));

export const PLATFORM_FILE = "platform.yaml";

export function exampleFolder(name: string): string {
  const names = readdirSync(EXAMPLES, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? entry.name : [],
  );
  if (!names.includes(name)) throw new UsageError(`there is no example "${name}"; choose from: ${names.join(", ")}`);
  return join(EXAMPLES, name);
}

/** Copies an example into a folder, unless that would replace something. */
export function copyExample(name: string, destination: string): void {
  const source = exampleFolder(name);
  const taken = readdirSync(source).filter((file) => existsSync(join(destination, file)));
  if (taken.length > 0) {
    throw new UsageError(
      `${destination}: ${taken.join(", ")} already exist${taken.length > 1 ? "" : "s"} there; nothing was copied`,
    );
  }
  try {
    cpSync(source, destination, { recursive: true, force: false, errorOnExist: true });
  } catch (error) {
    throw cannotWrite(destination, error);
  }
}
