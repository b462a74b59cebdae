// Builds the command: one bundle, a launcher for each of its entries, and V8's code cache for it.
import { spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { bundleCommand } from "./bundle.ts";
import { ENTRIES, ROOT } from "./contents.ts";

const LIMIT_REACHED = 124;

/**
 * A cache holds the functions that these runs call. Each adds to the one that the launcher chooses for it. Those with a limit
 * are quiet, which keeps the post-mortem out of the caches.
 */
const WARM_UPS = [
  "run examples/primes/platform.yaml --threads 1 -- 20000",
  "run examples/jpeg/platform.yaml --threads 1 --max-cycles 3000000 --dir SCRATCH --quiet",
  "run --board versatilepb examples/rtos/rtos.elf --max-cycles 1000000 --quiet",
  "run examples/rtos/rtos.elf --board versatilepb --max-cycles 1000000 --quiet",
  "run examples/jpeg/jpeg.elf --board versatilepb --max-cycles 1000000 --dir SCRATCH --quiet",
  "run examples/harts/harts.elf --board virt",
  "run examples/harts/harts.elf --board virt --cores 2 --threads 1",
  "run examples/pendsv/pendsv.elf",
  "run examples/duo/platform.yaml --threads 1",
  "run examples/pendsv/pendsv.elf --coverage SCRATCH/lcov.info --check-memory",
  "run examples/harts/harts.elf --board virt --cores 2 --threads 1 --coverage SCRATCH/lcov.info --races",
  "run examples/primes/platform.yaml --threads 1 --coverage SCRATCH/lcov.info --profile -- 20000",
];

/** Runs the launcher that is its first argument, as Node would, and saves the cache however the run ends. */
const WARM_UP = `
  const { cacheFile, script } = require(process.argv[1]);
  process.execArgv = [];
  process.on("exit", () => require("node:fs").writeFileSync(cacheFile, script.createCachedData()));`;

async function buildLaunchers(dist: string): Promise<void> {
  const source = join(ROOT, "apps/cli/src/launcher/launcher.ts");
  await build({
    entryPoints: Object.keys(ENTRIES).map((name) => ({ in: source, out: name })),
    outdir: dist,
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    banner: { js: "#!/usr/bin/env node" },
    sourcemap: true,
    logLevel: "warning",
  });
  chmodSync(join(dist, "main.js"), 0o755);
  writeFileSync(join(dist, "package.json"), '{ "type": "commonjs" }\n');
}

function warmUp(dist: string): void {
  const scratch = mkdtempSync(join(tmpdir(), "tandemsim-warm-up-"));
  for (const line of WARM_UPS) {
    const words = line.split(" ").map((word) => word.replace("SCRATCH", () => scratch));
    const args = ["--eval", WARM_UP, join(dist, "main.js"), ...words];
    // Node's options may hold V8 flags, which users will not have.
    const env = { ...process.env, NODE_OPTIONS: undefined };
    const { status, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, env, input: "", encoding: "utf8" });
    if (status !== 0 && status !== LIMIT_REACHED) console.warn(`The warm-up "${line}" failed:\n${stderr}`);
  }
  rmSync(scratch, { recursive: true, force: true });
}

export async function buildCommand(dist: string): Promise<void> {
  await Promise.all([bundleCommand(dist), buildLaunchers(dist)]);
  warmUp(dist);
}
