// tools/release builds, tests and packs these copies, with an installed command.
import { mkdirSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { cwd, EXAMPLES, tandemsim } from "./command.ts";

function init(example, folder) {
  const { status, stderr } = tandemsim("init", example, folder);
  expect(status, stderr).toBe(0);
  return JSON.parse(readFileSync(join(cwd, folder, "package.json"), "utf8"));
}

test.each([
  ["timer", "timer"],
  ["My Timer (2)", "my-timer-2"],
  ["@team/timer", "@team/timer"],
  ["_", "component"],
])("a component in the folder %s is named %s", (folder, name) => {
  expect(init("component", folder).name).toBe(name);
  expect(readFileSync(join(cwd, folder, "README.md"), "utf8")).toContain(`type: "${name}@^0.1"`);
});

test("a new component runs from its source, with nothing installed", () => {
  init("component", "fresh");
  expect(tandemsim("run", "fresh/platform.yaml")).toMatchObject({
    status: 0,
    stdout: "all roots are right\n".repeat(2),
  });
});

test("a copy depends on the packages that the command runs on, even behind a symbolic link", () => {
  mkdirSync(join(cwd, "deep/down"), { recursive: true });
  symlinkSync(join(cwd, "deep/down"), join(cwd, "short"));
  const { name, dependencies, devDependencies } = init("accumulator", "short/core");
  const target = (link) => resolve(realpathSync(join(cwd, "short/core")), link.replace("file:", ""));
  expect(name).toBe("accumulator-core");
  expect(target(dependencies["@tandemsim/cpu"])).toBe(join(EXAMPLES, "../packages/cpu"));
  expect(target(devDependencies["@tandemsim/machine"])).toBe(join(EXAMPLES, "../packages/machine"));
});
