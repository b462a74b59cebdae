import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Ajv } from "ajv";
import { afterAll, expect, test } from "vitest";
import { parse } from "yaml";
import { buildJsonSchema } from "./json-schema.ts";
import { loadScenarios } from "./read.ts";

const SHIPPED = new URL("../../../prototype/scenario.schema.json", import.meta.url);
const built = JSON.stringify(buildJsonSchema(), null, 2);
if (process.env.UPDATE_SCHEMA) writeFileSync(SHIPPED, `${built}\n`);
const validate = new Ajv({ strict: false }).compile(JSON.parse(built));

const folder = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
for (const name of ["app.elf", "chip.yaml"]) writeFileSync(join(folder, name), "");

const withSteps = (steps: string) =>
  `version: 1\nfirmware: app.elf\nscenarios:\n  - name: one\n    steps:\n      - ${steps}\n`;

function read(text: string) {
  writeFileSync(join(folder, "s.yaml"), text);
  return loadScenarios([join(folder, "s.yaml")]);
}

test("the shipped schema is current (if not, run this with UPDATE_SCHEMA=1, and then format it)", () => {
  expect(createRequire(SHIPPED)("@tandemsim/prototype/scenario.schema.json")).toEqual(JSON.parse(built));
});

test.each(["pendsv", "rtos"])("the schema takes the example %s", (name) => {
  validate(parse(readFileSync(new URL(`../../../../examples/${name}/scenarios.yaml`, import.meta.url), "utf8")));
  expect(validate.errors).toBeNull();
});

test.each([
  ['send: "a\\r"', { subject: Uint8Array.of(97, 13) }],
  ["send: a\\xff", { subject: Uint8Array.of(97, 255) }],
  ["expect: 42", { subject: "42" }],
  ["expectExit: 0", { subject: 0 }],
  ["{ setPin: gpio.1, level: low }", { level: false }],
  ["{ write: a, value: -0x10 }", { value: -16 }],
  ["{ write: a, value: 18446744073709551615 }", { value: 2n ** 64n - 1n }],
  ["{ expectVariable: a, value: 1.5e3, within: 5000 cycles }", { value: 1500, within: "5000 cycles" }],
  ["{ budget: f, max: 100, includeInterrupts: true }", { max: "100", includeInterrupts: true }],
])("reads %s, which the schema takes", async (text, step) => {
  expect((await read(withSteps(text)))[0].steps).toMatchObject([{ ...step, line: 6 }]);
  expect(validate(parse(withSteps(text)))).toBe(true);
});

test.each([
  ["expcet: a", /s.yaml:6:9: unknown key "expcet".*did you mean "expect"/],
  ["{ expect: a, send: b }", /:6:.*has both send and expect/],
  ["{ send: a, within: 1s }", /:6:20: within does not go with send/],
  ["{ expect: a, within: 200 }", /:6:.*add a unit/],
  ["setPin: gpio.1", /:6:.*setPin needs a "level"/],
  ["{ setPin: a, level: up }", /must be high or low/],
  ["within: 1s", /a step needs one of/],
])("refuses %s, as the schema does", async (text, message) => {
  await expect(read(withSteps(text))).rejects.toThrow(message);
  expect(validate(parse(withSteps(text)))).toBe(false);
});

test.each([
  [withSteps("expectPattern: a("), /:6:.*regular expression/],
  [withSteps("send: a\\q"), /:6:.*\\q is no escape/],
  [withSteps("{ write: a, value: 010 }"), /ambiguous/],
  [withSteps("expect: a").replace("app.elf", "lost.elf"), /:2:11: firmware file not found/],
  [withSteps("expect: a").replace("firmware: app.elf", "board: virt"), /:4:.*needs a "platform" or "firmware"/],
  [withSteps("expect: a").replace("version: 1", "version: 2"), /newer than this Tandemsim/],
  [`${withSteps("expect: a")}  - { name: one, steps: [expect: a] }`, /:7:.*same name as the one on line 4/],
])("names the cause of mistake %#", async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test("a scenario inherits from its file", async () => {
  const head = "version: 1\nfirmware: app.elf\nboard: virt\ncores: 2\nfailOn: PANIC\nscenarios:\n";
  const [first, second] = await read(`${head}- { name: a, failOnPattern: E\\d, steps: [expect: a] }
- { name: b, platform: chip.yaml, set: { "cores[0].ram.size": 1MiB }, steps: [expect: a] }`);
  expect(first).toMatchObject({ load: { board: "virt", cores: 2 }, failOn: ["PANIC", /E\d/] });
  expect(second.load).toEqual({ settings: { "cores[0].ram.size": "1MiB" } });
});

test("a folder is searched in order, for scenario files only", async () => {
  const tree = join(folder, "tree");
  for (const name of ["b", "a", "node_modules"]) {
    mkdirSync(join(tree, name), { recursive: true });
    writeFileSync(join(tree, name, "uart.yml"), withSteps("expect: a").replace("app.elf", "../../app.elf"));
    writeFileSync(join(tree, name, "platform.yaml"), "version: 1\ncores: []\n");
  }
  const files = (await loadScenarios([tree, join(tree, "a")])).map(({ file }) => file);
  expect(files).toEqual([join(tree, "a/uart.yml"), join(tree, "b/uart.yml")]);
  await expect(loadScenarios([join(tree, "a/platform.yaml")])).rejects.toThrow("this is a platform file");
});
