import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cannotWrite, UsageError } from "./errors.ts";
import { adaptedFiles } from "./example-package.ts";

/** The build copies the examples next to the bundle. */
const examplesFolder = (): string => fileURLToPath(new URL("examples", import.meta.url));

/** The folder of start-up code and helpers that several examples are built on. It is not an example itself. */
const RUNTIME = "runtime";

export const PLATFORM_FILE = "platform.yaml";

/** An example that has this script builds and runs through it. */
const BOOT_SCRIPT = "boot.sh";

/** The command for each example that is no platform, by the name of its file. */
const COMMANDS = { "model.yaml": "kpn", "model.ts": "warp", "system.yaml": "sdf" };

export function exampleFolder(name: string): string {
  const names = readdirSync(examplesFolder(), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() && entry.name !== RUNTIME ? entry.name : [],
  );
  if (!names.includes(name)) throw new UsageError(`there is no example "${name}"; choose from: ${names.join(", ")}`);
  return join(examplesFolder(), name);
}

function usesRuntime(folder: string): boolean {
  const makefile = join(folder, "Makefile");
  return existsSync(makefile) && readFileSync(makefile, "utf8").includes("runtime.mk");
}

/** What to type to run a copy. A foreign simulator is a program for the host, and some firmware has the C library in it, so neither comes built. */
export function commandToRun(example: string, copy: string): string {
  if (existsSync(join(exampleFolder(example), BOOT_SCRIPT))) return `sh ${join(copy, BOOT_SCRIPT)}`;
  const other = Object.entries(COMMANDS).find(([file]) => existsSync(join(exampleFolder(example), file)));
  if (other) return `tandemsim ${other[1]} ${join(copy, other[0])}`;
  const platform = join(copy, PLATFORM_FILE);
  const text = existsSync(platform) ? readFileSync(platform, "utf8") : "";
  const firmware = /firmware: ([\w.-]+)/.exec(text)?.[1];
  const needsMake = /^simulators:/m.test(text) || (firmware !== undefined && !existsSync(join(copy, firmware)));
  // A platform that names TypeScript sources runs with nothing installed.
  const needsInstall = !/type: \S+\.ts\b/.test(text) && existsSync(join(exampleFolder(example), "package.json"));
  const build = needsMake ? `make -C ${copy} && ` : needsInstall ? `npm install --prefix ${copy} && ` : "";
  return `${build}tandemsim run ${platform}`;
}

/** Where each entry of a copy comes from, by name. An example's own files, such as its README, hide the runtime's. */
function contentsOf(folder: string): Map<string, string> {
  const folders = usesRuntime(folder) ? [join(examplesFolder(), RUNTIME), folder] : [folder];
  return new Map(folders.flatMap((parent) => readdirSync(parent).map((file) => [file, join(parent, file)] as const)));
}

/** Copies an example into a folder, with all that it needs to build, unless that would replace something. */
export function copyExample(name: string, destination: string): void {
  const contents = contentsOf(exampleFolder(name));
  const taken = [...contents.keys()].filter((file) => existsSync(join(destination, file))).sort();
  if (taken.length > 0) {
    throw new UsageError(
      `${destination}: ${taken.join(", ")} already exist${taken.length > 1 ? "" : "s"} there; nothing was copied`,
    );
  }
  try {
    mkdirSync(destination, { recursive: true });
    const adapted = adaptedFiles(exampleFolder(name), destination);
    for (const [file, source] of contents) {
      const text = adapted.get(file);
      if (text !== undefined) writeFileSync(join(destination, file), text, { flag: "wx" });
      else cpSync(source, join(destination, file), { recursive: true, force: false, errorOnExist: true });
    }
  } catch (error) {
    throw cannotWrite(destination, error);
  }
}
