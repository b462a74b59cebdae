// Turns a user's TypeScript into something to call. It is evaluated afresh for each run, and nothing is cached.
import { createRequire, SourceMap } from "node:module";
import { dirname, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { type BuildFailure, build } from "esbuild";
import { PlatformError } from "../platform/mistake.ts";

export interface CompiledModule {
  /** The files that went into it. */
  readonly files: readonly string[];
  evaluate(): Record<string, unknown>;
  /** FILE:LINE:COLUMN of the innermost call in the module on an error's stack. */
  placeOf(error: unknown): string | undefined;
}

const SCRIPT = "tandemsim-module";

function shown(file: string): string {
  const path = relative(".", file);
  return path.startsWith("..") ? file : path;
}

/** `provided` are modules that it gets from us, so that it runs in a folder where nothing is installed. */
export async function compileModule(file: string, provided: Readonly<Record<string, object>>): Promise<CompiledModule> {
  const folder = dirname(file);
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    absWorkingDir: folder,
    outfile: `${SCRIPT}.js`,
    bundle: true,
    external: Object.keys(provided),
    platform: "node",
    format: "cjs",
    target: "node20",
    define: { "import.meta.url": JSON.stringify(pathToFileURL(file).href) },
    sourcemap: "external",
    sourcesContent: false,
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
  const body = compileFunction(`"use strict";${textOf(".js")}`, ["module", "exports", "require"], { filename: SCRIPT });
  const require = createRequire(file);
  return {
    files: Object.keys(metafile.inputs).map((input) => resolve(folder, input)),
    evaluate: () => {
      const module = { exports: {} };
      body(module, module.exports, (name: string) => (Object.hasOwn(provided, name) ? provided[name] : require(name)));
      return module.exports;
    },
    placeOf: (error) => {
      const [, line, column] = new RegExp(`${SCRIPT}:(\\d+):(\\d+)`).exec((error as Error)?.stack ?? "") ?? [];
      if (line === undefined) return undefined;
      const entry = new SourceMap(JSON.parse(textOf(".map"))).findEntry(Number(line) - 1, Number(column) - 1);
      if (!("originalSource" in entry)) return undefined;
      return `${shown(resolve(folder, entry.originalSource))}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
    },
  };
}
