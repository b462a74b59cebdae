// Passes over the middle of a runaway recursion, which may have millions of frames that are all alike.
import type { Place } from "./path-search.ts";

/** The most functions that call each other in a ring. */
const MAX_PERIOD = 8;
/** The most bytes of stack that one turn of the ring may take. */
const MAX_STRIDE = 1 << 16;

/** How many of the latest frames `skipRecursion` wants. */
export const RECENT_FRAMES = 2 * MAX_PERIOD + 1;

/**
 * If the latest frames repeat: the same place in a frame that is at least `margin` frames within the outer end of the
 * recursion, and how many frames further out that is than the last.
 */
export function skipRecursion(
  recent: readonly Place[],
  stackPointer: number,
  margin: number,
): { place: Place; distance: number } | undefined {
  const back = (count: number): Place => recent[recent.length - 1 - count];
  const stackOf = (count: number): number => back(count).state.registers[stackPointer] ?? Number.NaN;
  const { key, state } = back(0);
  for (let period = 1; 2 * period < recent.length; period++) {
    const stride = stackOf(0) - stackOf(period);
    const keys = Array.from({ length: period }, (_, count) => back(count).key);
    const repeats = back(2 * period).key === key && keys.every((each, count) => back(count + period).key === each);
    if (!repeats || !(stride > 0 && stride <= MAX_STRIDE) || stackOf(period) - stackOf(2 * period) !== stride) continue;
    const words = Array.from({ length: stride / 4 }, (_, index) => stackOf(period) + 4 * index);
    const links = words.filter(
      (address) => keys.includes(state.load(address) ?? -1) && state.load(address) === state.load(address - stride),
    );
    if (links.length === 0) return undefined;
    const isAlike = (turns: number): boolean =>
      links.every((address) => state.load(address + turns * stride) === state.load(address));
    const turns = lastWhere(isAlike) - Math.ceil(margin / period);
    if (turns <= 0) return undefined;
    // A frame pointer moves with the stack pointer.
    const earlier = back(period).state.registers;
    const registers = state.registers.map((value, register) =>
      value !== undefined && earlier[register] === value - stride ? value + turns * stride : value,
    );
    return { place: { key, state: state.with(registers) }, distance: turns * period };
  }
  return undefined;
}

/** For a condition that holds from 0 up to some count, and not beyond. */
function lastWhere(holds: (count: number) => boolean): number {
  let step = 1;
  while (holds(step)) step *= 2;
  let count = 0;
  for (; step >= 1; step /= 2) if (holds(count + step)) count += step;
  return count;
}
