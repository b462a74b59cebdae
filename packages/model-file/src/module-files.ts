import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Plugin } from "esbuild";
import { ANY_ENCODING, AS_NODE } from "./compile.ts";
import { manifestsOf } from "./manifest.ts";

const SCRIPT = /\.[cm]?[jt]sx?$/;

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
      SCRIPT.test(path) ? undefined : { contents: "module.exports = {};", loader: "js" },
    );
  },
};

/** The literal names that a text gives to the functions that `createRequire` has made, which a bundler does not follow. */
function requiredIn(text: string): string[] {
  const names = [...text.matchAll(/\b(\w+)\s*=\s*(?:\w+\.)?createRequire\(/g)].map(([, name]) => `\\b${name}`);
  const callees = [...names, "createRequire\\([^()]*\\)"].join("|");
  const call = new RegExp(`(?:${callees})\\(\\s*["']([^"'\\n]+)["']\\s*\\)`, "g");
  return [...text.matchAll(call)].map(([, name]) => name);
}

/** Adds each file to `files` as it is loaded, so that the list is whole even if no bundle can be made of them. */
function recorder(files: Set<string>): Plugin {
  return {
    name: "recorder",
    setup({ onLoad, resolve: find }): void {
      onLoad({ filter: /./, namespace: "file" }, async ({ path }) => {
        files.add(path);
        const text = SCRIPT.test(path) ? readFileSync(path, "utf8") : "";
        if (!text.includes("createRequire")) return undefined;
        const options = { kind: "require-call", importer: path, resolveDir: dirname(path) } as const;
        const found = await Promise.all(requiredIn(text).map((name) => find(name, options)));
        const imports = found.filter((each) => !each.external).map((each) => `import(${JSON.stringify(each.path)});`);
        return { contents: [text, ";", ...imports].join("\n"), loader: "default" };
      });
    },
  };
}

/**
 * A module, all that it imports, and the manifests that tell Node how to load those. What it loads by a computed name
 * cannot be seen from here.
 */
export async function moduleFiles(module: string): Promise<string[]> {
  const { build } = await import("esbuild");
  const files = new Set<string>();
  const scan = (format: "esm" | "cjs"): Promise<boolean> =>
    build({
      ...AS_NODE,
      entryPoints: [module],
      absWorkingDir: dirname(module),
      bundle: true,
      format,
      plugins: [recorder(files), LENIENT, ANY_ENCODING],
      write: false,
      logLevel: "silent",
    }).then(
      () => true,
      () => false,
    );
  // Node takes a mixture that neither format does: only one has top-level await, and only the other has sloppy mode.
  if (!(await scan("esm"))) await scan("cjs");
  // Files are loaded in parallel, and so in no fixed order.
  const sorted = files.size > 0 ? [...files].sort() : [module];
  return [...new Set(sorted.flatMap((file) => [file, ...manifestsOf(file)]))];
}
