// NSGA-II, and the order in which it prefers points: Deb, Pratap, Agarwal and Meyarivan, 2002.
import { dominates } from "../front.ts";
import type { Fitness, Individual } from "./individual.ts";
import { Moves } from "./moves.ts";
import type { Random } from "./random.ts";
import { Screen } from "./screen.ts";
import type { Dimension, Genome, Space } from "./space.ts";

function beats(a: Fitness, b: Fitness): boolean {
  return a.violation === b.violation ? dominates(a.costs, b.costs) : a.violation < b.violation;
}

function frontsOf<T extends Fitness>(all: readonly T[]): T[][] {
  const beaten = all.map((a) => all.flatMap((b, index) => (beats(a, b) ? index : [])));
  const betters = all.map(() => 0);
  for (const index of beaten.flat()) betters[index]++;
  const fronts: T[][] = [];
  let front = betters.flatMap((count, index) => (count === 0 ? index : []));
  while (front.length > 0) {
    fronts.push(front.map((index) => all[index]));
    front = front.flatMap((index) => beaten[index].filter((other) => --betters[other] === 0));
  }
  return fronts;
}

/** Those with the most room around them first. */
function byCrowding<T extends Fitness>(front: readonly T[]): T[] {
  const entries = front.map((member) => ({ member, room: 0 }));
  for (const axis of front[0].costs.keys()) {
    const sorted = entries.toSorted((a, b) => a.member.costs[axis] - b.member.costs[axis]);
    const costs = sorted.map(({ member }) => member.costs[axis]);
    const last = costs.length - 1;
    for (const [index, entry] of sorted.entries()) {
      const isEnd = index === 0 || index === last;
      entry.room += isEnd ? Infinity : (costs[index + 1] - costs[index - 1]) / (costs[last] - costs[0] || 1);
    }
  }
  return entries.sort((a, b) => (a.room === b.room ? 0 : b.room - a.room)).map(({ member }) => member);
}

/**
 * The best first. Mappings tie a lot, since alike processors can swap, and copies of one design would fill the
 * population. So a point with the costs of an earlier one comes after every feasible point that differs.
 */
function rank<T extends Fitness>(all: readonly T[]): T[] {
  const seen = new Set<string>();
  const isFirst = all.map(({ violation, costs }) => violation === 0 && seen.size < seen.add(costs.join()).size);
  const groups = [all.filter((_, index) => isFirst[index]), all.filter((_, index) => !isFirst[index])];
  return groups.flatMap((group) => frontsOf(group).flatMap(byCrowding));
}

const CROSSOVER = 0.9;
/** How often parents may give a child that is known or ruled out, before a random point takes its place. */
const MAX_TRIES = 50;

/** How many children are bred for each place in a generation, up to a limit, and how many places go to any child. */
const BROOD = { each: 30, most: 2000 };
const UNSCREENED_SHARE = 0.1;
/** That a child takes a name from another of its parameters. */
const SHARING = 0.3;
/** Beyond the population, it keeps so many points that nothing beats. */
const MOST_ELITE = 200;
const LEADERS = 16;

/** NSGA-II over lists of values, with its children screened. It never proposes a point twice, so every evaluation is a new one. */
export class Nsga2 {
  /** The best first. */
  private population: Individual[] = [];
  private readonly proposed = new Set<string>();
  private readonly randomPoints: Iterator<Genome>;
  /** For each objective, the best points in it. */
  private leaders: Individual[][] = [];
  private readonly moves: Moves;
  private readonly screen: Screen;

  constructor(
    private readonly space: Space,
    private readonly random: Random,
    private readonly size: number,
  ) {
    this.randomPoints = space.shuffled(random);
    this.moves = new Moves(space.dimensions);
    this.screen = new Screen(space.dimensions, random);
  }

  /** The next generation. It is empty once the whole space has been proposed. */
  propose(): Genome[] {
    const generation: Genome[] = [];
    const add = (genome: Genome): void => {
      if (generation.length === this.size || !this.isNew(genome)) return;
      this.proposed.add(genome.join());
      generation.push(genome);
    };
    for (const genome of this.population.length === 0 ? this.moves.corners() : this.screened()) add(genome);
    while (generation.length < this.size) {
      const genome = this.child() ?? this.randomPoint();
      if (!genome) break;
      add(genome);
    }
    return generation;
  }

  select(generation: readonly Individual[]): void {
    // The new generation comes first and so wins ties, which lets the search drift across a plateau.
    const ranked = rank([...generation, ...this.population]);
    const isElite = (each: Individual, index: number): boolean =>
      index < MOST_ELITE &&
      each.violation === 0 &&
      !ranked.some((other, at) => beats(other, each) || (at < index && other.costs.join() === each.costs.join()));
    this.population = ranked.filter((each, index) => index < this.size || isElite(each, index));
    this.screen.learn(generation);
    const feasible = ranked.filter(({ violation }) => violation === 0);
    // Of several that tie, one that nothing beats stays first.
    this.leaders = (feasible[0]?.costs ?? []).map((_, axis) =>
      [...new Set([...feasible, ...(this.leaders[axis] ?? [])])]
        .sort((a, b) => a.costs[axis] - b.costs[axis])
        .slice(0, LEADERS),
    );
  }

  private isNew(genome: Genome): boolean {
    return !this.proposed.has(genome.join()) && this.space.has(genome);
  }

  private screened(): Genome[] {
    const { population, size } = this;
    if (population[0].violation > 0) return [];
    const brood = new Map<string, Genome>();
    for (let count = Math.min(BROOD.each * size, BROOD.most); count > 0; count--) {
      const genome = this.child();
      if (genome === undefined) break;
      brood.set(genome.join(), genome);
    }
    const ends = population[0].costs.map((_, axis) => this.aroundEnd(axis));
    return this.screen.choose([...brood.values()], ends, population, size - Math.floor(UNSCREENED_SHARE * size));
  }

  /** The new neighbours of the best point in one objective that still has any. */
  private aroundEnd(axis: number): Genome[] {
    for (const { genome } of this.leaders[axis]) {
      const untried = this.moves.neighboursOf(genome).filter((each) => this.isNew(each));
      if (untried.length > 0) return untried;
    }
    return [];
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
      const child = random.chance(SHARING) ? this.moves.shared(genome, random) : genome;
      if (this.isNew(child)) return child;
    }
    return undefined;
  }

  private randomPoint(): Genome | undefined {
    for (let next = this.randomPoints.next(); !next.done; next = this.randomPoints.next()) {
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
