// Loads a user's module. TypeScript is compiled on every Node, so that it means the same on each.
import { fileURLToPath } from "node:url";
import { compileModule, TYPESCRIPT } from "./compile.ts";
import { describeThrown, PlatformError } from "./mistake.ts";
import { importScript } from "./script.ts";

/** By file URL. As with Node's own modules, a thread evaluates each once. */
const compiled = new Map<string, Promise<unknown>>();

function importTypeScript(url: string): Promise<unknown> {
  const known = compiled.get(url);
  if (known) return known;
  const loading = compileModule(fileURLToPath(url)).then(importScript);
  compiled.set(url, loading);
  // A file that has been put right gets another try.
  loading.catch(() => compiled.delete(url));
  return loading;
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
