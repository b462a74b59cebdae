import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inTemporaryFolder } from "./temporary-folder.ts";

export type State = "arm" | "thumb";

export interface Build {
  state: State;
  optimisation: "O0" | "O1" | "O2" | "O3" | "Os";
}

export const STATES: readonly State[] = ["arm", "thumb"];

export const EVERY_BUILD: readonly Build[] = STATES.flatMap((state) =>
  (["O0", "O1", "O2", "O3", "Os"] as const).map((optimisation) => ({ state, optimisation })),
);

function gcc(args: string[], input?: string): Uint8Array {
  return inTemporaryFolder((folder) => {
    const elf = join(folder, "guest.elf");
    const result = spawnSync("arm-none-eabi-gcc", ["-mcpu=arm926ej-s", ...args, "-o", elf], {
      input,
      encoding: "utf8",
    });
    if (result.status !== 0) throw new Error(`arm-none-eabi-gcc failed: ${result.error ?? result.stderr}`);
    return readFileSync(elf);
  });
}

/** Builds a C file into an ELF image with newlib and semihosting. */
export function compile(source: URL, { state, optimisation }: Build): Uint8Array {
  return gcc([`-m${state}`, `-${optimisation}`, "--specs=rdimon.specs", fileURLToPath(source), "-lm"]);
}

/** Builds assembly text, which must define `_start`, into an ELF image with no library. */
export function assemble(source: string, origin = 0x8000): Uint8Array {
  const flags = ["-nostdlib", "-Wa,--fatal-warnings", `-Wl,--nmagic,-Ttext=${origin.toString(16)}`];
  return gcc([...flags, "-x", "assembler", "-"], `${source}\n`);
}
