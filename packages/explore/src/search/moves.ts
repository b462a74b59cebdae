// Points that a search should try for their place in the space, or beside another point.
import type { Value } from "../study.ts";
import { siblingsIn } from "./features.ts";
import type { Random } from "./random.ts";
import type { Dimension, Genome } from "./space.ts";

/** The names that are tried for a parameter, and the parameters that are paired. */
const MOST_NAMES = 16;

export class Moves {
  private readonly siblings: readonly number[];

  constructor(private readonly dimensions: readonly Dimension[]) {
    this.siblings = siblingsIn(dimensions);
  }

  /** The ends of a front often lie where all numbers are least or greatest, and all names are the same or all differ. */
  corners(): Genome[] {
    const spread = (index: number): number => this.siblings.indexOf(index) + 1;
    return [() => 0, spread, () => -1].flatMap((nameAt) =>
      [0, -1].map((end) =>
        this.dimensions.map(
          ({ values: { length }, isOrdered }, index) => ((isOrdered ? end : nameAt(index)) + length) % length,
        ),
      ),
    );
  }

  /** One parameter has another name, or takes a step, or goes to an end. Or two swap their names, or one name replaces another. */
  neighboursOf(genome: Genome): Genome[] {
    const singles = this.dimensions.flatMap(({ values, isOrdered }, index) => {
      const genes = isOrdered
        ? [0, genome[index] - 1, genome[index] + 1, values.length - 1]
        : [...values.keys()].slice(0, MOST_NAMES);
      return genes.filter((gene) => gene >= 0 && gene < values.length).map((gene) => genome.with(index, gene));
    });
    const some = this.siblings.slice(0, MOST_NAMES);
    const swaps = some.flatMap((a, at) =>
      some
        .slice(at + 1)
        .map((b) => this.renamed(this.renamed(genome, [a], this.nameIn(genome, b)), [b], this.nameIn(genome, a))),
    );
    const merges = some.flatMap((index) =>
      this.dimensions[index].values
        .slice(0, MOST_NAMES)
        .map((name) => this.renamed(genome, this.alike(genome, index), name)),
    );
    return [...new Map([...singles, ...swaps, ...merges].map((each) => [each.join(), each])).values()];
  }

  /** Gives one parameter the name that another has, or does so for all that have the first one's name. */
  shared(genome: Genome, random: Random): Genome {
    const { siblings } = this;
    if (siblings.length === 0) return genome;
    const [taker, giver] = [0, 1].map(() => siblings[random.below(siblings.length)]);
    return this.renamed(genome, random.chance(0.5) ? [taker] : this.alike(genome, taker), this.nameIn(genome, giver));
  }

  private nameIn(genome: Genome, index: number): Value {
    return this.dimensions[index].values[genome[index]];
  }

  private alike(genome: Genome, index: number): number[] {
    return this.siblings.filter((other) => this.nameIn(genome, other) === this.nameIn(genome, index));
  }

  /** A parameter that does not have the name stays as it is. */
  private renamed(genome: Genome, indexes: readonly number[], name: Value): Genome {
    const genes = [...genome];
    for (const index of indexes) {
      const gene = this.dimensions[index].values.indexOf(name);
      if (gene >= 0) genes[index] = gene;
    }
    return genes;
  }
}
