// A guest with a shell on its UART, for each kind of board.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { compileIn, compileRiscv } from "./toolchain.ts";

const SOURCE = fileURLToPath(new URL("console.c", import.meta.url));
const CORTEX_M = "-mthumb -Wl,--section-start=.vectors=0,-Ttext=0x100,-Tdata=0x20000000,-e,0";

const FLAGS = {
  versatilepb: "-DVERSATILE -Wl,--section-start=.vectors=0,-Ttext=0x100",
  virt: "-DVIRT -mno-relax -Wl,--section-start=.vectors=0x80000000,-Ttext=0x80000100",
  "mps2-an385": `-mcpu=cortex-m3 ${CORTEX_M}`,
  microbit: `-DMICROBIT -mcpu=cortex-m0 ${CORTEX_M}`,
};

export type ConsoleBoard = keyof typeof FLAGS;
export const CONSOLE_BOARDS = Object.keys(FLAGS) as ConsoleBoard[];

/** Builds it into a folder, as BOARD.elf, and returns that file's path. */
export function buildConsoleGuest(board: ConsoleBoard, folder: string): string {
  const args = [...`-O1 -g -nostdlib -ffreestanding ${FLAGS[board]}`.split(" "), SOURCE];
  const file = join(folder, `${board}.elf`);
  writeFileSync(file, board === "virt" ? compileRiscv(args) : compileIn(folder, [...args, "-lgcc"]));
  return file;
}
