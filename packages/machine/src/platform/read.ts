import type { AddressRange, CoreType } from "@tandemsim/cpu";
import type { Path, Settings } from "@tandemsim/model-file";
import {
  CYCLES,
  folderOf,
  Mistake,
  missingFile,
  normalKey,
  PlatformError,
  parseQuantity,
  resolvePath,
  showPath,
} from "@tandemsim/model-file";
import { checkShape, locate, mismatch, openModelText, type SourceDocument } from "@tandemsim/model-file/yaml";
import { rangesOf } from "../svd/blocks.ts";
import type { Chip } from "../svd/chip.ts";
import { isBoardFile, mostCoresOn, onBoard, withSharedParts } from "./board.ts";
import type { Board } from "./board-spec.ts";
import { withBootMedia } from "./boot-media.ts";
import { DEFAULT_CORE, typeForFirmware } from "./core-types.ts";
import { defaultRamBase, firmwareStart } from "./firmware.ts";
import { findBoard, loadBoard } from "./load-board.ts";
import { ramAmong, ramAround } from "./memory.ts";
import {
  type CoreSpec,
  DEFAULT_CLOCK_HZ,
  DEFAULT_INTERRUPT_PERIOD,
  DEFAULT_RAM_SIZE,
  type GeneratorSpec,
  type Platform,
} from "./platform.ts";
import { readBus } from "./read-bus.ts";
import { readChip } from "./read-chip.ts";
import { DeviceReader } from "./read-devices.ts";
import { resolveDevices } from "./resolve.ts";
import { MAX_CORES } from "./rules.ts";
import { A_BOARD, MISSING_CORES, type PlatformFile, platformFile } from "./schema.ts";
import { typeForChip } from "./svd.ts";
import { CORE_TYPES, TypeFinder } from "./type-finder.ts";

const ROOM_FOR_DEVICE = 0x10000;

/** Turns the text of a platform file into a checked platform. `file` is for messages and relative paths. */
export async function readPlatform(
  text: string,
  file: string,
  { board: given, settings }: { board?: string; settings?: Settings } = {},
): Promise<Platform> {
  const stranger = "neither an ELF file nor a platform file";
  const document = openModelText(text, file, { kind: "a platform file", settings, stranger });
  const model = readEntries(document);
  const folder = folderOf({ source: file });
  model.board = given ?? (model.board && boardNamed(model.board, folder, document));
  const entryOfCore = countEntries(model, "cores", document);
  const board = await boardOf(model, given, folder, document);
  const entryOfGenerator = countEntries(model, "generators", document);
  const platform = await build(model, board, file, document).catch((error: unknown) => {
    throw locate(document, error);
  });
  await resolveDevices(platform).catch((error: unknown) => {
    throw locate(document, error, (path) => {
      const [key, index, ...rest] = path;
      const isGenerator = key === "generators" && typeof index === "number";
      return isGenerator ? [key, entryOfGenerator[index], ...rest] : entryPath(path, model, platform, entryOfCore);
    });
  });
  // Last, so that what is wrong with the file itself shows before the firmware has been built.
  for (const [index, { firmware, images = [] }] of model.cores.entries()) {
    for (const [at, name] of [firmware, ...images.map((image) => image.file)].entries()) {
      const cause = missingFile(at === 0 ? "firmware" : "image", name, resolvePath(folder, name));
      if (cause)
        throw document.error(at === 0 ? ["cores", index, "firmware"] : ["cores", index, "images", at - 1], cause);
    }
  }
  return platform;
}

function namesOf({ name, count }: { name: string; count?: number }): string[] {
  return count === undefined ? [name] : Array.from({ length: count }, (_, copy) => `${name}${copy}`);
}

function boardNamed(typed: string, folder: string, document: SourceDocument): string {
  let found: string | undefined;
  try {
    found = findBoard(typed, folder);
  } catch (error) {
    throw error instanceof PlatformError ? document.error(["board"], error.message) : error;
  }
  if (found === undefined) throw document.error(["board"], `board ${mismatch(A_BOARD, typed)}`);
  return found;
}

