import { type ElfImage, isElf, isIntelHex, parseBinary, parseElf, parseIntelHex } from "@tandemsim/iss";
import type { CoreSpec } from "./platform.ts";

export const MAX_IMAGE_MIB = 1024;

const RAW_NAME = /\.(bin|img)$/i;
const HEX_NAME = /\.(hex|ihex|ihx)$/i;
/** Running one of these as raw bytes would hide that it is damaged, or in a format that cannot be loaded. */
const NEVER_RAW_NAME = /\.(elf|axf|out|srec|s19)$/i;

/** Whether a file was meant as firmware, whatever is in it. */
export function hasFirmwareName(file: string): boolean {
  return [RAW_NAME, HEX_NAME, NEVER_RAW_NAME].some((pattern) => pattern.test(file));
}

/** The first kibibyte is enough to tell. What is nothing else counts as ELF, whose reader says what is wrong. */
export function firmwareFormat(
  bytes: Uint8Array,
  { firmware, loadAddress }: Pick<CoreSpec, "firmware" | "loadAddress">,
): "elf" | "hex" | "raw" {
  if (isElf(bytes) || NEVER_RAW_NAME.test(firmware)) return "elf";
  if (isIntelHex(bytes) || HEX_NAME.test(firmware)) return "hex";
  return loadAddress !== undefined || RAW_NAME.test(firmware) ? "raw" : "elf";
}

/** Reads a core's firmware: ELF, Intel HEX or a raw binary. Throws ElfError. */
export function parseFirmware(bytes: Uint8Array, core: Pick<CoreSpec, "firmware" | "loadAddress" | "ram">): ElfImage {
  const format = firmwareFormat(bytes, core);
  if (format === "raw") return parseBinary(bytes, core.firmware, core.loadAddress ?? core.ram.base);
  return (format === "hex" ? parseIntelHex : parseElf)(bytes, core.firmware);
}
