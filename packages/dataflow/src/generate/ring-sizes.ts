import { slackOf } from "../graph/graph.ts";
import type { Plan } from "../system/plan.ts";
import { distancesFrom, type Slack } from "../system/slack.ts";
import { ringSize } from "./c-text.ts";

/** How many stamps of an actor's firings a reader must keep. The tokens on an edge are bounded by those on a cycle through it. */
export class RingSizes {
  private readonly slacks: readonly Slack[];
  private readonly distances = new Map<number, Float64Array>();

  constructor(private readonly plan: Plan) {
    const firings = plan.actors.map(({ repetition }) => repetition);
    this.slacks = plan.edges.map((edge) => ({ tail: edge.from, head: edge.to, iterations: slackOf(edge, firings) }));
  }

  /** For all of some readers. */
  of(actor: number, isReader: (reader: number) => boolean): number {
    const { repetition } = this.plan.actors[actor];
    const iterations = this.slacks
      .filter(({ tail, head }) => tail === actor && isReader(head))
      .reduce((most, { head, iterations }) => Math.max(most, iterations + this.from(head)[actor]), 0);
    // Beside the firings whose tokens wait, there is the one that a reader has last taken from.
    return ringSize(Math.round(iterations * repetition) + 2);
  }

  private from(actor: number): Float64Array {
    const distances = this.distances.get(actor) ?? distancesFrom(actor, this.plan.actors.length, this.slacks);
    this.distances.set(actor, distances);
    return distances;
  }
}
