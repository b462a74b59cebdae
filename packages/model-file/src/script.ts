// A user's module once it is compiled, and the way back from its stack frames to the user's files.
import { SourceMap } from "node:module";
import { relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** Plain data, so that it can go to another thread or process. */
export interface Script {
  readonly file: string;
  /** The files that went into it. */
  readonly files: readonly string[];
  readonly code: string;
  readonly sourceMap: string;
}

/** The file name under which a script must run, for `placeIn` to find it on a stack. */
export const SCRIPT_NAME = "tandemsim-module";

/** The scripts that this thread has imported. Node keeps their modules for as long as the thread lives, too. */
const imported: Script[] = [];

/** A path as a message shows it: from the current folder, if it lies below that. */
export function shown(file: string): string {
  const path = relative(".", file);
  return path.startsWith("..") ? file : path;
}

function stackOf(error: unknown): string {
  return String((error as Error | undefined)?.stack);
}

/** The line and column are those of the compiled code, and count from 1. */
function placeAt({ file, sourceMap }: Script, line: string, column: string): string | undefined {
  const entry = new SourceMap(JSON.parse(sourceMap)).findEntry(Number(line) - 1, Number(column) - 1);
  if (!("originalSource" in entry)) return undefined;
  // A source map names files by relative URLs.
  const source = shown(fileURLToPath(new URL(entry.originalSource, pathToFileURL(file))));
  return `${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
}

/** FILE:LINE:COLUMN of the innermost call in the script on an error's stack. */
export function placeIn(script: Script, error: unknown): string | undefined {
  const [, line, column] = new RegExp(`${SCRIPT_NAME}:(\\d+):(\\d+)`).exec(stackOf(error)) ?? [];
  return line === undefined ? undefined : placeAt(script, line, column);
}

/** Runs a script that is an ES module, under a name that `placeOfThrown` knows, and gives its exports. */
export function importScript(script: Script): Promise<unknown> {
  const name = `${SCRIPT_NAME}-${imported.push(script) - 1}`;
  const code = `${script.code}\n//# sourceURL=${name}\n`;
  // Tools that format stacks themselves, as test runners do, show the URL in place of that name.
  return import(`data:text/javascript;base64,${Buffer.from(code).toString("base64")}#${name}`);
}

/** FILE:LINE:COLUMN of the innermost call in a TypeScript component on the stack of an error, or of its deepest cause that has one. */
export function placeOfThrown(error: unknown): string | undefined {
  const frame = new RegExp(`${SCRIPT_NAME}-(\\d+):(\\d+):(\\d+)`);
  // The set grows while this goes through it, and ends a chain of causes that loops.
  const chain = new Set([error]);
  for (const each of chain) chain.add((each as Error | undefined)?.cause);
  const stacks = [...chain].reverse().map(stackOf);
  const [, index, line, column] = frame.exec(stacks.join("\n")) ?? [];
  const script = imported[Number(index)];
  return script && placeAt(script, line, column);
}
