import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { loadDataflowModel, runDataflowModel } from "./lazy.ts";

const folder = mkdtempSync(join(tmpdir(), "tandemsim-sdf-"));
afterAll(() => rmSync(folder, { recursive: true }));

const FILES = {
  "system.yaml": `version: 1
iterations: 20
processors: [p, { name: q, type: DSP_1 }, { name: r, arbiter: RRWS }]
applications:
  - graph: loop.yaml
    mapping: { First_One: p, "*": q }
    tokens: { Way-Back: 1 }
  - graph: self.xml
    mapping: { "*": r }
  - name: inline
    graph:
      actors: [{ name: x, time: 1 }]
    mapping: { x: r }
`,
  "loop.yaml": `version: 1
actors:
  - { name: First_One, time: 2.5 }
  - { name: b, time: 100, times: { DSP_1: 4 } }
channels:
  - { from: First_One, to: b }
  - { name: Way-Back, from: b, to: First_One }
`,
  "self.xml": `<sdf3 type="sdf"><applicationGraph name="self"><sdf name="self">
<actor name="s"><port name="i" type="in" rate="1"/><port name="o" type="out" rate="1"/></actor>
<channel name="c" srcActor="s" srcPort="o" dstActor="s" dstPort="i" initialTokens="1"/>
</sdf><sdfProperties><actorProperties actor="s">
<processor type="any" default="true"><executionTime time="7"/></processor>
</actorProperties></sdfProperties></applicationGraph></sdf3>`,
};

/** Loads one of the files, after replacing a text in whichever has it. */
function load(name, [from, to] = ["", ""], settings = {}) {
  for (const [each, text] of Object.entries(FILES)) writeFileSync(join(folder, each), text.replace(from, to));
  return loadDataflowModel(join(folder, name), { settings });
}

async function periods(...args: Parameters<typeof load>) {
  return (await runDataflowModel(await load(...args))).applications.map(({ period }) => period);
}

test("a system takes its graphs from YAML, from XML and in line", async () => {
  expect(await load("system.yaml")).toMatchObject({
    kind: "system",
    files: Object.keys(FILES).map((name) => join(folder, name)),
  });
  expect(await periods("system.yaml")).toEqual([2.5 + 4, 7 + 1, 7 + 1]);
});

test("settings reach tokens, buffers, times and iterations", async () => {
  const settings = { "applications.0.tokens.Way-Back": 2, "applications.inline.graph.actors.x.time": 3, iterations: 9 };
  expect(await periods("system.yaml", undefined, settings)).toEqual([4, 10, 10]);
  expect(await periods("system.yaml", undefined, { ...settings, "applications.0.buffers.First_One-b": 1 })).toEqual([
    6.5, 10, 10,
  ]);
  expect(await load("system.yaml", undefined, settings)).toMatchObject({ iterations: 9 });
  expect(await periods("loop.yaml", undefined, { "channels.Way-Back.tokens": 1 })).toEqual([102.5]);
});

test.each([
  [
    "tokens: { Way-Back",
    "tokens: { WayBak",
    /system.yaml:7:\d+: there is no channel "WayBak"; did you mean "Way-Back"/,
  ],
  ["Way-Back: 1", "Way-Back: 1e10", /system.yaml:7:\d+: the tokens on "Way-Back" must be/],
  ['"*": q', '"*": z', /system.yaml:6:\d+: there is no processor "z"/],
  ["graph: loop.yaml", "graph: lost.yaml", /system.yaml:5:12: graph file not found/],
  ["- name: inline\n    graph", "- graph", /system.yaml:10:5: .* needs a "name"/],
  ["x, time: 1", "x, time: 1e-9", /system.yaml:12:\d+: the time of "x" must be/],
  ["iterations: 20", "iterations: 0", /system.yaml:2:13: iterations must be at least 1/],
  ["time: 2.5", 'time: "2,5"', /loop.yaml:3:\d+: actors\[0\].time "2,5" is ambiguous/],
  ["to: b }", "to: c }", /loop.yaml:6:\d+: there is no actor "c"/],
  ["to: b }", "to: b, produce: 2 }", /loop.yaml:7:5: the graph is inconsistent at the channel "Way-Back"/],
  ['"out" rate="1"', '"out" rate="2"', /self.xml:3: the graph is inconsistent at the channel "c"/],
  ['"out" rate="1"', '"out" rate="1,x"', /self.xml:2: /],
])("%s made %s is refused at its place", async (from, to, message) => {
  await expect(periods("system.yaml", [from, to])).rejects.toThrow(message);
});

test("XML has nothing to set", async () => {
  await expect(load("self.xml", undefined, { name: "x" })).rejects.toThrow(/self.xml: only a YAML file has a "name"/);
});
