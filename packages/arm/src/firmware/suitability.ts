// Whether an ARM executable is one that an ARM926EJ-S with no operating system can run.

import type { CodeStretch, ElfImage, FirmwareTarget, Mismatch, SymbolTable } from "@tandemsim/cpu";
import { parseElf, parseUImage } from "@tandemsim/cpu";
import { decode } from "../decode/decode.ts";
import { isSemihostingHalt, Op } from "../decode/instruction.ts";
import { buildOf, demandOf } from "./attributes.ts";
import { resetVectorIn } from "./vector-table.ts";

/** UDF is undefined on every architecture, and is there on purpose. */
function isMeantToTrap(word: number, isThumb: boolean): boolean {
  return (isThumb ? word >> 8 === 0xde : (word & 0x0ff000f0) === 0x07f000f0) || isSemihostingHalt(word, isThumb);
}

function hasUnknownInstruction({ bytes, kind }: CodeStretch): boolean {
  const isThumb = kind === "t";
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = isThumb ? 2 : 4;
  for (let at = 0; at + size <= bytes.length; at += size) {
    const word = isThumb ? view.getUint16(at, true) : view.getInt32(at, true);
    if (isThumb && word >= 0xe800) {
      // The only pair of halfwords in ARMv5 is a call. Thumb-2 uses the same codes for all its wide instructions.
      at += 2;
      if (word >> 11 !== 0x1e || at + 2 > bytes.length || (view.getUint16(at, true) & 0xe800) !== 0xe800) return true;
    } else if (decode(Number(isThumb), word).op === Op.Undefined && !isMeantToTrap(word, isThumb)) return true;
  }
  return false;
}

function mismatchOf(symbols: SymbolTable): Mismatch | undefined {
  const build = buildOf(symbols);
  const demand = build && demandOf(build);
  if (demand === undefined) return undefined;
  const code = demand.isOnlyInstructions ? symbols.code() : [];
  return { cause: `build attributes: ${demand.cause}`, isFatal: code.length === 0 || code.some(hasUnknownInstruction) };
}

function mismatchOfStart(bytes: Uint8Array): Mismatch | undefined {
  if (resetVectorIn(bytes) === undefined) return undefined;
  const cause =
    "it starts with the vector table of a Cortex-M, and the core is an ARM926; " +
    "run its ELF file, name a --board such as mps2-an386, or give the core a type such as cortex-m4f in a platform file";
  return { cause, isFatal: true };
}

export const ARM_FIRMWARE: FirmwareTarget = {
  name: "ARM",
  elfMachine: 40,
  uImage: { code: 2, name: "arm" },
  compiler: "arm-none-eabi-gcc -mcpu=arm926ej-s",
  libraryFlags: "--specs=rdimon.specs",
  mismatchOf,
  mismatchOfStart,
};

/** Reads a statically linked, little-endian, 32-bit ARM executable. `name` is for messages. */
export function parseArmElf(bytes: Uint8Array, name: string): ElfImage {
  return parseElf(bytes, name, ARM_FIRMWARE);
}

/** Reads a uImage that holds a program for ARM, plain or packed with gzip. */
export function parseArmUImage(bytes: Uint8Array, name: string, ramBase?: number): ElfImage {
  return parseUImage(bytes, name, ARM_FIRMWARE, ramBase);
}
