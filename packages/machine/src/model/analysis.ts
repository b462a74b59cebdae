// What a run can be asked to find out about its guests, and the form of the answers.
import type { MemoryErrorKind } from "@tandemsim/cpu/instruments";
import type { Frame } from "./stop-report.ts";

/** None of them changes a cycle or the digest. */
export interface AnalysisOptions {
  /** Adds `coverage` to the result. */
  coverage?: boolean;
  /** Adds `findings` and `stacks`. The run then uses one thread. */
  checkMemory?: boolean;
  /** Adds `races`. The run then uses one thread. */
  races?: boolean;
  /** Leaves out the findings and races at a variable, function, file or `file:line` that one of these names. `*` is any text. */
  suppress?: readonly string[];
}

export interface FileCoverage {
  file: string;
  /** In the order of their lines. */
  functions: { name: string; line: number; calls: number }[];
  lines: { line: number; count: number }[];
  /** Each conditional jump, with its place among those of its line. */
  branches: { line: number; index: number; taken: number; notTaken: number }[];
}

export interface Finding {
  kind: MemoryErrorKind;
  message: string;
  core: string;
  /** In the core's own cycles. */
  cycle: number;
  pc: number;
  /** Of the data, if it is about any. */
  address: number | null;
  backtrace: Frame[];
  /** For one about a block of the heap: the calls of the allocator. */
  allocatedAt?: Frame;
  freedAt?: Frame;
}

export interface StackResult {
  /** The core that first used it. */
  core: string;
  /** The variable that it lies in, if any. */
  name: string | null;
  top: number;
  /** In bytes: its high-water mark, and the room that it has. */
  used: number;
  size: number;
}

export interface RacingAccess extends Pick<Frame, "function" | "file" | "line" | "pc"> {
  core: string;
  cycle: number;
  isWrite: boolean;
}

export interface Race {
  variable: string;
  address: number;
  first: RacingAccess;
  second: RacingAccess;
}

/** Each part is there if it was asked for: in the result, or on the `SimulationError` of a run that has failed. */
export interface Analysis {
  coverage?: FileCoverage[];
  findings?: Finding[];
  stacks?: StackResult[];
  races?: Race[];
}
