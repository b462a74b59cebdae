// The stalls by which a seed varies a core's timing. Users keep seeds that have found bugs, so a change to any number
// or formula here is a change to the model.

/** A seed divides time into slots of 2^scale cycles, the same for all cores. Each slot holds one stall of each core. */
const SCALES = { least: 4, most: 17 };
/** The most of a slot that a stall takes, in sixteenths. Each core draws one, so cores drift apart over a long run. */
const SHARES = [1, 4, 8, 14];

/** What a random number is for. */
const enum Draw {
  Scale,
  Share,
  Delay,
  Length,
  Offset,
}

/** Each bit of the result depends on every bit of both words. */
function mix(hash: number, word: number): number {
  let bits = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + word + 0x9e3779b9;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

function below(bound: number, hash: number, draw: Draw): number {
  return mix(hash, draw) % bound;
}

/**
 * The stretches of cycles in which one core starts no instruction and takes no interrupt. They are a function of the
 * seed, the core and the cycle alone, so a rollback or a snapshot has nothing of them to save.
 */
export class Stalls {
  private readonly hash: number;
  private readonly slotCycles: number;
  private readonly longest: number;
  /** The cycles by which the core starts late. More than a slot would keep cores too far apart for short stalls to matter. */
  private readonly delay: number;
  /** The stall that was looked up last. It is the first to end after each cycle from `from` up to its `end`. */
  private from = 0;
  private start = 0;
  private end = 0;

  constructor(seed: number, core: number) {
    const common = mix(0, seed);
    this.hash = mix(mix(common, seed), core);
    this.slotCycles = 2 ** (SCALES.least + below(SCALES.most - SCALES.least + 1, common, Draw.Scale));
    this.longest = (this.slotCycles / 16) * SHARES[below(SHARES.length, this.hash, Draw.Share)];
    this.delay = below(this.slotCycles, this.hash, Draw.Delay);
  }

  /** The first cycle in a stall that is not before this one. */
  nextFrom(cycle: number): number {
    this.lookUp(cycle);
    return Math.max(this.start, cycle);
  }

  /** The end of the stall that holds a cycle, or the cycle itself if none does. */
  endAt(cycle: number): number {
    this.lookUp(cycle);
    return cycle >= this.start ? this.end : cycle;
  }

  private lookUp(cycle: number): void {
    if (cycle >= this.from && cycle < this.end) return;
    const { slotCycles, longest, delay } = this;
    this.from = cycle;
    this.start = 0;
    this.end = delay;
    for (let slot = Math.floor(cycle / slotCycles); this.end <= cycle; slot++) {
      const hash = mix(mix(this.hash, Math.floor(slot / 2 ** 32)), slot >>> 0);
      const length = longest - below(Math.ceil(longest / 2), hash, Draw.Length);
      this.start = slot * slotCycles + below(slotCycles - length + 1, hash, Draw.Offset);
      this.end = this.start + length;
    }
  }
}
