export { Analysis, type Scenario } from "./analysis.ts";
export {
  accessFrequency,
  accessPeriod,
  blockingTime,
  distanceToNextMessage,
  externalBlockingTime,
  internalBlockingTime,
  meanInterval,
  patternBlockingTime,
  sharedBlockingTime,
  timePerCycle,
  updateTime,
} from "./model/equations.ts";
export { MODELS, type ModelName, type Prediction, predict } from "./model/predict.ts";
export type { Breakdown, Limit, LinkCosts, Pattern, Simulator, System, UpdateCost } from "./model/system.ts";
export { bestCommonPeriod, bestPeriods, type Objective, type Optimum } from "./optimise.ts";
export { PatternProfiler } from "./profile/pattern-profiler.ts";
export {
  checkProfile,
  type HostCalibration,
  type LinkCalibration,
  type Profile,
  ProfileError,
  type SimulatorProfile,
} from "./profile/profile.ts";
