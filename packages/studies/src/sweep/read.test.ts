import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inTemporaryFolder } from "../../../../tools/testing/temporary-folder.ts";
import { readSweep } from "./read.ts";

function read(text) {
  return inTemporaryFolder((folder) => {
    writeFileSync(join(folder, "chip.yaml"), "version: 1\ncores: []\n");
    writeFileSync(join(folder, "sweep.yaml"), `version: 1\nmodel: chip.yaml\n${text}\n`);
    return readSweep(join(folder, "sweep.yaml"));
  });
}

test.each([
  ["[1, 2.5, true, 007, 1.10, 4KiB, a b]", [1, 2.5, true, "007", "1.10", "4KiB", "a b"]],
  ["0..3", [0, 1, 2, 3]],
  ["{ values: 2 .. 9, times: 2 }", [2, 4, 8]],
  ["{ From: 1_000, To: 3e3, Step: 1000 }", [1000, 2000, 3000]],
  ["{ from: -0.3, to: 0.3, step: 0.1 }", [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]],
  ["{ from: 1, to: 1000, times: 10 }", [1, 10, 100, 1000]],
  ["{ from: 0.05W, to: 70mW, step: 10mW }", ["50mW", "60mW", "70mW"]],
  ["{ from: 512, to: 2KB, times: 2 }", ["512B", "1KiB", "2KiB"]],
  ["{ from: 500MHz, to: 1.5GHz, step: 500 MHz }", ["500MHz", "1GHz", "1500MHz"]],
  ["{ from: 0x10, to: 0x20, step: 0x10 }", [16, 32]],
])("%s gives its values", (text, values) => {
  expect(read(`parameters:\n  My-Name: ${text}`).study.parameters).toEqual({ "My-Name": values });
});

test("reads the rest, spelt freely", () => {
  const sweep = read(
    [
      "Parameters: { size: { path: [a.b, 'c[0]'], values: [1] } }",
      "objectives: { size: Maximise }",
      "search: { method: NSGA-II, points: 1e3 }",
      "limits: { seconds: 2 min, calibration-seconds: 500ms }",
    ].join("\n"),
  );
  expect(sweep).toMatchObject({
    kind: "platform",
    paths: { size: ["a.b", "c[0]"] },
    study: { objectives: { size: "max" }, search: { method: "nsga2", points: 1000, seed: 1 } },
    limits: { seconds: 120, calibrationSeconds: 0.5 },
  });
});

test.each([
  ["parameters:\n  a: 1, 2", '4:6: "a" must be a list such as [1, 2, 4]'],
  ["parameters:\n  a: [1, 1]", '4:6: "a" has the value 1 twice'],
  ["parameters:\n  a: [[1]]", "4:6: parameters.a.values must be a list of single values"],
  ["parameters:\n  a: { from: 1 }", '4:6: "a" needs a list of values, or "from" and "to"'],
  ["parameters:\n  a: { from: 4, to: 1 }", '4:21: "a" runs backwards'],
  ["parameters:\n  a: { from: 1, to: 2, step: 0 }", '4:30: "a" needs a "step" above 0'],
  ["parameters:\n  a: { from: 0, to: 2, times: 2 }", '4:31: "a" needs "times" above 1, and "from" above 0'],
  ["parameters:\n  a: { from: 1, to: '1,000' }", '4:21: "a" needs a number as "to"'],
  ["parameters:\n  a: 1KiB..8KiB", '4:6: "a" has a unit, so it needs "step" or "times"'],
  ["parameters:\n  a: 1..1e12", '4:6: "a" has 1000000000000 values'],
  ["parameters:\n  a=b: [1]", "4:3: a=b: a path cannot have = in it"],
  ["set: { 'a[0]': 1 }\nparameters:\n  A.0: [1]", "5:3: A.0: it is set twice"],
  ["parameters: { a: [1] }\nconstraints:\n  - a <", '5:5: in "a <": expected a number or a name at the end'],
  ["parameters: { a: [1] }\nobjectives: { a: low }", "4:18: objectives.a must be min or max"],
  ["parameters: { a: [1] }\nsearch: sample", "4:9: say how many points to run"],
  ["parameters: { a: [1] }\nsearch: { method: grid, seed: 2 }", '4:31: a search by grid has no "seed"'],
  ["parameters: { a: [1] }\ncalibrate: dct", "4:12: only a Kahn model is calibrated"],
  ["parameters: { a: [1] }\nfiles: [none]", "4:9: input file not found"],
  ["parameters: { a: [1] }\nlimits: { seconds: 0 }", "4:20: limits.seconds must be a time above 0"],
  ["parameter: { a: [1] }", '3:1: unknown key "parameter"; did you mean "parameters"?'],
])("refuses %j", (text, message) => {
  expect(() => read(text)).toThrow(`sweep.yaml:${message}`);
});
