// The figures of one actor and of one channel, from the stamps in the logs.
import type { StampLog } from "../engines/engine.ts";
import { DataflowError } from "../errors.ts";
import { type Rates, tokensOf } from "../graph/rates.ts";
import { type PlannedActor, type PlannedApplication, STEP } from "../system/plan.ts";
import { type Slot, startOfWork, workBetween } from "../system/slot.ts";

export class ActorTally {
  /** The firings that have started, and ended, by the time up to which the collector has got. */
  started = 0;
  ended = 0;
  /** Of the first firings. */
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** Whether every firing ends the same time after its start. */
  readonly isEven: boolean;
  private readonly time: number;
  /** By phase, over the firings that have started. */
  private readonly startSums: Float64Array;
  private readonly endSums: Float64Array;
  private lastStart = 0;
  private lastEnd = 0;

  constructor(
    readonly actor: PlannedActor,
    private readonly slot: Slot | undefined,
    readonly log: StampLog,
  ) {
    const { times } = actor;
    this.time = times[0];
    this.isEven = times.length === 1 && slot === undefined;
    this.startSums = new Float64Array(times.length);
    this.endSums = new Float64Array(times.length);
  }

  endAt(firing: number): number {
    return Math.floor(this.log.stamps[firing & this.log.mask]);
  }

  startAt(firing: number): number {
    return this.isEven ? this.endAt(firing) - this.time : this.unevenStartAt(firing);
  }

  advance(cut: number, mostTraced: number): void {
    const { startSums, endSums, log } = this;
    const { times } = this.actor;
    const first = this.started;
    let started = log.count;
    while (started > first && this.startAt(started - 1) > cut) started--;
    for (let from = first; from < Math.min(first + times.length, started); from++) {
      const phase = from % times.length;
      let [startSum, endSum] = [0, 0];
      for (let firing = from; firing < started; firing += times.length) {
        startSum += this.startAt(firing);
        endSum += this.endAt(firing);
      }
      startSums[phase] += startSum;
      endSums[phase] += endSum;
      if (times[phase] === 0) this.checkSteps(from, started);
    }
    for (let firing = first; firing < Math.min(started, mostTraced); firing++) {
      this.starts.push(this.startAt(firing));
      this.ends.push(this.endAt(firing));
    }
    if (started > first) [this.lastStart, this.lastEnd] = [this.startAt(started - 1), this.endAt(started - 1)];
    this.started = started;
    this.ended = this.lastEnd > cut && started > 0 ? started - 1 : started;
  }

  /** For how long it has had its processor by the end of the run. */
  busyTime(end: number): number {
    const { slot, lastStart, ended } = this;
    const whole = this.actor.times.reduce((sum, time, phase) => sum + time * this.countOf(phase, ended), 0);
    if (ended === this.started) return whole;
    return whole + (slot ? workBetween(slot, lastStart, end) : end - lastStart);
  }

  /** The sum, over the tokens of its firings, of the time from each firing's start to `end`. */
  tokenTimeFromStarts({ phases }: Rates, end: number): number {
    return phases.reduce(
      (sum, rate, phase) => sum + rate * (this.countOf(phase, this.started) * end - this.startSums[phase]),
      0,
    );
  }

  /** The same from each firing's end. */
  tokenTimeFromEnds({ phases }: Rates, end: number): number {
    const { started, ended, endSums } = this;
    const all = phases.reduce(
      (sum, rate, phase) => sum + rate * (this.countOf(phase, started) * end - endSums[phase]),
      0,
    );
    return ended === started ? all : all - phases[ended % phases.length] * (end - this.lastEnd);
  }

  /** How many of the first `firings` have a phase. */
  private countOf(phase: number, firings: number): number {
    return Math.ceil((firings - phase) / this.actor.times.length);
  }

  private unevenStartAt(firing: number): number {
    const { times } = this.actor;
    const [end, time] = [this.endAt(firing), times[firing % times.length]];
    return this.slot === undefined || time === 0 ? end - time : startOfWork(this.slot, end, time);
  }

  /** A firing that takes no time ends on a whole stamp only if the steps of one instant have run over into the next. */
  private checkSteps(from: number, started: number): void {
    const { stamps, mask } = this.log;
    for (let firing = from; firing < started; firing += this.actor.times.length) {
      if (!Number.isInteger(stamps[firing & mask])) continue;
      const cause = `at most ${1 / STEP - 1} firings that take no time may follow each other`;
      throw new DataflowError(`${cause}; give "${this.actor.name}" some time`);
    }
  }
}

export class ChannelTally {
  /** The most places that have been in use for any time. */
  peak = 0;
  private claims = 0;
  private frees = 0;

  constructor(
    readonly channel: PlannedApplication["channels"][number],
    readonly producer: ActorTally,
    readonly consumer: ActorTally,
  ) {
    this.peak = channel.tokens;
  }

  advance(): void {
    const { producer, consumer } = this;
    const { tokens, produce, consume, size } = this.channel;
    const { stamps: freed, mask } = consumer.log;
    const { started } = producer;
    const { ended } = consumer;
    let { claims, frees, peak } = this;
    while (claims < started && peak !== size) {
      const afterStart = producer.startAt(claims++) + 1;
      while (frees < ended && freed[frees & mask] < afterStart) frees++;
      const used = tokens + tokensOf(produce, claims) - tokensOf(consume, frees);
      if (used > peak) peak = used;
    }
    this.claims = started;
    this.frees = ended;
    this.peak = peak;
  }

  meanOccupancy(end: number): number {
    const { tokens, produce, consume } = this.channel;
    return (
      tokens + (this.producer.tokenTimeFromStarts(produce, end) - this.consumer.tokenTimeFromEnds(consume, end)) / end
    );
  }
}
