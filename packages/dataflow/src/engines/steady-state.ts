// A deterministic system with bounded buffers comes to repeat itself. Once the logs prove that, each further stamp is an earlier
// one plus the period, and nothing is left to arbitrate. All figures still come from the logs, firing by firing.
import { type Plan, startBefore } from "../system/plan.ts";
import type { Engine, EngineCounts, StampLog } from "./engine.ts";

/** The firings of the first actor that a guess at the period must fit before it is put to the proof. */
const SAMPLE = 16;

interface Repetition {
  readonly time: number;
  /** By actor. */
  readonly firings: readonly number[];
}

export class SteadyStateEngine implements Engine {
  readonly counts: EngineCounts;
  frontier = 0;
  private repetition: Repetition | undefined = undefined;
  /** It looks for a repetition whenever the firings have doubled. */
  private nextLook = 1;

  constructor(
    private readonly plan: Plan,
    private readonly logs: readonly StampLog[],
    private readonly engine: Engine,
  ) {
    this.counts = engine.counts;
  }

  run(most: number, until: number): boolean {
    const { engine, counts, repetition } = this;
    if (repetition !== undefined) return this.repeat(repetition, until);
    const isBusy = engine.run(most, until);
    this.frontier = engine.frontier;
    if (counts.firings >= this.nextLook) {
      this.nextLook = 2 * counts.firings;
      this.repetition = this.search();
    }
    return isBusy;
  }

  private repeat({ time, firings }: Repetition, until: number): boolean {
    let frontier = Number.POSITIVE_INFINITY;
    for (const [actor, log] of this.logs.entries()) {
      const { stamps, mask, limit } = log;
      const back = firings[actor] | 0;
      let { count } = log;
      for (; count < limit && stamps[(count - 1) & mask] < until; count++)
        stamps[count & mask] = stamps[(count - back) & mask] + time;
      this.counts.firings += count - log.count;
      log.count = count;
      frontier = Math.min(frontier, stamps[(count - 1) & mask]);
    }
    this.frontier = Math.max(frontier, this.frontier);
    return this.frontier < until;
  }

  private search(): Repetition | undefined {
    const [{ stamps, mask, count }] = this.logs;
    const [{ repetition }] = this.plan.actors;
    const elapsed = (firing: number, back: number): number => stamps[firing & mask] - stamps[(firing - back) & mask];
    for (let back = repetition; back + SAMPLE <= Math.min(count, mask); back += repetition) {
      const time = elapsed(count - 1, back);
      let fitting = 1;
      while (fitting < SAMPLE && elapsed(count - 1 - fitting, back) === time) fitting++;
      const found = fitting === SAMPLE && time > 0 && Number.isInteger(time) ? this.prove(time) : undefined;
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /**
   * The state now is that of `time` earlier, if every channel has as many tokens, all stamps that can still matter are that much
   * later, and every order and wheel has gone round whole.
   */
  private prove(time: number): Repetition | undefined {
    const { actors, applications, processors } = this.plan;
    const now = Math.floor(this.frontier);
    const firings: number[] = [];
    for (const [actor, { application, repetition }] of actors.entries()) {
      const { stamps, mask, count } = this.logs[actor];
      const [later, earlier] = [this.startedBefore(actor, now), this.startedBefore(actor, now - time)];
      const {
        lead,
        actors: [first],
      } = applications[application];
      const iterations = (later - earlier) / repetition;
      const oldest = earlier - lead * repetition - 1;
      if (!Number.isInteger(iterations) || iterations === 0 || oldest < Math.max(count - mask, 0)) return undefined;
      firings.push(later - earlier);
      if (iterations !== firings[first] / actors[first].repetition) return undefined;
      for (let firing = oldest; firing < earlier; firing++)
        if (stamps[(firing + later - earlier) & mask] !== stamps[firing & mask] + time) return undefined;
    }
    for (const { slot, turns = [], actors: own } of processors) {
      if (slot !== undefined && own.length > 0 && time % slot.wheel !== 0) return undefined;
      const length = turns.reduce((sum, [, count]) => sum + count, 0);
      if (length > 0 && own.reduce((sum, actor) => sum + firings[actor], 0) % length !== 0) return undefined;
    }
    return { time, firings };
  }

  /** How many of an actor's firings start before a time, or the first that its log still has if that is more. */
  private startedBefore(actor: number, time: number): number {
    const { times, processor } = this.plan.actors[actor];
    const { slot } = this.plan.processors[processor];
    const { stamps, mask, count } = this.logs[actor];
    let low = Math.max(count - mask, 0);
    for (let high = count; low < high; ) {
      const middle = Math.floor((low + high) / 2);
      if (startBefore(stamps[middle & mask], times[middle % times.length], slot) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
