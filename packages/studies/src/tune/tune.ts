import { Analysis, type Profile, ProfileError } from "@tandemsim/analyzer";
import type { Platform, UpdatePeriod } from "@tandemsim/machine";
import { checkCount, checkPlatform, checkSyncOptions, LINKS, SimulationError } from "@tandemsim/machine";
import { calibrateHost } from "./calibrate.ts";
import type { MeasuredSplit, ProfileOptions, RehearsalOptions, TuneOptions, TunePoint, TuneResult } from "./options.ts";
import { type Measurement, measure, profileRun } from "./rehearsal.ts";

const PROFILE_SECONDS = 1;
const VERIFY_SECONDS = 2.5;
const SHOWN_PERIODS = [10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

function modelOptions({
  engine,
  maxCycles,
  maxSeconds,
  expect,
  failOn,
  directory,
  signal,
}: RehearsalOptions): RehearsalOptions {
  return { engine, maxCycles, maxSeconds, expect, failOn, directory, signal };
}

export async function makeProfile(platform: Platform, options: ProfileOptions): Promise<Profile> {
  const { patience = 1, links = [], onStep } = options;
  checkPlatform(platform);
  checkCount("maxCycles", options.maxCycles);
  for (const link of links) checkSyncOptions({ link }, { ...platform, simulators: [] });
  onStep?.("profiling");
  const behaviour = await profileRun(platform, modelOptions(options), PROFILE_SECONDS * patience);
  return { version: 1, kind: "profile", ...behaviour, host: await calibrateHost(behaviour.simulators, options) };
}

function numberOf(period: UpdatePeriod): number {
  return period === "off" ? Number.POSITIVE_INFINITY : period;
}

function analyse(profile: Profile, options: TuneOptions): TuneResult {
  const { periods, model = "shared-host", processors = profile.host.processors, linkLatency = 0 } = options;
  // Not the first in the file, since a tool may have sorted its keys.
  const { link = LINKS.find((kind) => Object.hasOwn(profile.host.links, kind)) ?? LINKS[0] } = options;
  const analysis = new Analysis(profile, { link, model, processors, latency: 1e6 * linkLatency });
  const pointAt = (updatePeriod: UpdatePeriod): TunePoint => {
    const { kcps, interval, limit } = analysis.predict(numberOf(updatePeriod));
    return { updatePeriod, predictedKcps: kcps, interval, limit };
  };
  const found = periods === undefined ? analysis.bestCommonPeriod() : undefined;
  const shown = periods ?? [...new Set([...SHOWN_PERIODS, found as number])].sort((a, b) => a - b);
  const points = shown.map(pointAt);
  const best =
    found ?? points.reduce((most, point) => (point.predictedKcps > most.predictedKcps ? point : most)).updatePeriod;
  const { kcps, interval, limit, breakdown } = analysis.predict(numberOf(best));
  const each = found === undefined ? profile.simulators.map(() => best) : analysis.bestPeriods(found);
  return {
    version: 1,
    model,
    link,
    processors,
    best,
    predictedKcps: kcps,
    interval,
    limit,
    breakdown,
    each: {
      updatePeriods: Object.fromEntries(profile.simulators.map(({ name }, index) => [name, each[index]])),
      predictedKcps: analysis.predict(each.map(numberOf)).kcps,
    },
    points,
    profile,
  };
}

function splitOf({ simulators, cycles }: Measurement, profile: Profile): MeasuredSplit {
  const seconds = (key: keyof (typeof simulators)[number]): number => mean(simulators.map((time) => time[key]));
  const [busy, waiting, warming] = [seconds("simulating"), seconds("waiting"), seconds("translating")];
  const work = mean(profile.simulators.map((each) => 1e-6 * each.issTime * Math.min(each.cycles, cycles)));
  // The profile of a whole run has timed its translating too.
  const simulating = Math.min(Math.max(profile.isWhole ? work - warming : work, 0), busy);
  const total = busy + waiting + warming || 1;
  return {
    simulating: simulating / total,
    synchronising: (busy - simulating) / total,
    waiting: waiting / total,
    warming: warming / total,
  };
}

function mean(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0) / values.length;
}

/** Over the same cycles as the profile, or as many of them as there is time for. */
async function verify(platform: Platform, { profile, link, points }: TuneResult, options: TuneOptions): Promise<void> {
  const span = { ...modelOptions(options), ...(!profile.isWhole && { maxCycles: Math.ceil(profile.cycles) }), link };
  for (const point of points) {
    const { updatePeriod } = point;
    options.onStep?.(`measuring with the period ${updatePeriod}`);
    const measurement = await measure(platform, { ...span, updatePeriod }, VERIFY_SECONDS);
    const { overall, steady, isWhole } = measurement;
    point.measuredSplit = splitOf(measurement, profile);
    point.measuredKcps = 1000 / (isWhole && profile.isWhole ? overall : steady);
  }
}

function checkOptions(platform: Platform | undefined, options: TuneOptions): void {
  const { periods, processors, linkLatency = 0, profile } = options;
  if (periods?.length === 0) throw new RangeError("periods must not be empty");
  for (const period of periods ?? []) if (period !== "off") checkCount("an update period", period);
  checkCount("processors", processors);
  if (!(linkLatency >= 0)) throw new RangeError(`linkLatency must not be negative, as ${linkLatency} is`);
  if (platform === undefined && (profile === undefined || options.verify)) {
    throw new SimulationError("a profile cannot be run: give the platform to measure it");
  }
  if (options.verify && (processors !== undefined || linkLatency > 0)) {
    throw new SimulationError("another number of processors, or a slower link, can be predicted but not measured");
  }
}

export async function tune(platform: Platform | undefined, options: TuneOptions): Promise<TuneResult> {
  checkOptions(platform, options);
  const profile =
    options.profile ?? (await makeProfile(platform as Platform, { ...options, links: [options.link ?? "memory"] }));
  try {
    const result = analyse(profile, options);
    if (options.verify) await verify(platform as Platform, result, options);
    return result;
  } catch (error) {
    throw error instanceof ProfileError ? new SimulationError(error.message, { cause: error }) : error;
  }
}
