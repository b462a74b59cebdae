// The constraints on a K-periodic schedule, after Bodin, Munier-Kordon and de Dinechin. In such a schedule each actor repeats
// the start times of K cycles of its phases, its *block*. A block has a node for each firing, so the size follows K and not
// the repetition vector. Where K is the repetition vector, this is the usual expansion into a homogeneous graph.
import { type Edge, isSerialising, stepOf } from "../graph/graph.ts";
import { firingsWithin, gcd, isUniform, ratesOf, tokensOf } from "../graph/rates.ts";
import { lcm } from "./rational.ts";
import type { TimedGraph } from "./timed-graph.ts";

/** The edge of an arc that only keeps an actor's firings in order. It takes no time. */
export const IN_ORDER = -1;
/** Sums up to here are exact in doubles. */
const EXACT = 2 ** 51;

/** Takes an arc whose span is `count` times the unit of its edge. */
type Sink = (source: number, target: number, count: number) => void;

/** Arcs that have one edge, and one unit of span. */
interface Bundle {
  readonly edge: number;
  readonly unit: bigint;
  emit(sink: Sink): void;
}

function serialActorsOf({ edges, cycles }: TimedGraph): boolean[] {
  const isSerial = cycles.map(() => false);
  for (const edge of edges) isSerial[edge.from] ||= isSerialising(edge);
  return isSerial;
}

/** About as many as an expansion has. It is infinite if a block's tokens are too many to count exactly. */
export function arcsOf(graph: TimedGraph, periodicity: readonly number[]): number {
  const { edges, times } = graph;
  const isSerial = serialActorsOf(graph);
  const firings = (actor: number): number => periodicity[actor] * times[actor].length;
  let arcs = isSerial.reduce((sum, is, actor) => sum + (is ? 0 : firings(actor)), 0);
  for (const edge of edges) {
    const { from, to, produce, consume } = edge;
    const step = stepOf(edge);
    const [made, taken] = [periodicity[from] * (produce.total / step), periodicity[to] * (consume.total / step)];
    if (Math.max(made, taken) > EXACT) return Number.POSITIVE_INFINITY;
    const endsInOrder = isSerial[from] || isUniform(times[from]);
    if (made % taken !== 0) arcs += 2 * firings(from) + firings(to);
    else arcs += endsInOrder ? Math.min(firings(from), (made / taken) * firings(to)) : firings(from);
  }
  return arcs;
}

/** The same edge with its rates in lowest terms, which keeps all products small. */
function reduced(edge: Edge): Edge {
  const step = stepOf(edge);
  if (step === 1) return edge;
  const [produce, consume] = [edge.produce, edge.consume].map(({ phases }) =>
    ratesOf(phases.map((rate) => rate / step)),
  );
  return { ...edge, produce, consume, tokens: Math.floor(edge.tokens / step) };
}

