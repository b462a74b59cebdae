import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { openPage } from "../../../tools/testing/browser.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { cwd, observe, tandemsim } from "./command.ts";

const PLATFORM = "mesh/platform.yaml";
const MARKUP = "<img src=x onerror=alert(1)></script>";

beforeAll(() => expect(tandemsim("init", "mesh", "mesh").status).toBe(0));

test("the example counts its keys, and its figures add up", () => {
  const bins = Array(8).fill(0);
  for (let key = 0; key < 2048; key++) bins[((key * key) % 1009) % 8]++;
  const { status, stdout, result } = observe(PLATFORM).model;
  expect([status, stdout]).toEqual([0, `histogram: ${bins.join(" ")}\n`]);

  const { targets, facts, tables, cycles } = result.interconnect;
  const counts = Object.fromEntries(targets.map(({ name, transactions }) => [name, transactions]));
  expect(counts).toEqual({ uart: stdout.length, barrier: 8, keys: 2 * 2048, bins: 2048 + 8 });
  expect(facts.packets).toBe(2 * Object.values(counts).reduce((sum, count) => sum + count));
  // Into the keys go stores of 2 flits and loads of 1.
  const flits = 2048 * 3;
  expect(tables[0].rows[0].slice(0, 4)).toEqual(["(0,1) > keys", 4096, flits, (100 * flits) / cycles]);
  expect(result.components.map(({ kind }) => kind)).toContain("interconnect");
});

test("the summary and `check` show the interconnect", () => {
  const { stderr } = tandemsim("run", PLATFORM, "--max-cycles", "2000", "--set", "bus.options.places.keys=1,1");
  expect(stderr).toMatch(
    /master +transactions +mean latency +max latency\ncpu0 .*Link load:\nlink .*\n\(1,1\) > keys/s,
  );
  expect(tandemsim("check", PLATFORM).stdout).toContain("bus: mesh, width 3, height 3, flitBytes 4");
});

describe("the report", () => {
  needTools("chromium");

  test("has latencies and link loads, and a module's text stays text", async () => {
    const source = join(cwd, "mesh/src/mesh.ts");
    const marked = readFileSync(source, "utf8")
      .replace('"Link load"', JSON.stringify(`Link load ${MARKUP}`))
      .replace("return [name,", `return [name + ${JSON.stringify(MARKUP)},`);
    writeFileSync(source, marked);
    expect(tandemsim("run", PLATFORM, "--report", "report.html").status).toBe(0);
    const { page, problems, text, close } = await openPage(join(cwd, "report.html"));
    try {
      const shown = await text();
      for (const part of ["Interconnect: mesh", "Latency by master", `Link load ${MARKUP}`, `(0,1) > keys${MARKUP}`])
        expect(shown).toContain(part);
      expect([problems, await page.locator("img").count()]).toEqual([[], 0]);
    } finally {
      await close();
    }
  });
});
