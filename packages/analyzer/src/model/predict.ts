import { paperBreakdown } from "./equations.ts";
import { sharedHostBreakdown } from "./shared-host.ts";
import { type Breakdown, type Limit, type System, sum } from "./system.ts";

/** `paper` is equations (1) to (11). `shared-host` lets simulators share processors, and their delays overlap. */
export const MODELS = ["shared-host", "paper"] as const;
export type ModelName = (typeof MODELS)[number];

export interface Prediction {
  /** Thousands of simulated cycles in a second. */
  readonly kcps: number;
  /** The speeds between which the median of a few runs is expected. */
  readonly interval: readonly [low: number, high: number];
  /** The largest part of the breakdown. */
  readonly limit: Limit;
  readonly breakdown: Breakdown;
}

/** The factor by which each part may be off, either way. Messages depend on the system's scheduler, and work does not. */
const DOUBT: Breakdown = {
  simulator: 1.2,
  processors: 1.3,
  backplane: 1.3,
  waiting: 1.6,
  updates: 2.2,
  requests: 2,
  warming: 2,
};

export function predictionOf(breakdown: Breakdown): Prediction {
  const parts = Object.entries(breakdown) as [Limit, number][];
  const [limit] = parts.reduce((largest, part) => (part[1] > largest[1] ? part : largest));
  const kcpsWith = (doubt: number): number => 1000 / sum(parts, ([cause, time]) => time * DOUBT[cause] ** doubt);
  return { kcps: kcpsWith(0), interval: [kcpsWith(1), kcpsWith(-1)], limit, breakdown };
}

function checkSystem({ simulators, processors = 1, backplaneTime }: System): void {
  const times = simulators.flatMap(({ issTime, pauseTime = 0, link }) => [
    issTime,
    pauseTime,
    link.send,
    link.recv,
    link.latency ?? 0,
    link.coldTime ?? 0,
  ]);
  const patterns = simulators.flatMap(({ accesses, internalChecks = [] }) => [...accesses, ...internalChecks]);
  const periods = simulators.flatMap(({ updatePeriod, externalPeriod = 1 }) => [updatePeriod, externalPeriod]);
  if (simulators.length === 0) throw new RangeError("a system needs a simulator");
  if (!(processors >= 1)) throw new RangeError(`a host needs a processor, not ${processors}`);
  if (![...times, backplaneTime].every((time) => time >= 0 && time < Infinity)) {
    throw new RangeError("every time must be a number that is not negative");
  }
  if (!periods.every((period) => period > 0)) throw new RangeError("every period must be above 0");
  if (!patterns.every(({ period, bursts, gap }) => period > 0 && period < Infinity && bursts >= 1 && gap >= 0)) {
    throw new RangeError("a pattern needs a period above 0, at least one burst, and a gap that is not negative");
  }
}

export function predict(system: System, model: ModelName = "shared-host"): Prediction {
  if (!MODELS.includes(model)) throw new RangeError(`the model must be ${MODELS.join(" or ")}, not "${model}"`);
  checkSystem(system);
  return predictionOf(model === "paper" ? paperBreakdown(system) : sharedHostBreakdown(system));
}
