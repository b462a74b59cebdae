import type { DataAbort } from "../memory/address-space.ts";
import type { Instruction, ObservedInstruction } from "../state/instruction.ts";

/** How an instruction ended. */
export const enum Outcome {
  Next,
  /** It has set the PC. */
  Jump,
  /** Its condition failed, so it has done nothing. */
  Skipped,
  /** As `Next` and `Jump`, but the mode, the interrupt masks or the run itself may have changed. */
  NextAndCheck,
  JumpAndCheck,
  /** It has not run, because it is not yet this core's turn at shared memory, or at the host. */
  Blocked,
  BlockedOnHost,
  /** It has not run, because the console has no input for it yet. */
  NeedsInput,
}

/** The interpreting half of a front end, for one core. Any of these may throw `GuestFault`. */
export interface Executor<I extends Instruction = Instruction> {
  /**
   * Runs one instruction, without counting it or moving the PC past it. An access goes through `AddressSpace`: return
   * `Blocked` if `mustWait` holds before it or `mustRetry` after it, with no register changed. Let a `DataAbort` pass.
   */
  execute(insn: I): Outcome;
  /**
   * Enters the handler of the interrupt that `CoreState.hasInterrupt` has announced. Returns the name of its pin, or
   * "" if what has been announced is no interrupt. One that uses memory returns undefined, with nothing changed, unless
   * `AddressSpace.admits` that.
   */
  takeInterrupt(): string | undefined;
  /** Enters the handler for an access of the present instruction that has failed. */
  takeAbort(abort: DataAbort): void;
  /** Looks at a handler's first instruction while `CoreState.isAtHandler` is set, and clears that. */
  checkHandler?(insn: I): void;
  /** Looks at the instruction at address 0 when the guest has come there, which is often through a null pointer. */
  checkJumpToZero?(insn: I): void;
  /** For an encoding in which zeros are an instruction: whether this one would run, and not trap. */
  runsZeros?(insn: I): boolean;
  /** The word of the state that holds the stack pointer. With it, code that the stack has overwritten does not run. */
  readonly stackPointer?: number;
  /**
   * Whether all that an instruction reads and changes is `CoreState.allRegisters` and the memory that `inspect` names.
   * A loop of such instructions that only waits is skipped.
   */
  isPure?(insn: I): boolean;
  /** Says what an instruction is about to do, for a debugger, a trace, and a run that must stop just before it. */
  inspect(insn: I): ObservedInstruction;
}
