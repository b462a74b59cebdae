// Which Cortex-M an executable was built for. This needs none of those cores' code, so others start without it.
import { ElfError, parseElf } from "@tandemsim/cpu";
import { type Build, buildOf } from "./attributes.ts";
import { ARM_FIRMWARE } from "./suitability.ts";

export type CortexMModel = "cortex-m0" | "cortex-m3" | "cortex-m4f";

/** From the least. Each runs all that the ones before it do. */
export const MODELS: readonly { model: CortexMModel; architecture: string; flags: string }[] = [
  { model: "cortex-m0", architecture: "ARMv6-M", flags: "-mcpu=cortex-m0" },
  { model: "cortex-m3", architecture: "ARMv7-M", flags: "-mcpu=cortex-m3" },
  { model: "cortex-m4f", architecture: "ARMv7E-M", flags: "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16" },
];

/** The place in `MODELS` of the least that can run a build, or -1 if none can. */
export function rankOf({ architecture, hasVfp, exceedsSingles }: Build): number {
  const rank = MODELS.findIndex((each) => each.architecture === architecture);
  return rank < 0 || exceedsSingles ? -1 : hasVfp ? MODELS.length - 1 : rank;
}

/** The model that an ELF file is for, or that comes nearest. Undefined for any file that is not for the M profile. */
export function cortexMModelFor(bytes: Uint8Array): CortexMModel | undefined {
  try {
    const build = buildOf(parseElf(bytes, "", { ...ARM_FIRMWARE, mismatchOf: undefined }).symbols);
    return build?.architecture?.endsWith("-M") ? MODELS.at(rankOf(build))?.model : undefined;
  } catch (error) {
    if (error instanceof ElfError) return undefined;
    throw error;
  }
}
