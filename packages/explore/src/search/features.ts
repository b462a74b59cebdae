// What a forest may ask of a point. Parameters that choose among the same names, as the processes of a mapping do among
// processors, matter less by their values than by which of them are equal.
import type { Value } from "../study.ts";
import type { Dimension, Genome } from "./space.ts";

/** Of pairs of parameters, and of names. */
const MOST_OF_A_KIND = 128;

export interface Feature {
  of(genome: Genome): number;
  /** Whether a split asks for less than a value, and not for just that value. */
  readonly isOrdered: boolean;
}

/** The indexes of the parameters that have a name in common with another. */
export function siblingsIn(dimensions: readonly Dimension[]): number[] {
  const users = new Map<Value, number>();
  const named = dimensions.map(({ values, isOrdered }) => (isOrdered ? [] : values));
  for (const value of named.flat()) users.set(value, (users.get(value) ?? 0) + 1);
  return [...named.keys()].filter((index) => named[index].some((value) => (users.get(value) as number) > 1));
}

export function featuresOf(dimensions: readonly Dimension[]): Feature[] {
  const own = dimensions.flatMap(({ values, isOrdered }, index) =>
    values.length > 1 ? { isOrdered, of: (genome: Genome) => genome[index] } : [],
  );
  const siblings = siblingsIn(dimensions);
  if (siblings.length === 0) return own;
  const nameIn = (genome: Genome, index: number): Value => dimensions[index].values[genome[index]];
  const near = siblings.slice(0, MOST_OF_A_KIND);
  const pairs = near
    .flatMap((_, gap) => near.slice(gap + 1).map((second, at) => [near[at], second]))
    .slice(0, MOST_OF_A_KIND);
  const names = [...new Set(siblings.flatMap((index) => dimensions[index].values))].slice(0, MOST_OF_A_KIND);
  const counts: Feature["of"][] = [
    (genome) => new Set(siblings.map((index) => nameIn(genome, index))).size,
    ...pairs.map(
      ([a, b]) =>
        (genome: Genome) =>
          Number(nameIn(genome, a) === nameIn(genome, b)),
    ),
    ...names.map(
      (name) => (genome: Genome) => siblings.reduce((sum, index) => sum + Number(nameIn(genome, index) === name), 0),
    ),
  ];
  return [...own, ...counts.map((of) => ({ of, isOrdered: true }))];
}
