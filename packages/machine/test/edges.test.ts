// Instructions that move several words, across the edges between every two kinds of thing that an address can be.
import { expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { Random } from "../../../tools/testing/random.ts";
import { observe, platformOf, program, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi");

const PAGE = 0x1000;
const RAM_END = 1 << 20;
const KINDS = ["nothing", "shared", "read-only", "own device", "shared device"];
/** A data abort counts itself in R10 and skips its instruction. Interrupts stay masked. */
const HANDLER = `ldr r0, =0xe51ff004; adr r1, 8f; mov r2, #0x10; stm r2, {r0, r1}; mov r10, #0; b 7f
  8: add r10, #1; subs pc, lr, #4; .ltorg; 7:`;

/** Two cores with a cache, and a page of each of these kinds after their RAM. */
function platformWith(body, kinds) {
  const platform = { ...platformOf(program(`${HANDLER} ${body}`), 2), interruptPeriod: 1 };
  platform.devices = [{ name: "mailbox", type: "mailbox", base: 0x60000000, irq: ["cpu0.irq", "cpu1.irq"] }];
  for (const core of platform.cores) Object.assign(core, { dcache: { size: 256, ways: 2 }, devices: [] });
  for (const [index, kind] of kinds.entries()) {
    const place = { name: `page${index}`, base: RAM_END + index * PAGE, latency: 1 + index };
    const device = { ...place, type: "semaphores", size: PAGE };
    if (kind === "own device") for (const core of platform.cores) core.devices.push(device);
    else if (kind === "shared device") platform.devices.push(device);
    else if (kind !== "nothing") platform.shared.push({ ...place, size: PAGE, readOnly: kind === "read-only" });
  }
  return platform;
}

test.each(KINDS)("each word in RAM is one access to the cache, when the rest is %s", async (kind) => {
  const body = `mov r6, #50; mov r7, #${RAM_END}; sub r7, #8
    1: mov r1, #40; delay; ldm r7, {r2-r5}; subs r6, #1; bne 1b; mov r1, r10; exit`;
  const accesses = async (rounds, options) => {
    const { model } = await observe(platformWith(body.replace("#50", `#${rounds}`), [kind]), options);
    return model.cores[0].dcache.hits + model.cores[0].dcache.misses;
  };
  // The vector of an abort loads the handler's address.
  const eachRound = kind === "nothing" ? 3 : 2;
  for (const sync of [undefined, "optimistic"])
    expect((await accesses(50, { sync, threads: 1 })) - (await accesses(10, { sync, threads: 1 }))).toBe(
      40 * eachRound,
    );
});

test("a transfer that aborts before it comes to shared RAM holds the bus for a cycle, on every host", async () => {
  const body = `mov r6, #50; ldr r7, =${RAM_END + PAGE - 8}
    1: mrc p15, 0, r1, c0, c0, 5; add r1, #40; delay; ldm r7, {r2-r5}; subs r6, #1; bne 1b; mov r1, #0; exit`;
  const platform = { ...platformWith(body, ["nothing", "shared"]), bus: { arbitration: "round-robin", latency: 1 } };
  platform.interruptPeriod = 10_000;
  const twin = await runTwin(platform);
  expect(twin.bus.masters[0]).toMatchObject({ transactions: 50, busyCycles: 50 });
  expect((await observe(platform, { threads: 1 })).model).toEqual(twin);
});

const SEEDS = Array.from({ length: byDepth(5, 40) * Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? 1) }, (_, i) => i);

test.each(SEEDS)("random transfers across edges have the twin's result, seed %i", async (seed) => {
  const random = new Random(seed);
  const kinds = Array.from({ length: 4 }, (_, index) => (index ? random.pick(KINDS) : KINDS[seed % KINDS.length]));
  const steps = Array.from({ length: 12 }, () => {
    const address = RAM_END + random.pick([0, 0, 1, 2, 3, 4]) * PAGE - 4 * random.below(5);
    const move = random.pick([
      "ldm r7, {r2-r5}",
      "stm r7, {r2-r5}",
      "ldrd r2, [r7]",
      "strd r4, [r7]",
      "swp r2, r3, [r7]",
    ]);
    const ring = random.oneIn(4) ? `mov r7, #0x60000000; ${random.pick(["str", "ldr"])} r2, [r7]` : "";
    return `mov r1, #${random.below(60)}; delay; ldr r7, =${address}; ${move}; add r3, r2, r6; eor r4, r3, r5; ${ring}`;
  });
  const body = `mov r6, #${byDepth(60, 120)}; 1: ${steps.join("\n")}\n subs r6, #1; bne 1b; and r1, r10, #127; exit`;
  const platform = platformWith(body, kinds);
  if (random.oneIn(3)) platform.bus = { arbitration: "round-robin", latency: 1 };
  const twin = await runTwin(platform);
  for (const host of [{ sync: "optimistic", threads: 1 + random.below(2) }, { threads: 1 }])
    expect((await observe(platform, host)).model, JSON.stringify({ kinds, host })).toEqual(twin);
});
