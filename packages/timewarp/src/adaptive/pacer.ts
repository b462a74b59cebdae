// Decides from measured speeds whether a run is on one thread or spread over several. All times are the host's milliseconds.

export interface Progress {
  readonly time: number;
  readonly events: number;
  /** How much of the simulated span has been done, or 0 if the model has no end. */
  readonly share: number;
}

/**
 * Of a run's expected length, what trials may lose in all. A trial leaves the code for one thread slower, which is a further
 * loss only where events are quick: more than `QUICK_RATE` in a millisecond.
 */
const MOST_LOSS = { quick: 0.05, slow: 0.08 };
const QUICK_RATE = 1500;
/** What a trial costs beyond its measured loss: starting a thread, and coming to a stop. */
const TRIAL_OVERHEAD = 30;
/**
 * What one trial may fall behind a single thread. It needs at least so much to outlast V8's compiling of the engine, which
 * counts for little where events are heavy: fewer than `HEAVY_RATE` in a millisecond.
 */
const TRIAL_LOSS = { heavy: 20, light: 120, most: 700 };
const HEAVY_RATE = 300;
/** Until then, one thread is itself too cold to be timed. */
const LEAST_AGE = 120;
/** A run with less to go gains nothing from a start that is cold. */
const LEAST_LEFT = 400;
/** A model may run out of events long before its end, so no more than this many times its age is counted on. */
const MOST_FORESIGHT = 30;
const WINDOW = 30;
const RECENT_WINDOWS = 8;
const WORTHWHILE = 1.05;
/** How long a run stays spread before one thread is timed again, and how long it waits after a trial that has not paid. */
const PROBE = { first: 1500, growth: 3, last: 15_000 };
const BACK_OFF = { first: 300, growth: 4 };

/** The recent events in a millisecond, and the time that is left at that speed. */
class Speedometer {
  rate = 0;
  left = 0;
  readonly recentRates: number[] = [];

  constructor(private mark: Progress) {}

  note(progress: Progress): void {
    const { time, events, share } = progress;
    const span = time - this.mark.time;
    if (span < WINDOW || events <= this.mark.events) return;
    const rate = (events - this.mark.events) / span;
    this.rate = this.rate === 0 ? rate : (this.rate + rate) / 2;
    if (this.recentRates.push(rate) > RECENT_WINDOWS) this.recentRates.shift();
    const projected = share > 0 ? (span * (1 - share)) / (share - this.mark.share) : time / 2;
    this.left = Math.min(projected, MOST_FORESIGHT * time);
    this.mark = progress;
  }
}

export class Pacer {
  private alone = new Speedometer({ time: 0, events: 0, share: 0 });
  private spread: Speedometer | undefined = undefined;
  /** What all trials so far have gained over one thread. */
  private credit = 0;
  private nextTrial = LEAST_AGE;
  private backOff = BACK_OFF.first;
  private probeAfter = PROBE.first;
  /** Of the present trial: its start, the most that it has been ahead, and how far it may fall back from that. */
  private trial = { start: { time: 0, events: 0, share: 0 }, lead: 0, tolerance: 0 };
  /** Whether the last trial was the faster. */
  hasPaid = false;

  /** What an event takes on one thread, in the best of the recent windows. The others were cold, or disturbed by the host. */
  get eventNanoseconds(): number {
    return 1e6 / Math.max(...this.alone.recentRates);
  }

  /** For a trial that has not been worth making. */
  postpone(time: number): void {
    this.judge(false, time);
  }

  /** Returns whether to spread, given the time that it takes to move the processes there and back. */
  noteAlone(progress: Progress, moveTime: number): boolean {
    const { alone, spread } = this;
    alone.note(progress);
    if (alone.rate === 0) return false;
    if (spread !== undefined) this.judge(spread.rate > WORTHWHILE * alone.rate, progress.time);
    if (progress.time < this.nextTrial || alone.left < 4 * moveTime) return false;
    return this.hasPaid || (alone.left >= LEAST_LEFT && this.allowance(progress) >= this.leastLoss + moveTime);
  }

  startSpread(start: Progress): void {
    const tolerance = Math.min(Math.max(this.allowance(start), this.leastLoss), TRIAL_LOSS.most);
    this.trial = { start, lead: 0, tolerance };
    this.spread = new Speedometer(start);
  }

  /** Returns whether to stay spread. */
  noteSpread(progress: Progress): boolean {
    const { trial } = this;
    const spread = this.spread as Speedometer;
    const gain = this.gainAt(progress);
    spread.note(progress);
    trial.lead = Math.max(trial.lead, gain);
    const isProbeDue = progress.time > trial.start.time + this.probeAfter && spread.left > PROBE.first;
    return gain > trial.lead - trial.tolerance && !isProbeDue;
  }

  endSpread(progress: Progress): void {
    this.credit += this.gainAt(progress);
    this.alone = new Speedometer(progress);
  }

  private get leastLoss(): number {
    return this.alone.rate < HEAVY_RATE ? TRIAL_LOSS.heavy : TRIAL_LOSS.light;
  }

  private gainAt({ time, events }: Progress): number {
    const { start } = this.trial;
    return (events - start.events) / this.alone.rate - (time - start.time);
  }

  private allowance({ time }: Progress): number {
    const share = this.alone.rate > QUICK_RATE ? MOST_LOSS.quick : MOST_LOSS.slow;
    return share * (time + this.alone.left) + this.credit - TRIAL_OVERHEAD;
  }

  private judge(hasPaid: boolean, time: number): void {
    this.hasPaid = hasPaid;
    this.spread = undefined;
    this.nextTrial = hasPaid ? time : time + this.backOff;
    this.backOff = hasPaid ? BACK_OFF.first : BACK_OFF.growth * this.backOff;
    this.probeAfter = hasPaid ? Math.min(PROBE.growth * this.probeAfter, PROBE.last) : PROBE.first;
  }
}
