// A user's interconnect in a platform: its timing, every type of core on it, and what is refused.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { checkConformance, loadPlatform } from "../dist/index.js";
import alarm from "./alarm-device.js";
import { debug, hex, word } from "./debugging.ts";
import { ALARM, CORE_TYPES, guestFor, MESH, RAM, SLOW } from "./every-core.ts";
import { folder, observe, platformOf, program, runTwin } from "./support.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const BARRIER = MESH.replace("index.ts", "barrier.ts");
const DEVICE = "mov r7, #0x60000000;";
const slow = (cycles) => ({ name: "slow", type: SLOW, base: 0x60000000, options: { cycles } });
const mesh = (options) => ({ type: MESH, options: { width: 3, height: 2, ...options } });
const inCode = (transport, more) => ({ type: { api: 1, name: "mine", create: () => ({ transport, ...more }) } });

/** One core for each body, with one cycle an instruction. Each body starts at time 2, and an exit takes 5. */
function simple(bodies, interconnect, rest) {
  const platform = platformOf("", bodies.length, { timing: "simple" });
  platform.cores = platform.cores.map((core, i) => ({ ...core, firmware: program(bodies[i]) }));
  platform.shared = [{ name: "sram", base: 0x40000000, size: 0x1000, latency: 3, burst: 1 }];
  return { ...platform, interconnect, ...rest };
}

/** The one result of the twin and of a run. */
async function agreed(platform, options) {
  const expected = await runTwin(platform, options);
  expect((await observe(platform, { ...options, threads: 1 })).model).toEqual(expected);
  return expected;
}

describe("the mesh, worked out on paper", () => {
  // A request enters after 1 cycle. From 0,0 to 2,1 it crosses 5 links, with those into and out of the routers.
  const places = "cpu0=0,0\nsram=2,1";

  test.each([
    ["ldr r0, [r9]", {}, 1 + 5 + 3 + (5 + 1)],
    ["str r0, [r9]", {}, 1 + (5 + 1) + 3 + 5],
    ["ldm r9, {r0-r3}", {}, 1 + 5 + (3 + 3) + (5 + 4)],
    ["ldm r9, {r0-r3}", { flitBytes: 16, hopCycles: 2 }, 1 + 10 + (3 + 3) + (10 + 1)],
    ["swp r0, r1, [r9]", {}, 1 + (5 + 1) + (3 + 1) + (5 + 1)],
  ])("`%s` with %j takes %i cycles", async (body, options, latency) => {
    const { cycles, interconnect } = await agreed(simple([`${body}; exit`], mesh({ places, ...options })));
    const traffic = { transactions: 1, meanLatency: latency, maxLatency: latency };
    expect(cycles).toBe(2 + latency + 1 + 5);
    expect(interconnect).toMatchObject({ masters: [traffic], targets: [traffic], facts: { "mean hops": 3 } });
  });

  test("a packet waits for a link that another has", async () => {
    // Both packets have 5 flits, and come to the link into the memory at cycle 5.
    const interconnect = mesh({ places: "cpu0=0,0\nsram=1,0\ncpu1=2,0" });
    const result = await agreed(simple(Array(2).fill("stm r9, {r0-r3}; exit"), interconnect));
    const alone = 1 + (3 + 4) + 6 + 3;
    expect(result.interconnect.masters.map(({ maxLatency }) => maxLatency)).toEqual([alone, alone + 5]);
    expect([result.cycles, result.interconnect.cycles]).toEqual([30, 30]);
    expect(result.interconnect.tables[0].rows[0]).toEqual(["(1,0) > sram", 2, 10, 1000 / 30, 2.5]);
  });

  test("a device acts when a request has come to it, and its wait is the core's", async () => {
    const devices = [{ name: "alarm", type: ALARM, base: 0x60001000 }, slow(20)];
    const body = `${DEVICE} str r7, [r7]; add r7, #0x1000; ldr r1, [r7, #8]; exit`;
    const interconnect = mesh({ places: "cpu0=0,0\nslow=0,0\nalarm=1,0" });
    const [{ exitCode }] = (await agreed(simple([body], interconnect, { devices }))).cores;
    expect(exitCode).toBe(3 + (1 + 3 + 20 + 2) + 2 + (1 + 3));
  });

  test("a target may wait for another core's access", async () => {
    const devices = [{ name: "barrier", type: BARRIER, base: 0x60000000, options: { parties: 2 } }];
    const bodies = ["", ".rept 100; nop; .endr;"].map((delay) => `${DEVICE} ${delay} ldr r1, [r7]; exit`);
    const interconnect = mesh({ places: "cpu0=0,0\nbarrier=1,0\ncpu1=2,0" });
    const { cores } = await agreed(simple(bodies, interconnect, { devices }));
    // The second request arrives at 107. The two responses leave one after the other.
    expect(cores.map(({ cycles }) => cycles).sort()).toEqual([107 + 4 + 6, 107 + 2 + 4 + 6]);
    expect(cores.map(({ exitCode }) => exitCode)).toEqual([1, 1]);
  });

  test("a trace has each transaction from its start, with its latency", async () => {
    const bodies = [`${DEVICE} ldr r1, [r7]; exit`, "mov r1, #7; nop; str r1, [r9]; swp r0, r8, [r9]; exit"];
    const interconnect = mesh({ places: "cpu0=0,0\nslow=0,0\ncpu1=1,0\nsram=1,0" });
    let text = "";
    const trace = { kinds: ["bus"], text: (piece) => (text += piece) };
    await observe(simple(bodies, interconnect, { devices: [slow(20)] }), { trace });
    expect(text.match(/\d+ cpu\d (read|write|swap).*/g).map((line) => line.replace(/ +/g, " "))).toEqual([
      "3 cpu0 read 60000000 slow +26 00000000",
      "4 cpu1 write 40000000 sram +9 00000007",
      "14 cpu1 swap 40000000 sram +11 00000007 00000001",
    ]);
  });

  test("a limit ends a core that waits for an answer", async () => {
    const platform = simple([`${DEVICE} ldr r1, [r7]; exit`], mesh(), { devices: [slow(5000)] });
    expect(await agreed(platform, { maxCycles: 100 })).toMatchObject({ status: "limit", cycles: 100 });
  });
});

