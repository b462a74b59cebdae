import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { buildConsoleGuest, CONSOLE_BOARDS, type ConsoleBoard } from "../../../tools/testing/console-guest.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { compile } from "../../../tools/testing/toolchain.ts";
import { type Bench, BenchError, type BenchOptions, loadPlatform, runPlatform, startBench } from "../src/index.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");
const folder = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function start(board: ConsoleBoard, options: BenchOptions = {}, cores = 1): Promise<Bench> {
  const bench = await startBench(await loadPlatform(buildConsoleGuest(board, folder), { board, cores }), options);
  onTestFinished(async () => void (await bench.close()));
  return bench;
}

async function atPrompt(...args: Parameters<typeof start>): Promise<Bench> {
  const bench = await start(...args);
  await bench.expect("> ");
  return bench;
}

async function command(bench: Bench, key: string): Promise<void> {
  bench.send(key);
  await bench.expect("> ");
}

const TICKS = { versatilepb: "irq", virt: "mtip", "mps2-an385": "systick", microbit: "systick" };
const PLATFORMS = [...CONSOLE_BOARDS.map((board) => [board, 1] as const), ["virt", 2] as const];

describe.each(PLATFORMS)("on %s with %i cores", (board, cores) => {
  test("every step ends at the same cycle in both engines", async () => {
    const play = async (engine: BenchOptions["engine"]) => {
      const bench = await atPrompt(board, { engine }, cores);
      const log: unknown[] = [];
      const note = () => log.push(bench.cycles, bench.read("laps"));
      bench.send("f");
      expect((await bench.expect(/fibonacci=(\d+)/))[1]).toBe("55");
      note();
      bench.send("t");
      await bench.expectVariable("ticks", 3);
      note();
      bench.send("w");
      await bench.runTo("work");
      note();
      bench.write("state.items[2].count", 7);
      await bench.runFor("100us");
      bench.send("q");
      await bench.expectExit(7);
      const { host: _, ...result } = await bench.finish();
      return { log, result, output: bench.output };
    };
    const translated = await play("translator");
    expect(translated.result.status).toBe("exited");
    expect(await play("interpreter")).toEqual(translated);
  });

  test("a budget counts each call, and leaves interrupts out", async () => {
    const bench = await atPrompt(board, {}, cores);
    bench.write("rounds", 4000);
    const own = bench.budget("work", 100_000);
    const whole = bench.budget("work", "10ms", { includeInterrupts: true });
    const recursive = bench.budget("fibonacci", 10_000);
    const handler = bench.budget("on_tick", 200);
    await command(bench, "w");
    const undisturbed = own.worst;
    expect(whole.worst).toBe(undisturbed);
    await command(bench, "t");
    await command(bench, "w");
    await command(bench, "f");
    expect([own.count, recursive.count]).toEqual([2, 177]);
    // An interrupt can hide a stall between two instructions, or part two loads that would overlap.
    expect(own.worst).toBeLessThan(undisturbed + 10);
    expect(own.best).toBeGreaterThan(undisturbed - 10);
    expect(whole.worst).toBeGreaterThan(undisturbed + handler.best);
    expect(Number(bench.read("ticks")) - handler.count).toBeOneOf([0, 1]);
    bench.write("rounds", 40_000);
    await expect(command(bench, "w")).rejects.toThrow(/work.* at most 100,000 cycles, but its call at cycle .* took/);
  });

  test("latency runs from the line's rise to the handler", async () => {
    const bench = await atPrompt(board, {}, cores);
    const line = cores > 1 ? "cpu0.mtip" : TICKS[board];
    const toVector = bench.latencyBudget(line, "1ms");
    const toHandler = bench.latencyBudget(line, "1ms", { handler: "on_tick" });
    bench.send("t");
    await bench.expectVariable("ticks", 5);
    expect([toVector.count, toHandler.count]).toEqual([5, 5]);
    expect(toHandler.best - toVector.best).toBe(board === "versatilepb" ? 3 : 0);
    if (board === "mps2-an385") expect(toVector.best).toBe(12);
    bench.latencyBudget(line, 1);
    await expect(bench.runFor("1ms")).rejects.toThrow(/a latency of at most 1 cycles for .* was served after/);
  });
});

test("a pin wakes a core that sleeps for good, and an output follows", async () => {
  const bench = await atPrompt("mps2-an385");
  bench.send("l");
  await bench.expectPin("gpio0.1", true);
  await bench.expectPin("gpio0.pin1", false);
  bench.send("s");
  bench.endInput();
  await bench.runFor("30ms");
  const latency = bench.latencyBudget("gpio0.irq", 20);
  const { cycles } = bench;
  bench.setPin("gpio0.0", true);
  await bench.expectPin("gpio0.1", true);
  expect(bench.cycles - cycles).toBeLessThan(50);
  await bench.runFor("1ms");
  bench.setPin("nvic.6", true);
  bench.setPin("nvic.6", false);
  await bench.expectVariable("presses", 2);
  await expect(bench.expect("never")).rejects.toThrow("the guest sleeps, with nothing to wake it");
  expect([latency.count, latency.worst, bench.readPin("gpio0.1")]).toEqual([1, 12, false]);
  expect(await bench.finish()).toMatchObject({ status: "failed" });
});

