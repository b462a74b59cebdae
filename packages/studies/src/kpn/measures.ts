// Costs, powers and energies, which unlike a model's other numbers need not be whole.
import type { Parsed } from "@tandemsim/model-file";

export interface Measure {
  /** Completes "must be ...". */
  readonly expected: string;
  /** In lower case, or empty. */
  readonly unit: string;
}

export const COST: Measure = { expected: "a number such as 12.5", unit: "" };
export const POWER: Measure = { expected: "a power such as 40mW", unit: "w" };
export const ENERGY: Measure = { expected: "an energy such as 15pJ", unit: "j" };

const EXPONENTS: Readonly<Record<string, number>> = { f: -15, p: -12, n: -9, u: -6, µ: -6, μ: -6, m: -3, "": 0, k: 3 };
const NUMBER = /^\+?(\d{1,20}(?:\.\d{1,20})?|\.\d{1,20})(?:e([+-]?\d{1,2}))?\s*(\p{L}*)$/u;

/** Gives watts or joules. No part takes megawatts, so `MW` is `mW` in capitals. */
export function parseMeasure(text: string, { expected, unit }: Measure): Parsed<number> {
  if (/\d,\d/.test(text))
    return { refusal: `"${text}" is ambiguous: write decimals with a point, and group digits with _ or not at all` };
  const [, digits, exponent = "0", suffix] = NUMBER.exec(text.trim().toLowerCase().replaceAll("_", "")) ?? [];
  if (suffix === "" && unit !== "")
    return Number(digits) === 0
      ? { value: 0 }
      : { refusal: `"${text}" is ambiguous: add a unit, as in ${expected.split(" ").at(-1)}` };
  const prefix =
    suffix?.endsWith(unit) && (unit !== "" || suffix === "") ? suffix.slice(0, suffix.length - unit.length) : "?";
  if (!Object.hasOwn(EXPONENTS, prefix)) return { refusal: `must be ${expected}, not "${text}"` };
  return { value: Number(`${digits}e${Number(exponent) + EXPONENTS[prefix]}`) };
}
