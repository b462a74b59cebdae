import type { Genome } from "./space.ts";

export interface Fitness {
  /** 0 for a feasible point. Of two others, the one with less is better. */
  readonly violation: number;
  /** Empty unless it is feasible. */
  readonly costs: readonly number[];
}

export interface Individual extends Fitness {
  readonly genome: Genome;
}
