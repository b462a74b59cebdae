import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Plugin } from "esbuild";
import { ANY_ENCODING, AS_NODE } from "./compile.ts";
import { manifestsOf } from "./manifest.ts";

/** Passes over an import that is not installed, such as an optional one, and does not look into what is no script. */
const LENIENT: Plugin = {
  name: "lenient",
  setup({ onResolve, onLoad, resolve: find }): void {
    onResolve({ filter: /./ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (pluginData === LENIENT.name) return undefined;
      const { errors } = await find(path, { kind, importer, resolveDir, pluginData: LENIENT.name });
      return errors.length > 0 ? { path, external: true } : undefined;
    });
    onLoad({ filter: /\.\w+$/, namespace: "file" }, ({ path }) =>
      /\.[cm]?[jt]sx?$/.test(path) ? undefined : { contents: "module.exports = {};", loader: "js" },
    );
  },
};

/**
 * A module, all that it imports, and the manifests that tell Node how to load those. What it loads by a computed name
 * cannot be seen from here.
 */
export async function moduleFiles(module: string): Promise<string[]> {
  const folder = dirname(module);
  const { build } = await import("esbuild");
  const files = await build({
    ...AS_NODE,
    entryPoints: [module],
    absWorkingDir: folder,
    bundle: true,
    format: "esm",
    plugins: [LENIENT, ANY_ENCODING],
    metafile: true,
    write: false,
    logLevel: "silent",
  }).then(
    ({ metafile }) => Object.keys(metafile.inputs).map((input) => resolve(folder, input)),
    // Node has loaded it, so it only does something that a bundler cannot follow.
    () => [module],
  );
  return [...new Set(files.filter(existsSync).flatMap((file) => [file, ...manifestsOf(file)]))];
}
