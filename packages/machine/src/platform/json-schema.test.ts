import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { buildJsonSchema } from "./json-schema.ts";
import { readPlatform } from "./read.ts";

const FILE = new URL("../../../prototype/platform.schema.json", import.meta.url);
const EXAMPLES = new URL("../../../../examples/", import.meta.url);
const built = JSON.stringify(buildJsonSchema(), null, 2);
if (process.env.UPDATE_SCHEMA) writeFileSync(FILE, `${built}\n`);
const schema = JSON.parse(readFileSync(FILE, "utf8"));
const validate = new Ajv({ strictTypes: false }).compile(schema);

const cache = () => ({ size: "4KiB", ways: 2, line: 32, missPenalty: "10 cycles" });
/** Has every key. */
const complete = () => ({
  $schema: "platform.schema.json",
  version: 1,
  board: "versatilepb",
  clock: "100 MHz",
  cores: [
    {
      name: "cpu",
      count: 1,
      type: "arm926",
      firmware: process.execPath,
      args: ["one", 2],
      ram: { base: 0, size: "1.5M" },
      timing: "simple",
      clock: 50e6,
      loadAddress: "0x8000",
      icache: cache(),
      dcache: cache(),
      devices: [
        { name: "t", type: "sp804", base: "0x2000_0000", latency: 1, options: { clock: "1MHz" }, irq: "vic.1" },
      ],
      unmapped: "abort",
    },
  ],
  generators: [
    {
      name: "gen",
      count: 2,
      clock: "50MHz",
      cycles: 1e6,
      work: 1,
      patterns: [{ period: 100, bursts: 2, gap: 8, start: 5, access: "read", address: "1G", words: 4 }],
    },
  ],
  simulators: [{ name: "model", clock: "10MHz", command: ["./model", 1] }],
  shared: [{ name: "r", base: "1G", size: "1G", latency: 2, burst: 1, readOnly: true, contents: process.execPath }],
  bus: { arbitration: "round-robin", latency: 2, priority: ["cpu0"] },
  devices: [
    { name: "m", type: "fifo", base: "2G", latency: 0, options: { depth: 2 }, irq: { readable: ["cpu0.irq"] } },
  ],
  interrupts: { period: 10, internalPeriod: 5 },
  exit: "all",
});

const read = (model) => readPlatform(JSON.stringify(model), "p.json").then(() => "read", String);
const at = (model, path) => path.split(".").reduce((value, key) => (key ? value[key] : value), model);

test("the shipped file is current (if not, run this with UPDATE_SCHEMA=1, and then format it)", () => {
  expect(schema).toEqual(JSON.parse(built));
  expect(createRequire(FILE)("@tandemsim/prototype/platform.schema.json")).toEqual(schema);
});

test("accepts every example, and a file with every key", async () => {
  const files = readdirSync(EXAMPLES).map((name) => new URL(`${name}/platform.yaml`, EXAMPLES));
  const examples = files.filter(existsSync).map((file) => parse(readFileSync(file, "utf8"), { merge: true }));
  expect(examples.length).toBeGreaterThan(0);
  for (const model of [complete(), ...examples]) {
    validate(model);
    expect(validate.errors).toBeNull();
  }
  expect(await read(complete())).toBe("read");
});

const core = schema.properties.cores.items;
test.each([
  ["", schema],
  ["cores.0", core],
  ["cores.0.ram", core.properties.ram],
  ["cores.0.icache", core.properties.icache],
  ["generators.0", schema.properties.generators.items],
  ["generators.0.patterns.0", schema.properties.generators.items.properties.patterns.items],
  ["simulators.0", schema.properties.simulators.items],
  ["shared.0", schema.properties.shared.items],
  ["devices.0", schema.properties.devices.items],
  ["bus", schema.properties.bus],
  ["interrupts", schema.properties.interrupts],
])("has the reader's keys, and requires the same ones, at '%s'", async (path, { properties, required = [] }) => {
  const keys = Object.keys(properties).filter((key) => key !== "$schema");
  const model = complete();
  at(model, path).stray = 1;
  expect(validate(model)).toBe(false);
  expect(await read(model)).toContain(`(valid here: ${keys.join(", ")})`);
  for (const key of keys) {
    const lacking = complete();
    delete at(lacking, path)[key];
    expect([key, (await read(lacking)).includes("is missing")]).toEqual([key, required.includes(key)]);
  }
});

test.each([
  ["", "version", 2],
  ["", "board", "versatile"],
  ["", "clock", "fast"],
  ["cores.0", "count", 0],
  ["cores.0.ram", "size", "16MHz"],
  ["cores.0.devices.0.options", "clok", 1],
  ["devices.0", "name", "a.b"],
  ["devices.0", "irq", [{ a: "b" }]],
  ["devices.0.options", "depth", 0],
  ["shared.0", "readOnly", "maybe"],
  ["bus", "arbitration", "random"],
  ["bus", "latency", 0],
])("refuses %s.%s = %j, as the reader does", async (path, key, value) => {
  const model = complete();
  at(model, path)[key] = value;
  expect(validate(model)).toBe(false);
  expect(await read(model)).toMatch(/^PlatformError: p\.json:1:\d+: /);
});

test("refuses a file with nothing to run, as the reader does", async () => {
  const { cores: _, generators: __, simulators: ___, ...model } = complete();
  expect(validate(model)).toBe(false);
  expect(await read(model)).toContain("cores is missing");
});
