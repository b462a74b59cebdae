import { type ClockBoard, horizonBefore } from "@tandemsim/backplane";
import { MainMemory } from "@tandemsim/cpu";
import { clockOf, type RunSetup } from "./setup.ts";

/**
 * Lets a component at its turn call back cores that have run ahead in main memory. Each is woken just before that turn, goes
 * back to it, and commits. The caller returns `blocked`, and has its turn again when they are done.
 */
export class Recalls {
  private readonly memory: MainMemory;
  /** For each core, the first moment at which it must have done nothing, or 0. */
  private readonly moments: Float64Array;

  constructor(
    private readonly run: RunSetup,
    private readonly board: ClockBoard,
    /** The index on the backplane of the component that uses it. */
    private readonly clock: number,
  ) {
    const { placement, recalls } = run.main as NonNullable<RunSetup["main"]>;
    this.memory = new MainMemory(placement);
    this.moments = new Float64Array(recalls);
  }

  recall(cores: readonly number[], moment: number): void {
    for (const core of cores) this.moments[core] = horizonBefore(clockOf(core, this.run), moment, this.clock);
    // A core that has been woken has the turn, and may act at once. So the first in the order is woken first.
    for (const core of [...new Set(cores)].sort((a, b) => a - b)) this.board.wake(clockOf(core, this.run), moment - 1);
  }

  /** For a master that takes no rights. Returns true if it may use the memory now, and otherwise recalls all cores. */
  isQuietAt(moment: number): boolean {
    const { memory } = this;
    const { isQuiet } = memory;
    if (isQuiet) memory.suspectReservations();
    else this.recall(memory.openCores(), moment);
    return isQuiet;
  }

  /** The moment to which a core has been recalled, or infinity. */
  take(core: number): number {
    const moment = this.moments[core];
    if (moment === 0) return Number.POSITIVE_INFINITY;
    this.moments[core] = 0;
    return moment;
  }
}
