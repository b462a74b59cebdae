import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { folderOf, type Path } from "@tandemsim/model-file";
import { checkShape, locate, openModelFile } from "@tandemsim/model-file/yaml";
import type { Board } from "./board-spec.ts";
import { DEFAULT_CORE } from "./core-types.ts";
import { ramAmong } from "./memory.ts";
import { DEFAULT_CLOCK_HZ, DEFAULT_RAM_SIZE } from "./platform.ts";
import { readChip } from "./read-chip.ts";
import { DeviceReader } from "./read-devices.ts";
import { resolveDevices } from "./resolve.ts";
import { boardFile } from "./schema.ts";
import { typeForChip } from "./svd.ts";
import { CORE_TYPES, TypeFinder } from "./type-finder.ts";

/** Reads a board file. Its paths come out absolute, since a platform that uses it may lie in another folder. */
export async function readBoard(file: string): Promise<Board> {
  const document = openModelFile(file, "a board file");
  const {
    type: named,
    clock,
    ram,
    memories,
    configuration,
    unmapped,
    boot,
    devices: entries,
    svd,
    overrides,
  } = checkShape(document, boardFile);
  const folder = folderOf({ source: file });
  const absolute = (reference: unknown): string =>
    String(reference).startsWith("file:") ? fileURLToPath(String(reference)) : String(reference);
  try {
    const chip = await readChip({ svd, overrides }, [], document, folder);
    const typed = named ?? typeForChip(chip.svd) ?? DEFAULT_CORE.name;
    const { type, reference } = await new TypeFinder(CORE_TYPES, folder).find({ name: "cpu", type: typed }, [
      "cores",
      0,
    ]);
    const devices = await new DeviceReader(document, folder).read(entries, ["devices"], chip.svd);
    const board = {
      type: absolute(reference),
      ram:
        ram === undefined && memories?.length
          ? ramAmong(memories)
          : { base: ram?.base ?? 0, size: ram?.size ?? DEFAULT_RAM_SIZE },
      ...(memories && { memories }),
      ...(configuration && { configuration }),
      ...chip,
      unmapped,
      devices,
    };
    // A platform of this board alone shows any mistake while the place in this file is still known.
    const core = {
      ...board,
      name: "cpu",
      firmware: file,
      args: [],
      timing: type.timings[0],
      loadAddress: boot?.address,
      registers: boot?.registers,
    };
    const alone = { source: file, clockHz: clock ?? DEFAULT_CLOCK_HZ, cores: [core], shared: [], interruptPeriod: 1 };
    const [resolved] = (await resolveDevices(alone)).private;
    board.devices = devices?.map((device, index) => ({
      ...device,
      type: absolute(resolved[index].type),
      options: resolved[index].options,
    }));
    return { ...board, clockHz: clock, boot, source: resolve(file) };
  } catch (error) {
    throw locate(document, error, pathInBoard);
  }
}

function pathInBoard(path: Path): Path {
  if (path[0] !== "cores") return path;
  const rest = path.slice(2);
  return rest[0] === "loadAddress" ? ["boot", "address"] : rest[0] === "registers" ? ["boot", ...rest] : rest;
}
