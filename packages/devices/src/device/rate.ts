import type { Simulation } from "@tandemsim/kernel";

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** `value * numerator / denominator`, exactly, rounded down or up. */
function scale(value: number, numerator: number, denominator: number, roundUp: boolean): number {
  const excess = roundUp ? denominator - 1 : 0;
  const product = value * numerator + excess;
  // Below 2^52 a quotient cannot round up to a whole number that it has not reached.
  if (product < 2 ** 52) return Math.floor(product / denominator);
  return Number((BigInt(value) * BigInt(numerator) + BigInt(excess)) / BigInt(denominator));
}

/** A clock that never ticks: it converts exactly between its cycles and the simulation's ticks, so it cannot drift. */
export class Rate {
  private readonly cycles: number;
  private readonly ticks: number;

  constructor(
    simulation: Simulation,
    readonly hz: number,
  ) {
    if (!Number.isSafeInteger(hz) || hz < 1)
      throw new RangeError(`a frequency must be a whole number of hertz, not ${hz}`);
    const second = simulation.ticks("1 s");
    const common = gcd(second, hz);
    this.cycles = hz / common;
    this.ticks = second / common;
  }

  /** The whole cycles in this many ticks. */
  cyclesIn(ticks: number): number {
    return scale(ticks, this.cycles, this.ticks, false);
  }

  /** The fewest ticks that hold this many cycles. */
  ticksFor(cycles: number): number {
    return scale(cycles, this.ticks, this.cycles, true);
  }
}
