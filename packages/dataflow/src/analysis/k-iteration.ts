// The exact period of a strongly connected graph, by K-Iter of Bodin, Munier-Kordon and de Dinechin. The best K-periodic schedule
// bounds the period from above. If the blocks on its slowest cycle hold whole iterations of that cycle alone, the cycle is just
// as slow in any schedule, and the bound is the period. Otherwise those blocks are lengthened.
import { isSerialising } from "../graph/graph.ts";
import { gcd } from "../graph/rates.ts";
import { type Cycle, CycleRatio } from "./cycle-ratio.ts";
import { arcsOf, Expansion } from "./expansion.ts";
import { isBelow, type Rational, ZERO } from "./rational.ts";
import type { TimedGraph } from "./timed-graph.ts";

/** An expansion of this many takes about 1 GiB. */
const MAX_ARCS = 30_000_000;
/** With no more than this many, the whole iteration is expanded at once. */
const FEW_ARCS = 3000;
/** In passes over its arcs: what making an expansion costs, and what solving it usually does. */
const PASSES = { making: 1, solving: 10 };
/** How much longer a step takes in bigints. */
const BIG_STEP = 12;
/** Growth by this factor in one round is a leap. */
const LEAP = 4;

interface Lengthening {
  readonly blocks: readonly [actor: number, cycles: number][];
  /** In firings. */
  readonly growth: number;
}

/** Steps that several analyses share. One is a look at a dependency between two firings. */
export interface Work {
  steps: number;
  readonly limit: number;
}

/** Thrown at the limit of work or of size. */
export class OutOfWork extends Error {}

export class KIteration {
  /** The slowest cycle that is certain. It has no edges while none is slower than the least period that was asked about. */
  known: { edges: readonly number[]; period: Rational };
  /** The period of the best schedule so far. */
  upper: Rational | undefined;
  private periodicity: readonly number[];
  private readonly wholeArcs: number;
  private readonly firstStep: number;

  constructor(
    private readonly graph: TimedGraph,
    least: Rational,
    private readonly work: Work,
  ) {
    this.known = { edges: [], period: least };
    this.wholeArcs = arcsOf(graph, graph.cycles);
    this.firstStep = work.steps;
    this.periodicity = this.wholeArcs <= FEW_ARCS ? graph.cycles : graph.cycles.map(() => 1);
  }

  /** Gives a cycle with no period if the graph deadlocks. Throws `OutOfWork`. */
  solve(): Cycle {
    const { graph } = this;
    if (this.periodicity === graph.cycles) return this.iterate(graph);
    for (const [index, edge] of graph.edges.entries()) {
      if (!isSerialising(edge)) continue;
      const time = graph.times[edge.from].reduce((a, b) => a + b) * BigInt(graph.cycles[edge.from]);
      this.raise({ edges: [index], period: { numerator: time, denominator: 1n } });
    }
    if (graph.times.some((own) => own.includes(0n))) {
      // A cycle that takes no time would deadlock unseen, since it beats no period.
      const found = this.iterate({ ...graph, times: graph.times.map((own) => own.map(() => 1n)) });
      if (found.period === undefined) return found;
    }
    return this.iterate(graph);
  }

  /** With other times than the graph's own, it stops at the first schedule. */
  private iterate(timed: TimedGraph): Cycle {
    const isOwn = timed === this.graph;
    for (;;) {
      const { slowest, others } = this.search(timed, isOwn ? this.known.period : ZERO);
      if (slowest === undefined) return this.known;
      if (this.isExact(slowest) || (!isOwn && slowest.period !== undefined)) return slowest;
      const inexact = [slowest];
      for (const cycle of others) {
        if (!this.isExact(cycle)) inexact.push(cycle);
        else if (cycle.period === undefined) return cycle;
        else if (isOwn) this.raise({ edges: cycle.edges, period: cycle.period });
      }
      this.upper = slowest.period ?? this.upper;
      if (this.upper !== undefined && !isBelow(this.known.period, this.upper)) return this.known;
      this.lengthen(inexact);
    }
  }

  private raise(cycle: KIteration["known"]): void {
    if (isBelow(this.known.period, cycle.period)) this.known = cycle;
  }

