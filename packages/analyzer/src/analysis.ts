import { accessFrequency } from "./model/equations.ts";
import { type ModelName, type Prediction, predict, predictionOf } from "./model/predict.ts";
import { emptyBreakdown, type Limit, type Pattern, type Simulator } from "./model/system.ts";
import { bestCommonPeriod, bestPeriods, type Objective, PERIODS } from "./optimise.ts";
import { type LinkCalibration, type Profile, ProfileError } from "./profile/profile.ts";

/** The host and the model for which a profile is evaluated. */
export interface Scenario {
  /** The name of a link in the profile, for all simulators or for each. The default is its first. */
  link?: string | readonly string[];
  /** The default is that of the profile's host. */
  processors?: number;
  /** Microseconds more for each message, each way. */
  latency?: number;
  model?: ModelName;
}

/** The run is cut into this many parts, and simulators that end in the same one are taken to end together. */
const PHASES = 8;
const MAX_KINDS = 8;
/** Periods whose speeds are this close are as good as each other. */
const PLATEAU = 0.99;

/** Answers questions about one profile, with no run. Periods are in each simulator's own cycles. */
export class Analysis {
  private readonly links: readonly LinkCalibration[];
  /** The optimisers and their callers ask for many periods more than once. */
  private readonly known = new Map<string, Prediction>();
  private readonly speedOf: Objective = (periods) => this.predict(periods).kcps;

  constructor(
    private readonly profile: Profile,
    private readonly scenario: Scenario = {},
  ) {
    const { links } = profile.host;
    const { link = Object.keys(links)[0], latency = 0 } = scenario;
    this.links = profile.simulators.map((_, index) => {
      const name = typeof link === "string" ? link : link?.[index];
      if (Object.hasOwn(links, name)) return { ...links[name], latency: (links[name].latency ?? 0) + latency };
      throw new ProfileError(
        `the profile has no figures for the link "${name}"; it has: ${Object.keys(links).join(", ")}`,
      );
    });
  }

  /** Infinity is off. A simulator that ends early is left out from then on. */
  predict(periods: number | readonly number[]): Prediction {
    const each: readonly number[] = typeof periods === "number" ? this.links.map(() => periods) : periods;
    const prediction = this.known.get(each.join()) ?? this.predictAfresh(each);
    this.known.set(each.join(), prediction);
    return prediction;
  }

  private predictAfresh(periods: readonly number[]): Prediction {
    const { profile, links } = this;
    const { processors = profile.host.processors, model } = this.scenario;
    const simulators = this.simulatorsWith(periods);
    const backplaneTime = profile.deviceTime + Math.max(...links.map((link) => link.backplaneTime));
    const longest = Math.max(...profile.simulators.map(({ cycles }) => cycles));
    const ends = profile.simulators.map(({ cycles }) => Math.max(Math.round((PHASES * cycles) / longest), 1) / PHASES);
    const breakdown = emptyBreakdown();
    let start = 0;
    for (const end of [...new Set(ends)].sort((a, b) => a - b)) {
      const active = simulators.filter((_, index) => ends[index] >= end);
      const phase = predict({ simulators: active, backplaneTime, processors }, model);
      for (const [limit, time] of Object.entries(phase.breakdown)) breakdown[limit as Limit] += time * (end - start);
      start = end;
    }
    if (profile.isWhole && model !== "paper") breakdown.warming = this.warmTime(processors) / longest;
    return predictionOf(breakdown);
  }

  /** Each simulator compiles its own code, which holds up the run where no processor is to spare. */
  private warmTime(processors: number): number {
    const { simulators, compileTime = 0 } = this.profile;
    const spare = Math.max(processors - simulators.length, 0);
    const compiling = (compileTime * Math.max(simulators.length - spare, 0)) / processors;
    return compiling + Math.max(...this.links.map(({ warmTime = 0 }) => warmTime));
  }

  /** Of several that are about as good it takes the middle one, which best survives an error in the figures. */
  bestCommonPeriod(): number {
    if (this.scenario.model === "paper") return bestCommonPeriod(this.links.length, this.speedOf).periods[0];
    const speeds = PERIODS.map((period) => this.predict(period).kcps);
    const good = PERIODS.filter((_, index) => speeds[index] >= PLATEAU * Math.max(...speeds));
    return good[(good.length - 1) >> 1];
  }

  /** One for each simulator, starting from a common one. Those that make requests about as often share a period. */
  bestPeriods(common = this.bestCommonPeriod()): readonly number[] {
    const octaves = this.simulatorsWith(common).map((each) => Math.log2(Math.max(accessFrequency(each), 1e-12)));
    let kinds = octaves.map(Math.round);
    while (new Set(kinds).size > MAX_KINDS) kinds = kinds.map((kind) => kind >> 1);
    return bestPeriods(Array(kinds.length).fill(common), kinds, this.speedOf).periods;
  }

  private simulatorsWith(periods: number | readonly number[]): Simulator[] {
    const { simulators, requestsPerAccess } = this.profile;
    const onBus = (pattern: Pattern): Pattern => {
      const bursts = pattern.bursts * requestsPerAccess;
      return { ...pattern, bursts, gap: bursts > 1 ? ((pattern.bursts - 1) * pattern.gap) / (bursts - 1) : 0 };
    };
    return simulators.map((simulator, index) => ({
      ...simulator,
      accesses: simulator.accesses.map(onBus),
      updatePeriod: (typeof periods === "number" ? periods : periods[index]) / simulator.clockRatio,
      link: this.links[index],
    }));
  }
}
