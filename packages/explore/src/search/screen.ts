// Chooses a generation from many more children, by what forests guess of them. A child is taken at its most hopeful, so
// one that is unlike all that have run gets its chance too.
import { type Feature, featuresOf } from "./features.ts";
import { Forest } from "./forest.ts";
import type { Individual } from "./individual.ts";
import type { Random } from "./random.ts";
import type { Dimension, Genome } from "./space.ts";

/** The latest points that it learns from, beside the best. */
const MOST_RECENT = 400;
/** By how many deviations a guess is taken to be too high. */
const HOPE = 0.5;
/** How little the other objectives count in the choice of a child for one end of the front. */
const TIE_BREAK = 0.02;

interface Candidate {
  readonly genome: Genome;
  /** Costs on a scale of 0 to 1, as they are expected and hoped to be. */
  readonly expected: readonly number[];
  readonly hoped: readonly number[];
  /** From 0 to 1: that it fails, or breaks a constraint. */
  readonly risk: number;
  /** By how much it would beat the nearest point of the front, in its best objective against that. */
  lead: number;
}

function leadOver(rival: readonly number[], costs: readonly number[]): number {
  let lead = Number.NEGATIVE_INFINITY;
  for (let axis = 0; axis < costs.length; axis++) lead = Math.max(lead, rival[axis] - costs[axis]);
  return lead;
}

export class Screen {
  private readonly features: readonly Feature[];
  private recent: Individual[] = [];

  constructor(
    dimensions: readonly Dimension[],
    private readonly random: Random,
  ) {
    this.features = featuresOf(dimensions);
  }

  learn(generation: readonly Individual[]): void {
    this.recent = [...this.recent, ...generation].slice(-MOST_RECENT);
  }

  /**
   * `best` are the points to beat, and must have a feasible one. It first takes one from each of `ends`, which has for each
   * objective the untried neighbours of its best point.
   */
  choose(
    children: readonly Genome[],
    ends: readonly (readonly Genome[])[],
    best: readonly Individual[],
    count: number,
  ): Genome[] {
    const known = [...new Set([...best, ...this.recent])];
    const feasible = known.filter(({ violation }) => violation === 0);
    const scales = feasible[0].costs.map((_, axis) => {
      const costs = feasible.map((each) => each.costs[axis]);
      return { least: Math.min(...costs), range: Math.max(...costs) - Math.min(...costs) || 1 };
    });
    const scaled = ({ costs }: Individual): number[] =>
      scales.map(({ least, range }, axis) => (costs[axis] - least) / range);
    const forests = scales.map((_, axis) => this.forestOf(feasible, (each) => scaled(each)[axis]));
    const risks = this.forestOf(known, ({ violation }) => Number(violation > 0));
    const front = best.filter(({ violation }) => violation === 0).map(scaled);
    const candidateOf = (genome: Genome): Candidate => {
      const row = this.rowOf(genome);
      const guesses = forests.map((forest) => forest.guess(row));
      const hoped = guesses.map(({ mean, deviation }) => mean - HOPE * deviation);
      const lead = Math.min(...front.map((rival) => leadOver(rival, hoped)));
      return { genome, expected: guesses.map(({ mean }) => mean), hoped, risk: risks.guess(row).mean, lead };
    };
    const candidates = new Set(children.map(candidateOf));
    const chosen: Genome[] = [];
    const takeBest = (among: readonly Candidate[], meritOf: (candidate: Candidate) => number): void => {
      const next = among.reduce((most, each) => (meritOf(each) > meritOf(most) ? each : most));
      candidates.delete(next);
      chosen.push(next.genome);
      for (const each of candidates) each.lead = Math.min(each.lead, leadOver(next.expected, each.hoped));
    };
    for (const [axis, neighbours] of ends.entries()) {
      const among = neighbours.length > 0 ? neighbours.map(candidateOf) : [...candidates];
      if (among.length > 0)
        takeBest(among, ({ hoped, risk }) => -hoped[axis] - TIE_BREAK * hoped.reduce((sum, cost) => sum + cost) - risk);
    }
    while (chosen.length < count && candidates.size > 0)
      takeBest([...candidates], ({ lead, risk }) => lead - risk * (Math.abs(lead) + TIE_BREAK));
    return chosen;
  }

  private rowOf(genome: Genome): number[] {
    return this.features.map(({ of }) => of(genome));
  }

  private forestOf(points: readonly Individual[], targetOf: (point: Individual) => number): Forest {
    const rows = points.map(({ genome }) => this.rowOf(genome));
    return new Forest(
      rows,
      points.map(targetOf),
      this.features.map(({ isOrdered }) => isOrdered),
      this.random,
    );
  }
}
