// The figures of one actor and of one channel, from the stamps in the logs.
import type { StampLog } from "../engines/engine.ts";
import { DataflowError } from "../errors.ts";
import { type Rates, tokensOf } from "../graph/rates.ts";
import { type PlannedActor, type PlannedApplication, STEP, startBefore } from "../system/plan.ts";
import { type Slot, workBetween } from "../system/slot.ts";

/** A sum that is exact, so that it does not depend on how an engine cuts a run into batches. */
function sumOfEnds({ stamps, mask }: StampLog, first: number, end: number, stride: number): bigint {
  let whole = 0n;
  let part = 0;
  for (let firing = first; firing < end; firing += stride) {
    part += Math.floor(stamps[firing & mask]);
    if (part < 2 ** 52) continue;
    whole += BigInt(part);
    part = 0;
  }
  return whole + BigInt(part);
}

export class ActorTally {
  /** The firings that have started, and ended, by the time up to which the collector has got. */
  started = 0;
  ended = 0;
  /** Of the first firings. */
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** Whether every firing ends the same time after its start. */
  readonly isEven: boolean;
  /** Of its first phase. */
  readonly time: number;
  /** By phase, over the firings that have started. */
  private readonly startSums: bigint[];
  private readonly endSums: bigint[];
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
    this.startSums = times.map(() => 0n);
    this.endSums = times.map(() => 0n);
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
      const endSum = sumOfEnds(log, from, started, times.length);
      endSums[phase] += endSum;
      if (this.slot === undefined)
        startSums[phase] += endSum - BigInt(times[phase]) * BigInt(Math.ceil((started - from) / times.length));
      else
        for (let firing = from; firing < started; firing += times.length)
          startSums[phase] += BigInt(this.startAt(firing));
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

  /** Widens the starts and the ends of some iterations, from `first` on, to take in its own firings. */
  span(first: number, count: number, starts: Float64Array, ends: Float64Array): void {
    const { isEven, time } = this;
    const { stamps, mask } = this.log;
    const repetition = this.actor.repetition | 0;
    for (let at = 0, firing = first * repetition; at < count; at++, firing += repetition) {
      const start = isEven ? Math.floor(stamps[firing & mask]) - time : this.unevenStartAt(firing);
      const end = Math.floor(stamps[(firing + repetition - 1) & mask]);
      if (start < starts[at]) starts[at] = start;
      if (end > ends[at]) ends[at] = end;
    }
  }

  /** For how long it has had its processor by the end of the run. */
  busyTime(end: number): number {
    const { slot, lastStart, ended } = this;
    const whole = this.actor.times.reduce((sum, time, phase) => sum + time * this.countOf(phase, ended), 0);
    if (ended === this.started) return whole;
    return whole + (slot ? workBetween(slot, lastStart, end) : end - lastStart);
  }

  /** The sum, over the tokens of its firings, of the time from each firing's start to `end`. */
  tokenTimeFromStarts(rates: Rates, end: number): bigint {
    return this.tokenTime(rates, this.startSums, end);
  }

  /** The same from each firing's end. */
  tokenTimeFromEnds(rates: Rates, end: number): bigint {
    const { started, ended } = this;
    const overrun =
      ended === started ? 0n : BigInt(rates.phases[ended % rates.phases.length]) * BigInt(this.lastEnd - end);
    return this.tokenTime(rates, this.endSums, end) + overrun;
  }

  private tokenTime({ phases }: Rates, sums: readonly bigint[], end: number): bigint {
    const timeOf = (phase: number): bigint => BigInt(this.countOf(phase, this.started)) * BigInt(end) - sums[phase];
    return phases.reduce((sum, rate, phase) => sum + BigInt(rate) * timeOf(phase), 0n);
  }

  /** How many of the first `firings` have a phase. */
  private countOf(phase: number, firings: number): number {
    return Math.ceil((firings - phase) / this.actor.times.length);
  }

  private unevenStartAt(firing: number): number {
    const { times } = this.actor;
    return startBefore(this.endAt(firing), times[firing % times.length], this.slot);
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

  /** A place is taken to be free only when that keeps the peak from rising, so a settled run has nothing to mispredict. */
  advance(): void {
    const { producer, consumer } = this;
    const { tokens, produce, consume, size } = this.channel;
    const { stamps: freed, mask } = consumer.log;
    const { stamps: made, mask: madeMask } = producer.log;
    const { started, isEven, time } = producer;
    const { ended } = consumer;
    const [claimed, released] = [produce.phases, consume.phases];
    let { claims, frees, peak } = this;
    let used = tokens + tokensOf(produce, claims) - tokensOf(consume, frees);
    let [claimPhase, freePhase] = [(claims % claimed.length) | 0, (frees % released.length) | 0];
    for (const most = size ?? Number.POSITIVE_INFINITY; claims < started && peak < most; claims++) {
      used += claimed[claimPhase];
      if (++claimPhase === claimed.length) claimPhase = 0;
      const afterStart = (isEven ? Math.floor(made[claims & madeMask]) - time : producer.startAt(claims)) + 1;
      for (; used > peak && frees < ended && freed[frees & mask] < afterStart; frees++) {
        used -= released[freePhase];
        if (++freePhase === released.length) freePhase = 0;
      }
      if (used > peak) peak = used;
    }
    this.claims = started;
    this.frees = ended;
    this.peak = peak;
  }

  meanOccupancy(end: number): number {
    const { tokens, produce, consume } = this.channel;
    return (
      tokens +
      Number(this.producer.tokenTimeFromStarts(produce, end) - this.consumer.tokenTimeFromEnds(consume, end)) / end
    );
  }
}
