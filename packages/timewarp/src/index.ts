export { type InterleavedOptions, runInterleaved } from "./interleaved.ts";
export {
  type Commit,
  type Context,
  type Journal,
  type LogicalProcess,
  type Model,
  type Result,
  type RunOptions,
  type Saved,
  TimeWarpError,
} from "./model.ts";
export {
  bernoulli,
  binomial,
  discrete,
  exponential,
  gamma,
  geometric,
  integer,
  logNormal,
  normal,
  pareto,
  poisson,
  type RandomSource,
  triangular,
  uniform,
  weibull,
} from "./modelling/distributions.ts";
export { RandomStream } from "./modelling/random-stream.ts";
export { Histogram, Tally, type TallySummary, TimeAverage } from "./modelling/statistics.ts";
export type { ListenOptions } from "./network/launch.ts";
export { type JoinOptions, joinOptimistic, type ModelFactory } from "./network/serve.ts";
export type { Policy } from "./optimistic/policy.ts";
export type { PlacementStatistics, Statistics } from "./optimistic/statistics.ts";
export type { OptimisticResult, Placement } from "./outcome.ts";
export { type OptimisticOptions, runOptimistic } from "./run.ts";
export { runSequential, type SequentialOptions } from "./sequential.ts";
export { PagedMemory } from "./state/paged-memory.ts";
export type { HardwareSpec, ProcessorSpec, Saving, ThreadContext, ThreadSpec, ThreadSystem } from "./threads/spec.ts";
export { threadModel } from "./threads/thread-model.ts";
