/** The volume between these costs and a reference that is worse than all, by slicing one axis at a time. */
export function hypervolume(costs: number[][], reference: number[]): number {
  if (costs.length === 0) return 0;
  if (reference.length === 0) return 1;
  const sorted = costs.toSorted((a, b) => a[0] - b[0]);
  return sorted.reduce((volume, [level], index) => {
    const depth = (sorted[index + 1]?.[0] ?? reference[0]) - level;
    const slice = sorted.slice(0, index + 1).map((each) => each.slice(1));
    return depth > 0 ? volume + depth * hypervolume(slice, reference.slice(1)) : volume;
  }, 0);
}

/** The reference is a tenth beyond the true front's worst, which is strict: poor points add nothing. */
export function shareOfHypervolume(found: number[][], truth: number[][]): number {
  const reference = truth[0].map((_, axis) => {
    const values = truth.map((each) => each[axis]);
    return Math.max(...values) + (0.1 * (Math.max(...values) - Math.min(...values)) || 1);
  });
  const inside = found.filter((each) => each.every((cost, axis) => cost < reference[axis]));
  return hypervolume(inside, reference) / hypervolume(truth, reference);
}
