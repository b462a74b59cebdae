import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { beforeEach } from "vitest";
import { PICORV32_SOURCE } from "../picorv32/rtl.ts";
import { LINUX_SOURCE } from "./linux.ts";
import { RISCV_GCC } from "./riscv.ts";

export const MICROBIT_MICROPYTHON = "/usr/share/firmware-microbit-micropython/firmware.hex";

function ask(program: string, question: string): string | undefined {
  const result = spawnSync(program, [question], { encoding: "utf8" });
  return result.status === 0 ? result.stdout : undefined;
}

/** How to tell that each tool is there, by the name of its Debian package if it has one. */
const PROBES = {
  gcc: () => ask("gcc", "--version") !== undefined && ask("g++", "--version") !== undefined,
  "gcc-arm-none-eabi": () => ask("arm-none-eabi-gcc", "--version") !== undefined,
  // The compiler echoes the bare name of a file that it cannot find.
  "libnewlib-arm-none-eabi": () => isAbsolute(ask("arm-none-eabi-gcc", "-print-file-name=rdimon.specs") ?? ""),
  "picolibc-arm-none-eabi": () => isAbsolute(ask("arm-none-eabi-gcc", "-print-file-name=picolibc.specs") ?? ""),
  "clang-14, lld-14 and llvm-14": () =>
    ["clang-14", "ld.lld-14", "llvm-addr2line-14"].every((program) => ask(program, "--version") !== undefined),
  "u-boot-tools": () => ask("mkimage", "-V") !== undefined,
  "qemu-system-arm": () => ask("qemu-system-arm", "--version") !== undefined,
  "linux-source-6.1 and gcc-arm-linux-gnueabi": () =>
    existsSync(LINUX_SOURCE) && ask("arm-linux-gnueabi-gcc", "--version") !== undefined,
  "firmware-microbit-micropython": () => existsSync(MICROBIT_MICROPYTHON),
  "gcc-riscv64-unknown-elf": () => ask(RISCV_GCC, "--version") !== undefined,
  "picolibc-riscv64-unknown-elf": () => isAbsolute(ask(RISCV_GCC, "-print-file-name=picolibc.specs") ?? ""),
  "qemu-system-misc": () => ask("qemu-system-riscv32", "--version") !== undefined,
  "device-tree-compiler": () => ask("dtc", "--version") !== undefined,
  verilator: () => ask("verilator", "--version") !== undefined,
  yosys: () => ask("yosys", "-V") !== undefined,
  "nextpnr-ice40 and fpga-icestorm": () =>
    ["nextpnr-ice40", "icebram"].every((program) => !spawnSync(program, ["-h"]).error),
  "PicoRV32's RTL, from tools/picorv32/fetch.sh": () => existsSync(PICORV32_SOURCE),
  "libsystemc-dev": () => isAbsolute(ask("g++", "-print-file-name=libsystemc.so") ?? ""),
  "libunicorn-dev": () => isAbsolute(ask("g++", "-print-file-name=libunicorn.so") ?? ""),
  // The viewer itself needs a display, and its converters do not.
  gtkwave: () => ask("vcd2fst", "--help") !== undefined && ask("fst2vcd", "--help") !== undefined,
  "libjpeg-turbo-progs": () => ask("djpeg", "-version") !== undefined,
  chromium: () => ask("chromium", "--version") !== undefined,
  lcov: () => ask("genhtml", "--version") !== undefined && ask("gcov", "--version") !== undefined,
  iverilog: () => ask("iverilog", "-V") !== undefined && ask("vvp", "-V") !== undefined,
  "redis-server": () => ask("redis-server", "--version") !== undefined,
  "gdb-multiarch": () => ask("gdb-multiarch", "--version") !== undefined,
  iproute2: () => ask("ip", "-Version") !== undefined,
  bsdutils: () => ask("script", "--version")?.includes("util-linux"),
  procps: () => ask("ps", `-p${process.pid}`) !== undefined,
};

/**
 * Skips the tests of the enclosing file or suite, saying why, if one of these tools is absent.
 * When CI is set they fail instead, so that a green run always means that they ran.
 */
export function needTools(...tools: (keyof typeof PROBES)[]): void {
  const missing = tools.filter((tool) => !PROBES[tool]());
  if (missing.length === 0) return;
  const reason = `these tests need ${missing.join(" and ")}`;
  if (!process.env.CI) console.warn(`Skipping: ${reason}`);
  beforeEach((context) => {
    if (process.env.CI) throw new Error(reason);
    context.skip(reason);
  });
}
