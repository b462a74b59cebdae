// Builds the package in the current folder into its dist/. The manifest says what there is to build.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { builtinModules, createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { BUNDLED, copyLicence } from "./command/contents.ts";

interface Manifest {
  name: string;
  bin?: Record<string, string>;
  exports: Record<string, string | { default: string }>;
  imports?: Record<string, string>;
  dependencies?: Record<string, string>;
  /** Dependencies to copy into the bundle, because loading their many small files would slow start-up. */
  inlineDependencies?: string[];
  /** The entry of a script for web pages, which becomes `dist/browser.js`. */
  browserScript?: string;
}

const TYPES = "dist/types";

/** Each output `dist/NAME.js` is bundled from `src/NAME.ts`. */
async function bundle(outputs: string[], { dependencies = {}, inlineDependencies = [] }: Manifest): Promise<void> {
  const external = Object.keys(dependencies).filter((name) => !inlineDependencies.includes(name));
  await build({
    entryPoints: outputs.map((output) => `src/${basename(output, ".js")}.ts`),
    outdir: "dist",
    bundle: true,
    // Keeps what is behind a dynamic import, and its dependencies, off the start-up path.
    splitting: true,
    external: [...external, ...builtinModules, "node:*", "#*"],
    format: "esm",
    // Picks the ES modules of an inlined dependency, which can be tree-shaken, over its CommonJS build for Node.
    platform: "neutral",
    target: "node20",
    sourcemap: true,
    logLevel: "warning",
  });
  for (const name of inlineDependencies) copyLicence(`node_modules/${name}`, "dist");
}

/** The script is copied into pages whole, so it carries the licences of the libraries in it. */
async function bundleForBrowser(entry: string): Promise<void> {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "iife",
    target: "es2022",
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  const libraries = Object.keys(metafile.inputs).flatMap(
    (file) => file.match(/.*node_modules\/(@.+?\/)?[^/]+/)?.[0] ?? [],
  );
  const notices = [...new Set(libraries)].sort().flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => /^(licenses.)?(LICENSE|NOTICE)/.test(name))
      .sort()
      .map((name) => `${basename(folder)}: ${basename(name)}\n\n${readFileSync(join(folder, name), "utf8")}`),
  );
  // An HTML parser drops carriage returns, which would change the script's hash.
  const licences = notices.join("\n\n").replaceAll("\r", "").replaceAll("*/", "* /");
  writeFileSync("dist/browser.js", `/*!\n${licences}\n*/\n${outputFiles[0].text}`);
}

function emitDeclarations(): void {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  // `npm run lint` checks the types of the whole workspace at once.
  const flags = ["--noCheck", "--noEmit", "false", "--declaration", "--emitDeclarationOnly"];
  execFileSync(process.execPath, [tsc, ...flags, "--rootDir", "src", "--outDir", TYPES], { stdio: "inherit" });

  for (const name of readdirSync(TYPES, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".d.ts")) continue;
    const file = join(TYPES, name);
    // The bundle exports real enum objects, and users of `isolatedModules` cannot import an ambient const enum.
    const text = readFileSync(file, "utf8").replaceAll("declare const enum", "declare enum");
    // A user's own settings may leave out the library that declares WebAssembly.
    const reference = /\bWebAssembly\.\w/.test(text) ? '/// <reference lib="dom" />\n' : "";
    writeFileSync(file, reference + text);
  }
}

/** A copy of an example must build alone, so it gets these headers. */
const EXAMPLE_HEADERS = {
  systemc: ["packages/prototype/include/tandemsim.h", "packages/link/include/tandemsim_link.h"],
  mjpeg: ["packages/sesame/include/tandemsim_shadow.h"],
};

/** A SystemC model built for this host stays behind. */
function copyExamples(): void {
  const root = fileURLToPath(new URL("..", import.meta.url));
  const model = join(root, "examples/systemc/model");
  // The images that `make` leaves in smp have the C library in them, and are not ours to ship.
  const isBuilt = (path: string): boolean =>
    path === model || /[\\/]examples[\\/]smp[\\/](.*\.elf$|\.built-for-)/.test(path);
  cpSync(join(root, "examples"), "dist/examples", { recursive: true, filter: (path) => !isBuilt(path) });
  for (const [example, headers] of Object.entries(EXAMPLE_HEADERS)) {
    for (const header of headers) cpSync(join(root, header), join("dist/examples", example, basename(header)));
  }
}

async function buildLibrary(manifest: Manifest): Promise<void> {
  const entries = Object.values(manifest.exports).flatMap((entry) => (typeof entry === "string" ? [] : entry.default));
  await bundle([...entries, ...Object.values(manifest.imports ?? {})], manifest);
  if (manifest.browserScript) await bundleForBrowser(manifest.browserScript);
  emitDeclarations();
  // nx knows this, and someone who builds one package by hand may not.
  if (`packages/${basename(resolve())}` in BUNDLED && !process.env.NX_TASK_TARGET_PROJECT) {
    console.error(`The command has its own copy of ${manifest.name}: build apps/cli too.`);
  }
}

async function buildApp(): Promise<void> {
  const { buildCommand } = await import("./command/build-command.ts");
  copyExamples();
  await buildCommand(resolve("dist"));
}

const manifest = JSON.parse(readFileSync("package.json", "utf8")) as Manifest;

rmSync("dist", { recursive: true, force: true });
try {
  await (manifest.bin ? buildApp() : buildLibrary(manifest));
} catch (error) {
  // esbuild and tsc have printed the details, and a stack trace would bury them.
  console.error(`${manifest.name}: ${(error as Error).message.split("\n")[0]}`);
  process.exit(1);
}
