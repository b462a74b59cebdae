import { closeSync, openSync, readSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { isElf, parseElf } from "@tandemsim/iss";
import { DEFAULT_CLOCK_HZ, DEFAULT_INTERRUPT_PERIOD, type Platform, PlatformError } from "./platform.ts";
import { decodeText } from "./text.ts";

const BARE_RAM_SIZE = 128 * 1024 * 1024;
const MAX_FILE_KIB = 512;

/** A file with such a name was meant as firmware, whatever is in it. */
const FIRMWARE_NAME = /\.(elf|axf|out|bin|hex|srec|s19)$/i;

const READ_FAILURES: Record<string, string> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EACCES: "permission denied",
  EPERM: "permission denied",
  ELOOP: "too many symbolic links",
  ENAMETOOLONG: "the name is too long",
};

/**
 * Reads a platform file, or makes a one-core platform for a bare ELF file.
 * Throws PlatformError, or ElfError for what looks meant as firmware but is no ELF file.
 */
export async function loadPlatform(file: string): Promise<Platform> {
  const bytes = readStart(file, MAX_FILE_KIB * 1024 + 1);
  if (isElf(bytes)) return barePlatform(file);

  const text = bytes.length === 0 || FIRMWARE_NAME.test(file) ? undefined : decodeText(bytes, file);
  if (text === undefined) {
    // The magic number is missing, so this throws, and says what the file is instead.
    parseElf(bytes, file);
    return barePlatform(file);
  }
  if (bytes.length > MAX_FILE_KIB * 1024) {
    throw new PlatformError(`${file}: the file is too large; a platform file may have at most ${MAX_FILE_KIB} KiB`);
  }
  const { readPlatform } = await import("./read.ts");
  return readPlatform(text, file);
}

function barePlatform(file: string): Platform {
  return {
    source: file,
    clockHz: DEFAULT_CLOCK_HZ,
    cores: [
      { name: "cpu", firmware: resolve(file), args: [], ram: { base: 0, size: BARE_RAM_SIZE }, timing: "arm926" },
    ],
    shared: [],
    interruptPeriod: DEFAULT_INTERRUPT_PERIOD,
  };
}

function readStart(file: string, maxLength: number): Uint8Array {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) {
      const kind = stats.isDirectory() ? "a directory" : "a pipe or a device";
      throw new PlatformError(`${file}: this is ${kind}; give a platform file or an ELF file`);
    }
    const bytes = new Uint8Array(Math.min(stats.size, maxLength));
    const descriptor = openSync(file, "r");
    try {
      return bytes.subarray(0, readSync(descriptor, bytes));
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new PlatformError(`${file}: ${READ_FAILURES[code] ?? `cannot be read (${code})`}`, { cause: error });
  }
}
