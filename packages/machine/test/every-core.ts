// One guest for each type of core, with an alarm, a slow memory and a shared one.
import { fileURLToPath, pathToFileURL } from "node:url";
import { arm926 } from "@tandemsim/arm";
import { CORTEX_M } from "@tandemsim/arm/m-profile";
import { rv32imac } from "@tandemsim/riscv";
import { buildAccumulator } from "../../../tools/testing/accumulator.ts";
import { M_PROFILE } from "../../../tools/testing/m-profile.ts";
import { compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { folder, save } from "./support.ts";

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));

export const ALARM = pathOf("alarm-device.js");
export const SLOW = pathOf("slow-device.js");
export const MESH = pathOf("../../../examples/mesh/src/index.ts");
export const CORE_TYPES = ["arm926", ...Object.keys(M_PROFILE), "rv32imac", "accumulator"];
export const RAM = { base: 0, size: 0x4000 };

const FLAGS = [
  ..."-O2 -ffreestanding -nostdlib -Wl,--nmagic,--section-start=.start=0,-Ttext=0x200,--no-relax".split(" "),
  pathOf("guests/composed.c"),
];

// Its addresses have 23 bits. It exits with the sum of what it has read from the slow memory and of the time of its interrupt.
const ACCUMULATOR_PROGRAM = `
          jump start
          load [0x600008]
          store [0x400000]
          store [0x600004]
          resume
  start:  load 500
          store [0x600000]
          store [0x601000]
          wait
          load [0x601000]
          add [0x400000]
          store [code]
          load reason
          tax
          load 0x20
          host
  reason: word 0x20026
  code:   word 0`;

/** `reference` is what a platform calls the type. */
export async function guestFor(name) {
  if (name === "accumulator") {
    const { type: reference, firmware } = buildAccumulator(folder, ACCUMULATOR_PROGRAM);
    const type = (await import(pathToFileURL(reference).href)).default;
    return { type, reference, firmware, pin: "irq", alarm: 0x600000, slow: 0x601000, sram: 0x400000 };
  }
  const type = { arm926, rv32imac, ...CORTEX_M }[name];
  const elf = type === rv32imac ? compileRiscv(FLAGS) : compileIn(folder, [...(M_PROFILE[name] ?? []), ...FLAGS]);
  const pin = { arm926: "irq", rv32imac: "meip" }[name] ?? "nvic.0";
  return { type, reference: name, firmware: save(elf), pin, alarm: 0x60000000, slow: 0x60001000, sram: 0x40000000 };
}
