// Extremely randomised trees (Geurts, Ernst and Wehenkel, 2006), which guess one figure of a point from those that have run.
import type { Random } from "./random.ts";

const TREES = 12;
/** The random splits of which a node takes the best, and the draws that it makes to find so many. */
const SPLITS = { compared: 8, drawn: 40 };

interface Split {
  readonly feature: number;
  readonly value: number;
  readonly isOrdered: boolean;
}

type Tree = number | (Split & { readonly yes: Tree; readonly no: Tree });

function passes({ feature, value, isOrdered }: Split, row: readonly number[]): boolean {
  return isOrdered ? row[feature] < value : row[feature] === value;
}

export class Forest {
  private readonly trees: Tree[];

  /** Each row has the features of one point, and `targets` its figure. */
  constructor(
    private readonly rows: readonly (readonly number[])[],
    private readonly targets: readonly number[],
    private readonly isOrdered: readonly boolean[],
    private readonly random: Random,
  ) {
    this.trees = Array.from({ length: TREES }, () => this.grow([...rows.keys()]));
  }

  /** The mean of its trees' guesses, and their deviation. */
  guess(row: readonly number[]): { mean: number; deviation: number } {
    let [sum, squares] = [0, 0];
    for (let tree of this.trees) {
      while (typeof tree !== "number") tree = passes(tree, row) ? tree.yes : tree.no;
      sum += tree;
      squares += tree * tree;
    }
    const mean = sum / TREES;
    return { mean, deviation: Math.sqrt(Math.max(squares / TREES - mean * mean, 0)) };
  }

  private grow(members: readonly number[]): Tree {
    const { rows, targets } = this;
    const split = members.some((member) => targets[member] !== targets[members[0]])
      ? this.bestSplit(members)
      : undefined;
    if (split === undefined) return members.reduce((sum, member) => sum + targets[member], 0) / members.length;
    const [yes, no] = [true, false].map((side) =>
      this.grow(members.filter((member) => passes(split, rows[member]) === side)),
    );
    return { feature: split.feature, value: split.value, isOrdered: split.isOrdered, yes, no };
  }

  private bestSplit(members: readonly number[]): Split | undefined {
    const { rows, targets, random } = this;
    const total = members.reduce((sum, member) => sum + targets[member], 0);
    let best: Split | undefined;
    for (let [drawn, compared, most] = [0, 0, -1]; drawn < SPLITS.drawn && compared < SPLITS.compared; drawn++) {
      const feature = random.below(this.isOrdered.length);
      const isOrdered = this.isOrdered[feature];
      const [a, b] = [0, 1].map(() => rows[members[random.below(members.length)]][feature]);
      if (a === b) continue;
      const split = { feature, isOrdered, value: isOrdered ? Math.min(a, b) + 1 + random.below(Math.abs(a - b)) : a };
      let [count, sum] = [0, 0];
      for (const member of members) {
        if (!passes(split, rows[member])) continue;
        count++;
        sum += targets[member];
      }
      const fit = (sum * sum) / count + ((total - sum) * (total - sum)) / (members.length - count);
      if (fit > most) [best, most] = [split, fit];
      compared++;
    }
    return best;
  }
}
