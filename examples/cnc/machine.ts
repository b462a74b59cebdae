// What the controller and the motor agree on. Lengths are in millimetres, and angles in radians.

export const CLOCK_HZ = 10_000_000;
/** 30 µs, in ticks of the clock. */
export const EXCHANGE = 300;

export const COUNTS_PER_MM = 10_000;
export const MAX_VOLTS = 24;
/** An axis tends to this many mm/s for each volt, with a lag of this many seconds. */
export const SPEED_PER_VOLT = 20;
export const LAG = 0.02;

export function clamp(value: number, limit: number): number {
  return Math.max(-limit, Math.min(value, limit));
}
