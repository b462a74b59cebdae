import type { Random } from "../../../../tools/testing/random.ts";
import type { State } from "../../../../tools/testing/toolchain.ts";

export const LOW_REGISTERS = ["r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7"];
export const HIGH_REGISTERS = ["r8", "r9", "r10", "r11", "r12", "lr"];
export const REGISTERS = [...LOW_REGISTERS, ...HIGH_REGISTERS];
export const CONDITIONS = ["eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"];

/** What the code being generated may do. Any register may be read. */
export interface Context {
  random: Random;
  state: State;
  /** The registers that may be written: not a loop's counter, nor LR while it holds a return address. */
  free: string[];
  /** Whether SP is where the sequence began, with no saved return address for a store to hit. */
  scratch: boolean;
  /** How many more levels of branches, loops and calls may nest. */
  depth: number;
  /** Collects the sequence's subroutines. */
  routines: string[];
  newLabel(): string;
  /** For a core with Thumb state alone, its instructions in place of those of ARMv5. */
  dialect?: Dialect;
}

export interface Dialect {
  compute: Generator[];
  memory: Generator[];
  compare: Generator;
  /** Further kinds of branch. */
  control: Generator[];
}

/** Makes an instruction, along with any that it needs to be well defined. */
export type Generator = (context: Context) => string[];

export function without(registers: string[], ...excluded: string[]): string[] {
  return registers.filter((register) => !excluded.includes(register));
}

export function freeLow({ free }: Context): string[] {
  return free.filter((register) => LOW_REGISTERS.includes(register));
}

export function inOrder(registers: string[]): string[] {
  return REGISTERS.filter((register) => registers.includes(register));
}

/** A condition suffix for an ARM instruction, usually none. */
export function condition({ random, state }: Context): string {
  return state === "arm" && random.oneIn(3) ? random.pick(CONDITIONS) : "";
}
