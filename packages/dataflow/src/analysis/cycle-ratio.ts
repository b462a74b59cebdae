import { type Expansion, IN_ORDER } from "./expansion.ts";
import { isBelow, type Rational, rational } from "./rational.ts";

const ROOT = -1;
/** Two products that differ by more than this share do so in spite of rounding. */
const ROUNDING = 2 ** -48;
/** How many cycles it keeps beside the slowest. */
const MOST_CYCLES = 256;

const enum Mark {
  Unseen,
  OnTrail,
  Known,
}

export interface Cycle {
  /** Of the graph, each once. */
  readonly edges: readonly number[];
  /** The least period that it allows. Undefined if it allows none, since it spans no time. */
  readonly period: Rational | undefined;
}

/**
 * Finds the cycle of an expansion with the most time for each iteration that it spans, by Howard's policy iteration. The
 * work does not depend on the times' size, or on how long self-timed execution would take to settle.
 *
 * Each node has a path that leads to it, worth its time less `ratio` for each unit of its span. The paths form a forest. A
 * sweep gives each node its best input, and can close a cycle only if that beats the ratio, which then rises to it.
 * Once a sweep changes nothing, the paths' worths are a schedule with that period, so no cycle is slower.
 */
export class CycleRatio {
  /** Undefined if no cycle beats the period given at first. */
  slowest: Cycle | undefined;
  /** Others that it has come across, and that beat that period too. */
  readonly others: Cycle[] = [];

  private ratio: Rational;
  /** The last arc of each node's path, and that path's time and span. */
  private readonly via: Int32Array;
  private readonly time: Float64Array | number[];
  private readonly span: Float64Array | number[];
  private readonly zero: number;
  private readonly marks: Uint8Array;
  private readonly trail: Int32Array;
  private readonly order: Int32Array;

  constructor(
    private readonly expansion: Expansion,
    least: Rational,
  ) {
    const { nodes, iteration } = expansion;
    this.ratio = rational(least.numerator, least.denominator * iteration);
    this.zero = expansion.convert(0n);
    this.time = expansion.zeros(nodes);
    this.span = expansion.zeros(nodes);
    this.via = new Int32Array(nodes);
    this.marks = new Uint8Array(nodes);
    this.trail = new Int32Array(nodes);
    this.order = new Int32Array(nodes);
    this.sort();
    this.via.fill(ROOT);
  }

  /** Makes one pass over the arcs. Returns whether another is needed. */
  improve(): boolean {
    if (this.isStuck || !this.sweep()) return false;
    this.evaluate();
    return true;
  }

  private get isStuck(): boolean {
    return this.slowest !== undefined && this.slowest.period === undefined;
  }

  /** Orders the nodes as a schedule would, by the arcs that span nothing. A cycle of those allows no period. */
  private sort(): void {
    const { via, marks, trail, order } = this;
    const { nodes, firstArcs, sources, spans } = this.expansion;
    let sorted = 0;
    for (let root = 0; root < nodes; root++) {
      if (marks[root] !== Mark.Unseen) continue;
      marks[root] = Mark.OnTrail;
      via[root] = firstArcs[root] - 1;
      trail[0] = root;
      for (let length = 1; length > 0; ) {
        const node = trail[length - 1];
        const arc = ++via[node];
        if (arc === firstArcs[node + 1]) {
          marks[node] = Mark.Known;
          order[sorted++] = node;
          length--;
          continue;
        }
        const source = sources[arc];
        if (spans[arc] > 0 || marks[source] === Mark.Known) continue;
        if (marks[source] === Mark.Unseen) {
          marks[source] = Mark.OnTrail;
          via[source] = firstArcs[source] - 1;
          trail[length++] = source;
        } else if (this.others.length < MOST_CYCLES && (!this.isStuck || length < nodes / MOST_CYCLES + MOST_CYCLES))
          this.note(trail.subarray(trail.lastIndexOf(source, length - 1), length), undefined);
      }
    }
  }

  /** In the order of a schedule, so that a gain spreads through a whole iteration at once. */
  private sweep(): boolean {
    const { order, via, time, span, zero } = this;
    const { firstArcs, sources, edges, spans, times, isBig } = this.expansion;
    const [numerator, denominator] = [Number(this.ratio.numerator), Number(this.ratio.denominator)];
    let hasChanged = false;
    for (let step = 0; step < order.length; step++) {
      const node = order[step];
      for (let arc = firstArcs[node], end = firstArcs[node + 1]; arc < end; arc++) {
        const source = sources[arc];
        const newTime = time[source] + (edges[arc] === IN_ORDER ? zero : times[source]);
        const newSpan = span[source] + spans[arc];
        const gain = isBig ? 0 : (newTime - time[node]) * denominator;
        const loss = isBig ? 0 : (newSpan - span[node]) * numerator;
        const isClose = isBig || (Math.abs(gain) > 2 ** 52 && Math.abs(gain - loss) < Math.abs(gain) * ROUNDING);
        if (isClose ? !this.isExactGain(newTime - time[node], newSpan - span[node]) : gain <= loss) continue;
        via[node] = arc;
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

  /** Follows each path back to a node that is known, and then measures it forwards. */
  private evaluate(): void {
    const { via, time, span, marks, trail, zero } = this;
    const { nodes, sources, edges, spans, times } = this.expansion;
    marks.fill(Mark.Unseen);
    for (let start = 0; start < nodes; start++) {
      let length = 0;
      let node = start;
      // Until it is known, a node on the trail holds the time and the span of its last arc alone.
      while (marks[node] === Mark.Unseen && via[node] !== ROOT) {
        const arc = via[node];
        marks[node] = Mark.OnTrail;
        time[node] = edges[arc] === IN_ORDER ? zero : times[sources[arc]];
        span[node] = spans[arc];
        trail[length++] = node;
        node = sources[arc];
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

  /** Takes note of a cycle, which is given backwards, and makes a root of its first node. */
  private cut(nodes: Int32Array): void {
    const { via, time, span } = this;
    let [cycleTime, cycleSpan] = [this.zero, this.zero];
    for (let i = 0; i < nodes.length; i++) {
      cycleTime += time[nodes[i]];
      cycleSpan += span[nodes[i]];
    }
    this.note(nodes, cycleSpan > 0 ? { numerator: BigInt(cycleTime), denominator: BigInt(cycleSpan) } : undefined);
    via[nodes[0]] = ROOT;
    time[nodes[0]] = this.zero;
    span[nodes[0]] = this.zero;
  }

  private note(nodes: Int32Array, ratio: Rational | undefined): void {
    const { via, others, expansion, slowest } = this;
    const isSlowest = !this.isStuck && (ratio === undefined || isBelow(this.ratio, ratio));
    if (!isSlowest && others.length >= MOST_CYCLES) return;
    const edges = new Set<number>();
    for (let i = nodes.length - 1, last = IN_ORDER; i >= 0; i--) {
      const edge = expansion.edges[via[nodes[i]]];
      if (edge === last || edge === IN_ORDER) continue;
      edges.add(edge);
      last = edge;
    }
    const cycle = {
      edges: [...edges],
      period: ratio && rational(ratio.numerator * expansion.iteration, ratio.denominator),
    };
    const other = isSlowest ? slowest : cycle;
    if (other !== undefined && others.length < MOST_CYCLES) others.push(other);
    if (!isSlowest) return;
    this.slowest = cycle;
    if (ratio !== undefined) this.ratio = rational(ratio.numerator, ratio.denominator);
  }
}
