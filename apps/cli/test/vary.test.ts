// `--vary` with a range of seeds finds the bugs that a plain run hides.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { cwd, env, MAIN, takeResult, tandemsim, words } from "./command.ts";

needTools("gcc-riscv64-unknown-elf", "gcc-arm-none-eabi", "libnewlib-arm-none-eabi");

const SOURCE = fileURLToPath(new URL("timing-bugs.c", import.meta.url));
const FLAGS =
  "-O2 -ffreestanding -nostdlib -mcmodel=medany -Wl,--nmagic,--no-relax,--section-start=.boot=80000000,-Ttext=80000100";

/** Returns the arguments that run it. */
function build(bug: string, ...defines: string[]): string[] {
  const file = `${bug}${defines.join("")}.elf`;
  writeFileSync(join(cwd, file), compileRiscv([...words(FLAGS), `-DBUG=${bug}`, ...defines, SOURCE]));
  return ["run", file, "--board", "virt", "--cores", bug === "interrupt_race" ? "1" : "2"];
}

function search(args: string[], flags: string) {
  const { status, stdout, stderr } = tandemsim(...args, "--json", "search.json", ...words(flags));
  return { status, stdout, stderr, ...takeResult("search.json") };
}

function shell(command: string, input = "") {
  const script = `tandemsim() { "${process.execPath}" "${MAIN}" "$@"; }; ${command}`;
  return spawnSync("sh", ["-c", script], { cwd, env, input, encoding: "utf8" });
}

describe.each([
  ["lost_update", 3, "started\nwrong\n", "exited with 3"],
  ["lock_order", 124, "started\n", "had not ended at the limit"],
  ["order_assumption", 3, "started\nwrong\n", "exited with 3"],
  ["interrupt_race", 3, "started\nwrong\n", "exited with 3"],
])("%s", (bug, status, output, reason) => {
  test("is hidden in a plain run, is found by a search, and comes again by the command that this gives", () => {
    expect(tandemsim(...build(bug))).toMatchObject({ status: 0, stdout: "started\nright\n" });
    const found = search(build(bug), "--vary 1..300");
    expect(found).toMatchObject({ status, stdout: output, result: { status: "failed", failure: { status, output } } });
    const { seed, command } = found.result.failure;
    expect(found.result.passed).toBe(seed - 1);
    expect(found.stderr).toMatch(new RegExp(`seed ${seed} fails: .*${reason}`));
    expect(found.stderr).toContain(`to replay it: ${command}\n`);
    expect(shell(command)).toMatchObject({
      status,
      stdout: output,
      stderr: expect.stringContaining(`by seed ${seed}`),
    });
  });

  test("passes every seed once it is corrected", () => {
    const count = byDepth(25, 1000);
    const { status, stdout, stderr } = tandemsim(...build(bug, "-DFIXED"), "--vary", `1..${count}`);
    expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
    expect(stderr).toContain(`${count.toLocaleString("en")} seeds have passed`);
  });
});

test("the answer is the same for any number of processes, and texts are judged as in a plain run", () => {
  const args = build("lost_update");
  const [alone, together] = [1, 4].map((threads) => search(args, `--vary=0..300 --threads ${threads} --fail-on wrong`));
  expect(alone).toMatchObject({
    status: 1,
    result: { failure: { reason: 'failed: "wrong" appeared on the console' } },
  });
  expect(together.result.failure.seed).toBe(alone.result.failure.seed);
  const missing = search(build("lost_update", "-DFIXED"), "--vary 5..9 --expect done");
  expect(missing).toMatchObject({ status: 1, result: { failure: { seed: 5 } } });
  expect(missing.stderr).toContain('fails without --vary too: the expected text "done" never appeared');
});

function newlibGuest(name: string, body: string): string {
  writeFileSync(join(cwd, `${name}.c`), `#include <stdio.h>\nint main(int argc, char **argv) { ${body} }`);
  writeFileSync(join(cwd, `${name}.elf`), compileIn(cwd, ["-O1", "--specs=rdimon.specs", `${name}.c`]));
  return `${name}.elf`;
}

