// The flag that varies the cores' timing, by one seed or by each of a range.
import { InvalidArgumentError } from "commander";

/** Both ends are included. */
export interface SeedRange {
  readonly first: number;
  readonly last: number;
}

export interface VaryFlags {
  vary?: number | SeedRange;
}

function parseSeed(text: string): number {
  const seed = /^\d/.test(text.trim()) ? Number(text.replaceAll("_", "")) : Number.NaN;
  if (seed >>> 0 === seed) return seed;
  throw new InvalidArgumentError(`It must be a seed from 0 to ${2 ** 32 - 1}, or a range of them such as 1..1000.`);
}

export function parseSeeds(text: string): number | SeedRange {
  const [, from, to] = /^(.*?)\.\.(.*)$/.exec(text) ?? [];
  if (from === undefined) return parseSeed(text);
  const [first, last] = [from, to].map(parseSeed);
  if (last < first) throw new InvalidArgumentError("A range must start with its lowest seed.");
  return { first, last };
}
