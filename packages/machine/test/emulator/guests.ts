import { fileURLToPath } from "node:url";
import { arm926 } from "@tandemsim/arm";
import { CORTEX_M } from "@tandemsim/arm/m-profile";
import { Emulator } from "@tandemsim/cpu/emulator";
import { rv32imac } from "@tandemsim/riscv";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { M_PROFILE } from "../../../../tools/testing/m-profile.ts";
import { compileIn, compileRiscv } from "../../../../tools/testing/toolchain.ts";

export const FLASH = { base: 0x40_0000, size: 0x10_0000 };
export const RAM = { base: 0x2000_0000, size: 0x20_0000 };
/** Nothing is mapped from here on, for 256 MiB. */
export const FREE = 0x6000_0000;

export const TARGETS = [
  { name: "arm926", type: arm926, flags: ["-marm"] },
  { name: "arm926 in Thumb state", type: arm926, flags: ["-mthumb"] },
  ...Object.entries(M_PROFILE).map(([name, flags]) => ({ name, type: CORTEX_M[name], flags })),
  { name: "rv32imac", type: rv32imac, flags: ["-mno-relax"] },
];

export const ENGINES = ["interpreter", "translator"];
export const SETUPS = TARGETS.flatMap((target) => ENGINES.map((engine) => ({ ...target, engine })));

function build({ type, flags }, files, more) {
  const args = [...flags, "-O2", ...files.map((file) => fileURLToPath(new URL(file, import.meta.url))), ...more];
  return type === rv32imac ? compileRiscv(args) : compileIn("/", args);
}

export function buildLibrary(target) {
  const places = `-Wl,--nmagic,-Ttext=${FLASH.base.toString(16)},-Tdata=${RAM.base.toString(16)}`;
  return build(target, ["library.c"], ["-nostdlib", "-ffreestanding", places]);
}

/** One of the benchmarks' programs. It prints through one register, and exits through another. */
export function buildProgram(target, name) {
  const memory = { flash: FLASH.base, flash_size: FLASH.size, ram: RAM.base, ram_size: RAM.size, stack_size: 0x4_0000 };
  return build(
    target,
    [name, "virt-console"].map((file) => `../../../../tools/guests/${file}.c`),
    [
      ...["-DREPEATS=1", "--specs=picolibc.specs", "--crt0=hosted", "-Wl,--wrap=main", "-lm"],
      ...Object.entries(memory).map(([symbol, value]) => `-Wl,--defsym=__${symbol}=${value}`),
    ],
  );
}

export function emulatorFor(setup, elf = buildLibrary(setup)) {
  const emulator = new Emulator(setup.type, { engine: setup.engine, hotThreshold: 3 });
  emulator.map(FLASH.base, FLASH.size, "rx");
  emulator.map(RAM.base, RAM.size, "rw");
  emulator.load(elf);
  return emulator;
}

/** Gives a program its two registers. */
export function connect(emulator) {
  const seen = { output: "", hasFinished: false };
  emulator.mapIo(0x1000_0000, 4, {
    write(_offset, _size, value) {
      seen.output += String.fromCharCode(value);
    },
  });
  emulator.mapIo(0x10_0000, 4, {
    write() {
      seen.hasFinished = true;
      emulator.stop();
    },
  });
  return seen;
}

export function needCompilers() {
  needTools("gcc-arm-none-eabi", "picolibc-arm-none-eabi", "gcc-riscv64-unknown-elf", "picolibc-riscv64-unknown-elf");
}
