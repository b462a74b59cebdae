// Pulls exactly periodic patterns apart, even where they interleave, by searching for chains of equally spaced accesses.
import type { Pattern } from "../model/system.ts";

/** A chain must have this many links, and lack no more than this share of them. A clash delays an access a little. */
const LEAST_LINKS = 4;
const MOST_MISSING = 0.3;
const MOST_DELAY = 256;
/** These bound the search on a stream that is not periodic. */
const MAX_CANDIDATES = 4096;
const MAX_FAILURES = 40;
const MAX_PROBES = 2_000_000;
/** A pause of up to this many gaps does not end a group. Nested loops make such pauses. */
const LONGEST_PAUSE = 6;

interface Chain {
  readonly start: number;
  readonly period: number;
}

/** The times that no chain explains yet. It counts the work of the search, since a dense stream is full of chance chains. */
class Unexplained {
  readonly times: Set<number>;
  probes = 0;

  constructor(times: readonly number[]) {
    this.times = new Set(times);
  }

  has(time: number): boolean {
    this.probes++;
    return this.times.has(time);
  }
}

function isChain(times: Unexplained, { start, period }: Chain, end: number): boolean {
  let [links, missing] = [0, 0];
  for (let time = start; time <= end; time += period) {
    links++;
    if (!times.has(time) && ++missing > 3 + MOST_MISSING * links) return false;
  }
  return links - missing >= LEAST_LINKS && missing <= MOST_MISSING * links;
}

/** Tries the distance to each later access as the period, and first the periods that have been found. */
function chainFrom(
  sorted: readonly number[],
  index: number,
  left: Unexplained,
  known: Iterable<number>,
): Chain | undefined {
  const start = sorted[index];
  const end = sorted[sorted.length - 1];
  for (const period of known) if (isChain(left, { start, period }, end)) return { start, period };
  for (let next = index + 1, tried = 0; next < sorted.length && tried < MAX_CANDIDATES; next++) {
    if (!left.has(sorted[next]) || sorted[next] === start) continue;
    tried++;
    const chain = { start, period: sorted[next] - start };
    if (!isChain(left, chain, end)) continue;
    // The next few links may have been missing.
    const parts = [8, 7, 6, 5, 4, 3, 2].map((divisor) => ({ start, period: chain.period / divisor }));
    return parts.find((part) => Number.isInteger(part.period) && isChain(left, part, end)) ?? chain;
  }
  return undefined;
}

/** Chains of one period, whose starts are evenly spaced, are the bursts of one pattern. */
function joinChains(chains: readonly Chain[], period: number): Pattern[] {
  const offsets = chains
    .filter((chain) => chain.period === period)
    .map(({ start }) => start % period)
    .sort((a, b) => a - b);
  const gapBefore = (i: number): number => ((offsets[i] - (offsets.at(i - 1) as number) + period - 1) % period) + 1;
  const first = offsets.reduce((widest, _, i) => (gapBefore(i) > gapBefore(widest) ? i : widest), 0);
  const patterns: { period: number; bursts: number; gap: number; start: number }[] = [];
  for (let n = 0; n < offsets.length; n++) {
    const i = (first + n) % offsets.length;
    const open = patterns.at(-1);
    if (open === undefined || (open.bursts > 1 && open.gap !== gapBefore(i))) {
      patterns.push({ period, bursts: 1, gap: 0, start: offsets[i] });
    } else Object.assign(open, { bursts: open.bursts + 1, gap: gapBefore(i) });
  }
  return bridgePauses(patterns);
}

/** Makes one group, with their mean gap, of runs of bursts that follow each other closely. They share a period. */
function bridgePauses(runs: readonly Required<Omit<Pattern, "jitter">>[]): Pattern[] {
  const groups: (typeof runs)[number][] = [];
  for (const run of runs) {
    const open = groups.at(-1);
    if (open !== undefined) {
      const distance = (run.start - open.start + run.period) % run.period;
      if (distance - (open.bursts - 1) * open.gap <= LONGEST_PAUSE * open.gap) {
        const bursts = open.bursts + run.bursts;
        groups[groups.length - 1] = { ...open, bursts, gap: (distance + (run.bursts - 1) * run.gap) / (bursts - 1) };
        continue;
      }
    }
    groups.push(run);
  }
  return groups;
}

/** Returns the periodic patterns among sorted times, and the times that they leave unexplained. */
export function findPeriodic(sorted: readonly number[]): { patterns: Pattern[]; rest: number[] } {
  const left = new Unexplained(sorted);
  const end = sorted[sorted.length - 1];
  const chains: Chain[] = [];
  const periods = new Set<number>();
  const missing: number[] = [];
  const disturbed = new Set<number>();
  for (let index = 0, failures = 0; index < sorted.length && failures < MAX_FAILURES + chains.length; index++) {
    if (left.probes > MAX_PROBES) break;
    // What follows a missing link may be that link, come late.
    if (!left.has(sorted[index]) || disturbed.has(Math.floor(sorted[index] / MOST_DELAY))) continue;
    const chain = chainFrom(sorted, index, left, periods);
    if (chain === undefined) {
      failures++;
      continue;
    }
    chains.push(chain);
    periods.add(chain.period);
    const { start, period } = chain;
    for (let time = start % period; time <= end; time += period) {
      if (left.times.delete(time)) continue;
      missing.push(time);
      if (time > start) disturbed.add(Math.floor(time / MOST_DELAY)).add(Math.floor(time / MOST_DELAY) + 1);
    }
  }
  for (const time of missing) {
    for (let delay = 1; delay <= MOST_DELAY; delay++) if (left.times.delete(time + delay)) break;
  }
  return { patterns: [...periods].flatMap((period) => joinChains(chains, period)), rest: [...left.times] };
}
