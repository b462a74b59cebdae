import type { Breakdown, Limit, ModelName, Prediction, Profile } from "@tandemsim/analyzer";
import type { LinkKind, ModelOptions, UpdatePeriod } from "@tandemsim/machine";

/** How a platform is rehearsed. Guests can read `directory`, but change nothing in it, and their input is empty. */
export interface RehearsalOptions extends Omit<ModelOptions, "scratch" | "timeline"> {
  signal?: AbortSignal;
  /** Hears what is about to be measured. */
  onStep?(what: string): void;
}

export interface ProfileOptions extends RehearsalOptions {
  /** Those to calibrate, at about three seconds each. The default is `memory`. */
  links?: readonly LinkKind[];
  /** Makes every measurement this many times as long. The default is 1. */
  patience?: number;
}

export interface TuneOptions extends RehearsalOptions {
  /** Used in place of a run and a calibration. */
  profile?: Profile;
  /** The periods to choose from. By default any may be chosen, and some are shown. */
  periods?: readonly UpdatePeriod[];
  /** The default is `memory`, or else the first of `pipe` and `tcp` that the profile has. */
  link?: LinkKind;
  /** The default is `shared-host`. */
  model?: ModelName;
  /** What if the host had this many, or each message took this many more seconds each way? */
  processors?: number;
  linkLatency?: number;
  /** Measures beside each prediction. */
  verify?: boolean;
}

export interface TunePoint {
  updatePeriod: UpdatePeriod;
  predictedKcps: number;
  /** The KCPS between which the median of a few runs is expected. */
  interval: Prediction["interval"];
  /** What takes most of the time. */
  limit: Limit;
  measuredKcps?: number;
  measuredSplit?: MeasuredSplit;
}

/** Where the mean simulator's time has gone in a measured run, in shares that add up to 1. */
export interface MeasuredSplit {
  /** Its own work, at the speed that the profile has found. */
  simulating: number;
  /** The rest of its busy time: pausing, sending, and standing ready for a processor. */
  synchronising: number;
  /** For the backplane's answers. */
  waiting: number;
  /** Translating the guest's code. */
  warming: number;
}

export interface TuneResult {
  version: 1;
  model: ModelName;
  link: LinkKind;
  processors: number;
  /** The best period for all simulators, with its speed, and its microseconds a cycle by cause. */
  best: UpdatePeriod;
  predictedKcps: number;
  interval: Prediction["interval"];
  limit: Limit;
  breakdown: Breakdown;
  /** The best for each, by name. */
  each: { updatePeriods: Record<string, UpdatePeriod>; predictedKcps: number };
  points: TunePoint[];
  profile: Profile;
}
