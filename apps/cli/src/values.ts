// Readers of flags' values. Commander puts the flag and the value before each message.
import { parseQuantity, type Settings, SIZE, type UpdatePeriod } from "@tandemsim/prototype";
import { InvalidArgumentError } from "commander";

/** Powers of ten, by unit. The micro sign and the Greek letter look alike. */
const TIME_UNITS = new Map(Object.entries({ s: 0, sec: 0, ms: -3, us: -6, "\u00b5s": -6, "\u03bcs": -6, ns: -9 }));

/** Takes 1000000, 1_000_000, 1e6 and 0xf4240 alike. */
export function parseCount(text: string): number {
  const value = Number(text.replaceAll("_", ""));
  if (!Number.isSafeInteger(value) || value < 1) throw new InvalidArgumentError("It must be a positive whole number.");
  return value;
}

export function parseCountFromZero(text: string): number {
  return text.trim() === "0" ? 0 : parseCount(text);
}

export function parseThreads(text: string): number | "auto" {
  return /^auto(matic)?$/i.test(text.trim()) ? "auto" : parseCount(text);
}

export interface UpdatePeriods {
  updatePeriod?: UpdatePeriod | "auto";
  updatePeriods?: Record<string, UpdatePeriod>;
}

function periodOf(text: string): UpdatePeriod | undefined {
  const period = /^(off|none|0)$/i.test(text.trim()) ? "off" : Number(text.replaceAll("_", ""));
  return period === "off" || (Number.isSafeInteger(period) && period > 0) ? period : undefined;
}

/** Takes `auto`, `5000`, `off` and `5000,cpu1=200,cpu2=off`, and adds to what the flag has given before. */
export function parseUpdatePeriods(text: string, earlier: UpdatePeriods = {}): UpdatePeriods {
  if (/^\d{1,3}(,\d{3})+$/.test(text))
    throw new InvalidArgumentError("Write it without commas, as in 10000 or 10_000.");
  if (/^auto(matic)?$/i.test(text.trim())) return { ...earlier, updatePeriod: "auto" };
  const periods = { ...earlier };
  for (const item of text.split(",")) {
    const [, name, value] = /^(?:(.*)=)?(.*)$/s.exec(item.trim()) as RegExpExecArray;
    const period = periodOf(value);
    if (period === undefined) {
      throw new InvalidArgumentError("It must be a number of cycles or off, for all or by name, as in 5000,cpu1=off.");
    }
    if (name === undefined) periods.updatePeriod = period;
    else periods.updatePeriods = { ...periods.updatePeriods, [name.trim()]: period };
  }
  return periods;
}

export function parsePeriodList(text: string): UpdatePeriod[] {
  if (/^\d{1,3}(,\d{3})*,0\d\d(,\d{3})*$/.test(text)) {
    throw new InvalidArgumentError("Commas part the periods, so write a number as 10000 or 10_000.");
  }
  const periods = text.split(",").map(periodOf);
  if (periods.includes(undefined))
    throw new InvalidArgumentError("It must be numbers of cycles or off, as in 100,5000,off.");
  return periods as UpdatePeriod[];
}

/** A time on the host, where a bare number is in seconds. */
export function parseWait(text: string): number {
  return parseSeconds(/^[\d.]+$/.test(text.trim()) ? `${text}s` : text);
}

export function parseAddress(text: string): number {
  const plain = text.trim().replaceAll("_", "");
  if (/^0+[1-9]\d*$/.test(plain)) {
    throw new InvalidArgumentError("It is ambiguous: drop the leading zero for decimal, or write 0x for hexadecimal.");
  }
  const value = /^(0x[0-9a-f]+|\d+)$/i.test(plain) ? Number(plain) : Number.NaN;
  if (value % 4 === 0 && value < 2 ** 32) return value;
  throw new InvalidArgumentError("It must be a multiple of 4 below 4 GiB, such as 0x10000.");
}

export function parseSeconds(text: string): number {
  const plain = text.trim().toLowerCase().replaceAll("_", "");
  const [, digits, exponent = "0", unit] = /^(\d+\.?\d*|\.\d+)(?:e([+-]?\d{1,2}))?\s*(\p{L}*)$/u.exec(plain) ?? [];
  if (unit === "") throw new InvalidArgumentError("It is ambiguous: add a unit, as in 1.5s, 200ms or 10us.");
  // Scaling the text rounds once, where a multiplication would round twice.
  const seconds = Number(`${digits}e${Number(exponent) + (TIME_UNITS.get(unit) ?? Number.NaN)}`);
  if (seconds > 0 && Number.isFinite(seconds)) return seconds;
  throw new InvalidArgumentError("It must be a time above 0, such as 1.5s, 200ms or 10us.");
}

export function collectNames(text: string, earlier: string[] = []): string[] {
  const names = text.split(",").map((name) => name.trim());
  if (names.includes("")) throw new InvalidArgumentError("It must be names with commas between them.");
  return [...earlier, ...names];
}

export function collectSetting(text: string, earlier: Settings = {}): Settings {
  const [, path, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (path === undefined) throw new InvalidArgumentError("It must be PATH=VALUE, as in cores[0].count=4.");
  return { ...earlier, [path.trim()]: value };
}

export function parseSize(text: string): number {
  const parsed = parseQuantity(text, SIZE);
  if ("refusal" in parsed) throw new InvalidArgumentError(`It ${parsed.refusal}.`);
  if (parsed.value < 1) throw new InvalidArgumentError("It must be above 0.");
  return parsed.value;
}
