// Platform files that have a main memory, as the command checks, refuses and runs them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assemble, assembleRiscv } from "../../../tools/testing/toolchain.ts";
import { cwd, observe, takeResult, tandemsim, words } from "./command.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const CORES = "cores: [{ name: cpu, count: 2, firmware: arm.elf }]";
const PLAIN = `memory: { size: 1MiB }\n${CORES}`;

/** The first core reads a word 600 times, and the second writes it 10 times meanwhile. */
const ARM = `.global _start; _start: mrc p15, 0, r8, c0, c0, 5; mov r5, #0x10000; cmp r8, #0; bne 2f
  mov r4, #600; 1: ldr r0, [r5]; subs r4, #1; bne 1b; b 4f
  2: mov r4, #10; 3: mov r1, #30; 9: subs r1, #1; bne 9b; str r4, [r5]; subs r4, #1; bne 3b
  4: mov r0, #0x18; mov r1, #0x20000; add r1, #0x26; svc 0x123456`;
const RISCV = `.global _start; _start: .option norvc
  li a0, 0x18; li a1, 0x20026; slli zero, zero, 31; ebreak; srai zero, zero, 7`;

beforeAll(() => {
  writeFileSync(join(cwd, "arm.elf"), assemble(ARM));
  writeFileSync(join(cwd, "copy.elf"), assemble(ARM));
  writeFileSync(join(cwd, "other.elf"), assemble(ARM.replace("#600", "#400")));
  writeFileSync(join(cwd, "high.elf"), assemble(ARM, 0x20000));
  writeFileSync(join(cwd, "riscv.elf"), assembleRiscv(RISCV));
});

function platform(text) {
  writeFileSync(join(cwd, "chip.yaml"), `version: 1\n${text}\n`);
  return "chip.yaml";
}

test.each([
  ["{ size: 1MiB, latency: 2 }", "arm.elf", /0x00000000-0x000fffff +1 MiB +memory +RAM +latency 2/],
  ["{ size: 64KiB }", "riscv.elf", /0x80000000-0x8000ffff +64 KiB +memory +RAM\n/],
  ["{ base: 0x8000, size: 1KiB }", "arm.elf", /0x00008000-0x000083ff +1 KiB +memory +RAM\n/],
])("check shows the memory %s for %s", (memory, firmware, line) => {
  const file = platform(`memory: ${memory}\n${CORES.replace("arm.elf", firmware)}`);
  expect(tandemsim("check", file).stdout).toMatch(line);
});

test.each([
  [`memory: { size: 4KiB }\n${CORES}`, "does not fit in memory"],
  [
    "memory: { size: 1MiB }\ncores: [{ name: cpu, firmware: high.elf, ram: { size: 64KiB } }]",
    "does not fit in memory",
  ],
  [`memory: { size: 0 }\n${CORES}`, "2:17: the size of the main memory must be a positive multiple of 1 KiB, not 0"],
])("check and run both refuse %j", (text, message) => {
  for (const command of ["check", "run"]) {
    const { status, stderr } = tandemsim(command, platform(text));
    expect([status, stderr]).toEqual([125, expect.stringContaining(message)]);
  }
});

test("peers and tuning are refused", () => {
  const file = platform(PLAIN);
  expect(tandemsim("run", file, ...words("--listen 127.0.0.1:0 --peers 1")).stderr).toContain("takes no peers");
  expect(tandemsim("tune", file).stderr).toContain("there is nothing to tune");
});

test("a link and the scheme periodic are left out with a warning, and change no result", () => {
  const file = platform(PLAIN);
  const { model, stderr } = observe(file);
  expect(stderr).toBe("");
  for (const [flags, warning] of [
    ["--link pipe", "this run uses no link"],
    ["--sync periodic --update-period 100", "this run uses the scheme distributed"],
  ]) {
    const run = observe(file, flags);
    expect(run).toMatchObject({ model, host: { sync: "distributed", link: "memory" } });
    expect(run.stderr).toContain(warning);
  }
});

test("firmware that overwrites other firmware brings a warning, unless it has the same bytes or lies apart", () => {
  const warningWith = (firmware) => {
    const cores = `cores: [{ name: a, firmware: arm.elf }, { name: b, firmware: ${firmware} }]`;
    return observe(platform(`memory: { size: 1MiB }\n${cores}`)).stderr;
  };
  expect(warningWith("other.elf")).toContain(
    "the firmware of b overwrites that of a in the main memory, at 0x00008000",
  );
  expect([warningWith("copy.elf"), warningWith("high.elf")]).toEqual(["", ""]);
});

test("a memory too large to run ahead in brings one warning, and the same result", () => {
  const { model } = observe(platform(PLAIN));
  const large = observe(platform(PLAIN.replace("1MiB", "2GiB")), "--save-snapshot large.snapshot --snapshot-at 100");
  expect(large.stderr.match(/too large for its cores to run ahead/g)).toHaveLength(1);
  expect(large.model.result.cores).toEqual(model.result.cores);
});

test("the summary and the report count commits, and no messages or checkpoints", () => {
  const { stderr } = tandemsim("run", platform(PLAIN), "--report", "run.html");
  const labels = stderr.split("\n").map((line) => line.split(" ")[0]);
  expect(labels.slice(3, 9)).toEqual(["simulated", "host", "efficiency", "rollbacks", "commits", "digest"]);
  const page = readFileSync(join(cwd, "run.html"), "utf8");
  expect(["commits", "checkpoints", "anti-messages"].filter((word) => page.includes(word))).toEqual(["commits"]);
});

test("coherence misses are in the result and the summary, for data caches on main memory only", () => {
  const cores = CORES.replace(" }]", ", icache: { size: 1KiB }, dcache: { size: 1KiB } }]");
  const { stderr } = tandemsim("run", platform(`memory: { size: 1MiB }\n${cores}`), "--json", "result.json");
  expect(takeResult("result.json").result.cores[0].dcache).toEqual({ hits: 589, misses: 11, coherenceMisses: 10 });
  expect(stderr).toMatch(/hit rate +coherence misses\ncpu0 icache .*% +-\ncpu0 dcache +589 +11 +98\.2% +10\n/);
  expect(tandemsim("run", platform(cores)).stderr).toMatch(/hit rate\n/);
});
