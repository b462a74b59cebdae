/** Whether `a` is nowhere worse than `b`, and somewhere better. Less is better. */
export function dominates(a: readonly number[], b: readonly number[]): boolean {
  let isBetter = false;
  for (let axis = 0; axis < a.length; axis++) {
    if (a[axis] > b[axis]) return false;
    isBetter ||= a[axis] < b[axis];
  }
  return isBetter;
}

interface Corner {
  readonly costs: readonly number[];
  /** The points that have exactly these costs. */
  readonly indexes: number[];
}

/** The points that nothing so far dominates. It keeps no other. */
export class Front {
  private corners: Corner[] = [];

  add(index: number, costs: readonly number[]): void {
    if (this.corners.some((corner) => dominates(corner.costs, costs))) return;
    const twin = this.corners.find((corner) => corner.costs.every((cost, axis) => cost === costs[axis]));
    if (twin) twin.indexes.push(index);
    else this.corners = [...this.corners.filter((each) => !dominates(costs, each.costs)), { costs, indexes: [index] }];
  }

  /** From the best in the first objective, with the points that tie together. */
  groups(): number[][] {
    const order = (a: Corner, b: Corner): number =>
      a.costs.map((cost, axis) => cost - b.costs[axis]).find(Boolean) ?? 0;
    return this.corners.toSorted(order).map(({ indexes }) => indexes);
  }
}
