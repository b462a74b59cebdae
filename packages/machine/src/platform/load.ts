import { resolve } from "node:path";
import { type CoreType, ElfError, type ElfImage, type FirmwareTarget, isElf, parseElf } from "@tandemsim/cpu";
import type { Settings } from "@tandemsim/model-file";
import { checkFileSize, decodeText, MAX_FILE_BYTES, Mistake, PlatformError, readStart } from "@tandemsim/model-file";
import { BOARDS, type BoardName, mostCoresOn, onBoard, withSharedParts } from "./board.ts";
import { type BootMedia, withBootMedia } from "./boot-media.ts";
import { typeForFirmware } from "./core-types.ts";
import {
  defaultRamBase,
  firmwareFormat,
  isFirmware,
  isZImage,
  MAX_IMAGE_MIB,
  parseFirmware,
  titleOf,
} from "./firmware.ts";
import { findBoard, loadBoard } from "./load-board.ts";
import { type CoreSpec, DEFAULT_CLOCK_HZ, DEFAULT_INTERRUPT_PERIOD, type Platform } from "./platform.ts";
import { checkPlatform } from "./rules.ts";
import { CORE_TYPES, TypeFinder } from "./type-finder.ts";

const PLATFORM_NAME = /\.(ya?ml|json)$/i;
const MEBIBYTE = 2 ** 20;
/** For firmware with neither a platform file nor a board. */
const BARE_RAM_SIZE = 128 * MEBIBYTE;

/** The boot media are for the first core, and count from the current folder. */
export interface LoadOptions extends BootMedia {
  /** Supplies the cores' RAM and devices, as `board` in a platform file does: a name, a board file or a package. */
  board?: BoardName | (string & {});
  /** How many cores run bare firmware, on a board that can have several. The default is 1. */
  cores?: number;
  /** Where a raw binary goes, and starts. It is refused for any other file. */
  loadAddress?: number;
  /** Replace values of a platform file. */
  settings?: Settings;
}

/**
 * Reads a platform file, or makes a platform for bare firmware.
 * Throws PlatformError, or ElfError for what looks meant as firmware but is in no known format.
 */
export async function loadPlatform(file: string, options: LoadOptions = {}): Promise<Platform> {
  const platform = await platformIn(file, options);
  try {
    const cores = platform.cores.map((core, index) =>
      index === 0 ? withBootMedia(core, options, process.cwd(), []) : core,
    );
    return { ...platform, cores };
  } catch (error) {
    throw error instanceof Mistake ? new PlatformError(error.message) : error;
  }
}

async function platformIn(file: string, given: LoadOptions): Promise<Platform> {
  const { board, loadAddress } = given;
  const options = { ...given, board: board === undefined ? undefined : findBoard(board, process.cwd()) };
  if (board !== undefined && options.board === undefined) {
    throw new PlatformError(`there is no board "${board}"; choose from: ${BOARDS.join(", ")}, or give a board file`);
  }
  const bytes = readStart(file, MAX_FILE_BYTES + 1);
  if (loadAddress !== undefined && PLATFORM_NAME.test(file)) {
    throw new PlatformError(`${file}: in a platform file, give the load address as a core's "loadAddress"`);
  }
  const isBare = bytes.length === 0 || loadAddress !== undefined || isFirmware(file, bytes);
  const text = isBare ? undefined : decodeText(bytes, file);
  if (text === undefined) return barePlatform(file, bytes, options);
  if (options.cores !== undefined)
    throw new PlatformError(`${file}: in a platform file, give the number of cores as a core's "count"`);

  checkFileSize(bytes, file, "a platform file");
  const { readPlatform } = await import("./read.ts");
  return readPlatform(text, file, options);
}

/** A stripped program is known by the default addresses of picolibc's linker script, or by its start-up code's `argv[0]`. */
function isPicolibc({ segments, symbols }: ElfImage): boolean {
  const startsAt = (address: number): boolean => segments.some(({ virtualAddress }) => virtualAddress === address);
  return (
    symbols.find("__tls_base") !== undefined ||
    (startsAt(0x10000000) && startsAt(0x20000000)) ||
    segments.some(({ data }) => Buffer.from(data.buffer, data.byteOffset, data.length).includes("program-name\0"))
  );
}

/**
 * picolibc's own linker script puts flash at 0x10000000 and RAM at 0x20000000. A program that is linked so gets one RAM
 * that reaches from its code to its stack. If it is stripped, the stack is taken to be within 128 MiB of its data.
 */
