// Contents for the floating-point registers that are likely to meet the special cases of an operation.
import type { Random } from "../../../../../tools/testing/random.ts";

export const SINGLES = Array.from({ length: 32 }, (_, index) => `s${index}`);

const INEXACT = 0x10;
/** Zero, subnormals, the ends of the normal range, infinity, NaNs, and the limits of integers and halves. */
const EDGES = [
  0, 0, 0, 1, 2, 0x400000, 0x7fffff, 0x800000, 0x800001, 0x7f7fffff, 0x7f7ffffe, 0x7f000000, 0x7f800000, 0x7f800000,
  0x7fc00000, 0x7fc12345, 0x7f800001, 0x7fa54321, 0x3f000000, 0x3f7fffff, 0x3f800000, 0x3f800001, 0x3fc00000,
  0x40200000, 0x4effffff, 0x4f000000, 0x4f7fffff, 0x4f800000, 0x477fe000, 0x477ff000, 0x47ffe000, 0x47fff000,
  0x33000000, 0x33800000, 0x387fe000, 0x7c007c01, 0x7e0003ff, 0x7bff0400,
];
/** Biased exponents: of 1, of halves' and integers' limits, and of numbers whose sums or products leave the range. */
const EXPONENTS = [127, 127, 127, 103, 113, 142, 150, 158, 1, 24, 64, 190, 254];

/** Short fractions make exact results and ties. */
function fraction(random: Random): number {
  const bit = () => 1 << random.below(23);
  return (
    random.pick([0, -1, bit(), bit() | bit(), -bit(), bit() - 1, random.word() & -bit(), random.word()]) & 0x7fffff
  );
}

function single(random: Random, near: number): number {
  const sign = random.below(2) << 31;
  if (random.oneIn(4)) return (sign | random.pick(EDGES)) >>> 0;
  if (random.oneIn(10)) return random.operand();
  const exponent = (random.oneIn(4) ? random.pick(EXPONENTS) : near) + random.pick([0, 0, 0, 1, -1, -2, -23, -24, -25]);
  return (sign | (Math.min(Math.max(exponent, 0), 254) << 23) | fraction(random)) >>> 0;
}

/** Half of them have the default modes with Inexact set, where translated code uses the host's arithmetic. */
function fpscr(random: Random): number {
  const modes = random.oneIn(2) ? random.below(8) << 24 : 0;
  const rest = random.oneIn(2)
    ? INEXACT | (modes & ~(1 << 24))
    : modes | (random.below(4) << 22) | (random.oneIn(4) ? INEXACT : 0);
  return ((random.flags() & 0xf0000000) | rest) >>> 0;
}

export function floatInputs(random: Random): Record<string, number> {
  const near = random.pick(EXPONENTS);
  return { fpscr: fpscr(random), ...Object.fromEntries(SINGLES.map((name) => [name, single(random, near)])) };
}
