import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { Simulation } from "../src/index.ts";
import * as blockingTlm from "./scenarios/blocking-tlm.ts";
import * as channels from "./scenarios/channels.ts";
import * as control from "./scenarios/control.ts";
import { controlScriptText, randomControlScript, runControlScript } from "./scenarios/control-script.ts";
import * as events from "./scenarios/events.ts";
import * as finders from "./scenarios/finders.ts";
import * as multiTlm from "./scenarios/multi-tlm.ts";
import * as phasedTlm from "./scenarios/phased-tlm.ts";
import * as processes from "./scenarios/processes.ts";
import * as resets from "./scenarios/resets.ts";
import * as running from "./scenarios/running.ts";
import { buildScript, randomScript, scriptText } from "./scenarios/script.ts";
import * as structure from "./scenarios/structure.ts";
import { traced } from "./scenarios/traced.ts";
import { canonical, logOf } from "./support/log.ts";
import { SystemcProgram } from "./support/systemc.ts";
import { parseVcd } from "./support/vcd.ts";

const TOPICS = {
  events,
  running,
  processes,
  structure,
  channels,
  blockingTlm,
  phasedTlm,
  multiTlm,
  finders,
  resets,
  control,
};
const SHUFFLES = [undefined, 1, 2, 3, 4, 5];
const TIMES_ONLY = [
  // The standard does not say how many delta cycles a socket spends in turning a blocking call into phases.
  "blockingCallsToAPhasedTarget",
  "blockingCallsWaitForTheEndOfARequest",
  // SystemC runs the method inside the update phase, where it runs a thread in the next delta cycle.
  "aMethodWithAnAsynchronousReset",
];

needTools("libsystemc-dev");

const systemc = new SystemcProgram();
afterAll(() => systemc.remove());

const withoutDeltas = (lines) => canonical(lines.map((line) => line.replace(/ \d+/, " -")));

function expectLog(scenario, reference, view = canonical) {
  expect(reference).not.toEqual([]);
  for (const shuffle of SHUFFLES) {
    expect(view(logOf(scenario, { shuffle })), `with shuffle ${shuffle}`).toEqual(view(reference));
  }
}

describe.each(Object.entries(TOPICS))("%s", (_, scenarios) => {
  test.each(Object.entries(scenarios))("%s gives SystemC's log", (name, scenario) => {
    expectLog(scenario, systemc.run(name), TIMES_ONLY.includes(name) ? withoutDeltas : canonical);
  });
});

test("every C++ scenario has a twin", () => {
  const names = Object.values(TOPICS).flatMap((scenarios) => Object.keys(scenarios));
  expect(systemc.run()).toEqual([...names, "script", "controlScript", "traced"].sort());
});

test.each(Array.from({ length: 25 }, (_, seed) => seed))("the random script %i gives SystemC's log", (seed) => {
  const script = randomScript(seed);
  const scenario = (sim, say) => {
    buildScript(script, sim, say);
    sim.run();
    say("main");
  };
  expectLog(scenario, systemc.run("script", scriptText(script)));
});

test.each(Array.from({ length: 25 }, (_, seed) => seed))("the random control script %i gives SystemC's log", (seed) => {
  const script = randomControlScript(seed);
  expectLog((sim, say) => runControlScript(script, sim, say), systemc.run("controlScript", controlScriptText(script)));
});

test("a trace has the changes of SystemC's trace", () => {
  systemc.run("traced");
  traced(new Simulation({ resolution: "1 ns" }), join(systemc.folder, "ours.vcd"));
  const read = (name) => parseVcd(readFileSync(join(systemc.folder, name), "utf8"));
  const reference = read("systemc.vcd");
  expect(reference.variables.clock.changes.length).toBeGreaterThan(10);
  expect(read("ours.vcd")).toEqual(reference);
});