/** A board that is `given`, from the current folder, takes the place of one that the file names from its own. */
async function boardOf(
  model: PlatformFile,
  given: string | undefined,
  folder: string,
  document: SourceDocument,
): Promise<Board | undefined> {
  const { board, cores } = model;
  if (board === undefined) return undefined;
  const isOwnFile = given === undefined && isBoardFile(board);
  const cause = isOwnFile && missingFile("board", board, resolvePath(folder, board));
  if (cause) throw document.error(["board"], cause);
  const differing = cores.findIndex(
    ({ ram }, index) => index > 0 && ram !== undefined && JSON.stringify(ram) !== JSON.stringify(cores[0].ram),
  );
  if (differing > 0)
    throw document.error(
      ["cores", differing, "ram"],
      "the cores of a board have one RAM, so give it in the first entry",
    );
  if (model.memory !== undefined && cores[0]?.ram !== undefined)
    throw document.error(["cores", 0, "ram"], 'a board has one RAM, so give either "ram" or "memory"');
  const ram = model.memory ?? cores[0]?.ram;
  return loadBoard(isOwnFile ? resolvePath(folder, board) : board, cores.flatMap(namesOf), ram);
}

function readEntries(document: SourceDocument): PlatformFile {
  const entries = checkShape(document, platformFile);
  const { cores, generators, simulators } = entries;
  if (!cores && !generators && !simulators) throw document.error(["cores"], MISSING_CORES);
  return { ...entries, cores: cores ?? [] };
}

/** Gives, for each core or generator, the index of the file's entry that makes it. */
function countEntries(model: PlatformFile, key: "cores" | "generators", document: SourceDocument): number[] {
  const entryOfCore: number[] = [];
  for (const [index, { count = 1 }] of (model[key] ?? []).entries()) {
    const place = [key, index, "count"];
    const total = entryOfCore.length + count;
    if (count < 1) throw document.error(place, `${showPath(place)} must be at least 1`);
    const isBoard = model.board !== undefined && key === "cores";
    const most = isBoard ? mostCoresOn(model.board as string) : MAX_CORES;
    if (total > most) {
      const limit = isBoard
        ? `the board ${model.board} has ${most === 1 ? "one" : `at most ${most}`}`
        : `a platform may have at most ${most}`;
      throw document.error(place, `this makes ${total} ${key}; ${limit}`);
    }
    while (entryOfCore.length < total) entryOfCore.push(index);
  }
  return entryOfCore;
}

/** Undoes what `count` and `board` did to the indexes in a path. */
function entryPath(path: Path, model: PlatformFile, platform: Platform, entryOfCore: number[]): Path {
  const [key, core, field, device, ...rest] = path;
  if ((key === "shared" || key === "devices") && typeof core === "number" && core >= (model[key]?.length ?? 0))
    return ["board"];
  if (key !== "cores" || typeof core !== "number") return path;
  const entry = entryOfCore[core];
  if (field === "memories" && typeof device === "number") {
    const index = device - (platform.cores[core].memories?.length ?? 0) + (model.cores[entry].memories?.length ?? 0);
    return index < 0 ? ["board"] : [key, entry, field, index, ...rest];
  }
  if (field !== "devices" || typeof device !== "number") return [key, entry, ...path.slice(2)];
  const fromBoard = (platform.cores[core].devices?.length ?? 0) - (model.cores[entry].devices?.length ?? 0);
  return device < fromBoard ? ["board"] : [key, entry, field, device - fromBoard, ...rest];
}

