// Joins the command and the packages in contents.ts into one script, from their sources.
import { isAscii } from "node:buffer";
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, relative } from "node:path";
import { build, type Metafile, type Plugin } from "esbuild";
import { SCOPE, SECOND_ENTRIES } from "../imports/rules.ts";
import { BUNDLED, copyLicence, ENTRIES, folderOf, ROOT } from "./contents.ts";
import { rewriteModule } from "./rewrite.ts";

/** The bundle's own top level, which exists only here. */
const START = "start.js";

type Graph = Metafile["inputs"];

function fromRoot(path: string): string {
  return relative(ROOT, path).replaceAll("\\", "/");
}

function inlinedBy(folder: string): string[] {
  return JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8")).inlineDependencies ?? [];
}

/** The ids of our unbundled packages that a module imports, itself or through others, as it is initialised. */
function needsOf(graph: Graph, file: string): string[] {
  const reached = new Set([file]);
  for (const each of reached) {
    for (const { path, kind } of graph[each]?.imports ?? []) if (kind !== "dynamic-import") reached.add(path);
  }
  return [...reached].filter((id) => !(id in graph) && id.split(">").at(-1)?.startsWith(SCOPE));
}

function rewrite(graph: Graph, file: string, text: string): string {
  return rewriteModule(file, text, (specifier) => {
    const imports = graph[file]?.imports ?? [];
    const target = imports.find(({ original, path }) => original === specifier || path.endsWith(`>${specifier}`));
    return target ? needsOf(graph, target.path) : [];
  });
}

function linker(graph: Graph): Plugin {
  return {
    name: "linker",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^[^.]/ }, ({ path, importer }) => {
        if (isBuiltin(path)) return { path: path.replace(/^(node:)?/, "node:"), external: true };
        const folder = folderOf(fromRoot(importer));
        if (folder === undefined || inlinedBy(folder).some((name) => `${path}/`.startsWith(`${name}/`)))
          return undefined;
        const [, name, entry = "index"] = path.split("/");
        const target = `packages/${name}`;
        if (path.startsWith(SCOPE) && (target in BUNDLED || SECOND_ENTRIES.includes(path)))
          return { path: join(ROOT, target, `src/${entry}.ts`), sideEffects: false };
        return { path: `${BUNDLED[folder]}>${path}`, external: true };
      });
      onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const text = readFileSync(path, "utf8");
        const file = fromRoot(path);
        const isPlain = !/\bimport[.(]|"#/.test(text) && !Object.values(ENTRIES).includes(file);
        return { contents: isPlain ? text : rewrite(graph, file, text), loader: "ts" };
      });
    },
  };
}

async function link(outfile: string, graph: Graph, write: boolean): Promise<Graph> {
  const starts = Object.entries(ENTRIES).map(([name, file]) => `if ($entry === "${name}") import("./${file}");`);
  const { metafile } = await build({
    stdin: { contents: rewrite(graph, START, starts.join("\n")), sourcefile: START, resolveDir: ROOT },
    absWorkingDir: ROOT,
    outfile,
    write,
    bundle: true,
    format: "cjs",
    platform: "neutral",
    target: "node20",
    // Leaves `require` where an unbundled package is imported dynamically.
    supported: { "dynamic-import": false },
    banner: { js: '(function ($host, require, $entry) { "use strict"; const { performance } = $host;' },
    footer: { js: "})" },
    plugins: [linker(graph)],
    minifyWhitespace: true,
    minifySyntax: true,
    // Short names load 2 ms sooner, and spoil a profile.
    minifyIdentifiers: process.env.TANDEMSIM_DEBUG === undefined,
    lineLimit: 200,
    legalComments: "none",
    sourcemap: write,
    metafile: true,
    logLevel: write ? "warning" : "error",
  });
  return metafile.inputs;
}

export async function bundleCommand(dist: string): Promise<void> {
  const outfile = join(dist, "bundle.js");
  // The first pass only finds out what imports what.
  await link(outfile, await link(outfile, {}, false), true);
  // esbuild escapes other characters everywhere but in regular expressions and raw strings.
  if (!isAscii(readFileSync(outfile))) throw new Error("the bundle must be ASCII, since it is read as Latin-1");
  for (const folder of Object.keys(BUNDLED)) {
    for (const name of inlinedBy(folder)) copyLicence(join(ROOT, folder, "node_modules", name), dist);
  }
}
