import { describe, expect, test } from "vitest";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { expectEnginesToAgree } from "../support/conformance.ts";
import { buildGuest, MODELS, PRECISELY, runOnBoard, simulatorOf } from "./support/boards.ts";
import { departuresOf } from "./support/departures.ts";
import { translations } from "./support/records.ts";

needTools("gcc-arm-none-eabi", "qemu-system-arm");

/** Each line must be QEMU's, unless `departures` has another for its name. Then QEMU's must really differ. */
function expectLines(model, elf, departures) {
  const ours = expectEnginesToAgree({ elf }, { simulator: simulatorOf(model), translations: translations(0.4) });
  const theirs = runOnBoard(model, elf, PRECISELY);
  const lines = theirs.stdout.split("\n");
  const departing = Object.entries(departures).map(([name, fields]) => `${name}: ${fields}`);
  const expected = lines.map((line) => departing.find((own) => own.split(":")[0] === line.split(":")[0]) ?? line);
  expect(ours.stdout.split("\n")).toEqual(expected);
  expect(departing.filter((line) => lines.includes(line) || !expected.includes(line))).toEqual([]);
  expect([ours.exitCode, theirs.exitCode]).toEqual([0, 0]);
}

describe.each(MODELS)("on a %s, both engines agree with QEMU or the architecture", (model) => {
  test.each(model === "cortex-m0" ? ["escalated"] : ["handled", "escalated"])("about faults that are %s", (kind) => {
    const elf = buildGuest(model, "faults.c", `-DESCALATES=${Number(kind === "escalated")}`);
    expectLines(model, elf, departuresOf(model, kind));
  });

  test("about the system's registers, SysTick, sleep, bit-banding and reset", () => {
    expectLines(model, buildGuest(model, "system.c"), departuresOf(model, "system"));
  });
});
