// The choices that a chip's maker has in building one of these cores.
import type { TimingField } from "@tandemsim/cpu";
import type { Profile } from "./decode/instruction.ts";
import { MOST_REGIONS } from "./state/mpu.ts";

export interface Configuration {
  readonly interrupts: number;
  readonly priorityBits: number;
  readonly mpuRegions: number;
  readonly sysTickDivider: number;
  readonly vectorTable?: number;
}

export function mostInterrupts({ isMainline }: Profile): number {
  return isMainline ? 240 : 32;
}

export function configurationFields(profile: Profile): Record<keyof Configuration, TimingField> {
  return {
    interrupts: {
      description: "The inputs of the NVIC. The default is the most.",
      least: 1,
      most: mostInterrupts(profile),
    },
    priorityBits: {
      description: "The bits of a priority. The default is the most.",
      least: 2,
      most: profile.isMainline ? 8 : 2,
    },
    mpuRegions: { description: "The regions of the MPU. The default is 8.", least: 0, most: MOST_REGIONS },
    sysTickDivider: {
      description: "The cycles in one of SysTick's reference clock. With the default, 0, it has none.",
      least: 0,
      most: 2 ** 24,
    },
    vectorTable: { description: "The VTOR after a reset. By default the firmware tells.", least: 0, most: 0xffffff80 },
  };
}

export function completeConfiguration(profile: Profile, given: Partial<Configuration>): Configuration {
  return {
    interrupts: mostInterrupts(profile),
    priorityBits: profile.isMainline ? 8 : 2,
    mpuRegions: 8,
    sysTickDivider: 0,
    ...given,
  };
}
