import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { needRegistry } from "../testing/certificates.ts";
import { byDepth, IS_THOROUGH } from "../testing/depth.ts";
import { needTools } from "../testing/external-tools.ts";
import { borrowCompiler } from "./borrow-compiler.ts";
import { testInstalledCommand } from "./installed-command.ts";
import { brokenLinksIn, localLinksIn } from "./markdown.ts";
import { packAll } from "./pack.ts";
import { compareOnRandomPrograms } from "./test/accumulator-programs.ts";
import { createTypeChecker } from "./type-errors.ts";
import { execute, publishedPackages, ROOT } from "./workspace.ts";

needRegistry();

const top = realpathSync(mkdtempSync(join(tmpdir(), "tandemsim-test-")));
const MAIN = join(ROOT, "apps/cli/dist/main.js");
const MAILBOX = join(ROOT, "examples/mailbox");
const DEVICE = { "crc-accelerator": `file:${join(MAILBOX, "accelerator")}` };
const typeErrors = createTypeChecker();
let tarballs = {};
beforeAll(() => {
  tarballs = packAll(ROOT, top);
});
afterAll(() => rmSync(top, { recursive: true, force: true }));

/** Overrides stand in for the registry: they supply our other packages only where something depends on them. */
function install(folder, names) {
  if (existsSync(folder)) return;
  const overrides = Object.fromEntries(Object.entries(tarballs).map(([each, file]) => [each, `file:${file}`]));
  const dependencies = Object.fromEntries(names.map((name) => [name, overrides[name]]));
  if (names.includes("@tandemsim/prototype")) Object.assign(dependencies, DEVICE);
  const manifest = { type: "module", dependencies, overrides };
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  execute(folder, "npm", "install", "--prefer-offline", "--no-audit", "--install-links");
}

