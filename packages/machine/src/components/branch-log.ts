import type { ObservableCore, Processor } from "@tandemsim/cpu";

/** How many of a core's last cycles are searched for branches. They are interpreted. */
export const BRANCH_WINDOW_CYCLES = 4096;

/** Notes each instruction that a core runs from a cycle on. Before that it costs nothing. */
export class BranchLog {
  /** The core's count of instructions at that cycle. */
  private first: number | undefined;
  /** By that count, so that whatever is run again after a rollback takes the place of what was undone. */
  private readonly addresses: number[] = [];
  private readonly lengths: number[] = [];

  constructor(
    private readonly core: Processor & ObservableCore,
    private readonly fromCycle: number,
  ) {}

  get isOpen(): boolean {
    return this.first !== undefined;
  }

  /** The cycle at which the core must stop for `openIfDue`. */
  get due(): number {
    return this.isOpen ? Number.POSITIVE_INFINITY : this.fromCycle;
  }

  openIfDue(): void {
    const { core, addresses, lengths } = this;
    if (core.cycles < this.due) return;
    const first = core.instructions;
    this.first = first;
    core.observe(({ address, length }) => {
      addresses[core.instructions - first] = address;
      lengths[core.instructions - first] = length;
      return false;
    });
  }

  /** Each change in the flow of control on the way to `pc`. An instruction that has faulted there may have been counted. */
  branchesTo(pc: number, hasFaulted: boolean): { from: number; to: number }[] {
    const path = this.addresses.slice(0, this.core.instructions - (this.first ?? 0));
    if (!hasFaulted || path.at(-1) !== pc) path.push(pc);
    return path
      .slice(0, -1)
      .flatMap((from, index) => (path[index + 1] === from + this.lengths[index] ? [] : { from, to: path[index + 1] }));
  }
}
