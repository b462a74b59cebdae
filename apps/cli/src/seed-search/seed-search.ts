import type { SeedRange } from "../vary-flags.ts";
import type { Trial, Verdict } from "./trial.ts";
import { type InputSource, TrialProcess } from "./trial-process.ts";

export interface FailedSeed extends Verdict {
  readonly seed: number;
}

/** A place for one trial at a time. Its process is started when it is needed, and again when that is spent. */
interface Lane {
  process?: TrialProcess;
  /** The seed that it has begun and that has not passed. */
  seed?: number;
}

/**
 * Finds the lowest seed of a range that fails. Seeds start in ascending order, and a failure ends only the trials of
 * higher seeds, so the answer does not depend on which process is faster.
 */
export class SeedSearch {
  failure: FailedSeed | undefined;

  private readonly lanes: Lane[];
  private next: number;
  private isStopped = false;

  constructor(
    private readonly range: SeedRange,
    processes: number,
    private readonly input: InputSource,
  ) {
    this.next = range.first;
    this.lanes = Array.from({ length: Math.min(processes, range.last - range.first + 1) }, () => ({}));
  }

  /** How many seeds have passed, counted from the first with no gap. */
  get passed(): number {
    return Math.min(this.next, ...this.lanes.flatMap(({ seed }) => seed ?? [])) - this.range.first;
  }

  /** Runs with no seed of the range. Undefined if the search has been stopped. */
  runPlain(): Promise<Verdict | undefined> {
    return this.runIn(this.lanes[0], {});
  }

  /** `limit` is added to each trial. Rejects if a process crashes. */
  async run(limit: Trial): Promise<void> {
    await Promise.all(this.lanes.map((lane) => this.work(lane, limit)));
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all(this.lanes.map(({ process }) => process?.stop()));
  }

  private async work(lane: Lane, limit: Trial): Promise<void> {
    while (this.next <= this.range.last && this.failure === undefined) {
      const seed = this.next++;
      lane.seed = seed;
      const verdict = await this.runIn(lane, { ...limit, vary: seed });
      if (verdict === undefined) return;
      if (verdict.status !== 0) return this.noteFailure({ ...verdict, seed });
      lane.seed = undefined;
    }
  }

  private async runIn(lane: Lane, trial: Trial): Promise<Verdict | undefined> {
    if (lane.process?.isUsable === false) await lane.process.stop();
    if (this.isStopped || (trial.vary ?? -1) > (this.failure?.seed ?? Number.POSITIVE_INFINITY)) return undefined;
    if (lane.process?.isUsable !== true) lane.process = new TrialProcess(this.input);
    return lane.process.run(trial);
  }

  private noteFailure(failure: FailedSeed): void {
    if (this.failure !== undefined && this.failure.seed < failure.seed) return;
    this.failure = failure;
    for (const { seed = 0, process } of this.lanes) if (seed > failure.seed) void process?.stop();
  }
}
