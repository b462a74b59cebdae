import { ExploreError } from "../errors.ts";
import type { Parameters, Study, Value } from "../study.ts";
import type { Random } from "./random.ts";

/** For each parameter, the index of its value. */
export type Genome = readonly number[];

export interface Dimension {
  readonly name: string;
  readonly values: readonly Value[];
  /** Whether neighbours in the list are alike, as numbers are and names are not. */
  readonly isOrdered: boolean;
}

const MAX_REJECTIONS = 1_000_000;

/** All combinations of the parameters' values, of which `admits` leaves some. */
export class Space {
  readonly dimensions: readonly Dimension[];
  readonly size: bigint;

  constructor(
    { parameters, readNumber }: Study,
    private readonly admits: (parameters: Parameters) => boolean,
  ) {
    this.dimensions = Object.entries(parameters).map(([name, values]) => {
      const refusal = (cause: string): Error => new ExploreError(`"${name}" ${cause}`, ["parameters", name]);
      if (values.length === 0) throw refusal("has no values");
      const seen = new Set<Value>();
      const twice = values.find((value) => seen.size === seen.add(value).size);
      if (twice !== undefined) throw refusal(`has the value ${twice} twice`);
      const isOrdered = values.every((each) => typeof each !== "string" || readNumber?.(each) !== undefined);
      return { name, values, isOrdered };
    });
    if (this.dimensions.length === 0) throw new ExploreError("a sweep needs a parameter", ["parameters"]);
    this.size = this.dimensions.reduce((product, { values }) => product * BigInt(values.length), 1n);
  }

  parametersOf(genome: Genome): Parameters {
    return Object.fromEntries(this.dimensions.map(({ name, values }, index) => [name, values[genome[index]]]));
  }

  has(genome: Genome): boolean {
    return this.admits(this.parametersOf(genome));
  }

  /** The last parameter changes fastest. */
  *grid(): Generator<Genome> {
    for (let index = 0n; index < this.size; index++) {
      const genome = this.genomeAt(index);
      if (this.has(genome)) yield genome;
    }
  }

  /** None comes twice, and a longer sample starts with the shorter one. */
  *shuffled(random: Random): Generator<Genome> {
    let rejections = 0;
    for (const index of random.permutation(this.size)) {
      const genome = this.genomeAt(index);
      rejections = this.has(genome) ? 0 : rejections + 1;
      if (rejections === 0) yield genome;
      else if (rejections === MAX_REJECTIONS) {
        throw new ExploreError("the constraints rule out a million random points in a row", ["constraints"]);
      }
    }
  }

  private genomeAt(index: bigint): Genome {
    const genome = this.dimensions.map(() => 0);
    let rest = index;
    for (let place = genome.length - 1; place >= 0; place--) {
      const radix = BigInt(this.dimensions[place].values.length);
      genome[place] = Number(rest % radix);
      rest /= radix;
    }
    return genome;
  }
}
