import type { Random } from "./random.ts";
import { type Fitness, rank } from "./ranking.ts";
import type { Dimension, Genome, Space } from "./space.ts";

export interface Individual extends Fitness {
  readonly genome: Genome;
}

const CROSSOVER = 0.9;
/** How often parents may give a child that is known or ruled out, before a random point takes its place. */
const MAX_TRIES = 50;

/** NSGA-II over lists of values. It never proposes a point twice, so every evaluation is a new one. */
export class Nsga2 {
  /** The best first. */
  private population: Individual[] = [];
  private readonly proposed = new Set<string>();
  private readonly strangers: Iterator<Genome>;

  constructor(
    private readonly space: Space,
    private readonly random: Random,
    private readonly size: number,
  ) {
    this.strangers = space.shuffled(random);
  }

  /** The next generation. It is empty once the whole space has been proposed. */
  propose(): Genome[] {
    const generation: Genome[] = [];
    while (generation.length < this.size) {
      const genome = this.child() ?? this.stranger();
      if (!genome) break;
      this.proposed.add(genome.join());
      generation.push(genome);
    }
    return generation;
  }

  select(generation: readonly Individual[]): void {
    // The young come first and so win ties, which lets the search drift across a plateau.
    this.population = rank([...generation, ...this.population]).slice(0, this.size);
  }

  private child(): Genome | undefined {
    if (this.population.length === 0) return undefined;
    const { random, space } = this;
    const rate = 1 / Math.max(space.dimensions.filter(({ values }) => values.length > 1).length, 2);
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const mother = this.tournament();
      const father = random.chance(CROSSOVER) ? this.tournament() : mother;
      const genome = space.dimensions.map((dimension, index) => {
        const gene = (random.chance(0.5) ? mother : father)[index];
        return random.chance(rate) ? this.mutate(gene, dimension) : gene;
      });
      if (!this.proposed.has(genome.join()) && space.has(genome)) return genome;
    }
    return undefined;
  }

  private stranger(): Genome | undefined {
    for (let next = this.strangers.next(); !next.done; next = this.strangers.next()) {
      if (!this.proposed.has(next.value.join())) return next.value;
    }
    return undefined;
  }

  private tournament(): Genome {
    const { random, population } = this;
    return population[Math.min(random.below(population.length), random.below(population.length))].genome;
  }

  /** A name changes to any other. A number takes a step whose scale is random, so mostly a short one. */
  private mutate(gene: number, { values: { length }, isOrdered }: Dimension): number {
    const { random } = this;
    if (!isOrdered) return (gene + 1 + random.below(length - 1)) % length;
    const step = 1 + random.below(2 ** random.below(32 - Math.clz32(length - 1)));
    return Math.max(0, Math.min(gene + (random.chance(0.5) ? step : -step), length - 1));
  }
}
