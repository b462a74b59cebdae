import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";

const ROOT = fileURLToPath(new URL("../../../", import.meta.url));

const PAGES = [
  ...readdirSync(`${ROOT}packages`).map((name) => `packages/${name}/README.md`),
  "docs/writing-a-component.md",
  "docs/writing-an-interconnect.md",
  "docs/tlm-initiator.md",
];

// An example is a block of JavaScript with a plain block after it, which holds what it prints.
function checkExamples(page) {
  const readme = readFileSync(`${ROOT}${page}`, "utf8");
  const examples = [...readme.matchAll(/^```js\n((?:(?!^```).)*)^```\n\n```\n(.*?)^```/gms)];
  expect(examples).toHaveLength(readme.match(/```js/g).length);
  for (const [, code, printed] of examples) {
    const input = code.replace(
      /"@tandemsim\/([\w-]+)(?:\/(\w+))?"/g,
      (_, id, entry = "index") => `"${pathToFileURL(`${ROOT}packages/${id}/dist/${entry}.js`)}"`,
    );
    const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module"], {
      cwd: ROOT,
      input,
      encoding: "utf8",
    });
    expect({ stdout, stderr }).toEqual({ stdout: printed, stderr: "" });
  }
}

describe.each(PAGES)("the examples in %s", (page) => {
  if (page.includes("verilog")) needTools("verilator", "gcc");
  test("print what it says", () => checkExamples(page), 120_000);
});
