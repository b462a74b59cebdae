/** Below this a loop is quicker than making a view for `set`. */
const SHORT = 64;

export function copyBytes(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  if (count <= SHORT) for (let i = 0; i < count; i++) target[to + i] = source[from + i];
  else target.set(source.subarray(from, from + count), to);
}

/** The size for a buffer that must hold `needed` bytes. Half is left free, so that data is seldom moved. */
export function roomySize(current: number, needed: number): number {
  let size = current;
  while (size < 2 * needed) size *= 2;
  return size;
}
