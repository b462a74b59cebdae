/** An access or jump that went nowhere, an instruction that cannot be run, a breakpoint instruction, or a trap with no handler. */
export type FaultKind = "memory" | "instruction" | "breakpoint" | "unhandled";

/** The guest did something from which it cannot go on, such as taking an exception that has no vector. */
export class GuestFault extends Error {
  override readonly name = "GuestFault";

  /** A core from a module may throw the class of its own copy of this package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this, and must match only its own instances
    const [isBase, isOwn] = [this === GuestFault, Function.prototype[Symbol.hasInstance].call(this, value)];
    return isOwn || (isBase && value instanceof Error && value.name === "GuestFault");
  }

  constructor(
    message: string,
    /** The address of the instruction at fault. */
    readonly pc: number,
    /** The address that it failed to reach, for an abort. */
    readonly address?: number,
    readonly kind: FaultKind = address === undefined ? "instruction" : "memory",
    /** If the core has gone on to enter an exception: the earlier values of the registers that this changes, by gdb's names. */
    readonly registers?: Readonly<Record<string, number>>,
  ) {
    super(message);
  }
}
