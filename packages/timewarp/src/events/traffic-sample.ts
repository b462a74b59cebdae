// What a stretch of a run on one thread says of spreading it. A trial leaves V8's code for that thread slower for good, by up
// to a third where events are light, so one is made only where these estimates promise a gain.

/** Nanoseconds that a partition adds to an event, measured with the `phold` and `queues` examples. */
const OVERHEAD = { certain: 60, history: 130, stateByte: 0.6, crossing: 300 };
/** A larger state has fewer checkpoints, or saves only its pages. */
const MOST_STATE_BYTES = 4096;
const WORTH_A_TRIAL = 1.2;
/** From this many nanoseconds for an event, each is timed. */
const TIMED_FROM = 1000;

export interface Workload {
  /** The mean of an event on one thread. */
  readonly nanoseconds: number;
  /** The mean of a process. */
  readonly stateBytes: number;
  readonly hasAmpleLookahead: boolean;
}

/** `busiest` is one partition's share of the time, and `crossing` the share of events that go between partitions. */
export function isPromising(
  { nanoseconds, stateBytes, hasAmpleLookahead }: Workload,
  busiest: number,
  crossing = 0,
): boolean {
  const saving = OVERHEAD.history + OVERHEAD.stateByte * Math.min(stateBytes, MOST_STATE_BYTES);
  const spread =
    busiest * (nanoseconds + (hasAmpleLookahead ? OVERHEAD.certain : saving)) + crossing * OVERHEAD.crossing;
  return nanoseconds > WORTH_A_TRIAL * spread;
}

export class TrafficSample {
  /** The source and the target of each event, in turn, and what each has taken as a multiple of the mean. */
  readonly pairs: Int32Array;
  readonly weights: Float32Array;
  count = 0;
  private timedAt = performance.now();

  constructor(
    events: number,
    private readonly workload: Workload,
  ) {
    this.pairs = new Int32Array(2 * events);
    this.weights = new Float32Array(events).fill(1);
  }

  get isFull(): boolean {
    return this.count === this.weights.length;
  }

  /** Before each batch. */
  resume(): void {
    this.timedAt = performance.now();
  }

  add(source: number, target: number): void {
    const { count, pairs, workload } = this;
    if (this.isFull) return;
    pairs[2 * count] = source;
    pairs[2 * count + 1] = target;
    this.count++;
    if (workload.nanoseconds < TIMED_FROM) return;
    const now = performance.now();
    this.weights[count] = (1e6 * (now - this.timedAt)) / workload.nanoseconds;
    this.timedAt = now;
  }

  /** `nanoseconds` is the latest mean of an event, which falls as V8 warms up. */
  isPromising(homes: Uint16Array, partitions: number, nanoseconds: number): boolean {
    const { pairs, weights, count } = this;
    const loads = new Float64Array(partitions);
    let crossings = 0;
    for (let event = 0; event < count; event++) {
      const home = homes[pairs[2 * event + 1]];
      loads[home] += weights[event];
      if (homes[pairs[2 * event]] !== home) crossings++;
    }
    const busiest = Math.max(...loads) / loads.reduce((sum, load) => sum + load);
    return isPromising({ ...this.workload, nanoseconds }, busiest, crossings / count);
  }
}