  private search(timed: TimedGraph, least: Rational): CycleRatio {
    const arcs = arcsOf(timed, this.periodicity);
    if (arcs > MAX_ARCS) throw new OutOfWork();
    this.charge(PASSES.making * arcs);
    const expansion = new Expansion(timed, this.periodicity);
    const search = new CycleRatio(expansion, least);
    do this.charge(expansion.sources.length * (expansion.isBig ? BIG_STEP : 1));
    while (search.improve());
    return search;
  }

  private charge(steps: number): void {
    this.work.steps += steps;
    if (this.work.steps > this.work.limit) throw new OutOfWork();
  }

  private actorsOf({ edges }: Cycle): number[] {
    return [...new Set(edges.map((edge) => this.graph.edges[edge].from))];
  }

  /** How many iterations of their own some actors do in one of the graph. */
  private roundsOf(actors: readonly number[]): number {
    return actors.reduce((divisor, actor) => gcd(divisor, this.graph.cycles[actor]), 0);
  }

  private isExact(cycle: Cycle): boolean {
    const actors = this.actorsOf(cycle);
    return this.lengthened(this.periodicity, actors, this.roundsOf(actors)).growth === 0;
  }

  /** The least blocks for some actors that hold their present ones, and end with each `rounds`th of an iteration if they can. */
  private lengthened(periodicity: readonly number[], actors: readonly number[], rounds: number): Lengthening {
    const { cycles, times } = this.graph;
    let growth = 0;
    const blocks = actors.map((actor): [number, number] => {
      const wanted = cycles[actor] / gcd(cycles[actor], rounds);
      const block = periodicity[actor] * (wanted / gcd(wanted, periodicity[actor]));
      growth += (block - periodicity[actor]) * times[actor].length;
      return [actor, block];
    });
    return { blocks, growth };
  }

  /**
   * What makes a cycle exact, unless that is a leap. A better schedule then often shows that the cycle does not matter, so its
   * fastest actors are first brought into step with the next slower.
   */
  private stepFor(cycle: Cycle, size: number): Lengthening {
    const actors = this.actorsOf(cycle);
    const exact = this.lengthened(this.periodicity, actors, this.roundsOf(actors));
    if (exact.growth <= LEAP * size) return exact;
    const counts = [...new Set(actors.map((actor) => this.graph.cycles[actor]))];
    const steps = counts.map((rounds) => this.lengthened(this.periodicity, actors, rounds));
    const modest = steps
      .filter(({ growth }) => growth >= size / LEAP && growth <= exact.growth / LEAP)
      .sort((a, b) => a.growth - b.growth);
    return modest.findLast(({ growth }) => growth <= LEAP * size) ?? modest[0] ?? exact;
  }

  /**
   * Lengthens the blocks on the first cycle. The others may never matter, but a round for each would take long, so they follow
   * while that at most doubles the size. Once the rounds have cost about as much as the whole iteration would, that is expanded.
   */
  private lengthen([first, ...others]: readonly Cycle[]): void {
    const { graph, wholeArcs } = this;
    const periodicity = [...this.periodicity];
    const size = periodicity.reduce((sum, cycles, actor) => sum + cycles * graph.times[actor].length, FEW_ARCS);
    const step = this.stepFor(first, size);
    for (const [actor, block] of step.blocks) periodicity[actor] = block;
    let room = size + step.growth;
    for (const cycle of others) {
      if (cycle.period !== undefined && !isBelow(this.known.period, cycle.period)) continue;
      const actors = this.actorsOf(cycle);
      const { blocks, growth } = this.lengthened(periodicity, actors, this.roundsOf(actors));
      if (growth > room) continue;
      room -= growth;
      for (const [actor, block] of blocks) periodicity[actor] = block;
    }
    const passes = PASSES.making + PASSES.solving;
    const spent = this.work.steps - this.firstStep + 2 * passes * arcsOf(graph, periodicity);
    const isAffordable = wholeArcs <= MAX_ARCS && this.work.steps + passes * wholeArcs <= this.work.limit;
    this.periodicity = isAffordable && spent >= passes * wholeArcs ? graph.cycles : periodicity;
  }
}
