import { firingsWithin, isUniform, tokensOf } from "../graph/rates.ts";
import type { PlannedEdge } from "../system/plan.ts";

/** For the consumer's first firing: the producer's firing that makes its last token, or -1, and the tokens left over from that. */
export function firstNeedOf({ produce, consume, tokens }: PlannedEdge): { needed: number; spare: number } {
  const lacking = consume.phases[0] - tokens;
  const makers = lacking > 0 ? firingsWithin(produce, lacking - 1) + 1 : 0;
  return { needed: makers - 1, spare: tokensOf(produce, makers) - lacking };
}

/** The same number. One that comes from a double would make V8 keep every later value of its field in a box. */
function unboxed(value: number): number {
  return (value | 0) === value ? value | 0 : value;
}

/** The consumer's end of an edge, which follows the producer's firings. */
export class Input {
  /** The producer's firing that makes the last token of the consumer's next firing, and the tokens left over from that. */
  needed: number;
  private spare: number;
  readonly delay: number;
  private readonly hasEqualRates: boolean;
  private readonly produce: Int32Array;
  private readonly consume: Int32Array;
  /** The phase of the firing after `needed`. */
  private phase: number;

  constructor(edge: PlannedEdge) {
    const { needed, spare } = firstNeedOf(edge);
    const { produce, consume } = edge;
    this.needed = needed | 0;
    this.spare = unboxed(spare);
    this.delay = unboxed(edge.delay);
    this.hasEqualRates = isUniform([...produce.phases, ...consume.phases]);
    this.produce = Int32Array.from(produce.phases);
    this.consume = Int32Array.from(consume.phases);
    this.phase = ((needed + 1) % produce.phases.length) | 0;
  }

  /** Moves on to the consumer's next firing, which has this phase. */
  advance(phase: number): void {
    if (this.hasEqualRates && this.needed >= 0) this.needed++;
    else this.take(this.consume[phase]);
  }

  private take(tokens: number): void {
    const { produce } = this;
    let { needed, phase } = this;
    let spare = this.spare - tokens;
    for (; spare < 0; needed++) {
      spare += produce[phase];
      if (++phase === produce.length) phase = 0;
    }
    this.needed = needed;
    this.phase = phase;
    this.spare = spare;
  }
}