test("each trial gets the whole input and the files as they were, and leaves them so", () => {
  const guest = newlibGuest(
    "tally",
    `int stored = 0, typed = 0; FILE *file = fopen("tally.txt", "r+"); fscanf(file, "%d", &stored); scanf("%d", &typed);
    rewind(file); fprintf(file, "%d", stored + typed); fclose(file); fclose(fopen("new.txt", "w"));
    return stored != 1 || typed != 5;`,
  );
  writeFileSync(join(cwd, "tally.txt"), "1");
  expect(shell(`tandemsim run ${guest} --vary 1..6`, "5\n")).toMatchObject({ status: 0 });
  expect(readFileSync(join(cwd, "tally.txt"), "utf8")).toBe("1");
  expect(readdirSync(cwd)).not.toContain("new.txt");
});

test("a fault fails a seed, of which the last lines are shown, and the command keeps the guest's arguments", () => {
  const guest = newlibGuest(
    "crash",
    'for (int line = 1; line <= 600; line++) printf("%d %s\\n", line, argv[1]); return *(volatile int *)0x70000000;',
  );
  const { status, stdout, stderr } = tandemsim("run", guest, ...words("--vary 3..4 --max-cycles 1e8 -- a$b;*"));
  expect(status).toBe(125);
  expect(stdout).toBe(Array.from({ length: 20 }, (_, line) => `${581 + line} a$b;*\n`).join(""));
  expect(stderr).toMatch(/seed 3 fails: .*data abort/);
  expect(stderr).toContain("tandemsim run crash.elf --max-cycles 1e8 --vary 3 -- 'a$b;*'\n");
});

test.each([
  ["--vary x", "It must be a seed from 0 to 4294967295"],
  ["--vary 1..", "It must be a seed"],
  ["--vary 4294967296", "It must be a seed"],
  ["--vary 9..1", "must start with its lowest seed"],
  ["--vary 1..9 --gdb 0", "--gdb is for one run"],
  ["--vary 1..9 --trace trace.txt", "--trace is for one run"],
  ["--vary 1..9 --resume absent", "tandemsim: absent: no such file"],
])("%s is refused", (flags, message) => {
  const { status, stderr } = tandemsim(...build("lost_update"), ...words(flags));
  expect([status, stderr]).toEqual([125, expect.stringContaining(message)]);
  expect(readdirSync(cwd).filter((name) => name.startsWith("trace"))).toEqual([]);
});

describe("a search that would go on for days", () => {
  needTools("procps");

  test.each([
    ["SIGINT", "itself", 130, /the search was interrupted: \d+ of/],
    ["SIGKILL", "a child", 125, /the process that ran seed \d+ was ended by SIGKILL/],
    ["SIGKILL", "itself", null, /^$/],
  ] as const)("ends with %s to %s, and leaves nothing behind", async (signal, whom, status, message) => {
    const TMPDIR = join(cwd, `${signal} ${whom}`);
    mkdirSync(TMPDIR);
    const args = [...build("lost_update", "-DFIXED"), ...words("--vary 1..1e9 --max-cycles 1e7 --threads 1 --quiet")];
    const parent = spawn(process.execPath, [MAIN, ...args], { cwd, env: { ...env, TMPDIR } });
    let stderr = "";
    parent.stderr.on("data", (text) => (stderr += text));
    const closed = once(parent, "close");
    const findChild = (): number => Number(execFileSync("pgrep", ["-P", `${parent.pid}`], { encoding: "utf8" }));
    const child = await vi.waitFor(findChild, 60_000);
    process.kill(whom === "itself" ? (parent.pid as number) : child, signal);
    expect((await closed)[0]).toBe(status);
    expect(stderr).toMatch(message);
    await vi.waitFor(() => expect(readdirSync(TMPDIR)).toEqual([]), 60_000);
  });
});
