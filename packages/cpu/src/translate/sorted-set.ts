/** A set of 32-bit numbers that never changes. It takes a tenth of the memory of a `Set`, and can go to another thread. */
export type SortedSet = Int32Array;

export function sortedSetOf(values: ReadonlySet<number>): SortedSet {
  return new Int32Array([...values]).sort();
}

export function includes(set: SortedSet, value: number): boolean {
  let low = 0;
  for (let high = set.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (set[middle] < (value | 0)) low = middle + 1;
    else high = middle;
  }
  return set[low] === (value | 0);
}
