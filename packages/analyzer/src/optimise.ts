/** Gives the speed for one update period a simulator. */
export type Objective = (periods: readonly number[]) => number;

export interface Optimum {
  readonly periods: readonly number[];
  readonly speed: number;
}

/** 1, 2, 5, 10 and so on, up to 100,000,000. */
export const PERIODS: readonly number[] = Array.from(
  { length: 25 },
  (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3),
);

/** A change that gains less than this is put down to the model's own noise. */
const WORTHWHILE = 1.01;
const MAX_SWEEPS = 3;
const FACTORS = [0.1, 0.4, 2.5, 10];

function bestOf(candidates: readonly (readonly number[])[], objective: Objective): Optimum {
  const optima = candidates.map((periods) => ({ periods, speed: objective(periods) }));
  return optima.reduce((best, each) => (each.speed > best.speed ? each : best));
}

/** The best whole period for all `count` simulators. It searches a grid, and then narrows down around the best. */
export function bestCommonPeriod(count: number, objective: Objective): Optimum {
  const among = (periods: readonly number[]): Optimum =>
    bestOf(
      [...new Set(periods)].map((period) => Array(count).fill(period)),
      objective,
    );
  let best = among(PERIODS);
  for (let factor = 1.6; best.periods[0] * (factor - 1) >= 0.25 && factor > 1.0002; factor **= 0.6) {
    const [period] = best.periods;
    best = among([period, Math.max(Math.round(period / factor), 1), Math.round(period * factor)]);
  }
  return best;
}

/** Improves on a start, one kind of simulator at a time. Those with the same number in `kinds` keep the same period. */
export function bestPeriods(start: readonly number[], kinds: readonly number[], objective: Objective): Optimum {
  let best = bestOf([start], objective);
  for (let sweep = 0, before: Optimum | undefined; sweep < MAX_SWEEPS && best !== before; sweep++) {
    before = best;
    for (const kind of new Set(kinds)) {
      const scaled = (factor: number): number[] =>
        best.periods.map((period, i) => (kinds[i] === kind ? Math.max(Math.round(period * factor), 1) : period));
      const rival = bestOf(FACTORS.map(scaled), objective);
      if (rival.speed > best.speed * WORTHWHILE) best = rival;
    }
  }
  return best;
}
