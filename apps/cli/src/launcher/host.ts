import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Worker } from "node:worker_threads";
import type { V8Flags } from "./v8-flags.ts";

/** Starts the entry of this name. */
export type Bundle = (host: Host, require: (id: string) => unknown, entry: string) => void;

/** Each of these takes up to 2 ms to load, and many runs use none. The bundle looks up an import at each use. */
const SLOW_TO_LOAD = /^node:(child_process|crypto|module|stream|tty|v8|worker_threads|zlib)$/;

/**
 * Gives the bundle what its code had as ES modules. An id is a chain of imports from the command, such as
 * `@tandemsim/prototype>@tandemsim/kernel`, so that each package finds the copy that was installed for it.
 */
export class Host {
  private readonly loaded = new Map<string, unknown>();

  /** Stands in for the global of this name, whose first use loads several of Node's modules. */
  readonly performance = { now: (): number => 1000 * process.uptime() };

  constructor(
    private readonly launcher: string,
    private readonly flags: V8Flags,
  ) {}

  /** A script from a code cache cannot call `import()` itself. */
  import(url: string): Promise<unknown> {
    return import(url);
  }

  /** Imports ES modules, so that the code that is about to be initialised can `require` them. */
  async preload(ids: string[]): Promise<void> {
    const missing = ids.filter((id) => !this.loaded.has(id));
    if (missing.length === 0) return;
    const release = this.flags.hold();
    await Promise.all(missing.map(async (id) => this.loaded.set(id, await import(this.urlOf(id))))).finally(release);
  }

  require(id: string): unknown {
    if (id === "node:process") return process;
    if (SLOW_TO_LOAD.test(id)) return new Proxy({}, { get: (_, name) => Reflect.get(this.builtin(id), name) });
    return this.loaded.get(id) ?? require(id.startsWith("node:") ? id : this.pathOf(id));
  }

  /** The `import.meta` of a bundled package. The command's own id is empty. */
  meta(id: string): Pick<ImportMeta, "url" | "resolve"> {
    return { url: this.urlOf(id), resolve: (specifier) => this.urlOf(`${id}>${specifier}`) };
  }

  /** The path of the launcher for another of the bundle's entries. */
  entry(name: string): string {
    return join(dirname(this.launcher), `${name}.js`);
  }

  private builtin(id: string): object {
    if (!this.loaded.has(id)) {
      const release = this.flags.hold();
      const module = require(id);
      this.loaded.set(
        id,
        id === "node:worker_threads" ? { ...module, Worker: this.holdingWorker(module.Worker) } : module,
      );
      release();
    }
    return this.loaded.get(id) as object;
  }

  /** A thread loads Node's modules as it starts, which takes 25 ms longer under other flags than the usual ones. */
  private holdingWorker(Base: typeof Worker): typeof Worker {
    const { flags } = this;
    return class extends Base {
      constructor(...args: ConstructorParameters<typeof Worker>) {
        const release = flags.hold();
        super(...args);
        const started = (): void => {
          this.off("online", started).off("exit", started);
          release();
        };
        this.on("online", started).on("exit", started);
      }
    };
  }

  private pathOf(id: string): string {
    const { createRequire } = this.builtin("node:module") as typeof import("node:module");
    return id.split(">").reduce((from, name) => (name ? createRequire(from).resolve(name) : from), this.launcher);
  }

  private urlOf(id: string): string {
    return pathToFileURL(this.pathOf(id)).href;
  }
}
