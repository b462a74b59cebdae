import { checkWhole, DataflowError } from "../errors.ts";
import type { Plan } from "./plan.ts";

/** A run ends at whichever comes first. The time is in the plan's units. */
export interface Extent {
  readonly iterations: number;
  readonly time: number;
}

const DEFAULT_ITERATIONS = 1000;

export function extentOf({ scale }: Plan, options: Partial<Extent>): Extent {
  const { time = Number.POSITIVE_INFINITY } = options;
  const { iterations = options.time === undefined ? DEFAULT_ITERATIONS : Number.MAX_SAFE_INTEGER } = options;
  checkWhole("iterations", iterations, 1, undefined, Number.MAX_SAFE_INTEGER);
  if (!(time > 0)) throw new DataflowError(`a run's time must be above 0, not ${time}`);
  // Rounded down, but not for the error in a product such as 0.29 × 100, and never to 0.
  const nearest = Math.round(time * scale);
  return { iterations, time: Math.max(nearest / scale > time ? nearest - 1 : nearest, 1) };
}
