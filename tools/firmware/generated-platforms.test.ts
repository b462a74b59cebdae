// Random dataflow systems, generated, compiled and run on ARM cores. It is here because it spans three packages.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  generateDataflowPlatform,
  loadDataflowModel,
  loadPlatform,
  runDataflowModel,
  runPlatform,
} from "@tandemsim/prototype";
import { afterAll, expect, test } from "vitest";
import { randomSystem, systemFileOf } from "../../packages/dataflow/test/random-system.ts";
import { printable } from "../testing/dataflow-figures.ts";
import { IS_THOROUGH, sample } from "../testing/depth.ts";
import { needTools } from "../testing/external-tools.ts";

needTools("gcc-arm-none-eabi");

const ARBITERS = ["first-come", "round-robin", "round-robin-skipping", "static-order", "tdma", undefined];
const EXTENTS = [{ iterations: 20 }, { time: 300.77 }, { iterations: 1 }, { iterations: 30, time: 500 }];

const folder = mkdtempSync(join(tmpdir(), "tandemsim-generated-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** What has not changed is not compiled again. */
function save(name, text) {
  const file = join(folder, name);
  if (!existsSync(file) || readFileSync(file, "utf8") !== text) writeFileSync(file, text);
  return file;
}

function isHard({ delay, applications }) {
  const isSpread = ({ mapping }) => new Set(Object.values(mapping)).size > 1;
  const hasZero = ({ graph }) => graph.actors.some(({ time, phases }) => (phases?.time ?? [time]).includes(0));
  return delay > 0 && applications.length > 1 && applications.some((each) => isSpread(each) && hasZero(each));
}

const load = (system) => loadDataflowModel(save("system.json", systemFileOf(system)));

/** A `depth` of 3 leaves each FIFO room for one message. */
async function printed(model, extent, depth) {
  for (const [name, text] of Object.entries(await generateDataflowPlatform(model, extent))) {
    save(name, name === "platform.yaml" ? text.replace(/depth: \d+/g, `depth: ${depth}`) : text);
  }
  execFileSync("make", ["-s", "-C", folder]);
  let output = "";
  const onOutput = (_, bytes) => {
    output += Buffer.from(bytes);
  };
  await runPlatform(await loadPlatform(join(folder, "platform.yaml")), { threads: 1, maxCycles: 5e7, onOutput });
  return output;
}

test.each(ARBITERS)("with zero times and delays, they print the reference's numbers under %s", async (arbiter) => {
  const first = 1000 * ARBITERS.indexOf(arbiter);
  const systems = Array.from({ length: 200 }, (_, i) => randomSystem(first + i, arbiter)).filter(isHard);
  for (const [index, extent] of sample([...EXTENTS.entries()], 4, ARBITERS.indexOf(arbiter))) {
    const model = await load(systems[index]);
    const reference = await runDataflowModel(model, { ...extent, engine: "reference" });
    expect(JSON.parse(await printed(model, extent, index % 3 ? 48 : 3))).toEqual(printable(reference));
  }
});

test.runIf(IS_THOROUGH)("too many firings in no time end a platform's run, as they do the reference's", async () => {
  const actors = [
    { name: "a", time: 1 },
    { name: "b", time: 0 },
  ];
  const graph = { name: "g", actors, channels: [{ from: "a", to: "b", produce: 66_000 }] };
  const processors = [{ name: "p", arbiter: "round-robin" }];
  const model = await load({ processors, applications: [{ graph, mapping: { "*": "p" } }] });
  await expect(runDataflowModel(model, { iterations: 1 })).rejects.toThrow(/take no time/);
  expect(await printed(model, { iterations: 1 }, 48)).toBe("too many firings in no time\n");
});
