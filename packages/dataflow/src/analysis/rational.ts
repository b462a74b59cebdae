/** In lowest terms, with a denominator above 0. */
export interface Rational {
  numerator: bigint;
  denominator: bigint;
}

export const ZERO: Readonly<Rational> = { numerator: 0n, denominator: 1n };

export function rational(numerator: bigint, denominator: bigint): Rational {
  let [common, rest] = [numerator, denominator];
  while (rest > 0n) [common, rest] = [rest, common % rest];
  return { numerator: numerator / common, denominator: denominator / common };
}

export function isBelow(a: Rational, b: Rational): boolean {
  return a.numerator * b.denominator < b.numerator * a.denominator;
}

/** As in `16` or `7/2`. */
export function formatRational({ numerator, denominator }: Rational): string {
  return denominator === 1n ? `${numerator}` : `${numerator}/${denominator}`;
}

export function lcm(a: bigint, b: bigint): bigint {
  return a * rational(b, a).numerator;
}
