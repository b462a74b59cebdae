// These use the built package, as its users do.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";

const PACKAGE = new URL("..", import.meta.url);

function node(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: PACKAGE, encoding: "utf8" });
  return { status, output: stdout + stderr };
}

test("the declarations suit a strict consumer, and reject wrong bindings", () => {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  expect(node(tsc, "-p", "test/consumer")).toEqual({ status: 0, output: "" });
});

const readme = readFileSync(new URL("README.md", PACKAGE), "utf8");
const blocks = [...readme.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, text]) => ({ language, text }));
const examples = blocks.flatMap(({ language, text }, i) => (language === "js" ? [[text, blocks[i + 1]?.text]] : []));

test("the README has examples", () => {
  expect(examples).not.toEqual([]);
});

test.each(examples)("the README's example %$ prints the block that follows it", (code, output) => {
  expect(node("--input-type=module", "--eval", code)).toEqual({ status: 0, output });
});
