import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { folder, platformOf, program } from "../../../tools/testing/platforms.ts";
import { runPlatform, SimulationError } from "../src/index.ts";
import { crashing, stopOf } from "./crashes.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

/** All count in shared RAM. The second does `last` once the count is high, and the third has exited by then. */
function counters(last) {
  const firmware = program(`
    cmp r8, #2; bne 1f; mov r1, #7; exit
    1: bl count; cmp r8, #1; cmpeq r0, #0x100; bhi 2f; b 1b
    2: cmp r8, #1; bne 1b
    ${last}
    count: ldr r0, [r9]; add r0, r0, #1; str r0, [r9]; add r4, r4, r0; and r1, r0, #7; delay; bx lr`);
  return platformOf(firmware, 3);
}

function inMainMemory(platform) {
  const cores = platform.cores.map((core) => ({ ...core, ram: { base: 0, size: 0 } }));
  return { ...platform, cores, memory: { base: 0, size: 1 << 20 } };
}

const ABORT = "mov r0, #0x70000000; str r0, [r0]";
const FOREVER = { maxCycles: undefined };
const HOSTS = [
  { engine: "interpreter" },
  { threads: 2 },
  { link: "pipe", threads: 2 },
  { sync: "optimistic", threads: 2 },
  { sync: "periodic" },
  { sync: "lockstep" },
  { sync: "central", threads: 2 },
];

describe("a fault", () => {
  test("has the core's own state with no replay", async () => {
    const error = await runPlatform(counters(ABORT)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SimulationError);
    expect(error.message).toBe(`cpu1: ${error.stop.reason}`);
    expect(error.stop).toMatchObject({ kind: "fault", core: "cpu1", pc: error.cause.pc, otherCores: [] });
    // It is as before the abort, in supervisor mode.
    expect(error.stop.registers).toMatchObject({ r0: 0x70000000, r8: 1, sp: 1 << 20 });
    expect(error.stop.registers.cpsr & 0x1f).toBe(0x13);
    expect(error.stop.branches).toBeUndefined();
  });

  test("has the other cores at its time, as a limit there would find them", async () => {
    const stop = await stopOf(counters(ABORT), FOREVER);
    expect(stop.incomplete).toBeUndefined();
    expect(stop.otherCores.map(({ core, state, exitCode }) => [core, state, exitCode])).toEqual([
      ["cpu0", "running", null],
      ["cpu2", "exited", 7],
    ]);
    // The first core has had its turn in the cycle of the fault.
    const limit = await stopOf(counters("b .; nop"), { maxCycles: stop.at + 1 });
    const { cycles, instructions, registers, branches } = limit;
    expect(stop.otherCores[0]).toMatchObject({ cycles, instructions, registers });
    expect(stop.otherCores[0].branches.slice(-4)).toEqual(branches.slice(-4));
  });

  test("is replayed with the same input, and with no output", async () => {
    const platform = platformOf(
      program(`mov r1, #0; semihost 7; mov r4, r0; mov r1, r0; putchar; mov r1, r4; delay; ${ABORT}`),
      1,
    );
    let output = "";
    const input = (async function* () {
      yield Buffer.from("x\n");
    })();
    const stop = await stopOf(platform, { input, onOutput: (_, bytes) => (output += Buffer.from(bytes)) });
    expect(output).toBe("x");
    expect(stop.branches).toMatchObject([{ count: "x".charCodeAt(0) }]);
  });

  test("says so if the replay takes another course", async () => {
    const file = join(folder, "length");
    writeFileSync(file, "abc");
    const body = `adr r0, 1f; mov r2, #0; mov r3, #6; push {r0, r2, r3}; mov r1, sp; semihost 1
      push {r0}; mov r1, sp; semihost 0xc; mov r1, r0; delay; mov r1, #10; putchar; ${ABORT}; 1: .asciz "length"; .align`;
    const stop = await stopOf(platformOf(program(body), 1), {
      directory: folder,
      onOutput: () => writeFileSync(file, "longer"),
    });
    expect(stop.incomplete).toMatch(/another course/);
    expect(stop.branches).toBeUndefined();
    expect(stop.backtrace[0].function).toBe("_start");
  });

  test("keeps its error if the replay is interrupted", async () => {
    const stopper = new AbortController();
    const platform = platformOf(program(`mov r1, #0x2000000; delay; ${ABORT}`), 1);
    const stop = await stopOf(platform, { ...FOREVER, signal: stopper.signal, onReplay: () => stopper.abort() });
    expect(stop).toMatchObject({ kind: "fault", incomplete: "the replay was interrupted" });
  });
});

