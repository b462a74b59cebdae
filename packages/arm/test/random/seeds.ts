import { byDepth } from "../../../../tools/testing/depth.ts";

/** Takes ranges such as "1-8". `TANDEMSIM_SEEDS` overrides both. */
export function seeds(usual: string, thorough: string): number[] {
  const range = process.env.TANDEMSIM_SEEDS ?? byDepth(usual, thorough);
  const match = /^(\d+)(?:-(\d+))?$/.exec(range);
  const [first, last] = [Number(match?.[1]), Number(match?.[2] ?? match?.[1])];
  if (!(first <= last)) throw new Error(`TANDEMSIM_SEEDS must be a seed or a range such as 1-200, not "${range}"`);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}
