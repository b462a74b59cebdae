import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { folderWith } from "../../../tools/testing/folder-with.ts";
import { checkConformance, loadPlatform, runPlatform } from "../dist/index.js";
import { program } from "./support.ts";

const ADDER = `import type { DeviceType } from "@tandemsim/devices";
import { add } from "./add.ts";

export default {
  size: 0x1000,
  restorable: true,
  create(device) {
    const sum = device.register({ name: "SUM", offset: 0, write: (value, before) => (sum.value = add(value, before)) });
  },
} satisfies DeviceType;
`;
const ADD = `type Word = number;

export function add(a: Word, b: Word): Word {
  if (a === 13) throw new Error("unlucky");
  return a + b;
}
`;
const CHIPS = "node_modules/@acme/chips";
const chips = (version) => ({
  name: "@acme/chips",
  version,
  exports: { ".": "./adder.ts", "./board": "./board.yaml", "./core": "./core.mjs", "./slow": "./slow.mjs" },
});

const adding = (value) =>
  program(
    `mov r2, #0x50000000; mov r3, #${value}; str r3, [r2]; mov r1, #100; delay; str r3, [r2]; ldr r1, [r2]; exit`,
  );
const firmware = adding(4);
const withDevice = (type, file = firmware) => `version: 1
cores:
  - name: cpu
    count: 2
    firmware: ${file}
    devices:
      - { name: adder, base: 0x50000000, type: "${type}" }
`;

function project(platform) {
  const folder = folderWith({
    "platform.yaml": platform,
    "adder.ts": ADDER,
    "add.ts": ADD,
    [`${CHIPS}/package.json`]: chips("1.2.0"),
    [`${CHIPS}/adder.ts`]: ADDER,
    [`${CHIPS}/add.ts`]: ADD,
    [`${CHIPS}/board.yaml`]: "version: 1\ndevices: [{ name: adder, type: ./adder.ts, base: 0x50000000 }]",
    [`${CHIPS}/core.mjs`]: `export { arm926 as default } from "${new URL("../../arm/dist/index.js", import.meta.url)}";`,
    [`${CHIPS}/slow.mjs`]: "export default { divide: 40 };",
  });
  const path = (name) => join(folder, name);
  const load = () => loadPlatform(path("platform.yaml"));
  const run = async (options) => runPlatform(await load(), { threads: 1, ...options });
  const install = (version) => writeFileSync(path(`${CHIPS}/package.json`), JSON.stringify(chips(version)));
  return { path, load, run, install };
}

const acme = { name: "@acme/chips", version: "1.2.0" };
const usedBy = ["cpu0.adder", "cpu1.adder"];

test("a device in TypeScript conforms, on threads and in processes", async () => {
  const trials = await checkConformance(await project(withDevice("./adder.ts")).load());
  expect(trials.map(({ name }) => name)).toEqual(expect.arrayContaining(["two threads", "child processes"]));
  expect(trials.filter(({ difference, skipped }) => difference ?? skipped)).toEqual([]);
});

test.each([{ threads: 1 }, { threads: 2 }, { threads: 2, link: "pipe" }])(
  "what it throws names its file and line, with %j",
  async (options) => {
    const { run, path } = project(withDevice("./adder.ts", adding(13)));
    await expect(run(options)).rejects.toThrow(`unlucky (at ${path("add.ts")}:4:23)`);
  },
);

test("a result names its components, and its digest does not", async () => {
  const local = await project(withDevice("./adder.ts")).run();
  const packaged = await project(withDevice("@acme/chips@^1.1")).run();
  expect(local.cores.map(({ exitCode }) => exitCode)).toEqual([8, 8]);
  expect(local.components).toEqual([{ kind: "device", name: "./adder.ts", usedBy }]);
  expect(packaged.components).toEqual([{ kind: "device", ...acme, usedBy }]);
  expect(packaged.digest).toBe(local.digest);
});