function run(cwd, code) {
  const options = { cwd, env: { ...process.env, NODE_PATH: undefined }, encoding: "utf8", timeout: 100_000 };
  writeFileSync(join(cwd, "example.js"), code);
  const { status, stdout, stderr } = spawnSync(process.execPath, ["example.js"], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

function checkTypes(folder, name, code) {
  writeFileSync(join(folder, name), code);
  expect(typeErrors(join(folder, name))).toBe("");
}

const LIBRARIES = publishedPackages().flatMap(({ name, isLibrary }) => (isLibrary ? name : []));

describe.each(publishedPackages())("$name, installed", ({ name, folder: source, isLibrary, entries }) => {
  // Only a package that is alone shows a dependency that it has not declared. The usual run has the command alone.
  const isAlone = IS_THOROUGH || !isLibrary;
  const folder = join(top, isAlone ? basename(name) : "libraries");
  const installed = join(folder, "node_modules", name);
  const read = (file) => readFileSync(join(installed, file), "utf8");
  beforeAll(() => install(folder, isAlone ? [name] : LIBRARIES));

  test("passes publint", async () => {
    const tarball = new Uint8Array(readFileSync(tarballs[name])).buffer;
    const { messages, pkg } = await publint({ pack: { tarball }, level: "warning" });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  test("has its licence, engines, exports and source maps, and no tests", () => {
    expect(read("LICENSE")).toBe(readFileSync(join(ROOT, "LICENSE"), "utf8"));
    expect(read("README.md")).toContain(name);
    expect(JSON.parse(read("package.json"))).toMatchObject({ license: "MIT", engines: { node: ">=20" }, exports: {} });
    const scripts = readdirSync(join(installed, "dist")).filter((file) => /(?<!^browser)\.js$/.test(file));
    expect(scripts).not.toEqual([]);
    for (const script of scripts) {
      const { sources, sourcesContent } = JSON.parse(read(`dist/${script}.map`));
      expect(sourcesContent).toHaveLength(sources.length);
    }
    expect(readdirSync(installed, { recursive: true }).filter((file) => file.includes(".test."))).toEqual([]);
  });

  test("has every link of its README, and all links in its pages lead somewhere within it", () => {
    const labels = (text) => localLinksIn(text).map(({ label }) => label);
    const original = labels(readFileSync(join(ROOT, source, "README.md"), "utf8"));
    expect(labels(read("README.md"))).toEqual(isLibrary ? [...original, "The API reference"] : original);
    const pages = readdirSync(installed, { recursive: true }).filter((file) => /^(?!node_modules).*\.md$/.test(file));
    for (const page of pages) {
      expect(brokenLinksIn(join(installed, page)), page).toEqual([]);
      for (const { path } of localLinksIn(read(page))) expect(join(dirname(page), path), page).not.toMatch(/^\.\./);
    }
    expect(pages.includes("CHANGELOG.md")).toBe(existsSync(join(ROOT, source, "CHANGELOG.md")));
  });

  if (!isLibrary) {
    test("has a README whose example runs", () => {
      const [, script] = /^```sh\n(.*?)^```/ms.exec(read("README.md"));
      const printed = execute(folder, "sh", "-ec", `PATH="$PWD/node_modules/.bin:$PATH"\n${script}`);
      expect(printed).toMatch(/primes up to/);
      expect(JSON.parse(readFileSync(join(folder, "result.json"), "utf8")).status).toBe("exited");
    });
    testInstalledCommand(folder);
    return;
  }

  if (name === "@tandemsim/xml") {
    test("has declarations that tag its experimental exports", () => {
      const files = readdirSync(join(installed, "dist/types")).filter((file) => file.endsWith(".d.ts"));
      expect(files.map((file) => read(`dist/types/${file}`)).join()).toMatch(/@experimental\s+\*\/\nexport /);
    });
  }

  test.each(entries)(
    "has declarations of $specifier that compile, and that name exactly its values",
    ({ specifier }) => {
      const load = `import * as api from "${specifier}";`;
      const names = run(folder, `${load} console.log(Object.keys(api).map((key) => key + ": true").join());`);
      const code = `${load} export const names: Record<keyof typeof api, true> = { ${names} };`;
      checkTypes(folder, `names-of-${specifier.replace(/\W/g, "-")}.ts`, code);
    },
  );

  describe("its README", () => {
    if (name === "@tandemsim/verilog") needTools("verilator", "gcc");
    test("has examples that run", () => {
      const examples = [...read("README.md").matchAll(/^```js\n(.*?)^```\n\n```\n(.*?)^```/gms)];
      expect(examples).not.toEqual([]);
      // A README says how to get the files that its examples read.
      for (const [, example, copy] of read("README.md").matchAll(/`tandemsim init (\S+) (examples\/\S+)`/g)) {
        if (!existsSync(join(folder, copy))) execute(folder, process.execPath, MAIN, "init", example, copy);
      }
      // readmes.test.ts runs them all on the built packages.
      for (const [, code, printed] of byDepth(examples.slice(0, 1), examples)) expect(run(folder, code)).toBe(printed);
    }, 120_000);
  });

  if (name !== "@tandemsim/prototype") return;

  test("runs a custom prototype, in TypeScript, with a third party's device", () => {
    const code = readFileSync(new URL("consumer/custom-prototype.ts", import.meta.url), "utf8");
    checkTypes(folder, "custom-prototype.ts", code);
    for (const firmware of ["dispatcher.elf", "worker.elf"]) cpSync(join(MAILBOX, firmware), join(folder, firmware));
    expect(run(folder, transformSync(code, { loader: "ts" }).code)).toMatch(/all blocks are right\nexited\n$/);
  });
});

describe("the accumulator machine, built against the tarballs", () => {
  const folder = join(top, "example/accumulator");
  const tandemsim = (...args) => execute(folder, process.execPath, MAIN, ...args);
  const resultOf = (...flags) => {
    const stdout = tandemsim("run", "platform.yaml", "--json", "result.json", ...flags);
    return { stdout, ...JSON.parse(readFileSync(join(folder, "result.json"), "utf8")) };
  };

  beforeAll(() => {
    cpSync(join(ROOT, "examples/accumulator"), folder, { recursive: true });
    if (!IS_THOROUGH) borrowCompiler(folder);
    const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    manifest.overrides = Object.fromEntries(Object.entries(tarballs).map(([name, file]) => [name, `file:${file}`]));
    for (const needs of [manifest.dependencies, manifest.devDependencies]) {
      for (const name in needs) needs[name] = manifest.overrides[name] ?? needs[name];
    }
    writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
    execute(folder, "npm", "install", "--prefer-offline", "--no-audit", "--install-links");
  });

  test("runs beside an ARM core on two threads, translated, with the interpreter's result", () => {
    const { host, ...result } = resultOf("--threads", "2", "--", "10000");
    // OEIS A006877 and A006878 have the records.
    expect(result.stdout).toBe("arm:         6171 takes 261 steps\naccumulator: 6171 takes 261 steps\n");
    expect(host.threads).toBe(2);
    expect(host.translatedInstructions).toBeGreaterThan(
      0.99 * (result.cores[0].instructions + result.cores[1].instructions),
    );
    expect(resultOf("--threads", "1", "--engine", "interpreter", "--", "10000")).toMatchObject(result);
  });

  test("passes every trial of the conformance kit", () => {
    const lines = execute(folder, "npm", "test", "--silent").trim().split("\n");
    expect(lines.map((line) => line.split(": ")[1])).toEqual(Array(11).fill("the same"));
  });

  test.each(["flat", "checked"])(
    "runs random code of mixed lengths alike on both engines, with %s addressing",
    async (addressing) => {
      const { default: type } = await import(pathToFileURL(join(folder, "dist/index.js")).href);
      compareOnRandomPrograms(type, addressing);
    },
  );

  test("is traced in its own assembly language, and is refused to gdb by name", () => {
    tandemsim("run", "platform.yaml", "--trace", "trace.txt", "--trace-cores", "acc", "--", "3");
    expect(readFileSync(join(folder, "trace.txt"), "utf8")).toContain("store [x+8]");
    expect(() => tandemsim("run", "platform.yaml", "--gdb", "0")).toThrow("core acc does not support debugging");
  });
});
