// The tokens that an actor makes or takes at one end of a channel. Firings and tokens are numbered from 0.

/** Plain data, since a plan goes to other threads. */
export interface Rates {
  /** One for each phase of the actor. */
  readonly phases: readonly number[];
  /** The sums of the first 0, 1, 2 and so on of those. The last is `total`. */
  readonly sums: readonly number[];
  readonly total: number;
}

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

export function ratesOf(phases: readonly number[]): Rates {
  const sums = [0];
  for (const rate of phases) sums.push(sums[sums.length - 1] + rate);
  return { phases, sums, total: sums[phases.length] };
}

/** The tokens of the first `firings`. */
export function tokensOf({ phases, sums, total }: Rates, firings: number): number {
  if (phases.length === 1) return firings * total;
  const cycles = Math.floor(firings / phases.length);
  return cycles * total + sums[firings - cycles * phases.length];
}

/** The most firings that need no more than these tokens. That is also the number of the firing which has the next token. */
export function firingsWithin({ phases, sums, total }: Rates, tokens: number): number {
  const cycles = Math.floor(tokens / total);
  const rest = tokens - cycles * total;
  let low = 0;
  for (let high = phases.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (sums[middle] <= rest) low = middle;
    else high = middle;
  }
  return cycles * phases.length + low;
}

export function largestOf({ phases }: Rates): number {
  return phases.reduce((most, rate) => Math.max(most, rate));
}

export function isUniform(values: readonly (number | bigint)[]): boolean {
  return values.every((value) => value === values[0]);
}
