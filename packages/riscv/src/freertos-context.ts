// The frames in which FreeRTOS's GCC port for RISC-V keeps a task that is switched out.
import { storedFrom, type TaskContext, type TaskStack } from "@tandemsim/cpu";
import { REGISTER_NAMES } from "./disassemble.ts";

/** The port takes `gp` and `tp` to be the same for all tasks. */
const STORED = ["ra", ...REGISTER_NAMES.slice(5)];
/** `MPP` is all ones in the `mstatus` of a task, which runs in machine mode. */
const FROM_MACHINE_MODE = 0x1800;

/** In words from the top of the stack, where each has the PC. */
const FRAMES = {
  oldest: { ra: 1, mstatus: 29, size: 30 },
  /** Word 29 is `xCriticalNesting`. */
  withNesting: { ra: 1, mstatus: 30, size: 31 },
  /** Word 30 is `xCriticalNesting`. */
  statusFirst: { ra: 2, mstatus: 1, size: 31 },
};

export function freeRtosContext({ top, wordAt, hasSymbol }: TaskStack): TaskContext {
  const endsWithStatus = (wordAt(top + 4 * FRAMES.withNesting.mstatus) & FROM_MACHINE_MODE) === FROM_MACHINE_MODE;
  const newer = endsWithStatus ? FRAMES.withNesting : FRAMES.statusFirst;
  const { ra, mstatus, size } = hasSymbol("xCriticalNesting") ? newer : FRAMES.oldest;
  return {
    ...storedFrom(top + 4 * ra, STORED),
    pc: { address: top },
    sp: { value: top + 4 * size },
    mstatus: { address: top + 4 * mstatus },
  };
}
