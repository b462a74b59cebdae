/** How an instruction ended. */
export const enum Outcome {
  Next,
  /** It has set the PC. */
  Jump,
  /** As `Next` and `Jump`, but the mode, the interrupt masks or the run itself may have changed. */
  NextAndCheck,
  JumpAndCheck,
  /** It has not run, because it is not yet this core's turn at shared memory, or at the host. */
  Blocked,
  BlockedOnHost,
  /** It has not run, because the console has no input for it yet. */
  NeedsInput,
}
