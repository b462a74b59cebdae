// The detector's work for nearly all accesses, in one loop with no calls: a plain one, to one cell, that meets nothing unordered.
import { BYTES_SHIFT, Logged, Use } from "@tandemsim/cpu/instruments";
import { Cell, type Cells, CORE_BITS, GRANULE_SHIFT, NOBODY, PAGE_BYTES, PAGE_SHIFT, Page } from "./cells.ts";
import type { Thread } from "./detector.ts";

/** What a core has logged, with its time at the end of that, in its own cycles, and the ticks in one of those. */
export interface Batch {
  readonly log: Int32Array;
  readonly cycles: number;
  readonly cycle: number;
}

const MAX_AGE = 2 ** 30;

/**
 * Records such accesses from an index of a log on, and returns the index of the first other entry. It also stops after
 * `lastCycle`, and after `turnEnd` at a granule for which cores contend.
 */
export function recordOrdered(
  { directory, pages, times, words }: Cells,
  { index: core, clock: { times: seen } }: Thread,
  { log, cycles }: Batch,
  start: number,
  turnEnd: number,
  lastCycle: number,
): number {
  const end = cycles | 0;
  const turnAge = Math.min(Math.max(Math.ceil(cycles - turnEnd), 0), MAX_AGE) | 0;
  const lastAge = Math.min(Math.max(Math.ceil(cycles - lastCycle), 0), MAX_AGE) | 0;
  const { length } = log;
  for (let at = start; at < length; at += Logged.Words) {
    const address = log[at + Logged.Address];
    const kind = log[at + Logged.Kind];
    const age = (end - log[at + Logged.Time]) | 0;
    const page = directory[address >>> PAGE_SHIFT];
    const shift = pages[page + Page.Shift];
    const use = kind - ((1 << BYTES_SHIFT) << shift);
    if ((use !== Use.Read && use !== Use.Write) || (address & ((1 << shift) - 1)) !== 0) return at;
    if (age < turnAge && (age < lastAge || (pages[page + Page.Contended] >> (address >> GRANULE_SHIFT)) & 1)) return at;
    const index = (address & (PAGE_BYTES - 1)) >> shift;
    let cell = pages[page + Page.Writes] + index;
    const traits = words[Cell.Words * cell + Cell.Traits];
    if (traits !== core && (traits > CORE_BITS || times[2 * cell] > seen[traits])) return at;
    if (use === Use.Read) {
      const own = pages[page + Page.Reads + core];
      if (own === 0) return at;
      cell = own + index;
    } else if (pages[page + Page.Reader] !== core && pages[page + Page.Reader] !== NOBODY) {
      for (let other = 0; other < seen.length; other++) {
        const first = pages[page + Page.Reads + other];
        if (other !== core && first !== 0 && times[2 * (first + index)] > seen[other]) return at;
      }
    }
    times[2 * cell] = cycles - age + 1;
    words[Cell.Words * cell + Cell.Key] = log[at + Logged.Key];
    words[Cell.Words * cell + Cell.Traits] = use === Use.Read ? 0 : core;
  }
  return length;
}
