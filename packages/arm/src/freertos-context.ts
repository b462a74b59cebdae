// The frame in which FreeRTOS's GCC ports for the ARM7 and ARM9 keep a task that is switched out.
import { storedFrom, type TaskContext, type TaskStack } from "@tandemsim/cpu";

const STORED = ["cpsr", ...Array.from({ length: 13 }, (_, number) => `r${number}`), "sp", "lr"];
/** The return address is as an interrupt leaves it in LR, also after a yield and in a new task. */
const RETURN_OFFSET = 4;

/** The frame has the depth of critical sections, the status, R0 to R14 of system mode, and the return address. */
export function freeRtosContext({ top, wordAt }: TaskStack): TaskContext {
  const first = top + 4;
  const returnAddress = wordAt(first + 4 * STORED.length);
  return { ...storedFrom(first, STORED), pc: { value: (returnAddress - RETURN_OFFSET) & ~1 } };
}
