// Buffer space against period for the applications of a mapped system. Under dynamic arbitration more room can make a period
// longer, so no distribution rules another out, and each is simulated.
import { checkWhole, DataflowError } from "./errors.ts";
import { type Edge, leastSizeOf, stepOf } from "./graph/graph.ts";
import type { SystemResult } from "./results/result.ts";
import { type SimulateOptions, simulate } from "./simulate.ts";
import { makePlan } from "./system/make-plan.ts";
import type { System } from "./system/system.ts";

export interface MappedTradeOffOptions extends Pick<SimulateOptions, "useCase" | "iterations" | "time" | "signal"> {
  /** The limit of work for each application. The default is 100 million. */
  maxFirings?: number;
}

export interface MappedTradeOff {
  /** Each has a shorter period than any smaller total that was tried, with the size of each channel that gives it. */
  points: { tokens: number; period: number; sizes: Record<string, number> }[];
  /** Whether every distribution has been tried, up to the first that is as fast as with ample room. */
  isComplete: boolean;
}

type Sizes = readonly number[];

/** What a run is charged beyond its firings. */
const SETUP_FIRINGS = 10_000;
/** Of the work, what goes into trying every distribution. */
const EXHAUSTIVE_SHARE = 0.4;
/** A descent takes this share of a buffer's spare room at a time. */
const STRIDE = 1 / 4;
const MAX_SIZE = 2 ** 31 - 1;

const sum = (sizes: Sizes): number => sizes.reduce((total, size) => total + size, 0);

class Search {
  private readonly tried = new Map<string, { sizes: Sizes; period: number }>();
  private readonly least: Sizes;
  private readonly steps: Sizes;
  private firings = 0;

  constructor(
    private readonly channels: readonly Edge[],
    private readonly run: (buffers: Record<string, number>) => Promise<{ period: number; firings: number }>,
    private readonly maxFirings: number,
  ) {
    this.least = channels.map(leastSizeOf);
    this.steps = channels.map(stepOf);
  }

  /** `usual` are sizes with which the application runs. */
  async find(usual: Sizes): Promise<MappedTradeOff> {
    const { sizes: ample, isAmple } = await this.amplify(usual);
    const isComplete = (await this.tryAll(await this.periodOf(ample))) && isAmple;
    if (!isComplete) await this.descend(ample);
    const all = [...this.tried.values()].sort((a, b) => sum(a.sizes) - sum(b.sizes) || a.period - b.period);
    const points: MappedTradeOff["points"] = [];
    const goal = isComplete ? await this.periodOf(ample) : 0;
    for (const { sizes, period } of all) {
      const best = points.at(-1)?.period ?? Number.POSITIVE_INFINITY;
      if (period < best && best > goal) points.push({ tokens: sum(sizes), period, sizes: this.named(sizes) });
    }
    return { points, isComplete };
  }

  private named(sizes: Sizes): Record<string, number> {
    return Object.fromEntries(this.channels.map(({ name }, index) => [name, sizes[index]]));
  }

  /** It is infinite for a deadlock. */
  private async periodOf(sizes: Sizes): Promise<number> {
    const known = this.tried.get(sizes.join());
    if (known !== undefined) return known.period;
    const { period, firings } = await this.run(this.named(sizes));
    this.firings += firings + SETUP_FIRINGS;
    this.tried.set(sizes.join(), { sizes, period });
    return period;
  }

  /** Doubles all buffers for as long as that helps. They are not known to be ample if a limit comes first. */
  private async amplify(usual: Sizes): Promise<{ sizes: Sizes; isAmple: boolean }> {
    const aligned = (size: number, at: number): number =>
      this.least[at] +
      this.steps[at] * Math.max(Math.floor((Math.min(size, MAX_SIZE) - this.least[at]) / this.steps[at]), 0);
    let sizes: Sizes = usual.map(aligned);
    for (;;) {
      const larger = sizes.map((size, at) => aligned(2 * size, at));
      const [period, next] = [await this.periodOf(sizes), await this.periodOf(larger)];
      if (next >= period || this.firings > this.maxFirings / 2)
        return { sizes, isAmple: next >= period && Number.isFinite(next) };
      sizes = larger;
    }
  }

