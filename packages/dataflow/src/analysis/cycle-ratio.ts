import type { Expansion } from "./expansion.ts";
import { isBelow, type Rational, rational } from "./rational.ts";

const ROOT = -1;
/** Two products that differ by more than this share do so in spite of rounding. */
const ROUNDING = 2 ** -48;

const enum Mark {
  Unseen,
  OnTrail,
  Known,
}

/**
 * Finds the cycle of firings with the most time for each iteration that it spans, by Howard's policy iteration. The
 * work does not depend on the times' size, or on how long self-timed execution would take to settle.
 *
 * Each firing has a path that leads to it, worth its time less `ratio` for each iteration. The paths form a forest. A
 * sweep gives each firing its best input, and can close a cycle only if that beats the ratio, which then rises to it.
 * Once a sweep changes nothing, the paths' worths are a schedule with that period, so no cycle is slower.
 */
export class CycleRatio {
  /** The edges of a cycle with this ratio, each once. There are none if no cycle beats the ratio given at first. */
  cycle: number[] = [];
  sweeps = 0;

  /** The last edge of each firing's path, and that path's time and iterations. */
  private readonly via: Int32Array;
  private readonly time: Float64Array | number[];
  private readonly span: Float64Array;
  private readonly actorTimes: readonly number[];
  private readonly zero: number;
  private readonly marks: Uint8Array;
  private readonly trail: Int32Array;

  constructor(
    private readonly expansion: Expansion,
    private readonly order: Int32Array,
    public ratio: Rational,
  ) {
    const { firings, graph } = expansion;
    // A path passes a firing at most twice. If doubles cannot hold that, the same sums are done in bigints.
    const total = graph.times.reduce((sum, time, actor) => sum + time * BigInt(graph.repetition[actor]), 0n);
    const convert = (total < 2n ** 51n ? Number : BigInt) as (time: bigint) => number;
    this.zero = convert(0n);
    this.actorTimes = graph.times.map((time) => convert(time));
    this.time = convert === Number ? new Float64Array(firings) : new Array(firings).fill(this.zero);
    this.span = new Float64Array(firings);
    this.via = new Int32Array(firings).fill(ROOT);
    this.marks = new Uint8Array(firings);
    this.trail = new Int32Array(firings);
  }

  solve(): void {
    while (this.sweep()) this.evaluate();
  }

  /** In the order of a schedule, so that a gain spreads through a whole iteration at once. */
  private sweep(): boolean {
    const { order, via, time, span, actorTimes } = this;
    const { inputs, firsts, graph } = this.expansion;
    const { repetition } = graph;
    const [numerator, denominator] = [Number(this.ratio.numerator), Number(this.ratio.denominator)];
    const done = new Int32Array(firsts.length);
    let hasChanged = false;
    this.sweeps++;
    for (let step = 0; step < order.length; step++) {
      const actor = order[step];
      const firing = done[actor]++;
      const node = firsts[actor] + firing;
      const own = inputs[actor];
      for (let i = 0; i < own.length; i++) {
        const { from, edge } = own[i];
        const needed = own[i].neededBy(firing);
        const back = needed >= 0 ? 0 : Math.ceil(-needed / repetition[from]);
        const source = firsts[from] + needed + back * repetition[from];
        const newTime = time[source] + actorTimes[from];
        const newSpan = span[source] + back;
        const gain = Number(newTime - time[node]) * denominator;
        const loss = (newSpan - span[node]) * numerator;
        const isClose = Math.abs(gain) > 2 ** 52 && Math.abs(gain - loss) < Math.abs(gain) * ROUNDING;
        if (isClose ? !this.isExactGain(newTime - time[node], newSpan - span[node]) : gain <= loss) continue;
        via[node] = edge;
        time[node] = newTime;
        span[node] = newSpan;
        hasChanged = true;
      }
    }
    return hasChanged;
  }

  private isExactGain(time: number, span: number): boolean {
    return BigInt(time) * this.ratio.denominator > BigInt(span) * this.ratio.numerator;
  }

  /** Follows each path back to a firing that is known, and then measures it forwards. */
  private evaluate(): void {
    const { via, time, span, marks, trail, actorTimes } = this;
    const { dependencies, firsts, firings, graph } = this.expansion;
    marks.fill(Mark.Unseen);
    for (let start = 0; start < firings; start++) {
      let length = 0;
      let node = start;
      // Until it is known, a firing on the trail holds the time and the span of its last arc alone.
      while (marks[node] === Mark.Unseen && via[node] !== ROOT) {
        const dependency = dependencies[via[node]];
        const { from, to } = dependency;
        const needed = dependency.neededBy(node - firsts[to]);
        const back = needed >= 0 ? 0 : Math.ceil(-needed / graph.repetition[from]);
        marks[node] = Mark.OnTrail;
        time[node] = actorTimes[from];
        span[node] = back;
        trail[length++] = node;
        node = firsts[from] + needed + back * graph.repetition[from];
      }
      if (marks[node] === Mark.OnTrail) this.cut(trail.subarray(trail.lastIndexOf(node, length - 1), length));
      while (length > 0) {
        const next = trail[--length];
        if (via[next] !== ROOT) {
          time[next] += time[node];
          span[next] += span[node];
        }
        marks[next] = Mark.Known;
        node = next;
      }
    }
  }

  /** Takes note of a cycle, which is given backwards, and makes a root of its first firing. */
  private cut(nodes: Int32Array): void {
    const { via, time, span } = this;
    let [cycleTime, cycleSpan] = [this.zero, 0];
    for (let i = 0; i < nodes.length; i++) {
      cycleTime += time[nodes[i]];
      cycleSpan += span[nodes[i]];
    }
    const ratio = { numerator: BigInt(cycleTime), denominator: BigInt(cycleSpan) };
    if (isBelow(this.ratio, ratio)) {
      const edges = new Set<number>();
      for (let i = nodes.length - 1; i >= 0; i--) edges.add(via[nodes[i]]);
      this.cycle = [...edges];
      this.ratio = rational(ratio.numerator, ratio.denominator);
    }
    via[nodes[0]] = ROOT;
    time[nodes[0]] = this.zero;
    span[nodes[0]] = 0;
  }
}
