// Compiles users' TypeScript with esbuild, which is loaded only when there is some.
import { readFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, BuildOptions, Plugin } from "esbuild";
import { PlatformError } from "./mistake.ts";
import { SCRIPT_NAME, type Script, shown } from "./script.ts";
import { decodeText } from "./text.ts";

export const TYPESCRIPT = /\.[cm]?ts$/;

/** @internal Finds imports as Node does, which knows no "module" condition and reads no tsconfig.json. */
export const AS_NODE: BuildOptions = { platform: "node", conditions: [], mainFields: ["main"], tsconfigRaw: {} };

/** The text of a file in UTF-16 or UTF-32. Undefined for one in UTF-8. */
function wideText(path: string): string | undefined {
  const bytes = readFileSync(path);
  return bytes.subarray(0, 4).includes(0) ? decodeText(bytes, basename(path)) : undefined;
}

/** @internal esbuild itself reads only UTF-8. */
export const ANY_ENCODING: Plugin = {
  name: "encodings",
  setup({ onLoad }): void {
    onLoad({ filter: /\.([cm]?[jt]s|json)$/, namespace: "file" }, ({ path }) => {
      const contents = wideText(path);
      return contents === undefined ? undefined : { contents, loader: "default" };
    });
  },
};

/** Leaves JavaScript and add-ons to Node, so that a thread has one copy of each package, whoever imports it. */
const ONLY_TYPESCRIPT: Plugin = {
  name: "only-typescript",
  setup({ onResolve, resolve: find }): void {
    onResolve({ filter: /./ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (kind === "entry-point" || pluginData === ONLY_TYPESCRIPT.name) return undefined;
      const found = await find(path, { kind, importer, resolveDir, pluginData: ONLY_TYPESCRIPT.name });
      if (found.errors.length > 0 || found.external || !/\.([cm]?js|node)$/.test(found.path)) return undefined;
      return { path: kind.startsWith("require") ? found.path : pathToFileURL(found.path).href, external: true };
    });
  },
};

/** Gives each file of a bundle its own `import.meta`, by which it finds the data that lies beside it. */
const OWN_META: Plugin = {
  name: "own-meta",
  setup({ onLoad, esbuild }): void {
    onLoad({ filter: TYPESCRIPT, namespace: "file" }, async ({ path }) => {
      const text = wideText(path) ?? readFileSync(path, "utf8");
      if (!/import\s*\.\s*meta/.test(text)) return undefined;
      const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
      const define = Object.fromEntries(
        Object.entries(meta).map(([key, value]) => [`import.meta.${key}`, JSON.stringify(value)]),
      );
      // A file with a mistake is left to the bundler, which names the place.
      return esbuild.transform(text, { loader: "ts", define, sourcefile: basename(path), sourcemap: "inline" }).then(
        ({ code }) => ({ contents: code, loader: "ts" as const }),
        () => undefined,
      );
    });
  },
};

async function bundle(file: string, options: BuildOptions): Promise<Script> {
  const folder = dirname(file);
  const { build } = await import("esbuild");
  const { outputFiles = [], metafile } = await build({
    ...options,
    entryPoints: [file],
    absWorkingDir: folder,
    outfile: `${SCRIPT_NAME}.js`,
    bundle: true,
    target: "node20",
    sourcemap: "external",
    sourcesContent: false,
    plugins: [...(options.plugins ?? []), ANY_ENCODING],
    metafile: true,
    write: false,
    logLevel: "silent",
  }).catch((error: BuildFailure) => {
    const { location, text } = error.errors?.[0] ?? { text: error.message };
    const place = location
      ? `${shown(resolve(folder, location.file))}:${location.line}:${location.column + 1}`
      : shown(file);
    throw new PlatformError(`${place}: ${text}`);
  });
  const textOf = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? "";
  const files = Object.keys(metafile.inputs).map((input) => resolve(folder, input));
  return { file, files, code: textOf(".js"), sourceMap: textOf(".map") };
}

/**
 * Bundles a user's TypeScript or JavaScript as CommonJS, with all that it imports but the `provided` packages. The path is
 * absolute. Throws PlatformError.
 */
export function compileScript(file: string, provided: readonly string[]): Promise<Script> {
  const define = { "import.meta.url": JSON.stringify(pathToFileURL(file).href) };
  return bundle(file, { platform: "node", format: "cjs", external: [...provided], define });
}

/** Bundles a component's TypeScript and JSON files as one ES module, which can be imported from anywhere. */
export function compileModule(file: string): Promise<Script> {
  const js = `const require = (await import("node:module")).createRequire(${JSON.stringify(file)});`;
  return bundle(file, { ...AS_NODE, format: "esm", banner: { js }, plugins: [ONLY_TYPESCRIPT, OWN_META] });
}
