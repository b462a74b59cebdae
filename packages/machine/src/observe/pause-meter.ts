import type { ComponentSimulator, Progress } from "@tandemsim/backplane";

/** One of this many long stretches of work is cut up by pauses. */
const STRETCHES_PER_TRIAL = 4;
const LEAST_PAUSES = 20;
const MOST_PAUSES = 200;
/** Only the latest trials count, since the first are cold. */
const KEPT_TRIALS = 63;

/**
 * Finds what it costs a component to pause and go on, as it does for each null message. Now and then it cuts the start
 * of a stretch of work into pieces, and compares their time with that of the rest of the stretch.
 */
export class PauseMeter {
  private readonly trials: number[] = [];
  private stretches = 0;
  private pauses = 0;

  /** `piece` is the distance between pauses. `now` is in milliseconds. */
  constructor(
    private readonly component: ComponentSimulator,
    private readonly piece: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** In microseconds: for one pause, and for all that the trials have added. */
  get pauseTime(): number {
    return Math.max(this.trials.toSorted((a, b) => a - b)[this.trials.length >> 1] ?? 0, 0);
  }

  get addedTime(): number {
    return this.pauses * this.pauseTime;
  }

  advance(horizon: number, pauseAt: number): Progress {
    const { component, piece } = this;
    const from = component.time;
    const count = Math.min(Math.floor((pauseAt - from) / piece / 2), MOST_PAUSES);
    if (horizon > 0 || !(count >= LEAST_PAUSES) || ++this.stretches % STRETCHES_PER_TRIAL !== 0)
      return component.advance(horizon, pauseAt);
    const start = this.now();
    for (let made = 0; made < count; made++) {
      const progress = component.advance(0, component.time + piece);
      if (progress !== "paused" || component.time >= pauseAt) return progress;
      this.pauses++;
    }
    const [middle, reached] = [this.now(), component.time];
    const progress = component.advance(0, pauseAt);
    if (progress !== "paused") return progress;
    const plain = ((this.now() - middle) * (reached - from)) / (component.time - reached);
    if (Number.isFinite(plain)) this.trials.push((1000 * (middle - start - plain)) / count);
    if (this.trials.length > KEPT_TRIALS) this.trials.shift();
    return progress;
  }
}
