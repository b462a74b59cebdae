/** The guest did something from which it cannot go on, such as taking an exception that has no vector. */
export class GuestFault extends Error {
  override readonly name = "GuestFault";

  constructor(
    message: string,
    /** The address of the instruction at fault. */
    readonly pc: number,
    /** The address that it failed to reach, for an abort. */
    readonly address?: number,
  ) {
    super(message);
  }
}
