import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type BuildFailure, build } from "esbuild";
import { PlatformError } from "../platform/mistake.ts";
import { type Provided, SCRIPT_NAME, type Script, shown } from "./script.ts";

/** Bundles a user's TypeScript or JavaScript. The path is absolute. */
export async function compileScript(file: string, provided: Provided): Promise<Script> {
  const folder = dirname(file);
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    absWorkingDir: folder,
    outfile: `${SCRIPT_NAME}.js`,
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
  const files = Object.keys(metafile.inputs).map((input) => resolve(folder, input));
  return { file, files, code: textOf(".js"), sourceMap: textOf(".map") };
}
