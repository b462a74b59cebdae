// Becomes dist/main.js, and the entry of each thread or process that runs cores. It is CommonJS and runs one bundle
// from a V8 code cache, since finding, linking and compiling ES modules takes longer than many runs do.
import { readdirSync, readFileSync } from "node:fs";
import { getPriority, setPriority } from "node:os";
import { basename, join } from "node:path";
import { Script } from "node:vm";
import { type Bundle, Host } from "./host.ts";
import { V8Flags } from "./v8-flags.ts";

/** At this niceness V8's four compiler threads together weigh about as much as one that simulates. */
const COMPILERS_NICENESS = 5;

/** They would otherwise crowd the simulation off a host with few processors. Only Linux gives threads priorities. */
function putCompilersLast(): void {
  try {
    const threads = readdirSync("/proc/self/task").map(Number);
    const niceness = Math.min(getPriority() + COMPILERS_NICENESS, 19);
    for (const thread of threads) if (thread !== process.pid) setPriority(thread, niceness);
  } catch {
    // It is only slower without.
  }
}

const isMain = basename(__filename) === "main.js";
if (process.platform === "linux" && isMain) putCompilersLast();
const flags = new V8Flags(isMain);
flags.tune();

/** Coverage and the checks have a cache of their own. A lone firmware file needs no YAML, and its cache loads 3 ms sooner. */
function kindOfCache([command, file = "", ...rest]: readonly string[]): string {
  if (!isMain || command !== "run") return "all";
  if ([file, ...rest].some((word) => /^--(coverage|profile|check-memory|races)\b/.test(word))) return "checks";
  return /^-|\.(ya?ml|json)$/i.test(file) ? "all" : "firmware";
}

const kind = kindOfCache(process.argv.slice(2));

/** V8 refuses a cache from another version or other flags, but cannot tell Node's patches to one version apart. */
export const cacheFile = join(__dirname, `bundle-${kind}-${process.version}-${process.arch}.cache`);

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cacheFile);
  } catch {
    return undefined;
  }
}

// The bundle is ASCII, and Latin-1 needs no decoding.
const filename = join(__dirname, "bundle.js");
export const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: readCache() });

const host = new Host(__filename, flags);
const bundle: Bundle = script.runInThisContext();
bundle(host, (id) => host.require(id), basename(__filename, ".js"));