test("a request that a device notes after its wait still makes its interrupt an internal one", async () => {
  const create = (device, options) => {
    alarm.create(device, options);
    device.beforeAccess(function* () {
      yield device.cycle;
    });
  };
  const devices = [
    { name: "alarm", type: { ...alarm, create }, base: 0x60000000, irq: "cpu0.irq", options: { announce: true } },
  ];
  const body = `${DEVICE} mov r1, #100; str r1, [r7]; mcr p15, 0, r0, c7, c0, 4; exit`;
  const { cores } = await agreed(simple([body], mesh(), { devices, internalInterruptPeriod: 20 }));
  expect(cores[0].interrupts).toMatchObject({ external: { count: 0 }, internal: { count: 1 } });
});

test.each(CORE_TYPES)("a core of type %s has one result, with interrupts and a target that waits", async (name) => {
  const { type: kind, reference: type, firmware, pin, alarm, slow, sram } = await guestFor(name);
  const platform = {
    clockHz: 100e6,
    interruptPeriod: 10,
    cores: [{ name: "cpu", type, firmware, args: [], ram: RAM, timing: kind.timings[0], clockHz: 150e6 }],
    generators: [{ name: "noise", cycles: 9000, patterns: [{ period: 53, address: sram + 16, words: 8 }] }],
    shared: [{ name: "sram", base: sram, size: 64, latency: 1 }],
    devices: [
      { name: "alarm", type: ALARM, base: alarm, irq: `cpu.${pin}` },
      { name: "slow", type: SLOW, base: slow, options: { cycles: 7 } },
    ],
    interconnect: mesh(),
  };
  const { error, status, cores } = await agreed(platform, { maxCycles: 100_000 });
  expect([error, status, cores?.[0].exitCode > 0]).toEqual([undefined, "exited", true]);
  expect(cores[0].interrupts.external.count).toBe(name === "accumulator" ? 1 : 6);
  if (!byDepth(name === "cortex-m3", true)) return;
  const trials = await checkConformance(platform);
  expect(trials.filter(({ difference, skipped }) => difference ?? skipped)).toEqual([
    { name: "saving a snapshot", skipped: expect.stringContaining('the interconnect "mesh" keeps its state') },
  ]);
});

test("gdb steps over an access that waits, both ways, and changes no result", async () => {
  const body = `${DEVICE} mov r2, #5; str r2, [r7]; ldr r1, [r7]; nop; exit`;
  const platform = simple([body], mesh(), { devices: [slow(20)] });
  const { gdb, pc, ending } = await debug(platform);
  await gdb.ask(`Z0,${hex(0x8014)},4`);
  await gdb.ask("c");
  await gdb.ask(`z0,${hex(0x8014)},4`);
  const states = [];
  for (const order of ["s", "bs", "bs", "s", "s"]) {
    await gdb.ask(order);
    states.push([await pc(), await gdb.ask("p1")]);
  }
  expect(states).toEqual([0x8018, 0x8014, 0x8010, 0x8014, 0x8018].map((at) => [at, word(at === 0x8018 ? 5 : 0)]));
  await gdb.ask("D");
  expect(await ending).toEqual(await runTwin(platform));
});