async function build(
  model: PlatformFile,
  board: Board | undefined,
  file: string,
  document: SourceDocument,
): Promise<Platform> {
  const folder = folderOf({ source: file });
  const reader = new DeviceReader(document, folder);
  const cores: CoreSpec[] = [];
  const finder = new TypeFinder(CORE_TYPES, folder);
  let { base } = model.memory ?? {};
  const common = await readChip({ svd: model.svd, overrides: model.overrides }, [], document, folder);
  for (const [index, { count, clock, timing, svd, overrides, ...given }] of model.cores.entries()) {
    const path = ["cores", index];
    const { dtb, initrd, append, sd, sdWrite, ...entry } = given;
    const firmware = resolvePath(folder, entry.firmware);
    const start = firmwareStart(firmware);
    const own = await readChip({ svd, overrides }, path, document, folder);
    const inherited = own.svd ? {} : common;
    const chip = { ...inherited, ...own };
    if (inherited.overrides) chip.overrides = { ...inherited.overrides, ...own.overrides };
    const { type } = await finder.find(
      { name: entry.name, type: entry.type ?? board?.type ?? typeFor(firmware, chip.svd) },
      path,
    );
    const hasOwnRam = entry.ram !== undefined || (entry.memories?.length ?? 0) > 0;
    const isInMemory = model.memory !== undefined && !hasOwnRam;
    const space = hasOwnRam || isInMemory || board ? undefined : type.firmware?.memorySpace;
    if (isInMemory) base ??= defaultRamBase(start, type);
    const devices = await reader.read(entry.devices, [...path, "devices"], chip.svd ?? board?.svd);
    const core: CoreSpec = {
      ...entry,
      ...chip,
      ...(chip.svd && !board && { type: entry.type ?? type.name }),
      firmware,
      args: entry.args ?? [],
      ram: {
        base: entry.ram?.base ?? defaultRamBase(start, type),
        size: isInMemory ? 0 : (entry.ram?.size ?? DEFAULT_RAM_SIZE),
      },
      ...(entry.ram === undefined && hasOwnRam && { ram: ramAmong(entry.memories ?? []) }),
      ...(space && { type: entry.type ?? type.name, ...ramAround(space, takenRanges(model, devices, chip.svd)) }),
      ...(entry.images && {
        images: entry.images.map((image) => ({ ...image, file: resolvePath(folder, image.file) })),
      }),
      ...timingOf(timing, type, [...path, "timing"]),
      clockHz: clock,
      devices,
    };
    const media = { dtb, initrd, append, sd, sdWrite };
    const complete = withBootMedia(board ? onBoard(core, board, start) : core, media, folder, path);
    for (const name of namesOf({ name: core.name, count }))
      cores.push({ ...complete, name, args: [...core.args], ram: { ...complete.ram } });
  }
  const { interrupts } = model;
  const platform: Platform = {
    source: file,
    clockHz: model.clock ?? board?.clockHz ?? DEFAULT_CLOCK_HZ,
    cores,
    ...(model.generators && { generators: model.generators.flatMap(generatorsOf) }),
    ...(model.simulators && {
      simulators: model.simulators.map(({ clock, ...entry }) => ({ ...entry, clockHz: clock })),
    }),
    shared: (model.shared ?? []).map(({ latency = 0, contents, ...region }) => {
      return { ...region, latency, contents: contents && resolvePath(folder, contents) };
    }),
    ...(model.memory && { memory: { ...model.memory, base: base ?? 0 } }),
    interruptPeriod: interrupts?.period ?? DEFAULT_INTERRUPT_PERIOD,
    internalInterruptPeriod: interrupts?.internalPeriod,
    ...(await readBus(model.bus, reader, folder)),
    devices: await reader.read(model.devices, ["devices"]),
    ...(model.exit && { exit: model.exit }),
  };
  return board ? withSharedParts(platform, board) : platform;
}

/** Firmware that does not say which core it is for, as Intel HEX does not, is for the chip's. */
function typeFor(firmware: string, chip: Chip | undefined): string {
  const type = typeForFirmware(firmware);
  return type === DEFAULT_CORE.name ? (typeForChip(chip) ?? type) : type;
}

/** The addresses that a core's default RAM must leave free. A device's size is not known yet, so each gets that of a usual one. */
function takenRanges(
  { shared = [], devices = [], memory }: PlatformFile,
  own: readonly { base: number }[] = [],
  chip?: Chip,
): AddressRange[] {
  const ofDevices = [...devices, ...own].flatMap(({ base }) =>
    base === undefined ? [] : { base, size: ROOM_FOR_DEVICE },
  );
  // Peripherals that lie close together leave no slivers of RAM between them.
  for (const { base, size } of chip ? rangesOf(chip) : [])
    ofDevices.push({ base, size: Math.max(size, ROOM_FOR_DEVICE) });
  return [...shared, ...ofDevices, ...(memory?.base === undefined ? [] : [{ base: memory.base, size: memory.size }])];
}

/** The values are checked with the platform's rules, where the type of a core that is built in code is known too. */
function timingOf(
  given: Record<string, string> = {},
  type: CoreType,
  path: Path,
): Pick<CoreSpec, "timing" | "timingData"> {
  const { base = type.timings[0], ...values } = given;
  const entries = Object.entries(values).map(([key, text]) => {
    const parsed = parseQuantity(text, CYCLES);
    if ("value" in parsed) return [key, parsed.value];
    throw new Mistake([...path, key], `${showPath([...path, key])} ${parsed.refusal}`);
  });
  const model = type.timings.find((name) => normalKey(name) === normalKey(base));
  if (model === undefined && type.timingFields === undefined)
    throw new Mistake(path, `${showPath(path)} ${mismatch(type.timings.join(" or "), base)}`);
  return { timing: model ?? base, ...(entries.length > 0 && { timingData: Object.fromEntries(entries) }) };
}

function generatorsOf(entry: NonNullable<PlatformFile["generators"]>[number]): GeneratorSpec[] {
  const { name, count, clock: clockHz, patterns = [], ...rest } = entry;
  return namesOf({ name, count }).map((name) => ({ name, clockHz, ...rest, patterns: structuredClone(patterns) }));
}
