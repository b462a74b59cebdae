import type { CoreState } from "./core-state.ts";
import type { Instruction } from "./instruction.ts";

export const enum Nature {
  Other,
  /** It only turns registers and flags into registers and flags, so it can be tried with other values. */
  Computation,
  /** It enters an exception's handler, or returns from one. */
  Trap,
  /** It keeps the core's earlier accesses before its later stores. */
  Fence,
}

/** In `Introspection.transferOf`, stands for what is no local: the PC, a constant, or a register of another bank. */
export const NO_LOCAL = -1;

export interface CallingConvention {
  readonly argumentRegisters: number;
  /** Whether an argument of 64 bits starts in an even one of those. On the stack it is always aligned. */
  readonly alignsPairs: boolean;
  readonly stackAlignment: number;
  /** Whether bit 0 of a pointer to code chooses its encoding. */
  readonly interworks?: boolean;
  /** A register that start-up code points at a symbol, once and for all. */
  readonly globalPointer?: { readonly register: number; readonly symbol: string };
}

/** What instruments need to know of an instruction set, beyond what the translator does. Registers are named as locals. */
export interface Introspection<I extends Instruction = Instruction, State extends CoreState = CoreState> {
  readonly stackPointer: number;
  /** The register of a function's first argument and of its result. Further arguments follow it. */
  readonly firstArgument: number;
  readonly returnAddress: number;
  /** With this, an `Emulator` can call the guest's functions. */
  readonly calls?: CallingConvention;
  /** False for an architecture whose compilers publish a flag with a plain store. */
  readonly hasFences: boolean;
  /** For one with flags: all the locals that stand for them, which of those stands for which bits, and the bits themselves. */
  readonly flags?: {
    readonly locals: number;
    readonly bitsByLocal: readonly (readonly [local: number, bits: number])[];
    get(cpu: State): number;
    set(cpu: State, bits: number): void;
  };
  /** The key of an instruction at an address, in code that has a mapping symbol with this letter. */
  keyAt(address: number, letter: string): number;
  natureOf(insn: I): Nature;
  isConditional(insn: I): boolean;
  /** For a load or a store: the registers that it moves, from the lowest address up. */
  transferOf(insn: I): { readonly locals: readonly number[]; readonly isSigned: boolean };
}
