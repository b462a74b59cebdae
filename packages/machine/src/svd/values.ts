// The forms in which an SVD file writes its values.
import type { Element } from "@tandemsim/xml";

const NUMBER = /^\+?(?:0x([\da-f]+)|(?:#|0b)([01x]+)|(\d+))([kmgt]?)$/i;
const MAX_DIGITS = 130;

function shown({ text }: Element): string {
  return JSON.stringify(text.slice(0, 80));
}

/** In a binary number, an `x` is a bit that does not matter, and counts as 0. */
export function bigNumberOf(element: Element): bigint {
  const match = element.text.length <= MAX_DIGITS ? NUMBER.exec(element.text) : null;
  if (match === null)
    throw element.error(`<${element.tag}> must be a number such as 12, 0xC or #1100, not ${shown(element)}`);
  const [, hex, binary, decimal, scale] = match;
  const value = BigInt(hex ? `0x${hex}` : binary ? `0b${binary.replace(/x/gi, "0")}` : decimal);
  return value << BigInt(scale ? 10 * ("kmgt".indexOf(scale.toLowerCase()) + 1) : 0);
}

export function numberOf(element: Element, least = 0, most = 2 ** 32 - 1): number {
  const value = bigNumberOf(element);
  if (value >= least && value <= most) return Number(value);
  throw element.error(`<${element.tag}> must be from ${least} to ${most}, not ${element.text}`);
}

/** Vendors vary the letter case, and the hyphens. `synonyms` are in lower case. */
export function choiceOf<Choice extends string>(
  element: Element,
  choices: readonly Choice[],
  synonyms: ReadonlyMap<string, Choice> = new Map(),
): Choice {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_\s]/g, "");
  const typed = plain(element.text);
  const choice = choices.find((each) => plain(each) === typed) ?? synonyms.get(typed);
  if (choice !== undefined) return choice;
  throw element.error(`<${element.tag}> must be one of ${choices.join(", ")}, not ${shown(element)}`);
}

/** Reads `[7:4]`. */
export function bitRangeOf(element: Element): { msb: number; lsb: number } {
  const match = /^\[\s*(\d{1,4})\s*(?::\s*(\d{1,4})\s*)?\]$/.exec(element.text);
  if (match === null) throw element.error(`<bitRange> must look like [7:4], not ${shown(element)}`);
  return { msb: Number(match[1]), lsb: Number(match[2] ?? match[1]) };
}

/**
 * What stands for `%s` in each of `count` names. A `dimIndex` is `3-6`, `A-D` or a list, and may have more than that.
 */
export function indicesOf(dimIndex: Element | undefined, count: number): string[] {
  if (dimIndex === undefined) return Array.from({ length: count }, (_, index) => `${index}`);
  const { text } = dimIndex;
  const check = (length: number): void => {
    if (length < count) throw dimIndex.error(`<dimIndex> has ${Math.max(length, 0)} indices, and <dim> is ${count}`);
  };
  const range = /^(\d+)\s*-\s*(\d+)$/.exec(text) ?? /^([a-z])\s*-\s*([a-z])$/i.exec(text);
  if (range === null) {
    const indices = text.split(",").map((index) => index.trim());
    check(indices.length);
    return indices.slice(0, count);
  }
  const isNumeric = /\d/.test(text);
  const [first, last] = range.slice(1).map((end) => (isNumeric ? Number(end) : end.charCodeAt(0)));
  check(last - first + 1);
  return Array.from({ length: count }, (_, at) => (isNumeric ? `${first + at}` : String.fromCharCode(first + at)));
}