test("a button with a pull-up can be pressed", async () => {
  const bench = await atPrompt("microbit");
  const levels = [];
  for (const level of [undefined, false, true]) {
    if (level !== undefined) bench.setPin("gpio.17", level);
    bench.send("b");
    levels.push((await bench.expect(/button=(\d)/))[1]);
  }
  expect(levels).toEqual(["1", "0", "1"]);
});

test("an input of a shared device reaches the run", async () => {
  const bench = await atPrompt("virt", {}, 2);
  bench.setPin("plic.3", true);
  await command(bench, "x");
  expect(bench.output).toContain("key=120");
  expect(() => bench.setPin("meip", true)).toThrow("several cores have the input pin");
});

test("variables have their types", async () => {
  const bench = await atPrompt("mps2-an385");
  const values = { "items[1].count": -2, "items[1].flag": 1, "items[1].level": -8, gain: 1.5, total: -(2n ** 62n) };
  for (const [path, value] of Object.entries(values)) bench.write(`state.${path}`, value);
  for (const [path, value] of Object.entries(values)) expect(bench.read(`state.${path}`)).toBe(value);
  bench.write("state.mode", "BUSY");
  expect(bench.read("state.mode")).toBe(5);
  expect(() => bench.write("state.items[1].level", 8)).toThrow("from -8 to 7, not 8");
  expect(() => bench.read("state.items")).toThrow("is an array");
  expect(() => bench.read("state.items[3].count")).toThrow(RangeError);
  expect(() => bench.read("tocks")).toThrow('no variable "tocks"');
});

test("a failure says what was expected, when, what was printed and where the core is", async () => {
  const bench = await atPrompt("mps2-an385");
  const error = await bench.expect("login:", { within: "2ms" }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(BenchError);
  expect(error.message).toMatch(
    /^expected "login:" within 2ms\nat [\d.]+ ms of simulated time.*\| boot\n {2}\| > \ncpu is at .* main at \S*console\.c:\d+$/s,
  );
  bench.failOn(/key=\d+/);
  await expect(command(bench, "z")).rejects.toThrow('appeared on the console, as "key=122"');
  bench.send("c");
  await expect(bench.runFor("1s")).rejects.toThrow(/the run has failed: cpu: .*has faulted.*main at/s);
});

test("bad steps are refused, and a budget that has measured nothing fails", async () => {
  const bench = await atPrompt("mps2-an385");
  await expect(bench.runFor("5")).rejects.toThrow("add a unit");
  await expect(bench.expect(/x*/)).rejects.toThrow("empty");
  expect(() => bench.setPin("gpio0.16", true)).toThrow("gpio0.0 to gpio0.15");
  const running = bench.runFor("1ms");
  expect(() => bench.send("x")).toThrow("await each");
  await running;
  bench.budget("work", 100);
  await expect(bench.finish()).rejects.toThrow("no call of it has returned");
  await expect(bench.runFor("1ms")).rejects.toThrow("closed");
});

test("observers see the run once, and code that no step watches is translated", async () => {
  const bench = await atPrompt("virt", { trace: { profile: true } }, 2);
  bench.write("rounds", 3);
  await command(bench, "w");
  const { profile, status } = await bench.finish();
  expect(status).toBe("expected");
  expect(profile?.[0].functions.find(({ name }) => name === "work")).toMatchObject({ calls: 1 });

  const plain = await atPrompt("mps2-an385");
  plain.write("rounds", 200_000);
  plain.budget("work", "1s");
  await command(plain, "w");
  const { host, cores } = await plain.finish();
  expect(host.translatedInstructions).toBeGreaterThan(0.9 * cores[0].instructions);
});

test("a busy wait is skipped while a step watches something else", async () => {
  const bench = await atPrompt("mps2-an385");
  await expect(bench.expectVariable("ticks", 1, { within: "200ms" })).rejects.toThrow("to be 1 within 200ms; it is 0");
  const { host, cores } = await bench.finish();
  expect(host.translatedInstructions).toBeGreaterThan(0.9 * cores[0].instructions);
});

test("it starts from a snapshot, though that run's input had ended", async () => {
  const resume = join(folder, "prompt.snapshot");
  const platform = await loadPlatform(buildConsoleGuest("microbit", folder), { board: "microbit" });
  await runPlatform(platform, { maxSeconds: 0.02, saveSnapshot: { onSaved: (bytes) => writeFileSync(resume, bytes) } });
  const bench = await start("microbit", { resume });
  expect(bench.seconds).toBe(0.02);
  await command(bench, "a");
  expect(bench.output).toBe("key=97\r\n> ");
});

test("semihosting waits for what is typed", async () => {
  const source = new URL("guests/greeter.c", import.meta.url);
  writeFileSync(join(folder, "greeter.elf"), compile(source, { state: "arm", optimisation: "O1" }));
  const bench = await startBench(await loadPlatform(join(folder, "greeter.elf")));
  await bench.expect("name? ");
  await expect(bench.expect("hello")).rejects.toThrow("but the guest waits for input");
  bench.send("Ada\nGrace\n");
  await bench.expect(/hello Ada\n.*hello Grace/s);
  bench.endInput();
  await bench.expectExit(2);
  expect((await bench.finish()).cores[0].exitCode).toBe(2);
});
