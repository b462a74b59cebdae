// Coverage against gcov's, of the same sources built for the host.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { loadPlatform, runPlatform } from "@tandemsim/prototype";
import { expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { withNewlib } from "../../../tools/testing/m-profile.ts";
import { save } from "../../../tools/testing/platforms.ts";
import { SEMIHOSTED } from "../../../tools/testing/riscv.ts";
import { compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { cwd, tandemsim } from "./command.ts";

needTools(
  "gcc",
  "lcov",
  "gcc-arm-none-eabi",
  "libnewlib-arm-none-eabi",
  "gcc-riscv64-unknown-elf",
  "picolibc-riscv64-unknown-elf",
);

const GUESTS = fileURLToPath(new URL("../../../tools/guests", import.meta.url));
const COVERED = fileURLToPath(new URL("covered.c", import.meta.url));

const BUILDS = {
  arm: (file, ...flags) => compileIn(GUESTS, [...flags, "--specs=rdimon.specs", file, "-lm"]),
  thumb: (file, ...flags) => compileIn(GUESTS, [...flags, "-mthumb", "--specs=rdimon.specs", file, "-lm"]),
  m3: (file, ...flags) => compileIn(GUESTS, [...flags, ...withNewlib("cortex-m3"), file, "-lm"]),
  riscv: (file, ...flags) => compileRiscv([...flags, ...SEMIHOSTED, file, "-lm"]),
};

const references = new Map();
function byGcov(file) {
  if (!references.has(file)) {
    const name = `host${references.size}`;
    execFileSync("gcc", ["-O0", "--coverage", "-c", file, "-o", `${name}.o`], { cwd });
    execFileSync("gcc", ["--coverage", `${name}.o`, "-lm", "-o", name], { cwd });
    execFileSync(join(cwd, name), ["1"], { cwd });
    const { files } = JSON.parse(execFileSync("gcov", ["-b", "-j", "-t", `${name}.o`], { cwd, encoding: "utf8" }));
    references.set(
      file,
      files.find((each) => each.file === file),
    );
  }
  return references.get(file);
}

async function ours(file, build, ...flags) {
  const platform = await loadPlatform(save(BUILDS[build](file, ...flags)));
  platform.cores[0].args = ["1"];
  return (await runPlatform(platform, { coverage: true })).coverage.find((each) => each.file === file);
}

const callsOf = (functions) =>
  Object.fromEntries(functions.map((each) => [each.name, each.calls ?? each.execution_count]));
const sorted = (counts) => counts.toSorted((a, b) => a - b);

/** gcov also lists a label, which has no code, and DWARF a closing brace, which has. */
function commonLines(file, coverage, reference) {
  const text = readFileSync(file, "utf8").split("\n");
  const counts = new Map(coverage.lines.map(({ line, count }) => [line, count]));
  // gcov leaves out the second return of a setjmp.
  const jumpedBack = text.findIndex((line) => line.includes("if (setjmp(")) + 1;
  if (jumpedBack > 0) counts.set(jumpedBack, counts.get(jumpedBack) - 1);
  const theirs = new Map(reference.lines.map(({ line_number, count }) => [line_number, count]));
  const alone = [...counts.keys(), ...theirs.keys()].filter((line) => counts.has(line) !== theirs.has(line));
  return {
    unexplained: alone
      .map((line) => text[line - 1])
      .filter((line) => !/^\s*(\}|\{|case .*:|default:|\w+:|do \{|for \(;;\) \{)$/.test(line)),
    pairs: [...theirs]
      .filter(([line]) => counts.has(line))
      .map(([line, count]) => ({ text: text[line - 1], count, own: counts.get(line) })),
  };
}

test.each(Object.keys(BUILDS).flatMap((build, index) => [[build, `-gdwarf-${4 + (index % 2)}`]]))(
  "every count is gcov's at -O0, on %s with %s",
  async (build, debug) => {
    const [coverage, reference] = [await ours(COVERED, build, "-O0", debug), byGcov(COVERED)];
    const { unexplained, pairs } = commonLines(COVERED, coverage, reference);
    expect(callsOf(coverage.functions)).toEqual(callsOf(reference.functions));
    expect([unexplained, pairs.filter(({ count, own }) => count !== own)]).toEqual([[], []]);
    expect(pairs.filter(({ count }) => count === 0).length).toBeGreaterThan(5);
    const text = readFileSync(COVERED, "utf8").split("\n");
    // A switch is one branch with many ways for gcov, and a table or a tree of comparisons in the code.
    for (const { line_number: line, branches } of reference.lines.filter(
      (each) => !text[each.line_number - 1].match(/switch|setjmp/),
    )) {
      const own = coverage.branches
        .filter((each) => each.line === line)
        .flatMap(({ taken, notTaken }) => [taken, notTaken]);
      expect(sorted(own), text[line - 1]).toEqual(sorted(branches.map(({ count }) => count)));
    }
  },
);

const PROGRAMS = byDepth(
  ["regex"],
  ["regex", "bytecode", "containers", "compress", "routes", "mergesort", "search", "netlist"],
);

test.each(
  PROGRAMS.flatMap((name, index) =>
    byDepth([Object.keys(BUILDS)[index]], Object.keys(BUILDS)).map((build) => [name, build]),
  ),
)("%s has gcov's calls and covered lines on %s", async (name, build) => {
  const file = join(GUESTS, `${name}.c`);
  const [coverage, reference] = [await ours(file, build, "-O0", "-g"), byGcov(file)];
  const { pairs } = commonLines(file, coverage, reference);
  expect(callsOf(coverage.functions)).toEqual(callsOf(reference.functions));
  expect(pairs.filter(({ count, own }) => count > 0 !== own > 0)).toEqual([]);
  // gcov counts each entry to a line, so it gives more for one that control leaves and comes back to.
  expect(pairs.filter(({ count, own }) => count !== own).length / pairs.length).toBeLessThan(0.1);
  expect(pairs.length / reference.lines.length).toBeGreaterThan(0.9);
});

test.each(["m3", "riscv"])(
  "optimised code on %s covers no line that has not run, but for a return whose code is shared",
  async (build) => {
    const { pairs } = commonLines(COVERED, await ours(COVERED, build, "-O2", "-g"), byGcov(COVERED));
    expect(pairs.filter(({ text, count, own }) => count === 0 && own > 0 && !text.includes("return 0"))).toEqual([]);
    expect(pairs.filter(({ own }) => own > 0).length).toBeGreaterThan(25);
  },
);

test("the command sums the cores, and writes what genhtml takes", () => {
  writeFileSync(join(cwd, "covered.elf"), BUILDS.arm(COVERED, "-O0", "-g"));
  writeFileSync(
    join(cwd, "three.yaml"),
    "version: 1\ncores: [{ name: cpu, count: 3, firmware: covered.elf, args: ['1'] }]",
  );
  const { status, stderr } = tandemsim("run", "three.yaml", "--threads", "2", "--coverage", "lcov.info");
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(/covered \d+ of \d+ lines, \d+ of \d+ branches, 7 of 8 functions/),
  ]);
  expect(readFileSync(join(cwd, "lcov.info"), "utf8")).toContain("FNDA:3,main\n");
  const summary = execFileSync("genhtml", ["--branch-coverage", "lcov.info", "-o", "pages"], { cwd, encoding: "utf8" });
  expect([summary, existsSync(join(cwd, "pages/index.html"))]).toEqual([
    expect.stringContaining("(7 of 8 functions)"),
    true,
  ]);
});

test("a run that faults still writes its coverage, and firmware with no debug information is named", () => {
  writeFileSync(join(cwd, "faults.elf"), BUILDS.arm(COVERED, "-O0", "-g"));
  expect(tandemsim("run", "faults.elf", "--coverage", "faults.info", "--", "1", "2").status).toBe(125);
  expect(readFileSync(join(cwd, "faults.info"), "utf8")).toContain("FNDA:1,main\n");
  writeFileSync(join(cwd, "plain.elf"), BUILDS.arm(COVERED, "-O0"));
  expect(tandemsim("run", "plain.elf", "--coverage", "none.info", "--", "1").stderr).toMatch(
    /plain.elf has no coverage, since .*; build it with -g/,
  );
});
