import { firingsWithin, tokensOf } from "../graph/rates.ts";
import type { PlannedEdge } from "../system/plan.ts";

/** For the consumer's first firing: the producer's firing that makes its last token, or -1, and the tokens left over from that. */
export function firstNeedOf({ produce, consume, tokens }: PlannedEdge): { needed: number; spare: number } {
  const lacking = consume.phases[0] - tokens;
  const makers = lacking > 0 ? firingsWithin(produce, lacking - 1) + 1 : 0;
  return { needed: makers - 1, spare: tokensOf(produce, makers) - lacking };
}

/** The consumer's end of an edge, which follows the producer's firings. */
export class Input {
  /** The producer's firing that makes the last token of the consumer's next firing, and the tokens left over from that. */
  needed = 0;
  private spare = 0;
  readonly delay: number;
  private readonly produce: readonly number[];
  private readonly consume: readonly number[];
  /** The phase of the firing after `needed`. */
  private phase = 0;

  constructor(edge: PlannedEdge) {
    ({ needed: this.needed, spare: this.spare } = firstNeedOf(edge));
    this.delay = edge.delay;
    this.produce = edge.produce.phases;
    this.consume = edge.consume.phases;
    this.phase = (this.needed + 1) % this.produce.length;
  }

  /** Moves on to the consumer's next firing, which has this phase. */
  advance(phase: number): void {
    const { produce } = this;
    let spare = this.spare - this.consume[phase];
    for (; spare < 0; this.needed++) {
      spare += produce[this.phase];
      if (++this.phase === produce.length) this.phase = 0;
    }
    this.spare = spare;
  }
}
