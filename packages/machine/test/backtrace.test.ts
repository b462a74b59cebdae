import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { peekElfHeader } from "@tandemsim/cpu";
import { describe, expect, test } from "vitest";
import { sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { save } from "../../../tools/testing/platforms.ts";
import { assemble } from "../../../tools/testing/toolchain.ts";
import { runPlatform } from "../src/index.ts";
import { crashing, lineOf, SOURCE, stopOf, TARGETS } from "./crashes.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const EVERY = Object.keys(TARGETS);

/** The functions from the innermost on. `!` marks one that an exception has interrupted. */
function namesIn({ backtrace }) {
  return backtrace.map((frame) => `${frame.isInterrupted ? "!" : ""}${frame.function}`).join(" ");
}

describe.each(EVERY)("on %s", (target) => {
  const isM = target.startsWith("cortex");
  const trap = isM ? "svc" : target === "riscv" ? "ecall" : "irq";
  const turn = EVERY.indexOf(target);

  test.each(sample(["-O0 -gdwarf-4", "-O2 -gdwarf-5"], 2, turn))(
    "a fault has its lines, through an inlined call (%s)",
    async (flags) => {
      const stop = await stopOf(await crashing(target, "STORE", flags));
      expect(namesIn(stop)).toBe("poke leaf middle outer main");
      const lines = [lineOf("poke"), lineOf("store"), lineOf("middle"), lineOf("outer") + 1, lineOf("main")];
      expect(stop.backtrace.map(({ file, line }) => [file, line])).toEqual(lines.map((line) => [SOURCE, line]));
      expect(stop.backtrace.map(({ isInlined, isGuessed }) => isInlined ?? isGuessed)).toEqual([
        true,
        ...Array(4).fill(undefined),
      ]);
      expect(stop.registers.pc).toBe(stop.pc);
    },
  );

  test.each(["NULL_CALL", "ZEROS"])("the link register leads out of a wild call (%s)", async (choice) => {
    const stop = await stopOf(await crashing(target, choice));
    expect(namesIn(stop)).toBe("null leaf middle outer main");
    expect(stop.backtrace[1]).toMatchObject({ line: lineOf("call"), isGuessed: true });
    expect(stop.branches.at(-1)).toMatchObject({ from: { line: lineOf("call") }, to: { pc: stop.pc } });
  });

  const handlers = isM
    ? { STUB: "handler", NESTED: "stuck_handler !handler" }
    : { STUB: "stub", STUCK_STUB: "stuck_stub", ATTRIBUTE: "handler", STUCK_ATTRIBUTE: "stuck_handler" };
  describe.each(["-O2 -g", ...sample(["-O0", "-O2"], 2, turn)])("built with %s", (flags) => {
    const hasLines = flags.includes("-g");

    test.each(Object.entries(handlers))("it goes through an exception (%s)", async (choice, names) => {
      const stop = await stopOf(await crashing(target, choice, flags));
      expect(namesIn(stop)).toBe(`leaf middle ${names} !interrupted outer main`);
      expect(stop.backtrace.slice(-3).map(({ line }) => line)).toEqual(
        [trap, "outer", "main"].map((word) => (hasLines ? lineOf(word) : null)),
      );
      expect(stop.backtrace[1].isGuessed).toBe(hasLines ? undefined : true);
    });
  });

  test("with no symbols either, it finds the same addresses", async () => {
    const [full, stripped] = await Promise.all(
      ["-O2 -g", "-O2 -s"].map(async (flags) => stopOf(await crashing(target, "SPIN", flags))),
    );
    expect(stripped.backtrace.slice(0, 4).map(({ pc }) => pc)).toEqual(full.backtrace.map(({ pc }) => pc));
    expect(stripped.backtrace[0].function).toBeNull();
  });

  test("runaway recursion ends when the stack overwrites code, and keeps both ends of the stack", async () => {
    const platform = await crashing(target, "RECURSION");
    const [stop, interpreted] = await Promise.all(
      ["translator", "interpreter"].map((engine) => stopOf(platform, { engine, maxCycles: 1e7 })),
    );
    expect(stop.reason).toMatch(
      /^stack overflow: the stack has grown down to 0x\w+, and has overwritten the code at PC/,
    );
    expect(namesIn(stop)).toMatch(/^(recurse ){60}leaf middle outer main$/);
    expect(stop.backtrace[48].omittedBefore).toBeGreaterThan(500);
    expect(stop.hasOverflowed).toBe(true);
    expect(interpreted).toEqual(stop);
  });
});

test.each(["cortex-m0", "cortex-m4f"])("a lock-up of a %s has both faults", async (target) => {
  const stop = await stopOf(await crashing(target, "LOCK_UP"));
  expect(stop.reason).toMatch(/the core has locked up/);
  expect(namesIn(stop)).toBe("poke leaf middle handler !poke leaf middle outer main");
});

test("a core's further image has its own names and lines", async () => {
  const platform = await crashing("arm", "STORE");
  const [core] = platform.cores;
  const { entry } = peekElfHeader(readFileSync(core.firmware));
  core.images = [{ file: core.firmware }];
  core.firmware = save(assemble(`.global _start; _start: ldr pc, =${entry}`, 0x80000));
  expect((await stopOf(platform)).backtrace[1]).toMatchObject({
    function: "leaf",
    file: SOURCE,
    line: lineOf("store"),
  });
});

describe("against gdb", () => {
  needTools("gdb-multiarch");

  test.each(
    sample(
      EVERY.flatMap((target) => ["STORE", "SPIN"].map((choice) => [target, choice])),
      5,
    ),
  )("on %s (%s)", async (target, choice) => {
    const platform = await crashing(target, choice);
    const stop = await stopOf(platform);
    let session: Promise<{ stdout: string }>;
    const onListening = (port) => {
      const orders = [`target remote 127.0.0.1:${port}`, "echo BEGIN\\n", "bt", "p/x $pc", "p/x $sp", "kill"];
      session = promisify(execFile)("gdb-multiarch", [
        "-nx",
        "-batch",
        platform.cores[0].firmware,
        ...orders.flatMap((order) => ["-ex", order]),
      ]);
    };
    await runPlatform(platform, { gdb: { port: 0, atCycles: 5000, onListening } });
    const printed = (await session).stdout.split("BEGIN")[1];
    const frames = [...printed.matchAll(/^#\d+ +(?:0x\w+ in )?(\w+) .* at (.*):(\d+)$/gm)];
    expect(frames.map(([, name, file, line]) => [name, file, Number(line)])).toEqual(
      stop.backtrace.map((frame) => [frame.function, frame.file, frame.line]),
    );
    expect(printed.match(/(?<== )0x\w+/g).map(Number)).toEqual([stop.pc, stop.registers.sp]);
  });
});
