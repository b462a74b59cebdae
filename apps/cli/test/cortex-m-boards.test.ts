// The boards `mps2-an385`, `mps2-an386` and `microbit`.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { MICROBIT_MICROPYTHON, needTools } from "../../../tools/testing/external-tools.ts";
import { runOnQemuMachine } from "../../../tools/testing/qemu.ts";
import { compileIn } from "../../../tools/testing/toolchain.ts";
import { cwd, env, MAIN, takeResult, words } from "./command.ts";

function run(file: string, flags: string, input = "") {
  const args = [MAIN, "run", file, ...words(`--quiet --json result.json --max-time 5s ${flags}`)];
  const { stdout, status } = spawnSync(process.execPath, args, {
    cwd,
    env,
    input,
    encoding: "latin1",
    timeout: 60_000,
  });
  return { stdout, status, result: takeResult("result.json").result };
}

/** Checks that the engines agree, cycle for cycle. */
function runOnBothEngines(file: string, flags: string, input: string) {
  const outcome = run(file, `${flags} --engine interpreter`, input);
  expect(run(file, `${flags} --engine translator`, input)).toEqual(outcome);
  return outcome;
}

describe("a guest that uses the devices and is reset", () => {
  needTools("gcc-arm-none-eabi", "qemu-system-arm");
  const SOURCES = fileURLToPath(new URL("cortex-m-boards", import.meta.url));
  const LINK = "-nostdlib -Wl,--section-start=.vectors=0,-Ttext=0x100,-e,0";

  test.each([
    ["mps2-an385", "cortex-m3", "mps2.c"],
    ["mps2-an386", "cortex-m4", "mps2.c"],
    ["microbit", "cortex-m0", "microbit.c"],
  ])("prints on %s what it does on QEMU", (board, cpu, source) => {
    const elf = compileIn(SOURCES, words(`-O1 -mthumb -mcpu=${cpu} ${LINK} ${source} -lgcc`));
    const { stdout } = runOnQemuMachine({ elf, stdin: "typed\n" }, board);
    expect(stdout).toMatch(/typed\n.*boot 00000001\n.*fault\n$/s);
    writeFileSync(join(cwd, "guest.elf"), elf);
    expect(runOnBothEngines("guest.elf", `--board ${board}`, "typed\n")).toMatchObject({ stdout, status: 0 });
  });
});

describe("MicroPython on the micro:bit", () => {
  needTools("firmware-microbit-micropython");
  const FLAGS = "--board microbit --expect finished";
  const FINISH = "print('fini' + 'shed')";
  const typed = (...lines: string[]): string => lines.map((line) => `${line}\r`).join("");
  /** In paste mode nothing runs until all has been read, so its small buffer for input cannot overflow. */
  const pasted = (...lines: string[]): string => `\x05${typed(...lines, FINISH)}\x04`;
  const WRITE = "with open('notes', 'w') as file: file.write('flash' * 100)";
  const READ = "print(len(open('notes').read()), open('notes').read()[-7:])";

  test("gives its prompt and answers what is typed", () => {
    const { stdout, status } = runOnBothEngines(MICROBIT_MICROPYTHON, FLAGS, typed("2 ** 100", "1 / 8", FINISH));
    expect(stdout).toContain("micro:bit v1.0.1 with nRF51822");
    expect(stdout).toContain(`>>> 2 ** 100\r\n${2n ** 100n}\r\n>>> 1 / 8\r\n0.125\r\n`);
    expect(status).toBe(0);
  });

  test("keeps a file in flash, and reaches the board's sensors, buttons and clock", () => {
    const script = pasted(
      WRITE,
      READ,
      "from microbit import *",
      "i2c.write(0x1d, b'\\x0d', True)",
      "print(i2c.read(0x1d, 1), temperature(), button_a.is_pressed())",
      "before = running_time()",
      "sleep(600)",
      "print(round((running_time() - before) / 100))",
    );
    const { stdout } = runOnBothEngines(MICROBIT_MICROPYTHON, FLAGS, script);
    expect(stdout).toContain("500 shflash\r\nb'Z' 25 False\r\n6\r\nfinished");
  });

  test("has other random numbers where a platform file replaces the board's generator", () => {
    const script = pasted("import random", "print('drew', random.getrandbits(30))");
    const drawnBy = (file: string): string | undefined => run(file, FLAGS, script).stdout.match(/drew \d+/)?.[0];
    const [first, second] = [1, 2].map((seed) => {
      const rng = { name: "rng", type: "nrf51-rng", base: 0x4000d000, irq: "nvic.13", options: { seed } };
      const cores = [{ name: "cpu", firmware: MICROBIT_MICROPYTHON, devices: [rng] }];
      writeFileSync(join(cwd, "seeded.json"), JSON.stringify({ version: 1, cores }));
      return drawnBy("seeded.json");
    });
    expect(first).toBe(drawnBy(MICROBIT_MICROPYTHON));
    expect(second).not.toBe(first);
  });

  test("finds its file after a snapshot and a reset", () => {
    const writeMain = `with open('main.py', 'w') as file: file.write("${READ}; ${FINISH}")`;
    const script = pasted(WRITE, writeMain, "import microbit", "microbit.sleep(2000)", "microbit.reset()");
    run(MICROBIT_MICROPYTHON, "--board microbit --save-snapshot saved --snapshot-at 1s", script);
    expect(run(MICROBIT_MICROPYTHON, `${FLAGS} --resume saved`).stdout).toContain("500 shflash\r\nfinished");
  });
});
