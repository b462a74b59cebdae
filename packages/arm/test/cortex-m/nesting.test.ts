import { describe, expect, test } from "vitest";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { seeds } from "../random/seeds.ts";
import { buildGuest, MODELS } from "./support/boards.ts";
import { expectRecordsToMatchQemu } from "./support/records.ts";

needTools("gcc-arm-none-eabi", "qemu-system-arm");

const FIELDS = `kind depth ipsr excReturn frame r0 r1 r2 r3 r12 lr pc xpsr floats result control primask ispr icsr
  basepri faultmask iabr shcsr hfsr fpccr fpcar`.split(/\s+/);
const ENTRY = 0;
const REALIGNED = 1 << 9;

describe.each(MODELS)("nested exceptions on a %s agree with QEMU on both engines", (model) => {
  test.each(seeds("1", "1-10"))("seed %i", (seed) => {
    const elf = buildGuest(model, "nesting.c", `-DSEED=${seed}`, "-DEPISODES=120");
    const entries = expectRecordsToMatchQemu(model, elf, FIELDS, 0.4).filter(({ kind }) => kind === ENTRY);
    const seen = (of) => new Set(entries.map(of)).size;
    // Eight interrupts, NMI, HardFault, SVCall, PendSV and SysTick.
    expect(seen(({ ipsr }) => ipsr)).toBe(13);
    expect(seen(({ excReturn }) => excReturn)).toBe(model === "cortex-m4f" ? 6 : 3);
    expect(seen(({ xpsr }) => xpsr & REALIGNED)).toBe(2);
    expect(seen(({ depth }) => depth)).toBeGreaterThan(3);
  });
});
