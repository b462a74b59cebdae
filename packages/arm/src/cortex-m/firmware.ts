// Whether a Cortex-M can run an executable.
import type { ElfImage, FirmwareTarget, Mismatch } from "@tandemsim/cpu";
import { type Build, buildOf } from "../firmware/attributes.ts";
import { type CortexMModel, MODELS, rankOf } from "../firmware/cortex-m-model.ts";
import { ARM_FIRMWARE } from "../firmware/suitability.ts";
import { PROFILES } from "./core.ts";

/** Flash and SRAM, up to the alias of the SRAM's bits. */
const MEMORY_SPACE = { base: 0, size: 0x22000000 };
const SEV = [Uint8Array.of(0x40, 0xbf), Uint8Array.of(0xaf, 0xf3, 0x04, 0x80)];

function mismatchOf(build: Build | undefined, model: CortexMModel): Mismatch | undefined {
  const own = MODELS.findIndex((each) => each.model === model);
  const rank = build === undefined ? own : rankOf(build);
  if (build === undefined || (rank >= 0 && rank <= own)) return undefined;
  const float = build.exceedsSingles
    ? " with more floating point than FPv4-SP"
    : build.hasVfp
      ? " with hardware floating point"
      : "";
  const target = `${build.architecture ?? "ARMv5 or earlier"}${float}`;
  const other = rank < 0 ? "" : `use the type ${MODELS[rank].model}, or `;
  const cause = `built for ${target}, and the core is a ${PROFILES[model].name}; ${other}build with -mthumb ${MODELS[own].flags}`;
  return { cause: `build attributes: ${cause}`, isFatal: true };
}

export function firmwareFor(model: CortexMModel): FirmwareTarget {
  return {
    ...ARM_FIRMWARE,
    compiler: `arm-none-eabi-gcc -mthumb ${MODELS.find((each) => each.model === model)?.flags}`,
    memorySpace: MEMORY_SPACE,
    dropsHeaders: true,
    mismatchOf: (symbols) => mismatchOf(buildOf(symbols), model),
    mismatchOfStart: undefined,
  };
}

export function hasSev({ segments }: ElfImage): boolean {
  return segments.some(({ data, address }) => {
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    return SEV.some((encoding) => {
      let at = bytes.indexOf(encoding);
      while (at >= 0 && (address + at) % 2 !== 0) at = bytes.indexOf(encoding, at + 1);
      return at >= 0;
    });
  });
}
