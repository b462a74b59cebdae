/** How one thread got on for a few milliseconds. */
export interface Sample {
  readonly milliseconds: number;
  /** The part of that in which it had something to run. */
  readonly busy: number;
  readonly instructions: number;
  /** How often one of its cores had to stop at a sync point. */
  readonly blocks: number;
  /** Its cores' instructions, over those of the busiest. */
  readonly activeCores: number;
  /** The process's recent processor time for each unit of busy time: more while V8 compiles, less on a crowded host. */
  readonly load: number;
}

/** What it costs, in milliseconds, that a core stops for one on another thread, beyond one on its own. */
const HAND_OVER = 0.0006;
/** The share of a thread's busy time that would also be work on one thread. The rest goes on publishing clocks. */
const EFFICIENCY = 0.9;
/** The gain that must have been forgone before the cores spread out, at first and at most. */
const LEAST_GAIN = 15;
const MOST_GAIN = 20_000;
const BACKOFF = 4;
/**
 * A first trial that fails costs about 300 ms, since workers start cold and compete with V8's compilers. So until one
 * has been made, a gain counts in full only for cores that run at full speed and seldom meet, by these figures for a
 * millisecond. Cores that are still warming up meet far more often once they are fast.
 */
const SURE = { instructions: 200_000, blocks: 2 };
const DOUBTFUL_SHARE = 0.07;
/**
 * The loss in milliseconds after which the cores move to one thread again. The longer a parallel phase has paid off, the
 * more it may lose first, up to the second figure.
 */
const LEAST_LOSS = 15;
const MOST_LOSS = 80;

/**
 * Chooses between one thread and several. Firmware changes phase too often for trials to be compared, so it
 * estimates from each sample what the other choice would have taken, and moves once enough has been lost by staying.
 */
export class ThreadPolicy {
  threads = 1;

  /** How much better the other choice would have done, since it was last the worse one. */
  private regret = 0;
  /** What the present phase on several threads has gained. */
  private profit = 0;
  private gainNeeded = LEAST_GAIN;
  private width: number;
  /** The first parallel phase starts with the workers' own code cold, so it may lose the most. */
  private isFirstPhase = true;

  constructor(
    private readonly most: number,
    private readonly processors: number,
  ) {
    this.width = most;
  }

  observe(sample: Sample): void {
    if (this.threads === 1) this.considerSpreading(sample);
    else this.considerGathering(sample);
  }

  /** Hears how long the run stood still while the cores moved. They will have to move back too. */
  noteMove(milliseconds: number): void {
    this.profit -= 2 * milliseconds;
    this.gainNeeded = Math.max(this.gainNeeded, BACKOFF * milliseconds);
  }

  private considerSpreading({ busy, instructions, blocks, activeCores, load }: Sample): void {
    const spare = Math.max(this.processors - Math.max(load - 1, 0), 1);
    const threads = Math.max(Math.min(this.width, spare, activeCores), 1);
    const elsewhere = busy / (threads * EFFICIENCY) + blocks * HAND_OVER;
    const isSure = !this.isFirstPhase || (instructions >= SURE.instructions * busy && blocks <= SURE.blocks * busy);
    const gain = busy - elsewhere;
    this.regret = Math.max(this.regret + (isSure || gain < 0 ? gain : DOUBTFUL_SHARE * gain), 0);
    if (this.regret < this.gainNeeded) return;
    this.threads = this.width;
    this.regret = 0;
    this.profit = 0;
  }

  private considerGathering({ milliseconds, busy, blocks, load }: Sample): void {
    const alone = Math.max(busy * Math.min(load, 1) * EFFICIENCY - blocks * HAND_OVER, 0);
    const loss = milliseconds / this.threads - alone;
    this.profit -= loss;
    this.regret = Math.max(this.regret + loss, 0);
    const allowedLoss = this.isFirstPhase ? MOST_LOSS : Math.min(LEAST_LOSS + Math.max(this.profit, 0) / 4, MOST_LOSS);
    if (this.regret < allowedLoss) return;
    this.isFirstPhase = false;
    const hasPaid = this.profit > 0;
    this.gainNeeded = hasPaid
      ? Math.max(this.gainNeeded / 2, LEAST_GAIN)
      : Math.min(this.gainNeeded * BACKOFF, MOST_GAIN);
    this.width = hasPaid ? Math.min(2 * this.width, this.most) : Math.max(Math.ceil(this.width / 2), 2);
    this.threads = 1;
    this.regret = 0;
  }
}
