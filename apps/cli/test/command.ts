// Runs the built command for the tests of one file, in a folder of their own.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
export const EXAMPLES = fileURLToPath(new URL("../../../examples", import.meta.url));

export const cwd = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

/** A token in the user's own environment would change what the flags mean. */
export const env = { ...process.env, TANDEMSIM_TOKEN: undefined };

export function tandemsim(...args) {
  return spawnSync(process.execPath, [MAIN, ...args], { cwd, env, input: "", encoding: "utf8", timeout: 100_000 });
}

/** Splits a line of flags. */
export function words(line) {
  return line.split(" ").filter(Boolean);
}

/** Reads a result file, and removes it so that it cannot pass for that of a later run. */
export function takeResult(file) {
  const { host, ...result } = JSON.parse(readFileSync(join(cwd, file), "utf8"));
  rmSync(join(cwd, file));
  return { result, host };
}

/** Runs a platform, and returns all that must not depend on the host as `model`. */
export function observe(platform, flags = "") {
  const { status, stdout, stderr } = tandemsim("run", platform, "--quiet", "--json", "result.json", ...words(flags));
  if (status === 125 || status === null) throw new Error(`the run with "${flags}" failed: ${stderr}`);
  const { result, host } = takeResult("result.json");
  return { model: { status, stdout, result }, host, stderr };
}
