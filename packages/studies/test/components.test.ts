import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../../../tools/testing/folder-with.ts";
import { loadKahnModel, loadSweep, runKahnModel, runSweep } from "../dist/index.js";
import { APPLICATION, MODEL } from "./kahn-support.ts";

/** Runs the folder's sweep, and gives its points and how many of them were not in the store. */
async function sweepIn(folder) {
  const points = [];
  const options = { store: join(folder, "store"), jobs: 1, onPoint: (point) => points.push(point) };
  const { done, reused } = await runSweep(await loadSweep(join(folder, "sweep.yaml")), options);
  expect(points.map(({ status, cause }) => cause ?? status)).toEqual(points.map(() => "ok"));
  return { components: points.map(({ components }) => components), evaluated: done - reused };
}

test("a sweep records each point's components, and reruns only the points whose component has changed", async () => {
  const device = 'import { size } from "./size.ts"; export default { size, create(): void {} };';
  const manifest = (version) => JSON.stringify({ name: "latch", version, main: "lib/latch.ts" });
  const folder = folderWith({
    "platform.yaml": `version: 1
generators: [{ name: load, cycles: 100, patterns: [{ period: 10 }] }]
shared: [{ name: sram, base: 0x40000000, size: 1KiB }]
devices: [{ name: latch, type: latch, base: 0x50000000 }]`,
    "sweep.yaml": "version: 1\nmodel: platform.yaml\nparameters: { devices.latch.type: [latch@^1, ./latch.ts] }",
    "latch.ts": device,
    "size.ts": "export const size: number = 4;",
    "node_modules/latch/package.json": manifest("1.0.0"),
    "node_modules/latch/lib/package.json": { type: "module" },
    "node_modules/latch/lib/latch.ts": device,
    "node_modules/latch/lib/size.ts": "export const size: number = 4;",
  });
  const recordsWith = (version) =>
    [{ name: "latch", version }, { name: "./latch.ts" }].map((each) => [
      { kind: "device", ...each, usedBy: ["latch"] },
    ]);
  expect(await sweepIn(folder)).toEqual({ components: recordsWith("1.0.0"), evaluated: 2 });
  const entries = readdirSync(join(folder, "store/points"), { recursive: true }).filter((name) => /json$/.test(name));
  const stored = entries.map((name) => JSON.parse(readFileSync(join(folder, "store/points", name), "utf8")).components);
  expect(stored).toEqual(expect.arrayContaining(recordsWith("1.0.0")));
  expect(await sweepIn(folder)).toEqual({ components: recordsWith("1.0.0"), evaluated: 0 });

  writeFileSync(join(folder, "node_modules/latch/package.json"), manifest("1.1.0"));
  expect(await sweepIn(folder)).toEqual({ components: recordsWith("1.1.0"), evaluated: 1 });
  for (const file of ["size.ts", "node_modules/latch/lib/size.ts"]) {
    writeFileSync(join(folder, file), "export const size: number = 8;");
    expect((await sweepIn(folder)).evaluated).toBe(1);
  }
});

test("a Kahn application comes from a package in its range, and is recorded", async () => {
  const manifest = (version) => JSON.stringify({ name: "doubler", version, exports: "./app.ts" });
  const folder = folderWith({
    "model.yaml": MODEL.replace("app.ts", "doubler@^1.1"),
    "sweep.yaml": "version: 1\nmodel: model.yaml\nparameters: { architecture.memories.ram.cyclesPerWord: [1] }",
    "node_modules/doubler/package.json": manifest("1.1.0"),
    "node_modules/doubler/app.ts": APPLICATION,
    "node_modules/doubler/double.ts": "export const double = (value: number): number => 2 * value;",
  });
  const install = (version) => writeFileSync(join(folder, "node_modules/doubler/package.json"), manifest(version));
  const load = () => loadKahnModel(join(folder, "model.yaml"));
  expect((await runKahnModel(await load())).application).toEqual({ name: "doubler", version: "1.1.0" });
  for (const version of ["1.1.0", "1.2.0"]) {
    install(version);
    const components = [[{ kind: "application", name: "doubler", version }]];
    expect(await sweepIn(folder)).toEqual({ components, evaluated: 1 });
  }
  install("2.0.0");
  await expect(load()).rejects.toThrow("model.yaml:2:14: doubler@^1.1 is asked for, but version 2.0.0 is installed");
});