describe("a report does not depend on the host", () => {
  const endings = { fault: [ABORT, FOREVER], limit: ["b .", { maxCycles: 12_000 }] };
  test.each(Object.keys(endings))("after a %s", async (kind) => {
    const [last, options] = endings[kind];
    for (const platform of [counters(last), inMainMemory(counters(last))]) {
      const stop = await stopOf(platform, options);
      expect(stop).toMatchObject({ kind, branches: { length: 16 } });
      const hosts = platform.memory
        ? HOSTS.slice(0, 2)
        : [...HOSTS.slice(0, 3), ...sample(HOSTS.slice(3), 2, Number(kind === "fault"))];
      for (const host of hosts)
        expect(await stopOf(platform, { ...options, ...host }), JSON.stringify(host)).toEqual(stop);
    }
  });
});

test("looking at a limit changes no result", async () => {
  const run = async (postMortem) => {
    const { host: _, ...result } = await runPlatform(counters("b ."), { maxCycles: 12_000, postMortem });
    return result;
  };
  const { stop, ...result } = await run(true);
  const [{ pc, branches }] = stop.otherCores;
  expect(branches.at(-1)).toMatchObject({ from: { pc }, to: { pc } });
  expect(await run(false)).toEqual(result);
  expect(await run("failures")).toEqual(result);
});

test.each(["arm", "cortex-m3", "riscv"])("a deadlock on %s has the way to the sleep", async (target) => {
  const stop = await stopOf(await crashing(target, "SLEEP"), FOREVER);
  expect(stop).toMatchObject({ kind: "deadlock", state: "asleep" });
  expect(stop.backtrace.slice(-2).map((frame) => frame.function)).toEqual(["outer", "main"]);
  expect(stop.branches.map(({ from, to }) => `${from.function} ${to.function}`)).toContain("main outer");
});

describe("memory that was never written", () => {
  /** The jump is in a loop that is hot by the time that it is taken. */
  const jumpTo = (target) => program(`mov r4, #0x4000; 1: subs r4, #1; ${target}; b 1b`);
  const cases = {
    "private RAM": () => [platformOf(jumpTo("beq 0x20000"), 1), 0x20000],
    "private RAM, in Thumb": () => [platformOf(jumpTo("ldr r0, =0x20003; bxeq r0"), 1), 0x20002],
    "shared RAM": () => [platformOf(jumpTo("bxeq r9"), 2), 0x40000000],
    "main memory": () => [inMainMemory(platformOf(jumpTo("beq 0x20000"), 2)), 0x20000],
  };
  test.each(Object.keys(cases))("stops a core in %s at one cycle", async (name) => {
    const [platform, pc] = cases[name]();
    const stop = await stopOf(platform, FOREVER);
    expect(stop).toMatchObject({
      core: "cpu0",
      pc,
      reason: expect.stringMatching(/^ran into memory that was never written/),
    });
    for (const host of HOSTS.slice(0, 2)) expect(await stopOf(platform, { ...FOREVER, ...host })).toEqual(stop);
  });

  test("stops a Cortex-M", async () => {
    expect((await stopOf(await crashing("cortex-m0", "ZEROS"))).reason).toMatch(
      /^ran into memory that was never written/,
    );
  });

  test("is named on RISC-V, where zeros are illegal", async () => {
    expect((await stopOf(await crashing("riscv", "ZEROS"))).reason).toMatch(
      /^illegal instruction 0x0000 .*, in memory that was never written/,
    );
  });

  test("is not zeros in the image, nor one among instructions that the guest has stored", async () => {
    const body = ".space 64; mov r4, #0x20000; ldr r0, 1f; str r0, [r4, #4]; blx r4; mov r1, #5; exit; 1: bx lr";
    for (const platform of [platformOf(program(body), 1), inMainMemory(platformOf(program(body), 1))])
      expect((await runPlatform(platform)).cores[0].exitCode).toBe(5);
  });
});
