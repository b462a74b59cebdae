// What a backtrace needs to know of an instruction set. Where there is no call frame information, and for the code that enters
// and leaves exceptions, the unwinder runs the code on a copy of the state in which values may be unknown.

/** An unsigned word, or undefined if it is not known. */
export type Known = number | undefined;

export interface UnwindState {
  /** By their DWARF numbers. A type keeps whatever else it needs after those. */
  readonly registers: Known[];
  /** These never write the real memory or touch a device. `fetch` gives code as it was loaded, even if it has been overwritten. */
  fetch(address: number, size: 2 | 4): Known;
  load(address: Known): Known;
  store(address: Known, word: Known): void;
}

/** Where an instruction leads. Places in the code are keys, with bit 0 as a call leaves it in the link register. */
export type UnwindStep =
  /** To the next instruction, or to `target` if a condition holds. */
  | { readonly kind: "next"; readonly next: number; readonly target?: number }
  | { readonly kind: "call"; readonly next: number }
  /** `isReturn` says that it has the form of a return from a function, though any indirect jump may be one. */
  | {
      readonly kind: "jump";
      readonly next: number;
      readonly target: Known;
      readonly isIndirect: boolean;
      readonly isReturn: boolean;
    }
  /** The registers are now those of the code that was interrupted. */
  | { readonly kind: "exceptionReturn"; readonly target: Known }
  | { readonly kind: "invalid" };

export interface Unwinding {
  /** The registers that a report shows, by their names in `Debugging`. */
  readonly shown: readonly string[];
  readonly stackPointer: number;
  readonly linkRegister: number;
  /** The registers that a call need not preserve. */
  readonly callerSaved: readonly number[];
  /** Those that say how code runs, such as a mode, and are taken to have been the same at the start of the function. */
  readonly settings: readonly number[];
  /** The innermost frame, from registers that it reads by their names in `Debugging`. */
  start(read: (name: string) => number): { key: number; registers: Known[] };
  /** Runs one instruction. It does not enter a call, and skips a conditional instruction unless that is a branch. */
  step(state: UnwindState, key: number): UnwindStep;
  /** Whether the instruction before a key is a call. */
  followsCall(state: UnwindState, key: number): boolean;
  /**
   * For exceptions that return by an instruction of their own: undefined if the core cannot be serving one, and otherwise
   * where the handlers start that it may be in, as far as that is known.
   */
  handlers?(state: UnwindState): number[] | undefined;
  /** Takes the state at one of those back to that of the code that was interrupted, and returns the key of that. */
  leaveHandler?(state: UnwindState, entry: number): Known;
  /** The same for a return address that stands for the end of an exception. Undefined for an ordinary one. */
  leaveThrough?(state: UnwindState, returnAddress: number): Known;
}
