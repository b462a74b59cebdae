/** The numbers that the histories of all cores may hold together. */
const HISTORY_NUMBERS = 1 << 22;
const VERSIONS = { least: 8, most: 4096 };

/**
 * One core's vector clock: for each other core, the time up to which that core's accesses happen before its own. Times are
 * a core's cycles plus one. It keeps its recent versions, so a store can be taken as a release long after it was made.
 */
export class VectorClock {
  private readonly history: Float64Array;
  private readonly since: Float64Array;
  private versions = 1;

  constructor(
    private readonly core: number,
    readonly times: Float64Array,
  ) {
    const cores = times.length;
    const kept = Math.min(Math.max(Math.floor(HISTORY_NUMBERS / cores ** 2), VERSIONS.least), VERSIONS.most);
    this.times[core] = Number.POSITIVE_INFINITY;
    this.history = new Float64Array(kept * cores);
    this.since = new Float64Array(kept);
  }

  /** Joins what another core had seen and done at a time. If that is too long ago, it joins the oldest that is known. */
  acquire(other: VectorClock, time: number, now: number): void {
    const { since, history } = other;
    let [low, high] = [Math.max(other.versions - since.length, 0), other.versions - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (since[middle % since.length] <= time) low = middle;
      else high = middle - 1;
    }
    const { times } = this;
    const first = (low % since.length) * times.length;
    for (let core = 0; core < times.length; core++)
      times[core] = Math.max(times[core], core === other.core ? time : history[first + core]);
    this.keep(now);
  }

  acquireFrom(released: Float64Array, now: number): void {
    const { times } = this;
    if (released.every((time, core) => time <= times[core])) return;
    for (let core = 0; core < times.length; core++) times[core] = Math.max(times[core], released[core]);
    this.keep(now);
  }

  releaseTo(released: Float64Array, now: number): void {
    for (let core = 0; core < released.length; core++)
      released[core] = Math.max(released[core], core === this.core ? now : this.times[core]);
  }

  private keep(now: number): void {
    const { times, history } = this;
    const version = this.versions++ % this.since.length;
    this.since[version] = now;
    for (let core = 0; core < times.length; core++) history[version * times.length + core] = times[core];
  }
}
