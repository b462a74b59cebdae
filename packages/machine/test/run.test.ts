import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { describe, expect, test, vi } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { observeWith } from "../../../tools/testing/platforms.ts";
import { runPlatform, startWorkers } from "../src/index.ts";
import { folder, platformOf, program } from "./support.ts";

// Mocks reach the sources, and not the built package.
const observe = observeWith(runPlatform);

const workers = vi.hoisted(() => []);
vi.mock("node:worker_threads", async (original) => {
  const real = await original();
  class Worker extends real.Worker {
    constructor(...args) {
      super(...args);
      workers.push(this);
    }
  }
  return { ...real, Worker };
});

needTools("gcc-arm-none-eabi");

test("a run takes workers that were started ahead of it, and starts those that it lacks", async () => {
  const platform = platformOf(program("add r1, r8, #'0'; putchar; mov r1, #0; exit"), 3);
  const before = workers.length;
  const spare = await startWorkers(2);
  const { model } = await observe(platform, { threads: 3, workers: spare });
  expect(model.output).toBe("012");
  expect(workers.length - before).toBe(3);
  await spare.close();
});

test("a spare worker that has ended is not used", async () => {
  const spare = await startWorkers(1);
  await spare.close();
  const { model } = await observe(platformOf(program("mov r1, #0; exit"), 2), { threads: 2, workers: spare });
  expect(model.status).toBe("exited");
});

describe.each([1, 2])("on %i threads", (threads) => {
  test("a fault ends the run after all earlier output and before any later", async () => {
    const body = `
      cmp r8, #1; beq 2f
      1: mov r1, #'.'; putchar; ldr r1, =25000; delay; b 1b
      2: ldr r1, =62500; delay; mov r2, #0x70000000; crash: str r1, [r2]`;
    const { model } = await observe(platformOf(program(body), 2), { threads });
    expect(model.output).toBe("...");
    expect(model.error).toMatch(
      /^SimulationError: cpu1: data abort at PC 0x0000\w+ \(crash\): write to unmapped address 0x70000000/,
    );
  });

  test("cores that sleep for ever are named", async () => {
    const body = "cmp r8, #0; mcrne p15, 0, r0, c7, c0, 4; idle: mov r1, #0; exit";
    const { model } = await observe(platformOf(program(body), 3), { threads });
    expect(model.error).toMatch(/asleep.*nothing to wake them: cpu1 at PC 0x\w+ \(idle\), cpu2 at/);
  });

  test("input goes to the cores in simulated order, however it arrives", async () => {
    // Each core reads once into a buffer of 64 bytes, and writes what it got after its own number.
    const body = `
      rsb r1, r8, #2; lsl r1, #10; delay
      adr r2, 1f; mov r3, #0; mov r4, #3; push {r2-r4}; mov r1, sp; semihost 1
      mov r5, #0x10000; mov r6, #64; push {r0, r5, r6}; mov r1, sp; semihost 6
      add r1, r8, #'0'; putchar; mov r1, r5; semihost 4; mov r1, #0; exit
      1: .asciz ":tt"`;
    const platform = platformOf(program(body), 3);
    const text = "one\ntwo\nend";
    const results = [];
    for (const chunks of [[text], [...text]]) {
      results.push(
        (await observe(platform, { threads, input: Readable.from(chunks.map((c) => Buffer.from(c))) })).model,
      );
    }
    expect(results[0].output).toBe("2one\n1two\n0end");
    expect(results[1]).toEqual(results[0]);
  });

  test("cores append to one file in simulated order", async () => {
    const body = `
      rsb r1, r8, #3; lsl r1, #12; delay
      adr r2, 1f; mov r3, #8; mov r4, #4; push {r2-r4}; mov r1, sp; semihost 1
      add r2, r8, #'a'; push {r2}; mov r5, sp; mov r6, #1; push {r0, r5, r6}; mov r1, sp; semihost 5; mov r1, #0; exit
      1: .asciz "log${threads}"; .align`;
    await runPlatform(platformOf(program(body), 3), { threads, directory: folder });
    expect(readFileSync(join(folder, `log${threads}`), "utf8")).toBe("cba");
  });

  test.each([
    ["computes", "b ."],
    ["waits for input", "semihost 7"],
  ])("the signal stops a guest that %s", async (_what, rest) => {
    const controller = new AbortController();
    const result = await runPlatform(platformOf(program(`mov r1, #'x'; putchar; ${rest}`), 2), {
      threads,
      signal: controller.signal,
      input: new Readable({ read() {} }),
      onOutput: () => void setTimeout(() => controller.abort(), 20),
    });
    expect(result).toMatchObject({ status: "interrupted", cores: [{ exitCode: null }, { exitCode: null }] });
  });

  test("an exception from a callback ends the run", async () => {
    const onOutput = () => {
      throw new Error("the log is full");
    };
    const platform = platformOf(program("1: putchar; b 1b"), 2);
    await expect(runPlatform(platform, { threads, onOutput })).rejects.toThrow("the log is full");
  });
});

test("a worker that dies ends the run with a message", async () => {
  workers.length = 0;
  const platform = platformOf(program("1: ldr r0, [r9]; b 1b"), 2);
  const run = runPlatform(platform, { threads: 2, onProgress: () => void workers[1].terminate() });
  await expect(run).rejects.toThrow(/the worker thread of cpu1 ended early/);
  expect(workers.map((worker) => worker.threadId)).toEqual([-1, -1]);
});

test("two simulations share a process without touching each other", async () => {
  const counter = (rounds) =>
    `ldr r4, =${rounds}; 1: ldr r1, [r9]; add r1, #1; str r1, [r9]; subs r4, #1; bne 1b; exit`;
  const runs = [30_000_000, 20_000_000].map((rounds) => runPlatform(platformOf(program(counter(rounds)), 1)));
  expect((await Promise.all(runs)).map(({ cores }) => cores[0].exitCode)).toEqual([30_000_000, 20_000_000]);
});

test.each([{ threads: 0 }, { maxCycles: 1.5 }])("refuses the option %j", async (options) => {
  await expect(runPlatform(platformOf(program("b ."), 1), options)).rejects.toThrow(/must be a positive whole number/);
});
