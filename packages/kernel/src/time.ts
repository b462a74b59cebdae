import { KernelError } from "./errors.ts";

export type TimeUnit = "fs" | "ps" | "ns" | "us" | "ms" | "s";

/** The last time that a number holds exactly. */
export const MAX_TIME = Number.MAX_SAFE_INTEGER;

/** In rising order, a thousand apart. */
const UNITS: readonly TimeUnit[] = ["fs", "ps", "ns", "us", "ms", "s"];

/** Splits text such as "2.5 ns" into its digits and the power of ten that makes femtoseconds of them. */
function parse(text: string): { digits: bigint; exponent: number } {
  const match = /^(\d+)(?:\.(\d+))?(?:e([-+]?\d{1,3}))?\s*([a-zµμ]+)$/.exec(text.trim().toLowerCase());
  const unit = UNITS.indexOf(match?.[4].replace(/[µμ]/, "u").replace(/^sec$/, "s") as TimeUnit);
  if (match === null || unit < 0) {
    throw new KernelError(
      `"${text}" is not a time; give a number that is not negative, and one of ${UNITS.join(", ")}`,
    );
  }
  const [, whole, fraction = "", power = "0"] = match;
  return { digits: BigInt(whole + fraction), exponent: 3 * unit + Number(power) - fraction.length };
}

/** Converts between ticks, in which all times are counted, and physical units. */
export class TimeScale {
  /** A tick is ten to this power of femtoseconds. */
  private readonly exponent: number;

  constructor(resolution: string) {
    const { digits, exponent } = parse(resolution);
    this.exponent = exponent + String(digits).length - 1;
    if (!/^10*$/.test(String(digits)) || this.exponent < 0 || this.exponent > 15) {
      throw new KernelError(`the resolution must be a power of ten from 1 fs to 1 s, not "${resolution}"`);
    }
  }

  /** Rounds to the nearest tick, but never rounds a time away altogether. */
  ticks(text: string): number {
    const { digits, exponent } = parse(text);
    const scale = 10n ** BigInt(Math.abs(exponent - this.exponent));
    const ticks = exponent >= this.exponent ? digits * scale : (digits + scale / 2n) / scale;
    if (ticks === 0n && digits !== 0n) throw new KernelError(`${text} is below the resolution of ${this.format(1)}`);
    if (ticks > MAX_TIME) throw this.overflow(text);
    return Number(ticks);
  }

  ticksOf(value: number, unit: TimeUnit): number {
    // Models convert inside loops, so whole numbers skip the exact decimal arithmetic.
    const shift = 3 * UNITS.indexOf(unit) - this.exponent;
    const ticks = value * POWERS_OF_TEN[shift];
    if (!(Number.isInteger(value) && ticks >= 0 && ticks <= MAX_TIME)) return this.ticks(`${value} ${unit}`);
    // V8 then keeps the model's delays as small integers, and not as boxed doubles.
    return ticks < 2 ** 31 ? ticks | 0 : ticks;
  }

  /** In the largest unit that gives a whole number, as SystemC prints a time. */
  format(ticks: number): string {
    if (ticks === 0) return "0 s";
    if (!Number.isSafeInteger(ticks)) return `${ticks} ticks`;
    let digits = `${ticks}${"0".repeat(this.exponent)}`;
    let unit = 0;
    for (; unit < UNITS.length - 1 && digits.endsWith("000"); unit++) digits = digits.slice(0, -3);
    return `${digits} ${UNITS[unit]}`;
  }

  overflow(what: string): KernelError {
    const limit = `2^53 - 1 ticks of ${this.format(1)}`;
    return new KernelError(`time overflow: ${what} is beyond ${limit}; choose a coarser resolution`);
  }
}

const POWERS_OF_TEN: readonly number[] = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
