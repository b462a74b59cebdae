// Measures what a host's links cost, with a few pattern generators around a backplane.
import { availableParallelism } from "node:os";
import {
  type HostCalibration,
  type LinkCalibration,
  type LinkCosts,
  type Pattern,
  predict,
  type SimulatorProfile,
  type UpdateCost,
} from "@tandemsim/analyzer";
import { DEFAULT_CLOCK_HZ, DEFAULT_INTERRUPT_PERIOD, type LinkKind, type Platform } from "@tandemsim/machine";
import type { ProfileOptions } from "./options.ts";
import { type Measurement, measure, profileRun } from "./rehearsal.ts";

const SECONDS = 0.3;
/** The path of a request is the longest, and takes V8 the most time to compile. It gets that where requests are frequent. */
const DENSE_SECONDS = 0.7;
/** Microseconds of all simulators' work for each request, below which requests count as frequent. */
const FREQUENT_REQUESTS = 200;
const BRIEF_SECONDS = 0.12;
/** Null messages are calibrated with as many simulators as the platform has, up to this many. */
const LARGEST_CROWD = 4;
/**
 * Microseconds of work between null messages, and how long each is tried. Frequent ones cost several times as much until V8
 * has compiled their path, which takes up to 0.4 s. A rare one costs a wake-up, whether it has or not.
 */
const UPDATE_TRIALS = [
  { interval: 0.25, seconds: 0.7 },
  { interval: 5, seconds: 0.5 },
  { interval: 70, seconds: 0.2 },
];

const OFF = 1e12;

/** Some generators, each with one pattern. */
interface Experiment {
  readonly patterns: readonly Pattern[];
  readonly updatePeriod: number;
}

function experiment(count: number, updatePeriod: number, period: number, bursts = 1): Experiment {
  const patternOf = (index: number): Pattern => ({ period: period + index * (period >> 4), bursts, gap: 12 });
  return { patterns: Array.from({ length: count }, (_, index) => patternOf(index)), updatePeriod };
}

/** Nothing but requests; rare requests, one simulator at a time; and null messages, with simulators kept together. */
const DENSE = experiment(2, OFF, 96, 3);
const RARE = experiment(2, OFF, 1_500_000, 6);
const chatty = (count: number, updatePeriod: number): Experiment => experiment(count, updatePeriod, 5_000_000);

function platformOf({ patterns }: Experiment): Platform {
  const generators = patterns.map((pattern, index) => {
    return { name: `generator${index}`, cycles: 2 ** 50, work: 1, patterns: [pattern] };
  });
  const shared = [{ name: "ram", base: 0, size: 64, latency: 0 }];
  return { clockHz: DEFAULT_CLOCK_HZ, interruptPeriod: DEFAULT_INTERRUPT_PERIOD, cores: [], generators, shared };
}

/** The value from `low` to `high` at which a rising function reaches a target. */
function solve(low: number, high: number, target: number, timeWith: (value: number) => number): number {
  let [below, above] = [low, high];
  for (let step = 0; step < 10; step++) {
    const middle = (below + above) / 2;
    if (timeWith(middle) < target) below = middle;
    else above = middle;
  }
  return (below + above) / 2;
}

/** Each figure is the one with which the model explains one experiment. */
class Calibration {
  readonly processors = availableParallelism();

  constructor(
    private readonly issTime: number,
    private readonly simulators: readonly SimulatorProfile[],
    private readonly options: ProfileOptions,
  ) {}

  async of(kind: LinkKind): Promise<LinkCalibration> {
    const dense = (await this.measure(kind, DENSE, this.hasFrequentRequests ? DENSE_SECONDS : SECONDS)).steady;
    const communication = solve(0, 20 * dense, dense, (recv) => this.timeOf(DENSE, { send: 0, recv }));
    const warm = { send: 0, recv: communication };
    const { steady: rare, overall, cycles } = await this.measure(kind, RARE);
    const warmTime = Math.max(overall - rare, 0) * cycles;
    const coldTime = solve(0, 10 * communication, rare, (coldTime) => this.timeOf(RARE, { ...warm, coldTime }));
    const updateCosts: UpdateCost[] = [];
    for (const trial of UPDATE_TRIALS) updateCosts.push(await this.updateCost(kind, trial, { ...warm, coldTime }));
    // As in the paper, t_send is for a message that finds the backplane awake, and t_recv is the rest of t_comm.
    const send = Math.min(updateCosts[0].send, communication);
    const backplaneTime = await this.backplaneTime(kind);
    return { send, recv: communication - send, coldTime, updateCosts, backplaneTime, warmTime };
  }

  private get hasFrequentRequests(): boolean {
    let [work, requests] = [0, 0];
    for (const { issTime, accesses, internalChecks, externalPeriod = Infinity } of this.simulators) {
      work += issTime;
      requests += 1 / externalPeriod;
      for (const { bursts, period } of [...accesses, ...internalChecks]) requests += bursts / period;
    }
    return work < FREQUENT_REQUESTS * requests;
  }

  private measure(link: LinkKind, trial: Experiment, seconds = SECONDS): Promise<Measurement> {
    const { signal, patience = 1 } = this.options;
    return measure(platformOf(trial), { link, updatePeriod: trial.updatePeriod, signal }, seconds * patience);
  }

  private timeOf({ patterns, updatePeriod }: Experiment, link: LinkCosts): number {
    const { issTime, processors } = this;
    const simulators = patterns.map((pattern) => ({ issTime, link, updatePeriod, accesses: [pattern] }));
    return 1000 / predict({ simulators, backplaneTime: 0, processors }).kcps;
  }

  /** The backplane times its own part. What else a message takes, in the system too, is put down to sending. */
  private async updateCost(
    kind: LinkKind,
    { interval, seconds }: (typeof UPDATE_TRIALS)[number],
    link: LinkCosts,
  ): Promise<UpdateCost> {
    const trial = chatty(Math.min(this.simulators.length, LARGEST_CROWD), Math.ceil(interval / this.issTime));
    const { steady, backplane, updates } = await this.measure(kind, trial, seconds);
    const recv = backplane / Math.max(updates, 1);
    const timeWith = (send: number): number => this.timeOf(trial, { ...link, updateCosts: [{ interval, send, recv }] });
    const send = solve(0, steady * trial.updatePeriod, steady, timeWith);
    return { interval, send, recv };
  }

  /** What the backplane does for a simulator that sends nothing. */
  private async backplaneTime(link: LinkKind): Promise<number> {
    const options = { link, updatePeriod: "off", signal: this.options.signal } as const;
    const { backplane, cycles } = await measure(platformOf(experiment(1, 1, 2 ** 30)), options, BRIEF_SECONDS);
    return backplane / cycles;
  }
}

/** What a message costs depends on how many simulators compete with the backplane for the processors. */
export async function calibrateHost(
  platformSimulators: readonly SimulatorProfile[],
  options: ProfileOptions,
): Promise<HostCalibration> {
  const { links: names = ["memory"], signal, patience = 1, onStep } = options;
  const links: HostCalibration["links"] = {};
  if (names.length === 0) return { processors: availableParallelism(), links };
  const { simulators } = await profileRun(platformOf(chatty(1, 1)), { signal }, BRIEF_SECONDS * patience);
  const calibration = new Calibration(simulators[0].issTime, platformSimulators, options);
  for (const link of names) {
    onStep?.(`calibrating the ${link} link`);
    links[link] = await calibration.of(link);
  }
  return { processors: calibration.processors, links };
}