function picolibcRam(
  file: string,
  start: Uint8Array,
  type: CoreType,
  usual: CoreSpec["ram"],
): CoreSpec["ram"] | undefined {
  try {
    const image = parseElf(
      start.length > MAX_FILE_BYTES ? readStart(file, MAX_IMAGE_MIB * 2 ** 20) : start,
      file,
      type.firmware as FirmwareTarget,
    );
    const { segments, symbols } = image;
    const starts = segments.flatMap(({ address, virtualAddress }) => [address, virtualAddress]);
    const isInUsual = (address: number): boolean => address >= usual.base && address < usual.base + usual.size;
    const stack = symbols.find("__stack")?.address;
    if ((starts.every(isInUsual) && (stack === undefined || isInUsual(stack - 1))) || !isPicolibc(image))
      return undefined;
    const lowest = starts.reduce((least, address) => Math.min(least, address));
    const dataEnd = segments.reduce(
      (most, { address, virtualAddress, memorySize }) => Math.max(most, Math.max(address, virtualAddress) + memorySize),
      0,
    );
    const end = Math.max(dataEnd, stack ?? Math.min(dataEnd + BARE_RAM_SIZE, 2 ** 32));
    const base = lowest - (lowest % MEBIBYTE);
    return { base, size: Math.ceil((end - base) / MEBIBYTE) * MEBIBYTE };
  } catch (error) {
    // The run, or the check, reads the file again and says what is wrong with it.
    if (error instanceof ElfError) return undefined;
    throw error;
  }
}

function coreNames({ board, cores = 1 }: LoadOptions): string[] {
  const most = board === undefined ? 1 : mostCoresOn(board);
  if (Number.isInteger(cores) && cores >= 1 && cores <= most)
    return cores === 1 ? ["cpu"] : Array.from({ length: cores }, (_, index) => `cpu${index}`);
  const subject = board === undefined ? "firmware with no board runs on" : `the board ${board} has`;
  throw new PlatformError(`${subject} ${most === 1 ? "one core" : `from 1 to ${most} cores`}, not ${cores}`);
}

async function barePlatform(file: string, start: Uint8Array, options: LoadOptions): Promise<Platform> {
  const { loadAddress, settings = {} } = options;
  const names = coreNames(options);
  const board = options.board === undefined ? undefined : await loadBoard(options.board, names);
  if (board === undefined && isZImage(start))
    throw new PlatformError(`${file}: this is a Linux kernel, which needs a board, such as --board versatilepb`);
  const [setting] = Object.keys(settings);
  if (setting !== undefined) throw new PlatformError(`${file}: only a platform file has a "${setting}" to set`);
  const { type } = await new TypeFinder(CORE_TYPES, ".").find(
    { name: "cpu", type: board?.type ?? typeForFirmware(file, start.length > MAX_FILE_BYTES ? undefined : start) },
    [],
  );
  const space = type.firmware?.memorySpace;
  const ram = board?.ram ?? space ?? { base: defaultRamBase(start, type), size: BARE_RAM_SIZE };
  const core: CoreSpec = {
    name: "cpu",
    firmware: resolve(file),
    args: [],
    ram: { ...ram },
    timing: type.timings[0],
    loadAddress,
  };
  if (space !== undefined && board === undefined) core.type = type.name;
  const format = firmwareFormat(start, core);
  // The magic number is missing, so this throws, and says what the file is instead.
  if (format === "elf" && !isElf(start)) parseFirmware(start, { ...core, firmware: file }, type);
  if (format !== "raw" && loadAddress !== undefined) {
    throw new PlatformError(`${file}: a load address is for a raw binary; ${titleOf(format)} has its own addresses`);
  }
  if (format === "elf" && board === undefined && space === undefined)
    core.ram = picolibcRam(file, start, type, ram) ?? ram;
  const alone: Platform = {
    source: file,
    clockHz: board?.clockHz ?? DEFAULT_CLOCK_HZ,
    cores: board === undefined ? [core] : names.map((name) => onBoard({ ...core, name, args: [] }, board, start)),
    shared: [],
    interruptPeriod: DEFAULT_INTERRUPT_PERIOD,
  };
  const platform = board === undefined ? alone : withSharedParts(alone, board);
  checkPlatform(platform);
  return platform;
}
