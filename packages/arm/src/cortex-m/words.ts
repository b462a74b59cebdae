// Where the registers of the M profile lie in a core's state.

export const SINGLES = 32;

/** The words of the state that `Word` leaves free below its banked registers, and from those on. */
export const enum MWord {
  /** Where the vector table is after a reset. */
  ResetTable = 21,
  /** The APSR's GE, with each bit spread over a byte. */
  Ge = 27,
  /** The stack pointer that is not R13 just now. */
  OtherSp,
  Ipsr,
  Primask,
  Basepri,
  Faultmask,
  Control,
  /** 1 after a jump has cleared the EPSR's T, until the fault for that is entered. */
  LacksThumb,
  /** The address of the last LDREX with bit 0 set, or 0, and the word that it has found. */
  Reservation,
  ReservedValue,
  /** The FPSCR without NZCV, and those four. */
  Fpscr,
  FloatFlags,
  Vtor,
  PriorityGroup,
  Scr,
  Ccr,
  Cfsr,
  Hfsr,
  Dfsr,
  Mmfar,
  Bfar,
  Cpacr,
  Fpccr,
  Fpcar,
  Fpdscr,
  Demcr,
  MpuControl,
  MpuNumber,
  /** The event register, and 1 while a sleep is that of WFE. The words from here on stay out of the digest. */
  Event,
  AwaitsEvent,
  /** A mask of `Chore`. */
  Chores,
  /** Cycles that the next floating-point instruction to finish adds to its own. */
  OwedCycles,
  /** The group priorities of the most urgent exception that is pending and enabled, and of the most urgent active one. */
  PendingPriority,
  ActivePriority,
  /** 1 if a floating-point instruction can run with nothing to do first. */
  IsFloatReady,
  /** `FAST_RANGE` while the host's own arithmetic gives the right results and flags for ordinary numbers, and otherwise 0. */
  FastRange,
  Singles = 64,
  /** The base and the attributes of each of the MPU's regions. */
  Regions = Singles + 32,
  End = 128,
}
