// What the command shows of the checks, the call graph and coverage, in `run` and in `test`.
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { loadPlatform, runPlatform, startBench } from "@tandemsim/prototype";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { save } from "../../../tools/testing/platforms.ts";
import { compileIn } from "../../../tools/testing/toolchain.ts";
import { platformFor } from "./bugs/targets.ts";
import { cwd, EXAMPLES, takeResult, tandemsim } from "./command.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi");

const read = (file) => readFileSync(join(cwd, file), "utf8");

async function guest(name, runtime, isFixed = false) {
  const { cores } = await platformFor(name, { core: "m3", runtime, optimisation: "-O0" }, isFixed);
  return `${cores[0].firmware}.yaml`;
}

function build(name, source) {
  writeFileSync(join(cwd, name), source);
  return save(compileIn(cwd, ["-O0", "-g", "--specs=rdimon.specs", join(cwd, name)]));
}

function scenarios(file, head, stepsByName) {
  const list = Object.entries(stepsByName).map(([name, steps]) => ({ name, steps }));
  writeFileSync(join(cwd, file), JSON.stringify({ version: 1, ...head, scenarios: list }, null, 1));
  return file;
}

describe("run", () => {
  test("a memory error gives status 1, with its line and its block, in the JSON too", async () => {
    const platform = await guest("heap-off-by-one", "newlib");
    const { status, stderr } = tandemsim("run", platform, "--check-memory", "--json", "result.json");
    expect(status).toBe(1);
    expect(stderr).toMatch(/0 bytes after a block of 13 bytes\n.*make_frame at .*heap-off-by-one\.c:15\n/);
    expect(stderr).toMatch(/allocated in make_frame at .*heap-off-by-one\.c:11\n/);
    expect(takeResult("result.json").result.findings).toMatchObject([{ kind: "heap-overrun", core: "cpu" }]);
    expect(tandemsim("run", platform, "--check-memory", "--suppress", "make_frame").status).toBe(0);
  });

  test("a stack overflow has its callers, and the reset has none", async () => {
    const platform = await guest("stack-frame-buffer", "newlib");
    tandemsim("run", platform, "--check-memory", "--max-cycles", "2e6", "--json", "result.json");
    const [{ kind, backtrace }] = JSON.parse(read("result.json")).findings;
    expect([kind, ...backtrace.map((frame) => frame.function)]).toEqual(["stack-overflow", "clear_screen", "main"]);
    tandemsim("run", platform, "--max-cycles", "1", "--json", "result.json");
    expect(takeResult("result.json").result.stop.backtrace.map((frame) => frame.function)).toEqual(["reset"]);
  });

  test("a race names its variable and both accesses, unless it is suppressed", async () => {
    const platform = await guest("race-no-lock", "shared RAM");
    const run = (...flags) => tandemsim("run", platform, "--races", "--json", "result.json", ...flags);
    const access = String.raw`  (read|write) by cpu\d at cycle [\d,]+ in count_packet at .*race-no-lock\.c:11\n`;
    expect(run().stderr).toMatch(new RegExp(String.raw`data race on packets \(0x4\w+\)\n${access}${access}`));
    const racesWithout = (name) => {
      run("--suppress", name);
      return takeResult("result.json").result.races.length;
    };
    expect(["packets", "count_packet", "race-no-lock.c:11", "packet"].map(racesWithout)).toEqual([0, 0, 0, 1]);
  });

  test("a search over seeds fails at a seed with a race", async () => {
    const { status, stderr } = tandemsim(
      "run",
      await guest("race-early-unlock", "main memory"),
      "--races",
      "--vary",
      "1..3",
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/found 1 data race.*--races.* --vary 1\b/s);
  });

  test("a stack's high-water mark grows with its deepest frame", () => {
    const usedWith = (bytes) => {
      const elf = build(`frame${bytes}.c`, `int main(void) { volatile char a[${bytes}]; a[0] = 0; return a[0]; }`);
      tandemsim("run", elf, "--check-memory", "--json", "result.json");
      return Math.max(...takeResult("result.json").result.stacks.map(({ used }) => used));
    };
    expect(usedWith(5000) - usedWith(1000)).toBe(4000);
  });

  test.each([
    [["--suppress", "x"], "--suppress goes with --check-memory or --races"],
    [["--races", "--gdb", "0"], "a search for races is not possible in this run: a debugger"],
    [["--coverage", "nowhere/out.info"], "nowhere/out.info"],
  ])("%j is refused", (flags, message) => {
    const { status, stderr } = tandemsim("run", join(EXAMPLES, "duo/platform.yaml"), ...flags);
    expect([status, stderr]).toEqual([125, expect.stringContaining(message)]);
  });

  test("the speedscope file nests its events, and has all of each core's cycles", () => {
    const flags = ["--speedscope", "calls.json", "--report", "calls.html", "--json", "result.json"];
    expect(tandemsim("run", join(EXAMPLES, "mailbox/platform.yaml"), "--profile", ...flags).status).toBe(0);
    const { profiles, shared } = JSON.parse(read("calls.json"));
    expect(profiles.map(({ endValue }) => endValue)).toEqual(
      takeResult("result.json").result.cores.map(({ cycles }) => cycles),
    );
    for (const { events } of profiles) {
      const open = [];
      for (const [index, { type, frame, at }] of events.entries()) {
        expect(at).toBeGreaterThanOrEqual(events[index - 1]?.at ?? 0);
        if (type === "O") open.push(frame);
        else expect(open.pop()).toBe(frame);
      }
      expect(open).toEqual([]);
    }
    expect(shared.frames).toContainEqual({ name: "main" });
    expect(read("calls.html")).toContain('class="flame');
  });
});

