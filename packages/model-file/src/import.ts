// Loads a user's module. TypeScript is compiled on every Node, so that it means the same on each.
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compileModule, TYPESCRIPT } from "./compile.ts";
import { describeThrown, PlatformError } from "./mistake.ts";
import { importScript } from "./script.ts";

interface Loaded {
  readonly exports: unknown;
  /** The contents of the files that it was compiled from, by their paths. */
  readonly sources: ReadonlyMap<string, Buffer>;
}

/** By file URL. A thread evaluates each once, and again after an edit, since a new thread would see that edit. */
const compiled = new Map<string, Promise<Loaded>>();

async function load(url: string): Promise<Loaded> {
  const script = await compileModule(fileURLToPath(url));
  const sources = new Map(script.files.filter(existsSync).map((file) => [file, readFileSync(file)]));
  return { exports: await importScript(script), sources };
}

function isCurrent({ sources }: Loaded): boolean {
  return [...sources].every(([file, bytes]) => existsSync(file) && readFileSync(file).equals(bytes));
}

async function importTypeScript(url: string): Promise<unknown> {
  const again = (): Promise<Loaded> => load(url);
  // A file that has failed, and may have been put right, gets another try.
  const loading = compiled.get(url)?.then((known) => (isCurrent(known) ? known : again()), again) ?? again();
  compiled.set(url, loading);
  return (await loading).exports;
}

function causeOf(error: unknown): string {
  if (error instanceof PlatformError) return error.message;
  const text = describeThrown(error).replace(/data:text\/javascript;base64,[\w+/=#-]+/g, "the compiled module");
  const isUncompiled = (error as { code?: string })?.code === "ERR_UNKNOWN_FILE_EXTENSION" && TYPESCRIPT.test(text);
  return isUncompiled ? `${text}; only a TypeScript file can import TypeScript` : text;
}

/** The default export of the module at a file URL. `wanted` is what that should be, as in "a device type". */
export async function importDefault(url: string, wanted: string): Promise<unknown> {
  const file = fileURLToPath(url);
  let exported: { default?: { __esModule?: boolean; default?: unknown } };
  try {
    exported = await (TYPESCRIPT.test(file) ? importTypeScript(url) : import(url));
  } catch (error) {
    throw new PlatformError(`the module ${file} could not be loaded: ${causeOf(error)}`, { cause: error });
  }
  // A compiler's CommonJS output keeps the default export one level down.
  const value = exported.default?.__esModule ? exported.default.default : exported.default;
  if (value === undefined) throw new PlatformError(`the module ${file} has no default export; export ${wanted}`);
  return value;
}