describe("a faulty model ends the run with its name", () => {
  const LOAD = "the read of 0x60000000 (slow) by cpu0 from cycle 3";
  function* straight({ deliver }) {
    yield* deliver();
  }

  test.each([
    [inCode(function* () {}), `"mine" answered ${LOAD} without \`yield* transaction.deliver()\``],
    [inCode(() => 5), `"mine" failed in ${LOAD}: "transport" must be a generator`],
    [inCode(async () => {}), `"mine" failed in ${LOAD}`],
    [
      inCode(function* ({ deliver }) {
        for (const _ of [1, 2]) yield* deliver();
      }),
      `"mine" delivered ${LOAD} twice`,
    ],
    [
      inCode(function* () {
        yield -1;
      }),
      `"mine" failed in ${LOAD}: a delay must be a whole number of ticks that is not negative, not -1`,
    ],
    [
      inCode(function* ({ deliver }) {
        yield deliver();
      }),
      `"mine" failed in ${LOAD}: a blocking call needs \`yield*\``,
    ],
    [{ ...inCode(straight), timeout: 10 }, `${LOAD} has had no answer within the bus's timeout of 10 cycles: slow has`],
    [
      inCode(straight, { figures: () => ({ facts: { load: Number.NaN } }) }),
      'the fact "load" must be text or a finite',
    ],
    [inCode(undefined), '"mine" could not be made: "create" must return an object with a generator "transport"'],
    [undefined, "slow is on a bus, so it must annotate its delay and not wait"],
  ])("case %#", async (interconnect, message) => {
    const platform = simple([`${DEVICE} ldr r1, [r7]; exit`], interconnect, { devices: [slow(20)] });
    expect((await agreed(platform)).error).toContain(message);
  });

  test.each([
    ["stop", "stopped"],
    ["pause", "paused"],
  ])("one that calls %s", async (method, outcome) => {
    const create = ({ simulation }) => ({
      *transport({ deliver }) {
        simulation[method]();
        yield* deliver();
      },
    });
    const interconnect = { type: { api: 1, name: "mine", create } };
    const { error } = await agreed(simple(["ldr r1, [r9]; exit"], interconnect));
    expect(error).toContain(`a component has ${outcome} its simulation at`);
  });

  test("a target that waits for a negative time", async () => {
    const create = (device) =>
      device.beforeAccess(function* () {
        yield -1;
      });
    const devices = [{ name: "slow", type: { size: 4, create }, base: 0x60000000 }];
    const { error } = await agreed(simple([`${DEVICE} ldr r1, [r7]; exit`], inCode(straight), { devices }));
    expect(error).toContain(`slow failed in ${LOAD}: a delay must be`);
  });

  test("a barrier that too few cores come to", async () => {
    const devices = [{ name: "barrier", type: BARRIER, base: 0x60000000, options: { parties: 2 } }];
    const { error } = await agreed(simple([`${DEVICE} ldr r1, [r7]; exit`, "exit"], mesh(), { devices }));
    expect(error).toContain("barrier has it, and has not answered; it waits for barrier.opened");
  });
});

describe("what cannot be done is refused", () => {
  const MESH_BUS = `bus: { type: ${MESH}, options: { width: 2, height: 2 } }`;

  test.each([
    ["bus: { type: nowhere }", /:3:14: .*unknown type "nowhere"/],
    [`bus: { type: ${SLOW} }`, /:3:14: .*is not an interconnect type: "api" must be/],
    [`bus: { type: ${MESH}, latency: 2 }`, /:3:\d+: bus.latency is only for the built-in bus/],
    ["bus: { timeout: 5 }", /:3:8: bus.timeout is only for a bus with a "type"/],
    [MESH_BUS.replace("width", "widht"), /:3:\d+: unknown option "widht" of the interconnect "mesh"/],
    [MESH_BUS.replace("width", 'places: { cpu: "2,0" }, width'), /:3:\d+: .*cpu is at 2,0, outside a mesh of 2 by 2/],
    [`${MESH_BUS}\nmemory: { base: 0, size: 1MiB }`, /:4:\d+: cores reach a main memory without the bus/],
  ])("in a file, case %#", async (text, message) => {
    const file = join(folder, "own.yaml");
    writeFileSync(file, `version: 1\ncores: [{ name: cpu, firmware: ${program("exit")} }]\n${text}\n`);
    await expect(loadPlatform(file)).rejects.toThrow(message);
  });

  test.each([
    [{ saveSnapshot: { atCycles: 3, onSaved() {} } }, 'the interconnect "mesh" keeps its state in threads'],
    [{ races: true }, "the interconnect hides the order of accesses to the shared device slow"],
  ])("in a run with %j", async (options, message) => {
    expect((await observe(simple(["exit"], mesh(), { devices: [slow(0)] }), options)).model.error).toContain(message);
  });
});
