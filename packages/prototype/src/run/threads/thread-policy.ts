/** How a run went for a short while. */
export interface Sample {
  readonly milliseconds: number;
  /** Instructions a millisecond. */
  readonly speed: number;
  /** How many threads had something to run, on average. */
  readonly busyThreads: number;
  /** The microseconds of work for each time that a core had to stop at a sync point. */
  readonly grain: number;
}

/** Below this grain a hand-over between threads costs more than the work between two; above the next, nothing. */
const FINE_GRAIN = 1.5;
const COARSE_GRAIN = 20;
/** Threads that are busy for less of the time than this might as well be fewer. */
const WELL_USED = 0.75;
/** A trial that has not won after this many samples has lost. A thread's first is slower, as its code is cold. */
const TRIAL_SAMPLES = 2;
const COLD_TRIAL_SAMPLES = 6;
/** After each trial the next in the same direction waits this much longer, so that trials cost a bounded share. */
const FIRST_PATIENCE = 150;
const BACKOFF = 3;
const LONGEST_PATIENCE = 10_000;
/** A change of grain by this factor is a new phase of the firmware, of which earlier trials say nothing. */
const NEW_PHASE = 8;

interface Trial {
  readonly from: number;
  readonly speedToBeat: number;
  samplesLeft: number;
}

/** Chooses the number of threads, by trying twice or half as many whenever that looks promising. */
export class ThreadPolicy {
  threads = 1;

  private trial: Trial | undefined;
  private mostTried = 1;
  /** Smoothed, on the present number of threads. */
  private speed = 0;
  private now = 0;
  private nextTrial = 0;
  private patience = FIRST_PATIENCE;
  private grainAtTrial = 0;

  constructor(private readonly most: number) {}

  observe(sample: Sample): void {
    this.now += sample.milliseconds;
    if (this.trial !== undefined) {
      this.judge(this.trial, sample);
      return;
    }
    this.speed = this.speed === 0 ? sample.speed : (this.speed + sample.speed) / 2;
    const wanted = this.promising(sample);
    if (wanted === this.threads) return;
    const change = Math.min(sample.grain, COARSE_GRAIN * NEW_PHASE) / this.grainAtTrial;
    const isNewPhase = wanted > this.threads ? change > NEW_PHASE : change < 1 / NEW_PHASE;
    if (this.now < this.nextTrial - (isNewPhase ? 0.75 * this.patience : 0)) return;
    if (isNewPhase) this.speed = sample.speed;
    const samplesLeft = wanted > this.mostTried ? COLD_TRIAL_SAMPLES : TRIAL_SAMPLES;
    this.trial = { from: this.threads, speedToBeat: this.speed, samplesLeft };
    this.mostTried = Math.max(this.mostTried, wanted);
    this.threads = wanted;
  }

  private promising({ grain, busyThreads }: Sample): number {
    const { threads } = this;
    if (grain < FINE_GRAIN) return 1;
    const isWellUsed = busyThreads >= WELL_USED * threads;
    if (isWellUsed && threads < this.most) return Math.min(2 * threads, this.most);
    return isWellUsed && grain >= COARSE_GRAIN ? threads : Math.ceil(threads / 2);
  }

  private judge(trial: Trial, sample: Sample): void {
    const isMore = this.threads > trial.from;
    const isHopeless = isMore && sample.grain < FINE_GRAIN;
    const hasWon = !isHopeless && sample.speed > trial.speedToBeat;
    if (!hasWon && !isHopeless && --trial.samplesLeft > 0) return;
    this.trial = undefined;
    this.grainAtTrial = Math.min(sample.grain, COARSE_GRAIN * NEW_PHASE);
    this.speed = hasWon ? sample.speed : trial.speedToBeat;
    // A win with threads to spare leads straight on.
    if (hasWon && isMore && this.threads < this.most) return;
    if (!hasWon) this.threads = trial.from;
    this.nextTrial = this.now + this.patience;
    this.patience = Math.min(this.patience * BACKOFF, LONGEST_PATIENCE);
  }
}
