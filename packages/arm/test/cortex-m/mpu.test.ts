import { expect, test } from "vitest";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { seeds } from "../random/seeds.ts";
import { buildGuest } from "./support/boards.ts";
import { expectRecordsToMatchQemu } from "./support/records.ts";

needTools("gcc-arm-none-eabi", "qemu-system-arm");

const FIELDS = ["probe", "mode", "control", "faults", "digest", "sum"];
const PROBES = 8;

test.each(seeds("1-2", "1-10"))("an MPU that keeps changing agrees with QEMU on both engines, with seed %i", (seed) => {
  // The smallest region has 32 bytes with odd seeds, and 1 KiB with even ones.
  const elf = buildGuest("cortex-m3", "mpu.c", `-DSEED=${seed}`, `-DSCALE=${seed % 2 ? 0 : 5}`);
  const records = expectRecordsToMatchQemu("cortex-m3", elf, FIELDS, 0.3);
  // Each probe has run both with faults and with none.
  expect(new Set(records.map(({ probe, faults }) => `${probe} ${faults > 0}`)).size).toBe(2 * PROBES);
});
