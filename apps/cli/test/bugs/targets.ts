// The cores, libraries and platforms for which the guests in this folder are built.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { loadPlatform, type Platform } from "@tandemsim/prototype";
import { M_PROFILE } from "../../../../tools/testing/m-profile.ts";
import { save } from "../../../../tools/testing/platforms.ts";
import { compileIn, compileRiscv } from "../../../../tools/testing/toolchain.ts";

export const FOLDER = fileURLToPath(new URL(".", import.meta.url));

const CORES = {
  arm: { type: "arm926", pin: "irq", flags: ["-marm"] },
  thumb: { type: "arm926", pin: "irq", flags: ["-mthumb"] },
  m0: { type: "cortex-m0", pin: "nvic.0", flags: M_PROFILE["cortex-m0"] },
  m3: { type: "cortex-m3", pin: "nvic.0", flags: M_PROFILE["cortex-m3"] },
  m4f: { type: "cortex-m4f", pin: "nvic.0", flags: M_PROFILE["cortex-m4f"] },
  rv32: { type: "rv32imac", pin: "meip", flags: [] },
  virt: { type: "rv32imac", pin: "msip", flags: ["-DVIRT"] },
};

export type Core = keyof typeof CORES;

/** One core with a C library, or two with support/cores.c in one of the two kinds of memory that they can share. */
export type Runtime = "newlib" | "picolibc" | "main memory" | "shared RAM";

export interface Target {
  readonly core: Core;
  readonly runtime: Runtime;
  readonly optimisation: "-O0" | "-Og" | "-O2";
}

export const isRiscv = ({ core }: Pick<Target, "core">): boolean => CORES[core].type === "rv32imac";
const isCortexM = ({ core }: Target): boolean => CORES[core].type.startsWith("cortex-m");

function targetsWith(...runtimes: Runtime[]): Target[] {
  return (Object.keys(CORES) as Core[]).flatMap((core) =>
    runtimes.flatMap((runtime) =>
      (["-O0", "-Og", "-O2"] as const).map((optimisation) => ({ core, runtime, optimisation })),
    ),
  );
}

/** Debian has no newlib for RISC-V. */
export const ONE_CORE = targetsWith("newlib", "picolibc").filter(
  (each) => !isRiscv(each) || each.runtime === "picolibc",
);
export const TWO_CORES = targetsWith("main memory", "shared RAM").filter(
  ({ core, runtime }) => core !== "virt" || runtime === "main memory",
);

const RISCV_RAM = 0x80000000;
const SHARED_RAM = 0x40000000;
const MAILBOX = 0x50000000;
/** The box whose output interrupts core 1. */
const NOTIFICATIONS = 4;

function picolibcFlags(target: Target): string[] {
  const [flash, ram] = isRiscv(target)
    ? [RISCV_RAM, RISCV_RAM + 0x20000]
    : isCortexM(target)
      ? [0, 0x20000000]
      : [0x8000, 0x20000];
  const memory = { __flash: flash, __flash_size: 0x18000, __ram: ram, __ram_size: 0x30000, __stack_size: 0x2000 };
  const symbols = Object.entries(memory).map(([name, value]) => `-Wl,--defsym=${name}=${value}`);
  // The start-up code for semihosting would take a RISC-V guest's faults for itself.
  return ["--specs=picolibc.specs", "--oslib=semihost", "--crt0=hosted", ...symbols];
}

function runtimeFlags(target: Target): string[] {
  const { runtime } = target;
  if (runtime === "picolibc") return picolibcFlags(target);
  const base = isRiscv(target) ? RISCV_RAM : 0;
  const vectors = `-Wl,--section-start=.vectors=${base.toString(16)}`;
  if (runtime === "newlib")
    return ["--specs=rdimon.specs", ...(isCortexM(target) ? [vectors, `${FOLDER}support/vectors.c`] : [])];
  return [
    ...["-ffreestanding", "-nostdlib", vectors, `-Wl,--nmagic,-Ttext=${(base + 0x1000).toString(16)}`],
    ...(isRiscv(target) ? ["-Wl,--no-relax"] : []),
    ...(runtime === "shared RAM" ? ["-DSHARED_RAM", `-Wl,--section-start=.shared=${SHARED_RAM.toString(16)}`] : []),
    `${FOLDER}support/cores.c`,
    "-lgcc",
  ];
}

function describePlatform(target: Target, firmware: string): object {
  const { core, runtime } = target;
  const { type, pin } = CORES[core];
  const count = runtime === "main memory" || runtime === "shared RAM" ? 2 : undefined;
  const cpu = { name: "cpu", type, count, firmware };
  if (core === "virt") return { board: "virt", cores: [cpu] };
  // With so little RAM, semihosting gives newlib a stack of 64 KiB. picolibc's has the size that it was linked with.
  const ram = { base: isRiscv(target) ? RISCV_RAM : 0, size: runtime === "picolibc" ? "512KiB" : "256KiB" };
  if (count === undefined) return { cores: [runtime === "picolibc" && isCortexM(target) ? cpu : { ...cpu, ram }] };
  const irq = { [`box${NOTIFICATIONS}`]: `cpu1.${pin}` };
  const devices = [{ name: "mailbox", type: "mailbox", base: MAILBOX, options: { boxes: NOTIFICATIONS + 1 }, irq }];
  if (runtime === "main memory") return { memory: ram, cores: [cpu], devices };
  return { shared: [{ name: "sram", base: SHARED_RAM, size: "4KiB" }], cores: [{ ...cpu, ram }], devices };
}

/** Builds a guest of this folder, with its bug or without. */
export function platformFor(guest: string, target: Target, isFixed: boolean): Promise<Platform> {
  const own = [target.optimisation, "-g", ...(isFixed ? ["-DFIXED"] : []), `${FOLDER}${guest}.c`];
  const flags = [...CORES[target.core].flags, ...own, ...runtimeFlags(target)];
  const firmware = save(isRiscv(target) ? compileRiscv(flags) : compileIn(FOLDER, flags));
  writeFileSync(`${firmware}.yaml`, JSON.stringify({ version: 1, ...describePlatform(target, firmware) }));
  return loadPlatform(`${firmware}.yaml`);
}
