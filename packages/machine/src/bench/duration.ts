import type { Parsed } from "@tandemsim/model-file";

/** A simulated time with its unit, such as `200ms`, `1.5s`, `10us`, `50ns` or `5000 cycles`. */
export type Duration = string;

export type Span = { readonly seconds: number } | { readonly cycles: number };

/** Powers of ten, by unit. The micro sign and the Greek letter look alike. */
const UNITS = new Map(Object.entries({ s: 0, sec: 0, ms: -3, us: -6, "\u00b5s": -6, "\u03bcs": -6, ns: -9 }));

export const DURATION = "a time such as 200ms, 1.5s, 10us or 5000 cycles";

/** With `isInCycles`, a number needs no unit. */
export function parseDuration(text: string, isInCycles = false): Parsed<Span> {
  const plain = text.trim().toLowerCase().replaceAll("_", "");
  const [, digits, exponent = "0", unit] = /^(\d+\.?\d*|\.\d+)(?:e([+-]?\d{1,2}))?\s*(\p{L}*)$/u.exec(plain) ?? [];
  if (unit === "" && !isInCycles) return { refusal: `"${text}" is ambiguous: add a unit, as in 200ms or 5000 cycles` };
  const countsCycles = unit === "" || unit === "cycle" || unit === "cycles";
  // Scaling the text rounds once, where a multiplication would round twice.
  const value = Number(`${digits}e${Number(exponent) + (countsCycles ? 0 : (UNITS.get(unit) ?? Number.NaN))}`);
  if (countsCycles ? Number.isSafeInteger(value) : Number.isFinite(value))
    return { value: countsCycles ? { cycles: value } : { seconds: value } };
  return { refusal: `must be ${DURATION}, not "${text}"` };
}

/** In the cycles of a clock, not rounded. Throws RangeError. */
export function cyclesIn(duration: Duration | number, clockHz: number, name: string, isInCycles = false): number {
  const parsed = parseDuration(String(duration), isInCycles);
  if ("refusal" in parsed) throw new RangeError(`${name} ${parsed.refusal}`);
  // Twelve digits are plenty, and drop the error that the product may have in its last.
  return "cycles" in parsed.value ? parsed.value.cycles : Number((parsed.value.seconds * clockHz).toPrecision(12));
}

export function showSeconds(seconds: number): string {
  const [scale, unit] = seconds >= 1 || seconds === 0 ? [1, "s"] : seconds >= 1e-3 ? [1e3, "ms"] : [1e6, "us"];
  return `${Number((seconds * scale).toFixed(3))} ${unit}`;
}

export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