  /** Goes by the total. Returns whether it has reached the goal. */
  private async tryAll(goal: number): Promise<boolean> {
    const waiting = new Map([[sum(this.least), new Map([[this.least.join(), this.least]])]]);
    while (waiting.size > 0) {
      const total = Math.min(...waiting.keys());
      let best = Number.POSITIVE_INFINITY;
      for (const sizes of waiting.get(total)?.values() ?? []) {
        if (this.firings > EXHAUSTIVE_SHARE * this.maxFirings) return false;
        best = Math.min(best, await this.periodOf(sizes));
        for (const [at, step] of this.steps.entries()) {
          const next = sizes.with(at, sizes[at] + step);
          waiting.set(total + step, (waiting.get(total + step) ?? new Map()).set(next.join(), next));
        }
      }
      if (best <= goal) break;
      waiting.delete(total);
    }
    return true;
  }

  /** From ample room down: cuts each buffer to what the period needs, and then gives up the least speed for the next cut. */
  private async descend(ample: Sizes): Promise<void> {
    for (let next: Sizes | undefined = ample; next !== undefined && this.firings < this.maxFirings; ) {
      const sizes: Sizes = await this.tighten(next);
      let best = Number.POSITIVE_INFINITY;
      next = undefined;
      for (const [at, step] of this.steps.entries()) {
        const cut = step * Math.ceil((STRIDE * (sizes[at] - this.least[at])) / step);
        const smaller = sizes.with(at, sizes[at] - cut);
        const period = cut > 0 && this.firings < this.maxFirings ? await this.periodOf(smaller) : best;
        if (period < best) [next, best] = [smaller, period];
      }
    }
  }

  private async tighten(from: Sizes): Promise<Sizes> {
    const goal = await this.periodOf(from);
    let sizes = from;
    for (const [at, step] of this.steps.entries()) {
      for (let tooSmall = this.least[at] - step; sizes[at] - tooSmall > step && this.firings < this.maxFirings; ) {
        const middle = sizes.with(at, tooSmall + step * Math.floor((sizes[at] - tooSmall) / step / 2));
        if ((await this.periodOf(middle)) <= goal) sizes = middle;
        else tooSmall = middle[at];
      }
    }
    return sizes;
  }
}

/**
 * For each active application that can run, by its name: the least space in its buffers for each of its periods, while the
 * others keep the buffers that the system gives them. Rejects with `DataflowError`.
 */
export async function mappedTradeOff(
  system: System,
  options: MappedTradeOffOptions = {},
): Promise<Map<string, MappedTradeOff>> {
  const { useCase, iterations, time, signal, maxFirings = 100_000_000 } = options;
  checkWhole("maxFirings", maxFirings, 1, undefined, Number.MAX_SAFE_INTEGER);
  const runOf = (each: System): Promise<SystemResult> => simulate(each, { useCase, iterations, time, signal });
  const given = await runOf(system);
  const curves = new Map<string, MappedTradeOff>();
  for (const [index, { name, channels, deadlock }] of makePlan(system, useCase).applications.entries()) {
    if (deadlock !== undefined) continue;
    const at = system.applications.findIndex((each) => (each.name ?? each.graph.name) === name);
    const run = async (sizes: Record<string, number>): Promise<{ period: number; firings: number }> => {
      const own = system.applications[at];
      try {
        const { applications, host } = await runOf({
          ...system,
          applications: system.applications.with(at, { ...own, buffers: { ...own.buffers, ...sizes } }),
        });
        return { period: applications[index].period ?? Number.POSITIVE_INFINITY, firings: host.firings };
      } catch (error) {
        if (error instanceof DataflowError) return { period: Number.POSITIVE_INFINITY, firings: 0 };
        throw error;
      }
    };
    const usual = given.applications[index].buffers.map(({ size, maxOccupancy }) => size ?? maxOccupancy);
    curves.set(name, await new Search(channels, run, maxFirings).find(usual));
  }
  return curves;
}
