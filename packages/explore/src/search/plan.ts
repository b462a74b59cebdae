import type { Criteria } from "../criteria.ts";
import { ExploreError } from "../errors.ts";
import type { Point, Study } from "../study.ts";
import type { Individual } from "./individual.ts";
import { Nsga2 } from "./nsga2.ts";
import { Random } from "./random.ts";
import type { Genome, Space } from "./space.ts";

/** A search, as batches of points. A batch is asked for only when all of the one before have been told. */
export interface Plan {
  /** How many points there will be, at most. */
  readonly total: number;
  batches(): Iterable<Iterable<Genome>>;
  tell?(genome: Genome, point: Point): void;
}

const MAX_GRID = 10_000_000;
const MAX_POPULATION = 1000;
/** By default a population is this share of its space, so that a small one still gets many generations. */
const POPULATION = { share: 200, least: 6, most: 24 };

function* first<T>(items: Iterable<T>, count: number): Generator<T> {
  let left = count;
  for (const item of items) {
    yield item;
    if (--left === 0) return;
  }
}

function countOf(items: Iterable<unknown>): number {
  let count = 0;
  for (const _ of items) count++;
  return count;
}

function checkRange(key: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new ExploreError(`${key} must be a whole number from ${least} to ${most}, not ${value}`, ["search", key]);
}

function gridPlan(space: Space, { prunes }: Criteria): Plan {
  if (space.size > MAX_GRID) {
    const message = `a grid of ${space.size} points is too large to list; search by sample or nsga2`;
    throw new ExploreError(message, ["parameters"]);
  }
  return { total: prunes ? countOf(space.grid()) : Number(space.size), batches: () => [space.grid()] };
}

function evolution(search: Nsga2, criteria: Criteria, total: number): Plan {
  let generation: Individual[] = [];
  return {
    total,
    *batches() {
      for (let left = total; left > 0; left -= generation.length) {
        const genomes = search.propose().slice(0, left);
        if (genomes.length === 0) return;
        generation = [];
        yield genomes;
        search.select(generation);
      }
    },
    tell(genome, point) {
      const violation = point.status === "ok" ? (point.violated?.length ?? 0) : Infinity;
      generation.push({ genome, violation, costs: point.feasible ? criteria.costsOf(point) : [] });
    },
  };
}

export function planSearch({ search, objectives = {} }: Study, space: Space, criteria: Criteria): Plan {
  if (search === undefined || search.method === "grid") return gridPlan(space, criteria);
  const { method, points, seed = 1 } = search;
  checkRange("points", points, 1, MAX_GRID);
  checkRange("seed", seed, 0, Number.MAX_SAFE_INTEGER);
  const sample = (): Iterable<Genome> => first(space.shuffled(new Random(seed)), points);
  const total = criteria.prunes ? countOf(sample()) : Math.min(points, Number(space.size));
  if (method === "sample") return { total, batches: () => [sample()] };

  if (Object.keys(objectives).length === 0) throw new ExploreError("nsga2 needs an objective", ["search"]);
  // It does not follow `points`, so that a larger budget goes on from where a smaller one stopped.
  const {
    population = Math.min(
      Math.max(Math.round(Number(space.size) / POPULATION.share), POPULATION.least),
      POPULATION.most,
    ),
  } = search;
  checkRange("population", population, 2, MAX_POPULATION);
  return evolution(new Nsga2(space, new Random(seed), population), criteria, total);
}
