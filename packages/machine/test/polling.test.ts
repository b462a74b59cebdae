// Firmware that polls devices gives the interpreter's result, although most of its reads are never made.
import { expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { observe, platformOf, program, runTwin, save } from "./support.ts";

needTools("gcc-arm-none-eabi");

const BASE = 0x10000000;
const START_TIMER = (control) => `ldr r0, =3000; str r0, [r4]; mov r0, #${control}; str r0, [r4, #8]`;
const ECHO = `mov r5, #5; 1: ldr r0, [r4, #0x18]; tst r0, #0x10; bne 1b; ldr r0, [r4]; str r0, [r4]; subs r5, #1; bne 1b`;

function guest(device, body) {
  const platform = platformOf(program(`mov r4, #${BASE}; ${body}; mov r1, #0; exit`), 1);
  platform.cores[0].devices = [{ name: "device", base: BASE, latency: 2, ...device }];
  return platform;
}

async function* typed() {
  yield Buffer.from("hello");
}

test.each([
  ["a timer's count", { type: "sp804" }, `${START_TIMER(0xc2)}; 1: ldr r0, [r4, #4]; add r2, r0; cmp r0, #5; bhi 1b`],
  [
    "a slow timer's count",
    { type: "sp804", options: { clock: 77_777 } },
    `${START_TIMER(0xc6)}; ldr r3, =2980; 1: ldr r0, [r4, #4]; cmp r0, r3; bhi 1b`,
  ],
  ["a timer's status", { type: "sp804" }, `${START_TIMER(0xc2)}; 1: ldr r0, [r4, #0x10]; cmp r0, #0; beq 1b`],
  ["the board's counter", { type: "versatile-sysregs" }, "1: ldr r0, [r4, #0x24]; cmp r0, #0; beq 1b"],
  ["a UART on standard input", { type: "pl011", options: { input: "stdin" } }, ECHO],
  ["a UART on a file", { type: "pl011", options: { input: save(Buffer.from("hello")) } }, ECHO],
  ["a UART's timeout", { type: "pl011", options: { input: "stdin" } }, "1: ldr r0, [r4, #0x3c]; tst r0, #0x40; beq 1b"],
])("polling %s ends at the same cycle on both engines", async (_, device, body) => {
  const platform = guest(device, body);
  const [interpreted, translated] = await Promise.all(
    ["interpreter", "translator"].map((engine) => observe(platform, { engine, input: typed(), maxCycles: 3_000_000 })),
  );
  expect(translated.model).toEqual(interpreted.model);
  expect(translated.model.status).toBe("exited");
});

test.each([
  ["until an event", () => Number.POSITIVE_INFINITY, (reads) => reads < 1000],
  ["for no time", undefined, (reads) => reads > 50_000],
])("a device that promises its value %s is read as often as that asks", async (_, stableUntil, isRight) => {
  let reads = 0;
  const type = {
    size: 4,
    create(device) {
      let isReady = 0;
      const ready = device.alarm("ready", () => (isReady = 1));
      device.schedule(ready, 500_001 * device.cycle);
      device.register({ name: "STATUS", offset: 0, peek: () => isReady + 0 * reads++, stableUntil });
    },
  };
  const platform = guest({ type }, "1: ldr r0, [r4]; cmp r0, #0; beq 1b");
  const { model } = await observe(platform);
  expect(isRight(reads), `${reads} reads`).toBe(true);
  expect(model).toEqual((await observe(platform, { engine: "interpreter" })).model);
});

const MAILBOX = "mov r4, #0x60000000";
const SENDER = `mov r5, #3; 2: ldr r1, =20011; delay; str r5, [r4]; str r5, [r9]; subs r5, #1; bne 2b; b 8f`;

test.each([
  ["its status", "ldr r0, [r4, #8]"],
  ["its status, and counts the laps", "add r6, #1; ldr r0, [r4, #8]"],
  ["its status, and reads shared RAM", "ldr r6, [r9]; ldr r0, [r4, #8]"],
  ["a byte of its status, and its level", "ldr r6, [r4, #4]; ldrb r0, [r4, #8]"],
])("a core that waits for a shared mailbox by %s has the twin's result", async (_, look) => {
  const receiver = `mov r5, #3; 1: ${look}; tst r0, #1; beq 1b; ldr r0, [r4]; add r7, r0; subs r5, #1; bne 1b`;
  const firmware = program(`${MAILBOX}; cmp r8, #0; beq 7f; ${SENDER}; 7: ${receiver}; 8: mov r1, r7; exit`);
  for (const bus of [undefined, { arbitration: "round-robin", latency: 2 }]) {
    const devices = [{ name: "mailbox", type: "mailbox", base: 0x60000000, latency: 1, irq: ["cpu0.irq", "cpu1.irq"] }];
    const platform = { ...platformOf(firmware, 2), devices, bus };
    const twin = await runTwin(platform);
    expect(twin.cores[0].exitCode).toBe(6);
    for (const host of [{ threads: 1 }, { threads: 2 }, { threads: 1, sync: "optimistic" }])
      expect((await observe(platform, host)).model, JSON.stringify(host)).toEqual(twin);
  }
});
