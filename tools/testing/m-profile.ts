// The command lines that build Cortex-M guests, and run them on QEMU.
import { fileURLToPath } from "node:url";

/** The compiler's flags for each type of core. */
export const M_PROFILE = {
  "cortex-m0": ["-mthumb", "-mcpu=cortex-m0"],
  "cortex-m3": ["-mthumb", "-mcpu=cortex-m3"],
  "cortex-m4f": ["-mthumb", "-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"],
} as const;

export type MProfileType = keyof typeof M_PROFILE;

/** For a program with newlib and semihosting, and no vector table of its own. */
export function withNewlib(type: MProfileType): string[] {
  const start = fileURLToPath(new URL("../guests/cortex-m-start.c", import.meta.url));
  return [...M_PROFILE[type], "--specs=rdimon.specs", "-Wl,--section-start=.vectors=0", start];
}

export function qemuMps2Flags(type: MProfileType, image: string, args: readonly string[]): string[] {
  const semihosting = ["enable=on", "target=native", ...["guest", ...args].map((arg) => `arg=${arg}`)];
  const machine = `-M mps2-an38${type === "cortex-m4f" ? 6 : 5} -display none -monitor none -serial none -nic none`;
  return [...machine.split(" "), "-semihosting-config", semihosting.join(","), "-kernel", image];
}
