import { join } from "node:path";
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { EXAMPLES, tandemsim } from "./command.ts";

needTools("verilator", "gcc");

test("the example's timer interrupts once in each 100,000 cycles", () => {
  const { status, stdout } = tandemsim("run", join(EXAMPLES, "verilog-timer/platform.yaml"));
  const cycles = stdout.trim().split("\n").map(Number);
  expect([status, cycles.map((cycle) => cycle - cycles[0])]).toEqual([0, [0, 100_000, 200_000, 300_000, 400_000]]);
}, 120_000);
