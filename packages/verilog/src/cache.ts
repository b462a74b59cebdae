// Built designs, kept from one run to the next. Each file arrives whole, so runs may share the folder.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { threadId } from "node:worker_threads";
import { VerilogError } from "./design.ts";

export function hashOf(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part.length} `).update(part);
  return hash.digest("hex").slice(0, 32);
}

export function hashOfFile(file: string): string | undefined {
  return existsSync(file) ? hashOf(readFileSync(file)) : undefined;
}

export class Cache {
  readonly folder: string;

  constructor(
    folder = process.env.TANDEMSIM_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tandemsim"),
  ) {
    this.folder = resolve(folder, "verilog");
  }

  pathOf(name: string): string {
    return join(this.folder, name);
  }

  /** Undefined if it is missing or damaged. */
  readJson(name: string): unknown {
    try {
      return JSON.parse(readFileSync(this.pathOf(name), "utf8"));
    } catch {
      return undefined;
    }
  }

  write(name: string, contents: string | Uint8Array): void {
    const partial = this.pathOf(`${name}.${process.pid}-${threadId}.partial`);
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      writeFileSync(partial, contents);
      renameSync(partial, this.pathOf(name));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new VerilogError(
        `its build cannot be kept in ${this.folder} (${code}); name another folder as TANDEMSIM_CACHE`,
      );
    }
  }
}
