import { resolve } from "node:path";
import { isElf, isIntelHex, parseElf } from "@tandemsim/iss";
import { BOARD_RAM_SIZE, BOARDS, type BoardName, onBoard } from "./board.ts";
import { readStart } from "./files.ts";
import { firmwareFormat, hasFirmwareName } from "./firmware.ts";
import { PlatformError } from "./mistake.ts";
import type { Settings } from "./model-file.ts";
import { type CoreSpec, checkPlatform, DEFAULT_CLOCK_HZ, DEFAULT_INTERRUPT_PERIOD, type Platform } from "./platform.ts";
import { checkFileSize, decodeText, MAX_FILE_BYTES } from "./text.ts";

const PLATFORM_NAME = /\.(ya?ml|json)$/i;

export interface LoadOptions {
  /** Supplies the one core's RAM and devices, as `board` in a platform file does. */
  board?: BoardName;
  /** Where a raw binary goes, and starts. It is refused for any other file. */
  loadAddress?: number;
  /** Replace values of a platform file. */
  settings?: Settings;
}

/**
 * Reads a platform file, or makes a one-core platform for bare firmware.
 * Throws PlatformError, or ElfError for what looks meant as firmware but is in no known format.
 */
export async function loadPlatform(file: string, options: LoadOptions = {}): Promise<Platform> {
  const { board, loadAddress } = options;
  if (board !== undefined && !BOARDS.includes(board)) {
    throw new PlatformError(`there is no board "${board}"; choose from: ${BOARDS.join(", ")}`);
  }
  const bytes = readStart(file, MAX_FILE_BYTES + 1);
  if (loadAddress !== undefined && PLATFORM_NAME.test(file)) {
    throw new PlatformError(`${file}: in a platform file, give the load address as a core's "loadAddress"`);
  }
  const isFirmware =
    bytes.length === 0 || loadAddress !== undefined || hasFirmwareName(file) || isElf(bytes) || isIntelHex(bytes);
  const text = isFirmware ? undefined : decodeText(bytes, file);
  if (text === undefined) return barePlatform(file, bytes, options);

  checkFileSize(bytes, file, "a platform file");
  const { readPlatform } = await import("./read.ts");
  return readPlatform(text, file, options);
}

function barePlatform(file: string, start: Uint8Array, { board, loadAddress, settings = {} }: LoadOptions): Platform {
  const [setting] = Object.keys(settings);
  if (setting !== undefined) throw new PlatformError(`${file}: only a platform file has a "${setting}" to set`);
  const ram = { base: 0, size: BOARD_RAM_SIZE };
  const core: CoreSpec = { name: "cpu", firmware: resolve(file), args: [], ram, timing: "arm926", loadAddress };
  const format = firmwareFormat(start, core);
  // The magic number is missing, so this throws, and says what the file is instead.
  if (format === "elf" && !isElf(start)) parseElf(start, file);
  if (format !== "raw" && loadAddress !== undefined) {
    const kind = format === "elf" ? "an ELF file" : "Intel HEX";
    throw new PlatformError(`${file}: a load address is for a raw binary; ${kind} has its own addresses`);
  }
  const platform: Platform = {
    source: file,
    clockHz: DEFAULT_CLOCK_HZ,
    cores: [board === undefined ? core : onBoard(core, start)],
    shared: [],
    interruptPeriod: DEFAULT_INTERRUPT_PERIOD,
  };
  checkPlatform(platform);
  return platform;
}
