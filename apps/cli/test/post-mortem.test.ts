import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { compileIn } from "../../../tools/testing/toolchain.ts";
import { cwd, env, MAIN, takeResult, tandemsim, words } from "./command.ts";

needTools("gcc-arm-none-eabi");

/** The core whose index is 2 goes wrong, in the way that CHOICE picks, and the others spin. */
const SOURCE = `volatile int count;
__attribute__((noinline)) void odd(int depth);
__attribute__((noinline)) void even(int depth) { odd(depth + 1); count++; }
__attribute__((noinline)) void odd(int depth) { even(depth + 1); count--; }
__attribute__((noinline)) void work(int core) {
  for (count = 0; core != 2 || count < 500; count++);
  if (CHOICE == 0) *(volatile int *)0x60000000 = count;
  if (CHOICE == 1) even(0);
  if (CHOICE == 2) __asm("mcr p15, 0, r0, c7, c0, 4; nop");
}
void _start(void) {
  int core = 2;
  if (CHOICE == 0) __asm("mrc p15, 0, %0, c0, c0, 5" : "=r"(core));
  for (;;) work(core);
}`;

function build(name, choice) {
  writeFileSync(join(cwd, "app.c"), SOURCE);
  writeFileSync(
    join(cwd, name),
    compileIn(cwd, words(`-g -O1 -nostdlib -fdebug-prefix-map=${cwd}=. -DCHOICE=${choice} app.c`)),
  );
}

function chip(count) {
  build("my app.elf", 0);
  writeFileSync(
    join(cwd, "chip.yaml"),
    JSON.stringify({ version: 1, cores: [{ name: "cpu", count, firmware: "my app.elf" }] }),
  );
  return "chip.yaml";
}

test("a fault is printed and stored, and many cores take few lines", () => {
  const { status, stdout, stderr } = tandemsim("run", chip(12), "--quiet", "--json", "fault.json");
  expect({ status, stdout }).toEqual({ status: 125, stdout: "" });
  expect(stderr).toMatch(/^tandemsim: cpu2: data abort .*\n\ncpu2: faulted at its cycle [\d,]+\n {2}backtrace:\n/);
  expect(stderr).toMatch(/#0 {2}0x\w+ work at app.c:7\n +#1 {2}0x\w+ _start at app.c:14\n {2}registers:\n/);
  expect(stderr).toMatch(/work at app.c:6 +-> 0x\w+ work at app.c:6 \(\d+ times\)/);
  expect(stderr.match(/^cpu\d+: \w+ at its cycle/gm)).toHaveLength(4);
  expect(stderr).toMatch(/^cpu4, cpu5, cpu6 and 5 more: running in work at app.c:6$/m);
  const { result } = takeResult("fault.json");
  expect(result).toMatchObject({
    version: 1,
    status: "fault",
    cores: { length: 12 },
    stop: {
      core: "cpu2",
      reason: expect.stringMatching(/^data abort/),
      backtrace: [{ function: "work", file: "app.c", line: 7 }, { line: 14 }],
    },
  });
});

test("runaway recursion is folded, and shows where it began", () => {
  build("deep.elf", 1);
  const { status, stderr } = tandemsim("run", "deep.elf");
  expect(status).toBe(125);
  expect(stderr).toMatch(/^tandemsim: cpu: stack overflow/);
  expect(stderr).toMatch(/the 2 frames above \d+ more times\n(.*\n)? +\.\.\. 16,77\d,\d+ frames left out\n/);
  expect(stderr).toMatch(/#1677\d+ 0x\w+ work at app.c:8\n/);
});

test("a deadlock is stored", () => {
  build("asleep.elf", 2);
  expect(tandemsim("run", "asleep.elf", "--json", "asleep.json").status).toBe(125);
  expect(takeResult("asleep.json").result).toMatchObject({
    status: "deadlock",
    stop: { state: "asleep", backtrace: [{ line: 9 }, {}] },
  });
});

test("a limit is printed unless the run is quiet, and stored either way", () => {
  const flags = words(`run ${chip(2)} --max-cycles 9000`);
  expect(tandemsim(...flags)).toMatchObject({
    status: 124,
    stderr: expect.stringMatching(/cpu1: running at its cycle 9,00\d\n.*\n.* work at app.c:6/),
  });
  expect(tandemsim(...flags, "--quiet", "--json", "limit.json")).toMatchObject({ status: 124, stderr: "" });
  expect(takeResult("limit.json").result).toMatchObject({
    status: "limit",
    stop: { core: "cpu0", at: 9000, backtrace: [{ line: 6 }, {}] },
  });
});

test("--gdb-at needs --gdb, and a time", () => {
  expect(tandemsim("run", chip(1), "--gdb-at", "5")).toMatchObject({
    status: 125,
    stderr: "tandemsim: --gdb-at goes with --gdb\n",
  });
  expect(tandemsim(...words("run chip.yaml --gdb 0 --gdb-at soon"))).toMatchObject({
    status: 125,
    stderr: expect.stringContaining("'soon' is invalid"),
  });
});

describe("the printed command", () => {
  needTools("gdb-multiarch");

  /** Runs it in a shell, on a port that is free, with further orders for gdb. */
  async function debug(flags, orders) {
    const command = tandemsim("run", ...words(flags), "--json", "first.json").stderr.match(
      /^ {2}(tandemsim run .*)$/m,
    )[1];
    takeResult("first.json");
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const { port } = server.address();
    await once(server.close(), "close");
    const more = [...orders, "kill"].map((order) => `-ex '${order}'`).join(" ");
    const script = `tandemsim() { "${process.execPath}" "${MAIN}" "$@"; }; ${command.replace(/\b1234\b/g, port)} -nx -batch ${more}; wait`;
    const { stdout } = spawnSync("sh", ["-c", script], { cwd, env, encoding: "utf8", timeout: 60_000 });
    expect(existsSync(join(cwd, "first.json"))).toBe(false);
    return stdout;
  }

  test("opens gdb on the core at fault, just before the fault, and can go back", async () => {
    const orders = ["x/i $pc", "p count", "watch count", "reverse-continue", "p count", "delete", "continue"];
    const printed = await debug(`${chip(3)} --threads 2`, orders);
    expect(printed).toMatch(/Switching to thread 3.*\n#0 .*work \(core=.*2\) at app.c:7\n/);
    expect(printed).toMatch(/=> .*\tstr\t.*\n\$1 = 500\n/);
    expect(printed).toMatch(/Thread 3 "cpu2" received signal SIGSEGV/);
  });

  test("opens gdb at a limit", async () => {
    const printed = await debug(`${chip(1)} --max-cycles 70000`, [
      "p count",
      "watch count",
      "reverse-continue",
      "p count",
    ]);
    const [atLimit, before] = printed.match(/(?<=\$\d = )\d+/g).map(Number);
    expect(atLimit).toBeGreaterThan(5000);
    expect(before).toBe(atLimit - 1);
  });
});