describe("test", () => {
  const MENU = `#include <stdio.h>
    #include <stdlib.h>

    int main(void) {
      for (int key; (key = getchar()) != 'q';) {
        if (key == 'a')
          puts("apples");
        if (key == 'b')
          puts("beans");
        if (key == 'c')
          ((char *)malloc(5))[5] = 0;
        if (key == 'd')
          *(volatile int *)0xf0000000 = 0;
      }
      return 0;
    }`;
  const typing = (keys) => [{ send: `${keys}q\n` }, { expectExit: 0 }];
  const countsOf = (file, lines) =>
    lines.map((line) => Number(new RegExp(`^DA:${line},(\\d+)`, "m").exec(read(file))[1]));

  test("coverage is the sum over all scenarios, with those that fail", () => {
    const steps = {
      one: typing("aab"),
      two: [{ send: "a\n" }, { expect: "apples" }, ...typing("a")],
      fault: typing("bd"),
    };
    const file = scenarios("menu.yaml", { firmware: build("menu.c", MENU) }, steps);
    expect(tandemsim("test", file, "--coverage", "menu.info").status).toBe(1);
    expect(countsOf("menu.info", [7, 9, 11, 15])).toEqual([4, 2, 0, 2]);
  });

  test("sources that the ELF file names by relative paths are found beside it", () => {
    expect(tandemsim("test", join(EXAMPLES, "pendsv"), "--coverage", "pendsv.info").status).toBe(0);
    const sources = [...read("pendsv.info").matchAll(/^SF:(.*)/gm)].map(([, file]) => resolve(cwd, file));
    expect(sources).toContain(join(EXAMPLES, "pendsv/kernel.c"));
  });

  test("a memory error fails its scenario alone", () => {
    const file = scenarios("menu.yaml", { firmware: build("menu.c", MENU) }, { good: typing("ab"), bad: typing("c") });
    expect(tandemsim("test", file).status).toBe(0);
    const { status, stdout } = tandemsim("test", file, "--check-memory", "--junit", "menu.xml");
    expect(status).toBe(1);
    expect(stdout).toMatch(/^ok .*good\nFAIL .*bad\n.*heap-overrun on cpu\w* in main at menu\.c:11: /);
    expect(read("menu.xml")).toContain('<failure message="heap-overrun on');
  });

  // Each step takes back the core that has run past it.
  test.each(["main memory", "shared RAM"])("a bench in %s sees what a run does", async (runtime) => {
    const file = await guest("race-no-lock", runtime);
    const options = { races: true, coverage: true, checkMemory: true };
    const bench = await startBench(await loadPlatform(file), options);
    for (let call = 0; call < 10; call++) await bench.runTo("count_packet", { core: "cpu0" });
    await bench.runFor("1s");
    await expect(bench.finish()).rejects.toThrow(/^data race on packets, between cpu\d in count_packet/);
    const { races, coverage, findings, stacks } = await runPlatform(await loadPlatform(file), options);
    expect(await bench.close()).toMatchObject({ races, coverage, findings, stacks });
  });
});
