// What the runs with partitions have in common.
import { resultOf } from "./events/actor.ts";
import { checkModel, checkWhole, type Model, type Result, type RunOptions, TimeWarpError } from "./model.ts";
import type { Partition } from "./optimistic/partition.ts";
import { type Policy, policyOf } from "./optimistic/policy.ts";
import { type Counters, type PlacementStatistics, type Statistics, summarise } from "./optimistic/statistics.ts";

const MAX_PARTITIONS = 256;

/**
 * - `fixed`: each process stays in the partition that `partitionOf` names.
 * - `adaptive`: all start on the caller's thread, and are spread over the partitions only while that is faster.
 */
export type Placement = "fixed" | "adaptive";

export interface PartitionedOptions extends RunOptions, Partial<Policy> {
  /** The default is 1. */
  partitions?: number;
  /** The default is `fixed`. It changes nothing that is committed. */
  placement?: Placement;
}

export interface OptimisticResult extends Result {
  statistics: Statistics;
  /** The host's time for the run. Under fixed placement, it leaves out that for starting the partitions. */
  seconds: number;
}

/** What one partition has to say when it stops. */
export interface Outcome {
  readonly counters: Counters;
  readonly results: [process: number, result: unknown][];
}

export interface Ending {
  readonly outcomes: readonly Outcome[];
  readonly peakBytes: number;
  readonly seconds: number;
  readonly placement?: PlacementStatistics;
}

export function checkRun(
  model: Model,
  options: PartitionedOptions,
): { partitions: number; policy: Policy; isAdaptive: boolean } {
  const { partitions = 1, placement = "fixed" } = options;
  checkModel(model);
  checkWhole("partitions", partitions, 1, MAX_PARTITIONS);
  if (placement !== "fixed" && placement !== "adaptive")
    throw new TimeWarpError(`placement must be "fixed" or "adaptive", not "${placement}"`);
  const policy = policyOf(options, model);
  if (placement === "adaptive" && (policy.check || policy.lockstep))
    throw new TimeWarpError(`adaptive placement does not go with ${policy.check ? "check" : "lockstep"}`);
  return { partitions, policy, isAdaptive: placement === "adaptive" };
}

export function outcomeOf({ counters, members }: Partition): Outcome {
  return { counters, results: members.map(({ id, result }) => [id, result]) };
}

export function optimisticResultOf(
  model: Model,
  { outcomes, peakBytes, seconds, placement }: Ending,
): OptimisticResult {
  const results = new Array<unknown>(model.processes).fill(undefined);
  for (const outcome of outcomes) for (const [id, result] of outcome.results) results[id] = result;
  const counters = outcomes.map((outcome) => outcome.counters);
  const statistics = { ...summarise(counters, peakBytes), ...(placement && { placement }) };
  return { ...resultOf(model, statistics.processed - statistics.rolledBack, results), statistics, seconds };
}