/** The index of the last of some rising values that is at most `value`, or -1. */
function lastUpTo(values: Float64Array, value: number): number {
  let low = -1;
  for (let high = values.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * An arc says that its target starts no sooner than its source's time after its source, less a period for each iteration
 * that it spans. Spans are whole multiples of one `iteration`th of an iteration, and may be below 0.
 */
export class Expansion {
  readonly iteration: bigint;
  nodes = 0;
  /** Whether `times` and `spans` hold bigints, since their sums would not be exact in doubles. */
  readonly isBig: boolean;
  /** By node: its time, and the first of the arcs into it. */
  readonly times: Float64Array | number[];
  readonly firstArcs: Int32Array;
  /** By arc. */
  readonly sources: Int32Array;
  readonly edges: Int32Array;
  readonly spans: Float64Array | number[];

  /** The node of each actor's first firing. */
  private readonly firsts: number[] = [];
  private readonly isSerial: boolean[];

  constructor(
    private readonly graph: TimedGraph,
    private readonly periodicity: readonly number[],
  ) {
    const { cycles, times, edges } = graph;
    const blocks = cycles.map((count, actor) => BigInt(count / periodicity[actor]));
    this.iteration = blocks.reduce(lcm);
    this.isSerial = serialActorsOf(graph);
    for (const actor of cycles.keys()) this.firsts.push(this.addNodes(this.firingsOf(actor)));
    const blockSpans = blocks.map((count) => this.iteration / count);
    const bundles = [
      ...edges.map((edge, index) => this.bundleOf(reduced(edge), index, blockSpans[edge.from])),
      ...blockSpans.flatMap((span, actor) => (this.isSerial[actor] ? [] : this.orderOf(actor, span))),
    ];

    // The arcs are made twice, to count and to store them, so that no list of them has to grow.
    const cursors = new Int32Array(this.nodes + 1);
    let allSpans = Number(this.iteration);
    for (const { unit, emit } of bundles) {
      let counts = 0;
      emit((_, target, count) => {
        cursors[target + 1]++;
        counts += Math.abs(count);
      });
      if (counts > 0) allSpans += counts * Number(unit);
    }
    for (let node = 0; node < this.nodes; node++) cursors[node + 1] += cursors[node];
    const arcs = cursors[this.nodes];
    const allTimes = times.reduce(
      (sum, own, actor) => sum + periodicity[actor] * Number(own.reduce((a, b) => a + b)),
      0,
    );
    this.isBig = Math.max(allSpans, allTimes) > EXACT;
    this.firstArcs = cursors.slice();
    this.sources = new Int32Array(arcs);
    this.edges = new Int32Array(arcs);
    this.spans = this.zeros(arcs);
    this.times = this.zeros(this.nodes);
    for (const bundle of bundles) this.store(bundle, cursors);
    for (const [actor, own] of times.entries()) {
      const [converted, first, firings] = [
        own.map((time) => this.convert(time)),
        this.firsts[actor],
        this.firingsOf(actor),
      ];
      for (let firing = 0; firing < firings; firing++) this.times[first + firing] = converted[firing % own.length];
    }
  }

  /** Bigints pass for numbers here, so that one piece of code serves both. */
  convert(value: bigint): number {
    return this.isBig ? (value as unknown as number) : Number(value);
  }

  zeros(length: number): Float64Array | number[] {
    return this.isBig ? new Array(length).fill(0n) : new Float64Array(length);
  }

  /** Returns the first. */
  private addNodes(count: number): number {
    this.nodes += count;
    return this.nodes - count;
  }

  private firingsOf(actor: number): number {
    return this.periodicity[actor] * this.graph.times[actor].length;
  }

  private store({ edge, unit, emit }: Bundle, cursors: Int32Array): void {
    const { sources, edges, spans, isBig } = this;
    const size = Number(unit);
    emit((source, target, count) => {
      const arc = cursors[target]++;
      sources[arc] = source;
      edges[arc] = edge;
      spans[arc] = isBig ? this.convert(BigInt(count) * unit) : count * size;
    });
  }

  private orderOf(actor: number, blockSpan: bigint): Bundle {
    const [first, firings] = [this.firsts[actor], this.firingsOf(actor)];
    const emit = (sink: Sink): void => {
      for (let firing = 1; firing < firings; firing++) sink(first + firing - 1, first + firing, 0);
      if (firings > 1) sink(first + firings - 1, first, 1);
    };
    return { edge: IN_ORDER, unit: blockSpan, emit };
  }

  private bundleOf(edge: Edge, index: number, blockSpan: bigint): Bundle {
    const { from, to, produce, consume } = edge;
    const [made, taken] = [this.periodicity[from] * produce.total, this.periodicity[to] * consume.total];
    const common = gcd(made, taken);
    const emit = common === taken ? this.directArcs(edge, taken) : this.arcsByResidue(edge, common);
    return { edge: index, unit: blockSpan / BigInt(made / common), emit };
  }

  /**
   * For a producer whose block feeds whole blocks of the consumer, each of `taken` tokens. A firing leads to the one that takes
   * its first token, and those after that follow by their order.
   */
  private directArcs({ from, to, produce, consume, tokens }: Edge, taken: number): Bundle["emit"] {
    const [source, target, firings] = [this.firsts[from], this.firsts[to], this.firingsOf(from)];
    const takers = this.firingsOf(to);
    const endsInOrder = this.isSerial[from] || isUniform(this.graph.times[from]);
    const { phases } = produce;
    return (sink) => {
      let later = -1;
      for (let firing = firings - 1; firing >= 0; firing--) {
        if (phases[firing % phases.length] === 0) continue;
        const token = tokens + tokensOf(produce, firing);
        const block = Math.floor(token / taken);
        const taker = firingsWithin(consume, token - block * taken);
        if (endsInOrder && block * takers + taker === later) continue;
        later = block * takers + taker;
        sink(source + firing, target + taker, block);
      }
    };
  }

  /**
   * Where the two blocks drift against each other, any token of one meets every token of the other that is equal to it modulo
   * `common`. An arc for each such pair of firings would make the square of their number. So each residue at which a
   * producer's firing begins gets a node, for the time at which all tokens up to it are there.
   */
  private arcsByResidue({ from, to, produce, consume, tokens }: Edge, common: number): Bundle["emit"] {
    const [source, target] = [this.firsts[from], this.firsts[to]];
    const [makers, takers] = [this.firingsOf(from), this.firingsOf(to)];
    const all = new Float64Array(makers);
    let count = 0;
    for (let firing = 0; firing < makers; firing++)
      if (produce.phases[firing % produce.phases.length] > 0)
        all[count++] = (tokens + tokensOf(produce, firing)) % common;
    const residues = all
      .subarray(0, count)
      .sort()
      .filter((residue, at) => at === 0 || residue !== all[at - 1]);
    const [first, last] = [this.addNodes(residues.length), residues.length - 1];
    return (sink) => {
      for (let at = 0; at < last; at++) sink(first + at, first + at + 1, 0);
      if (last > 0) sink(first + last, first, 1);
      for (let firing = 0; firing < makers; firing++) {
        if (produce.phases[firing % produce.phases.length] === 0) continue;
        const token = tokens + tokensOf(produce, firing);
        sink(source + firing, first + lastUpTo(residues, token % common), Math.floor(token / common));
      }
      for (let firing = 0; firing < takers; firing++) {
        if (consume.phases[firing % consume.phases.length] === 0) continue;
        const token = tokensOf(consume, firing + 1) - 1;
        const [at, rounds] = [lastUpTo(residues, token % common), Math.floor(token / common)];
        sink(first + (at < 0 ? last : at), target + firing, at < 0 ? 1 - rounds : 0 - rounds);
      }
    };
  }
}
