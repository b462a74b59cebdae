// The example `smp` and its runtime, as `init` copies them, against the host's own threads and QEMU.
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { runOnQemuVirt } from "../../../tools/testing/qemu.ts";
import { cwd, tandemsim, words } from "./command.ts";

needTools(
  "gcc",
  "gcc-arm-none-eabi",
  "picolibc-arm-none-eabi",
  "gcc-riscv64-unknown-elf",
  "picolibc-riscv64-unknown-elf",
  "qemu-system-misc",
);

/** The arguments of each program, for a short run in which every core still has work. */
const SIZES = {
  lu: "1 96",
  fft: "1 5",
  radix: "1 3000",
  grid: "3 30",
  nbody: "2 100",
  steal: "1 6000",
  "false-sharing": "20",
  lock: "4",
};
const POSIX_ARGS = ["one", "two words", ""];

const folder = join(cwd, "smp");
const platform = join(folder, "platform.yaml");

function execute(program, args) {
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd: folder,
    input: "",
    encoding: "utf8",
    timeout: 100_000,
  });
  return { status, stdout, stderr };
}

function once(compute) {
  const results = new Map();
  return (key) => results.get(key) ?? results.set(key, compute(key)).get(key);
}

const copy = once(() => {
  expect(tandemsim("init", "smp", folder).status).toBe(0);
  cpSync(fileURLToPath(new URL("smp/posix.c", import.meta.url)), join(folder, "posix.c"));
  return folder;
});

function make(line) {
  expect(execute("make", ["--silent", "-C", copy(), ...words(line)])).toEqual({ status: 0, stdout: "", stderr: "" });
}

/** The heap is small, so that a program which leaks its stacks runs out. */
const imagesFor = once((arch) => {
  make(`-j2 ARCH=${arch} OUT=${arch} MEMORY_SIZE=4M all ${arch}/posix.elf`);
  return join(folder, arch);
});

function onQemu(name) {
  const elf = readFileSync(join(imagesFor("riscv"), `${name}.elf`));
  const { exitCode, stdout, stderr } = runOnQemuVirt({ elf, args: [name, ...words(SIZES[name])] }, ["-smp", "4"]);
  return { status: exitCode, stdout, stderr };
}

function onHost(name) {
  const flags = words(`-O2 -fwrapv -pthread -o ${name}.host -lm -latomic`);
  expect(execute("gcc", [join(copy(), `${name}.c`), ...flags])).toMatchObject({ status: 0 });
  return execute(join(folder, `${name}.host`), name === "posix" ? POSIX_ARGS : words(SIZES[name]));
}

/** `nbody` takes a spin lock of zeros to be free, and with glibc on x86 that is held. */
const reference = once((name) => {
  const outcome = name === "nbody" ? onQemu(name) : onHost(name);
  expect(outcome).toMatchObject({ status: 0, stdout: expect.stringMatching(/\w/) });
  return outcome;
});

function flagsFor(arch, name, cores) {
  const firmware = join(imagesFor(arch), `${name}.elf`);
  return [
    "--set",
    `cores.cpu.firmware=${firmware}`,
    ...words(`--set cores.cpu.count=${cores} --max-time 2s --threads ${byDepth(1, 2)}`),
  ];
}

function simulate(arch, name, cores, args) {
  const { status, stdout, stderr } = tandemsim(
    "run",
    platform,
    "--quiet",
    ...flagsFor(arch, name, cores),
    "--",
    ...args,
  );
  return { status, stdout, stderr };
}

describe.each(["riscv", "arm"])("on %s", (arch) => {
  test("the Makefile builds the programs that are tested here", () => {
    const names = [...Object.keys(SIZES), "posix"].map((name) => `${name}.elf`);
    expect(new Set(readdirSync(imagesFor(arch)).filter((file) => file.endsWith(".elf")))).toEqual(new Set(names));
  });

  test.each(Object.entries(SIZES))("%s prints what it does elsewhere, on any number of cores", (name, args) => {
    // The instruction sets take turns at running a program on one core.
    const runsAlone = Object.keys(SIZES).indexOf(name) % 2 === Number(arch === "arm");
    for (const cores of byDepth(runsAlone ? [1, 4] : [4], [1, 2, 4, 7]))
      expect(simulate(arch, name, cores, words(args)), `${cores} cores`).toEqual(reference(name));
  });

  test.each(byDepth([1, 4], [1, 2, 4, 8]))(
    "each part of the runtime works as the host's does, with %i cores",
    (cores) => {
      expect(simulate(arch, "posix", cores, POSIX_ARGS)).toEqual(reference("posix"));
    },
  );
});

test("a copy runs after `make`, and a change of ARCH builds it again", () => {
  const digests = ["", "ARCH=arm"].map((arch) => {
    make(`${arch} grid.elf`);
    const { status, stdout } = tandemsim("run", platform, "--json", "grid.json", "--", ...words(SIZES.grid));
    expect({ status, stdout }).toEqual({ status: 0, stdout: reference("grid").stdout });
    return JSON.parse(readFileSync(join(cwd, "grid.json"), "utf8")).digest;
  });
  expect(digests[0]).not.toBe(digests[1]);
});

test("the image that QEMU runs also runs on our board `virt`", () => {
  const image = join(imagesFor("riscv"), "nbody.elf");
  const { stdout } = tandemsim("run", image, ...words(`--board virt --cores 4 -- ${SIZES.nbody}`));
  expect(stdout).toBe(reference("nbody").stdout);
});
