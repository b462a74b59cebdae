import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** A program and what it is given. It runs in an empty folder of its own. */
export interface Guest {
  elf: Uint8Array;
  /** What follows the program's name, which is always "guest". */
  args?: string[];
  stdin?: string;
}

/** All that can be seen of a run from outside. Bytes are held as Latin-1 text, which compares and prints well. */
export interface Outcome {
  stdout: string;
  stderr: string;
  exitCode: number | null | undefined;
  files: Record<string, string>;
}

export function argvOf(guest: Guest): string[] {
  return ["guest", ...(guest.args ?? [])];
}

export function filesIn(folder: string): Outcome["files"] {
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}
