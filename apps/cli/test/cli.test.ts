import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assemble, compile } from "../../../tools/testing/toolchain.ts";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
const PRIMES = readFileSync(new URL("../../../examples/primes/primes.elf", import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

function tandemsim(args, input = "") {
  return spawnSync(process.execPath, [MAIN, ...args], { cwd, input, encoding: "latin1", timeout: 100_000 });
}

function save(name, contents) {
  writeFileSync(join(cwd, name), contents);
  return name;
}

function readJson(name) {
  return JSON.parse(readFileSync(join(cwd, name), "utf8"));
}

function patched(offset, ...bytes) {
  const copy = Buffer.from(PRIMES);
  copy.set(bytes, offset);
  return copy;
}

function expectFailure(result, message) {
  expect(result.stderr).toMatch(message);
  expect(result.stderr).not.toMatch(/^\s+at |internal error/m);
  expect([result.status, result.stdout]).toEqual([125, ""]);
}

test("demo counts the primes up to a million, on workers and through the translator", () => {
  const { status, stdout, stderr } = tandemsim(["demo", "--threads", "2", "--json", "demo.json"]);
  expect([status, stdout.trimEnd().split("\n").at(-1)]).toEqual([0, "78498 primes up to 1000000"]);
  expect(stderr).toMatch(/cpu3 +[\d,]+ +[\d,]+ +0\n.*2 worker threads, translator \(9\d%/s);
  const core = {
    name: expect.stringMatching(/^cpu\d$/),
    instructions: expect.any(Number),
    cycles: expect.any(Number),
    exitCode: 0,
  };
  expect(readJson("demo.json")).toMatchObject({
    version: 1,
    cycles: expect.any(Number),
    digest: expect.stringMatching(/^[0-9a-f]{64}$/),
    cores: [core, core, core, core],
    host: { seconds: expect.any(Number) },
  });
  expect(readdirSync(cwd).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test("init copies an example that runs, with one result on every host, and never overwrites", () => {
  expect(tandemsim(["init", "primes", "my primes/copy"]).status).toBe(0);
  const results = [
    ["--threads", "1"],
    ["--threads", "3", "--engine", "interpreter"],
  ].map((flags) => {
    const { stdout } = tandemsim(["run", "my primes/copy/platform.yaml", ...flags, "--json", "r.json", "--", "30000"]);
    return { ...readJson("r.json"), host: undefined, stdout };
  });
  expect(results[0].stdout).toContain("3245 primes up to 30000\n");
  expect(results[1]).toEqual(results[0]);

  save("my primes/copy/primes.c", "mine");
  expectFailure(tandemsim(["init", "primes", "my primes/copy"]), /already exist.*nothing was copied/);
  expect(readFileSync(join(cwd, "my primes/copy/primes.c"), "utf8")).toBe("mine");
});

test("a result sent to standard output is added to what is there", () => {
  const output = openSync(join(cwd, save("log.txt", "earlier\n")), "a");
  const args = [MAIN, "demo", "--json", "/dev/stdout", "--", "10"];
  expect(spawnSync(process.execPath, args, { stdio: ["ignore", output, "ignore"] }).status).toBe(0);
  closeSync(output);
  expect(readFileSync(join(cwd, "log.txt"), "utf8")).toMatch(/^earlier\n.*4 primes up to 10\n\{.*"digest"/s);
});

test("a cycle limit gives status 124", () => {
  expect(tandemsim(["demo", "--max-cycles", "1e5", "--timing", "simple", "--json", "limit.json"]).status).toBe(124);
  expect(readJson("limit.json")).toMatchObject({ status: "limit", cycles: 100_000 });
});

describe("bad input gives status 125 and its cause", () => {
  const cores = "cores: [{ name: cpu, firmware: good.elf }]";
  save("good.elf", PRIMES);

  test.each([
    ["empty.elf", "", /empty.elf: .*empty/],
    ["truncated.elf", PRIMES.subarray(0, 100), /truncated.elf: .*truncated/],
    ["x86.elf", patched(18, 3), /x86.elf: .*x86/],
    ["big.elf", patched(5, 2), /big.elf: .*big-endian/],
    ["key.yaml", `version: 1\n${cores}\nclok: 1MHz`, /key.yaml:3:1: .*clok.*clock/],
    ["newer.yaml", `version: 2\n${cores}`, /newer.yaml:1:.*version/],
    ["overlap.yaml", `version: 1\n${cores}\nshared: [{ name: sram, base: 0x1000, size: 4KiB }]`, /sram.*overlaps/],
    ["inner.yaml", "version: 1\ncores: [{ name: c, count: 2, firmware: x86.elf }]", /x86.elf: .*x86/],
    [
      "small.yaml",
      "version: 1\ncores: [{ name: c, firmware: good.elf, ram: { base: 0x800000, size: 4KiB } }]",
      /does not fit/,
    ],
  ])("%s", (name, contents, message) => expectFailure(tandemsim(["run", save(name, contents)]), message));

  test.each([
    [["run", "missing.elf"], /missing.elf: no such file/],
    [["run", "good.elf", "--threads", "0"], /--threads.*positive whole number/],
    [["run", "good.elf", "--engine", "fast"], /translator, interpreter/],
    [["run", "good.elf", "--dir", "nowhere"], /nowhere/],
    [["run", "good.elf", "--json", "nowhere/r.json"], /nowhere\/r.json: cannot be written/],
    [["run", "good.elf", "--json", "good.elf"], /would overwrite an input/],
    [["init", "../dist", "x"], /no example "..\/dist"; choose from: .*primes/],
    [["rnu"], /Did you mean run/],
    [[], /Usage/],
  ])("%j", (args, message) => expectFailure(tandemsim(args), message));
});

describe("a bare ELF file", () => {
  needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi");
  const guest = (name, source) => save(name, assemble(`.syntax unified\n.global _start\n_start: ${source}`));
  const chatter = 'adr r1, 2f; mov r0, #4; svc 0x123456; 1: b 1b; 2: .asciz "go\\n"';

  test("gets its arguments, input and files, and its bytes and exit code come out unchanged", () => {
    const source = `
      #include <stdio.h>
      int main(int argc, char **argv) {
        for (int c; (c = getchar()) != EOF;) putchar(c ^ 0x80);
        FILE *file = fopen(argv[1], "w");
        fputs(argv[2], file);
        fputs(fopen("../outside", "w") ? "escaped" : "kept in", stderr);
        return 40 + argc;
      }`;
    const elf = compile(new URL(`file://${join(cwd, save("io.c", source))}`), { state: "thumb", optimisation: "O2" });
    const result = tandemsim(["run", save("io.elf", elf), "--quiet", "--", "out.txt", "two words"], "a\n\0b");
    expect(result).toMatchObject({ status: 43, stdout: "\xe1\x8a\x80\xe2", stderr: "kept in" });
    expect(readFileSync(join(cwd, "out.txt"), "utf8")).toBe("two words");
  });

  test("with an exception and no vector names the core, PC, symbol and address", () => {
    const result = tandemsim(["run", guest("abort.elf", "mov r0, #0x60000000; ldr r0, [r0]"), "--json", "fault.json"]);
    expectFailure(result, /cpu: data abort at PC 0x00008004 \(_start\+0x4\): read from unmapped address 0x60000000/);
    expect(JSON.parse(readFileSync(join(cwd, "fault.json"), "utf8")).stop).toMatchObject({ core: "cpu", pc: 0x8004 });
  });

  test("that sleeps for ever is reported", () => {
    expectFailure(tandemsim(["run", guest("sleep.elf", "mcr p15, 0, r0, c7, c0, 4")]), /all cores are asleep/);
  });

  test("whose zero-filled segment overhangs RAM runs, after a warning", () => {
    const file = guest("bss.elf", "mov r0, #0x18; ldr r1, =0x20026; svc 0x123456; .bss; .space 0x8000000");
    expect(tandemsim(["run", file, "--quiet"])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/warning: .*overhangs/),
    });
  });

  test.each([1, 2])("stops cleanly on Ctrl-C, on %i threads", async (threads) => {
    const platform = save(
      "spin.yaml",
      `version: 1\ncores: [{ name: c, count: 2, firmware: ${guest("spin.elf", chatter)} }]`,
    );
    const child = spawn(process.execPath, [MAIN, "run", platform, "--threads", `${threads}`, "--json", "spin.json"], {
      cwd,
    });
    await once(child.stdout, "data");
    child.kill("SIGINT");
    const [[status], stderr] = await Promise.all([once(child, "close"), child.stderr.toArray()]);
    expect([status, stderr.join("")]).toEqual([130, expect.stringMatching(/c1 .*interrupted/s)]);
    expect(readJson("spin.json").status).toBe("interrupted");
  });

  test("stops when nobody reads its output any more", async () => {
    const file = guest("yes.elf", chatter.replace("b 1b", "b _start"));
    const child = spawn(process.execPath, [MAIN, "run", file, "--quiet"], { cwd });
    await once(child.stdout, "data");
    child.stdout.destroy();
    expect(await once(child, "close")).toEqual([141, null]);
  });
});
