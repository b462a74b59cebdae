import { readFileSync, statSync } from "node:fs";
import { allocate, coreFootprint, type Engine, type Placement, type SharedRam } from "@tandemsim/iss";
import type { CoreSpec, Platform } from "../platform/platform.ts";
import { SimulationError } from "./errors.ts";

const MAX_FIRMWARE_MIB = 1024;

/** All that a thread needs to build one core. It can be sent to a worker. */
export interface CoreSetup extends CoreSpec {
  readonly index: number;
  readonly placement: Placement;
  readonly image: Uint8Array;
}

/** What all the cores of a run have in common. */
export interface RunSetup {
  readonly shared: readonly SharedRam[];
  readonly clockHz: number;
  readonly engine: Engine;
  readonly maxCycles: number;
  readonly directory: string | undefined;
}

function readFirmware(file: string): Uint8Array {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) throw new SimulationError(`${file}: the firmware is not a file`);
    if (stats.size > MAX_FIRMWARE_MIB * 2 ** 20) {
      throw new SimulationError(`${file}: the file is too large; firmware may have at most ${MAX_FIRMWARE_MIB} MiB`);
    }
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new SimulationError(`${file}: ${code === "ENOENT" ? "no such file" : `cannot be read (${code})`}`);
  }
}

/** Reads the firmware and sets aside all RAM. Shared RAM comes first, so that the most cores have it close. */
export function prepare(platform: Platform): { shared: SharedRam[]; cores: CoreSetup[] } {
  const files = new Set(platform.cores.map(({ firmware }) => firmware));
  const images = new Map([...files].map((file) => [file, readFirmware(file)]));
  let placements: Placement[];
  try {
    const sizes = [
      ...platform.shared.map(({ size }) => size),
      ...platform.cores.map(({ ram }) => coreFootprint(ram.size)),
    ];
    placements = allocate(sizes);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SimulationError(`${platform.source ?? "the platform"}: its RAM cannot be set aside: ${error.message}`);
  }
  const shared = platform.shared.map(({ base, size, latency }, i) => ({ base, size, latency, ...placements[i] }));
  const cores = platform.cores.map((spec, index) => {
    const image = images.get(spec.firmware) as Uint8Array;
    return { ...spec, index, image, placement: placements[shared.length + index] };
  });
  return { shared, cores };
}
