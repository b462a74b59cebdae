// The post-mortem of a run, as it is stored. It is the same for every engine, thread count and link.

/** One function in a backtrace. What the firmware's symbols and debug information do not say is null. */
export interface Frame {
  function: string | null;
  file: string | null;
  line: number | null;
  /** In a caller, the return address. */
  pc: number;
  /** Its code lies within that of the next frame. */
  isInlined?: true;
  /** The frame before it is the handler of an exception that has interrupted it. */
  isInterrupted?: true;
  /** It has been found from the link register or by reading the code, with no call frame information. */
  isGuessed?: true;
  /** How many frames of a very deep stack have been left out before it. */
  omittedBefore?: number;
}

/** A jump, call, return or exception. */
export interface Branch {
  from: Frame;
  to: Frame;
  /** How many times in a row it was taken. */
  count: number;
}

/** Where one core stood. A type of core with no `unwinding` has no registers, and one frame. */
export interface CoreStop {
  core: string;
  state: "faulted" | "running" | "asleep" | "exited";
  cycles: number;
  instructions: number;
  exitCode: number | null;
  pc: number;
  registers: Record<string, number>;
  /** From the innermost function outwards. */
  backtrace: Frame[];
  /** Whether its stack pointer is among the code, or outside all memory. */
  hasOverflowed?: true;
  /** The last that it took, from the oldest on. It is left out if they are unknown, or none was among its last cycles. */
  branches?: Branch[];
}

/** Why a run has ended before its cores have exited. Its own core is the one at fault, or else the first that was still at work. */
export interface StopReport extends CoreStop {
  kind: "fault" | "deadlock" | "limit";
  reason: string;
  /** When that was, in cycles of the platform's clock. */
  at: number;
  otherCores: CoreStop[];
  /** Why the other cores or the last branches are missing, if they were asked for. */
  incomplete?: string;
}
