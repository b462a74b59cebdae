import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** One of a package's entries for code. */
export interface Entry {
  /** What a user imports, such as `@tandemsim/arm/m-profile`. */
  specifier: string;
  /** The whole path of its declaration file. */
  types: string;
}

export interface Package {
  /** From the top of the workspace. */
  folder: string;
  name: string;
  version: string;
  isLibrary: boolean;
  entries: Entry[];
}

export function readManifest(folder: string) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

export function publishedPackages(root = ROOT): Package[] {
  return ["packages", "apps"]
    .flatMap((group) => readdirSync(join(root, group)).map((name) => `${group}/${name}`))
    .filter((folder) => existsSync(join(root, folder, "package.json")))
    .map((folder) => {
      const { name, version, bin, exports } = readManifest(join(root, folder));
      const entries = Object.entries<{ types?: string }>(exports).flatMap(([path, { types }]) =>
        types ? { specifier: name + path.slice(1), types: join(root, folder, types) } : [],
      );
      return { folder, name, version, isLibrary: bin === undefined, entries };
    });
}

/** Returns what the program printed. If it fails, the error's message holds that. */
export function execute(cwd: string, program: string, ...args: string[]): string {
  try {
    return execFileSync(program, args, {
      cwd,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "pipe"],
      maxBuffer: 1 << 26,
    });
  } catch (error) {
    const { message, stdout } = error as Error & { stdout?: string };
    throw new Error(`${message}\n${stdout ?? ""}`.trim());
  }
}

/** The arguments with which `npx` runs the workspace's version of pnpm. */
export const PNPM: readonly string[] = ["--yes", readManifest(ROOT).packageManager];

/** Makes a repository of one commit from the checkout's files as they are now, committed or not. */
export function copyCheckout(destination: string): void {
  for (const file of execute(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")) {
    if (file !== "" && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(destination, file));
  }
  const settings = ["-c", "user.name=copy", "-c", "user.email=copy@example.invalid", "-c", "commit.gpgsign=false"];
  execute(destination, "git", "init", "--initial-branch=main");
  execute(destination, "git", "add", "--all");
  execute(destination, "git", ...settings, "commit", "--message=Copy the checkout");
}