test("a board and a core type come from a package", async () => {
  const cores = `cores: [{ name: cpu, type: "@acme/chips/core@1", firmware: ${firmware} }]`;
  const result = await project(`version: 1\nboard: "@acme/chips@~1.2/board"\n${cores}`).run();
  expect(result.cores[0].exitCode).toBe(8);
  expect(result.components).toEqual([
    { kind: "board", ...acme, file: "board.yaml", usedBy: ["cpu"] },
    { kind: "core", ...acme, file: "core.mjs", usedBy: ["cpu"] },
    { kind: "device", ...acme, usedBy: ["cpu.adder"] },
  ]);
});

const core = (fields) => `version: 1\ncores:\n  - name: cpu\n    firmware: ${firmware}\n    ${fields}`;
test.each([
  ["a device", withDevice("@acme/chips@^2"), '7:48: device "adder"'],
  ["a core type", core('type: "@acme/chips@^2/core"'), '5:11: core "cpu"'],
  ["a timing", core('type: rv32imac\n    timing: "@acme/chips@^2/slow"'), '6:13: the timing of core "cpu"'],
  ["a board", `${core("")}\nboard: "@acme/chips@^2/board"`, "6:8"],
])("%s out of its range is refused with the place and both versions", async (_, platform, place) => {
  const { load, path } = project(platform);
  const cause = `@acme/chips@^2 is asked for, but version 1.2.0 is installed, in ${path(CHIPS)}`;
  await expect(load()).rejects.toThrow(`${path("platform.yaml")}:${place}: ${cause}`);
});

test("a package that holds no board file is refused as a board", async () => {
  await expect(project(`${core("")}\nboard: "@acme/chips"`).load()).rejects.toThrow("which is not a board file");
});

describe("a snapshot", () => {
  async function warningsAfter(type, change) {
    const own = project(withDevice(type));
    const resume = own.path("half.snapshot");
    const whole = await own.run({ saveSnapshot: { atCycles: 200, onSaved: (bytes) => writeFileSync(resume, bytes) } });
    change(own);
    const warnings = [];
    const { digest } = await own.run({ resume, onWarning: (text) => warnings.push(text.replace(`${resume}: `, "")) });
    expect(digest).toBe(whole.digest);
    return warnings;
  }
  const told = (text) => [`device cpu0.adder, cpu1.adder: the snapshot was saved with ${text}`];

  test("tells of another version", async () => {
    expect(await warningsAfter("@acme/chips", ({ install }) => install("1.3.0"))).toEqual(
      told("@acme/chips 1.2.0, and goes on with @acme/chips 1.3.0"),
    );
  });

  test("tells of an edit to an imported file, with no new version", async () => {
    const edit = ({ path }) => writeFileSync(path(`${CHIPS}/add.ts`), ADD.replace("13", "14"));
    expect(await warningsAfter("@acme/chips", edit)).toEqual(
      told("@acme/chips 1.2.0, whose code has been changed since"),
    );
  });

  test("says nothing of a file that has only been renamed", async () => {
    const rename = ({ path }) => {
      writeFileSync(path("sum.ts"), readFileSync(path("adder.ts")));
      writeFileSync(path("platform.yaml"), withDevice("./sum.ts"));
    };
    expect(await warningsAfter("./adder.ts", rename)).toEqual([]);
  });

  test("from before components were recorded still resumes, to the digest that its run had", async () => {
    const fixture = (name) => fileURLToPath(new URL(`snapshot-module/${name}`, import.meta.url));
    const warnings = [];
    const options = { resume: fixture("cycle-500.snapshot"), onWarning: (text) => warnings.push(text) };
    const { digest } = await runPlatform(await loadPlatform(fixture("platform.yaml")), options);
    expect([digest, warnings]).toEqual(["11c1b2ce1b250b2e946b2bdf66ab7d22bcfadbdee1615ca0c33b9f6f964a19fe", []]);
  });
});
