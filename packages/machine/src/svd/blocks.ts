// Divides a chip's registers into blocks that overlap neither each other nor anything else in the platform.
import type { AddressRange } from "@tandemsim/cpu";
import type { Chip, ChipRegister, Peripheral, RegisterBlock } from "./chip.ts";

/** In bytes. Parts of a peripheral that lie further apart than this have nothing between them. */
const MAX_GAP = 0x1000;
const MAX_NAMED = 3;

/** Whole words, without `end` itself. */
interface Span {
  start: number;
  end: number;
  names: string[];
}

function spanOf({ base, size }: AddressRange, names: string[] = []): Span {
  return { start: base - (base % 4), end: 4 * Math.ceil((base + size) / 4), names };
}

/** Joins those that are less than `gap` bytes apart. With 0, that is those that overlap. */
function joined(spans: readonly Span[], gap: number): Span[] {
  const result: Span[] = [];
  for (const { start, end, names } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = result.at(-1);
    if (last === undefined || start - last.end >= gap) result.push({ start, end, names: [...names] });
    else {
      last.end = Math.max(last.end, end);
      last.names.push(...names.filter((name) => !last.names.includes(name)));
    }
  }
  return result;
}

function spansOf({ name, ranges, registers }: Peripheral): Span[] {
  const all = [...ranges, ...registers.map(({ address, bits }) => ({ base: address, size: bits / 8 }))];
  return joined(
    all.map((range) => spanOf(range, [name])),
    MAX_GAP,
  );
}

function without(span: Span, hole: Span): Span[] {
  if (hole.end <= span.start || hole.start >= span.end || hole.start === hole.end) return [span];
  const parts = [
    { ...span, end: hole.start },
    { ...span, start: hole.end },
  ];
  return parts.filter(({ start, end }) => end > start);
}

/** The addresses that a chip's peripherals take. */
export function rangesOf({ peripherals }: Chip): AddressRange[] {
  return peripherals.flatMap(spansOf).map(({ start, end }) => ({ base: start, size: end - start }));
}

/** The blocks leave out the ranges that are `taken`. Their names differ from each other and from `takenNames`. */
export function blocksOf(
  { peripherals }: Chip,
  taken: readonly AddressRange[],
  takenNames: readonly string[],
): RegisterBlock[] {
  let spans = joined(peripherals.flatMap(spansOf), 0);
  for (const range of taken) spans = spans.flatMap((span) => without(span, spanOf(range)));
  const all = peripherals.flatMap(({ registers }) => registers).sort((a, b) => a.address - b.address);
  const used = new Set(takenNames);
  let next = 0;
  return spans.map(({ start, end, names }) => {
    const registers: ChipRegister[] = [];
    for (; next < all.length && all[next].address < end; next++)
      if (all[next].address >= start) registers.push(all[next]);
    const plain = names.slice(0, MAX_NAMED).join("+").replace(/[.\s]/g, "_");
    let name = plain;
    for (let copy = 2; used.has(name); copy++) name = `${plain}#${copy}`;
    used.add(name);
    return { name, base: start, size: end - start, registers, overrides: [] };
  });
}
