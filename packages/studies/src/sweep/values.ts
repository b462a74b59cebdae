// The values of a parameter, from a list or a range.
import type { Value } from "@tandemsim/explore";
import { FREQUENCY, parseQuantity, SIZE } from "@tandemsim/model-file";
import { ENERGY, POWER, parseMeasure } from "../kpn/measures.ts";
import type { ParameterEntry } from "./schema.ts";

const MAX_VALUES = 1_000_000;
const PLAIN = /^[+-]?((0|[1-9]\d*)(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i;
const SHORT_RANGE = /^([+-]?\d\w*)\s*\.{2,3}\s*([+-]?\d\w*)$/;

/** The number that a text stands for, in bytes, hertz, watts or joules if it has a unit. */
export function readNumber(text: string): number | undefined {
  const plain = text.trim().replaceAll("_", "");
  if (PLAIN.test(plain)) return Number(plain);
  const parsed = /[wj]$/i.test(plain)
    ? parseMeasure(text, /w$/i.test(plain) ? POWER : ENERGY)
    : parseQuantity(text, /hz$/i.test(plain) ? FREQUENCY : SIZE);
  return "value" in parsed ? parsed.value : undefined;
}

/** Only where the model will then get the very text that was typed. */
function typed(text: string): Value {
  if (text === "true" || text === "false") return text === "true";
  return PLAIN.test(text) && String(Number(text)) === text ? Number(text) : text;
}

/** Decimal steps are not exact in binary: 0.1 + 0.2 must be 0.3, and must not be over a bound of 0.3. */
function tidy(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(12));
}

/** A size or a frequency gets the largest unit that leaves it whole. */
function withUnit(value: number, bounds: string): Value {
  if (/w/i.test(bounds)) return `${tidy(value * 1e3)}mW`;
  if (/j/i.test(bounds)) return `${tidy(value * 1e12)}pJ`;
  const isFrequency = /hz/i.test(bounds);
  if (!isFrequency && !/[kmg]/i.test(bounds)) return value;
  const [base, units] = isFrequency ? [1000, ["Hz", "kHz", "MHz", "GHz"]] : [1024, ["B", "KiB", "MiB", "GiB"]];
  const power = Math.max(0, ...[1, 2, 3].filter((each) => value > 0 && value % base ** each === 0));
  return `${value / base ** power}${units[power]}`;
}

type Refuse = (key: keyof ParameterEntry, cause: string) => Error;

function rangeOf(entry: ParameterEntry, refusal: Refuse): Value[] {
  const numberAt = (key: "from" | "to" | "step" | "times", fallback?: string): number => {
    const text = entry[key] ?? fallback;
    if (text === undefined) throw refusal(key, 'needs a list of values, or "from" and "to"');
    const number = readNumber(text);
    if (number === undefined || !Number.isFinite(number))
      throw refusal(key, `needs a number as "${key}", not "${text}"`);
    return number;
  };
  const [from, to, step, times] = [numberAt("from"), numberAt("to"), numberAt("step", "1"), numberAt("times", "2")];
  const isGeometric = entry.times !== undefined;
  const bounds = `${entry.from} ${entry.to}`;
  if (to < from) throw refusal("to", `runs backwards, from ${entry.from} to ${entry.to}`);
  if (isGeometric && entry.step !== undefined) throw refusal("times", 'has both "step" and "times"');
  if (!(step > 0)) throw refusal("step", 'needs a "step" above 0');
  if (isGeometric && !(times > 1 && from > 0)) throw refusal("times", 'needs "times" above 1, and "from" above 0');
  if (!isGeometric && entry.step === undefined && typeof withUnit(from, bounds) === "string") {
    throw refusal("from", 'has a unit, so it needs "step" or "times"');
  }
  const length = Math.floor(tidy(isGeometric ? Math.log(to / from) / Math.log(times) : (to - from) / step)) + 1;
  if (length > MAX_VALUES) throw refusal("to", `has ${length} values; the most is ${MAX_VALUES}`);
  const valueAt = (index: number): number => {
    if (isGeometric) return tidy(from * times ** index);
    return tidy(index * step) === -from ? 0 : tidy(from + index * step);
  };
  return Array.from({ length }, (_, index) => withUnit(valueAt(index), bounds));
}

export function valuesOf(entry: ParameterEntry, refusal: Refuse): Value[] {
  const { values } = entry;
  if (values === undefined) return rangeOf(entry, refusal);
  if ((entry.from ?? entry.to) !== undefined) throw refusal("values", "has both a list and a range");
  const [, from, to] = (typeof values === "string" && SHORT_RANGE.exec(values.trim())) || [];
  if (from !== undefined) return rangeOf({ ...entry, from, to }, refusal);
  if ((entry.step ?? entry.times) !== undefined) throw refusal("values", "has a step, but no range");
  if (typeof values !== "string") return values.map(typed);
  throw refusal("values", `must be a list such as [1, 2, 4] or a range such as 1..4, not "${values}"`);
}
