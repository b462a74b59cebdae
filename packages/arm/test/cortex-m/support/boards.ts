// Each core as QEMU's board for it has it: 4 MiB of code at 0, 4 MiB of data at 0x20000000, and 32 interrupts.
import { fileURLToPath } from "node:url";
import { parseElf } from "@tandemsim/cpu";
import { runOnQemuCortexM } from "../../../../../tools/testing/qemu.ts";
import { compileIn } from "../../../../../tools/testing/toolchain.ts";
import { CortexMCore } from "../../../dist/m-profile.js";
import { ARM_FIRMWARE } from "../../../src/firmware/suitability.ts";
import { simulate } from "../../support/simulator.ts";

const SIZE = 4 << 20;
export const DATA = 0x20000000;

export const BOARDS = {
  "cortex-m0": {
    qemu: `-M microbit -global nrf51-soc.sram-size=${SIZE} -global nrf51-soc.flash-size=${SIZE}`,
    gcc: "-mcpu=cortex-m0",
  },
  "cortex-m3": { qemu: "-M mps2-an385", gcc: "-mcpu=cortex-m3" },
  "cortex-m4f": { qemu: "-M mps2-an386", gcc: "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard" },
};

export type Model = keyof typeof BOARDS;
export const MODELS = Object.keys(BOARDS) as Model[];

/** Makes QEMU look for interrupts after every instruction, with clocks that follow the instructions. */
export const PRECISELY = ["-singlestep", "-icount", "shift=0,sleep=off"];

export function gccFlags(model: Model): string[] {
  return [...BOARDS[model].gcc.split(" "), "-mthumb", `-Wl,-Tdata=${DATA.toString(16)}`];
}

/** Builds one of the C files in ../guests. */
export function buildGuest(model: Model, file: string, ...flags: string[]): Uint8Array {
  const layout = "-Wl,--nmagic,--section-start=.vectors=0,-Ttext=400";
  const folder = fileURLToPath(new URL("../guests", import.meta.url));
  // The compiler must not spill to floating-point registers, since the guests turn the FPU and its stacking off.
  const options = "-O2 -ffreestanding -nostdlib -mgeneral-regs-only".split(" ");
  return compileIn(folder, [...gccFlags(model), ...options, layout, ...flags, file, "-lgcc"]);
}

export function runOnBoard(model: Model, elf: Uint8Array, flags: string[] = []) {
  const outcome = runOnQemuCortexM({ elf }, [...BOARDS[model].qemu.split(" "), ...flags]);
  // QEMU warns there that the board's network adapter is not connected.
  return { ...outcome, stderr: "" };
}

/** The file's build attributes are not looked at, so that a core can be given instructions that it lacks. */
export function loadCore(model: Model, elf: Uint8Array, { slice: _, ...options } = {}, semihost = undefined) {
  const core = new CortexMCore(model, {
    ram: { base: DATA, size: SIZE },
    memories: [{ base: 0, size: SIZE }],
    configuration: { interrupts: 32, mpuRegions: model === "cortex-m0" ? 0 : 8 },
    semihost,
    ...options,
  });
  core.load(parseElf(elf, "guest", { ...ARM_FIRMWARE, mismatchOf: undefined, dropsHeaders: true }));
  return core;
}

/** For `Comparison.simulator`. The state that the engines must agree on is all that a snapshot has, cycles included. */
export function simulatorOf(model: Model, options = {}): typeof simulate {
  const load = (elf, setup, semihost) => loadCore(model, elf, { ...setup, ...options }, semihost);
  return (guest, setup) => simulate(guest, setup, load, (core) => core.save());
}
