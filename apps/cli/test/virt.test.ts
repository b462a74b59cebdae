// The board `virt`, against QEMU's.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { checkConformance, loadPlatform } from "../../../tools/testing/machine.js";
import { runOnQemuVirt } from "../../../tools/testing/qemu.ts";
import { SEMIHOSTED } from "../../../tools/testing/riscv.ts";
import { compileRiscv } from "../../../tools/testing/toolchain.ts";
import { cwd, env, MAIN, observe, tandemsim, words } from "./command.ts";

needTools("gcc-riscv64-unknown-elf", "picolibc-riscv64-unknown-elf", "qemu-system-misc", "device-tree-compiler");

const sourceOf = (name) => fileURLToPath(new URL(`virt/${name}.c`, import.meta.url));
const ICOUNT = words("-icount shift=0,sleep=off");

function put(name, contents) {
  writeFileSync(join(cwd, name), contents);
  return name;
}

function runHere(file, flags, input = "") {
  const args = [MAIN, "run", file, "--quiet", ...words(flags)];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, {
    cwd,
    env,
    input,
    encoding: "latin1",
    timeout: 60_000,
  });
  return { stdout, stderr, exitCode: status, files: {} };
}

function forHarts(count) {
  const flags = `-O2 -DHARTS=${count} -ffreestanding -nostdlib -Wl,--section-start=.boot=0x80000000,-Ttext=0x80000100,--no-relax -mcmodel=medany`;
  return compileRiscv([...words(flags), sourceOf("harts")]);
}

test.each([
  ["clint", "causes: 3777, late 0\ncarry: 5 1 0 80 6\n"],
  ["uart", "claimed: 10 0 0 0\n"],
  ["echo", "POLLED LINE\nBY INTERRUPT\n", "polled line\nby interrupt\n"],
])("%s behaves as on QEMU", (name, landmark, stdin) => {
  const elf = compileRiscv(["-O1", ...SEMIHOSTED, sourceOf(name)]);
  const theirs = runOnQemuVirt({ elf, stdin }, ICOUNT);
  expect(theirs.stdout).toContain(landmark);
  for (const engine of ["interpreter", "translator"])
    expect(runHere(put("guest.elf", elf), `--board virt --engine ${engine}`, stdin)).toEqual(theirs);
});

test.each([1, 2, 5])("%i harts start, wake each other and end as on QEMU", (count) => {
  const elf = forHarts(count);
  const theirs = runOnQemuVirt({ elf }, ["-smp", `${count}`]);
  expect(theirs).toMatchObject({ stdout: expect.stringContaining("87e00000\nedfe0dd0\n"), exitCode: 9 });
  expect(runHere(put("harts.elf", elf), `--board virt --cores ${count}`)).toEqual(theirs);
});

test("several harts have one result under each scheme, through a snapshot, and from a platform file", async () => {
  put("three.elf", forHarts(3));
  put("three.yaml", "version: 1\nboard: virt\ncores: [{ name: cpu, count: 3, firmware: three.elf }]");
  const { model } = observe("three.elf", "--board virt --cores 3");
  expect(observe("three.yaml").model).toEqual(model);
  const trials = await checkConformance(await loadPlatform(join(cwd, "three.yaml")));
  expect(trials.filter(({ difference, skipped }) => difference ?? skipped)).toEqual([]);
});

test("the device tree gives each modelled part as QEMU's does", async () => {
  const { cores } = await loadPlatform(join(cwd, put("tree.elf", forHarts(2))), { board: "virt", cores: 2 });
  put("ours.dtb", cores[0].preload[1].bytes);
  execFileSync("qemu-system-riscv32", words("-M virt,dumpdtb=theirs.dtb -smp 2 -bios none -display none"), {
    cwd,
    stdio: "ignore",
  });
  expect(spawnSync("dtc", words("-I dtb -O dts ours.dtb"), { cwd, encoding: "utf8" }).stderr).toBe("");
  const PROPERTIES = {
    "/": "compatible model",
    "/chosen": "stdout-path",
    "/memory@80000000": "reg device_type",
    "/cpus": "timebase-frequency",
    "/cpus/cpu@1": "reg compatible",
    "/soc/serial@10000000": "reg compatible interrupts clock-frequency",
    "/soc/test@100000": "reg compatible",
    "/soc/plic@c000000": "reg compatible",
    "/soc/clint@2000000": "reg compatible",
  };
  const queries = Object.entries(PROPERTIES).flatMap(([node, names]) => words(names).flatMap((name) => [node, name]));
  const [ours, theirs] = ["ours.dtb", "theirs.dtb"].map((file) =>
    execFileSync("fdtget", ["-t", "bx", file, ...queries], { cwd, encoding: "utf8" }),
  );
  expect(ours).toBe(theirs);
});

describe("bare firmware", () => {
  const HELLO = '#include <stdio.h>\nint main(int argc, char **argv) { printf("hello %s\\n", argv[1]); return argc; }';
  const build = (flags) => compileRiscv([...flags, "-x", "c", "-"], HELLO);
  const DEFAULTS = words("--specs=picolibc.specs --oslib=semihost --crt0=semihost");

  test.each([
    ["for virt", SEMIHOSTED],
    ["with picolibc's own addresses", DEFAULTS],
    [
      "with 256 MiB",
      [...DEFAULTS, "-Wl,--defsym=__flash=0x80000000,--defsym=__ram=0x80100000,--defsym=__ram_size=256M"],
    ],
    ["at address 0", [...DEFAULTS, "-Wl,--defsym=__flash=0,--defsym=__ram=0x100000"]],
  ])("linked %s runs with no flag", (_, flags) => {
    expect(runHere(put("hello.elf", build(flags)), "-- world")).toMatchObject({ stdout: "hello world\n", exitCode: 2 });
  });

  test("as a raw binary goes to the start of the board's RAM", () => {
    execFileSync("riscv64-unknown-elf-objcopy", ["-O", "binary", put("raw.elf", forHarts(1)), "raw.bin"], { cwd });
    expect(runHere("raw.bin", "--board virt").exitCode).toBe(9);
  });

  test("is traced and profiled", () => {
    const { stderr } = tandemsim(
      "run",
      put("traced.elf", build(SEMIHOSTED)),
      ...words("--profile --trace trace.txt -- you"),
    );
    expect(stderr).toMatch(/vfprintf/);
    expect(readFileSync(join(cwd, "trace.txt"), "utf8")).toMatch(/80000000 .*auipc sp, 0x.*jal 0x8000\w+ <main>/s);
  });

  test.each([
    ["--cores 2", "firmware with no board runs on one core, not 2"],
    ["--board versatilepb --cores 2", "the board versatilepb has one core, not 2"],
    ["--board virt --cores 513", "the board virt has from 1 to 512 cores, not 513"],
    ["--board versatilepb", "built for RISC-V (32-bit), not 32-bit ARM"],
    ["--timing arm926", "must be five-stage or simple or picorv32"],
  ])("is refused with %s", (flags, message) => {
    expect(runHere(put("refused.elf", forHarts(1)), flags)).toMatchObject({
      stderr: expect.stringContaining(message),
      exitCode: 125,
    });
  });
});
