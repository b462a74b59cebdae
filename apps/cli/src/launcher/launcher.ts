// Becomes dist/main.js, and the entry of each thread or process that runs cores. It is CommonJS and runs one bundle
// from a V8 code cache, since finding, linking and compiling ES modules takes longer than many runs do.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Script } from "node:vm";
import { type Bundle, Host } from "./host.ts";

/**
 * Set before anything is compiled. The build's warm-up comes through here too, so the cache is made under the same
 * flags. The first flag adds about 3 ms to every start.
 */
const V8_FLAGS: string[] = [];

// Flags belong to the process, and must not change while another thread runs.
if (V8_FLAGS.length > 0 && require("node:worker_threads").isMainThread) {
  require("node:v8").setFlagsFromString(V8_FLAGS.join(" "));
}

/** V8 refuses a cache from another version or other flags, but cannot tell Node's patches to one version apart. */
export const cacheFile = join(__dirname, `bundle-${process.version}-${process.arch}.cache`);

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cacheFile);
  } catch {
    return undefined;
  }
}

const filename = join(__dirname, "bundle.js");
export const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: readCache() });

const host = new Host(__filename);
const bundle: Bundle = script.runInThisContext();
bundle(host, (id) => host.require(id), basename(__filename, ".js"));
