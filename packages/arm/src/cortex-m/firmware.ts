// Which Cortex-M an executable was built for, and whether another can run it.
import { ElfError, type ElfImage, type FirmwareTarget, type Mismatch, parseElf } from "@tandemsim/cpu";
import { type Build, buildOf } from "../firmware/attributes.ts";
import { ARM_FIRMWARE } from "../firmware/suitability.ts";
import { type CortexMModel, PROFILES } from "./core.ts";

/** From the least. Each runs all that the ones before it do. */
const MODELS: readonly { model: CortexMModel; architecture: string; flags: string }[] = [
  { model: "cortex-m0", architecture: "ARMv6-M", flags: "-mcpu=cortex-m0" },
  { model: "cortex-m3", architecture: "ARMv7-M", flags: "-mcpu=cortex-m3" },
  { model: "cortex-m4f", architecture: "ARMv7E-M", flags: "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16" },
];
/** Flash and SRAM, up to the alias of the SRAM's bits. */
const MEMORY_SPACE = { base: 0, size: 0x22000000 };
const SEV = [Uint8Array.of(0x40, 0xbf), Uint8Array.of(0xaf, 0xf3, 0x04, 0x80)];

/** The place in `MODELS` of the least that can run a build, or -1 if none can. */
function rankOf({ architecture, hasVfp, exceedsSingles }: Build): number {
  const rank = MODELS.findIndex((each) => each.architecture === architecture);
  return rank < 0 || exceedsSingles ? -1 : hasVfp ? MODELS.length - 1 : rank;
}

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

/** The model that an ELF file is for, or that comes nearest. Undefined for any file that is not for the M profile. */
export function modelFor(bytes: Uint8Array): CortexMModel | undefined {
  try {
    const build = buildOf(parseElf(bytes, "", { ...ARM_FIRMWARE, mismatchOf: undefined }).symbols);
    return build?.architecture?.endsWith("-M") ? MODELS.at(rankOf(build))?.model : undefined;
  } catch (error) {
    if (error instanceof ElfError) return undefined;
    throw error;
  }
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
