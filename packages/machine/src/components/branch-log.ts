import type { ObservableCore, ObservedInstruction, Observer, Processor } from "@tandemsim/cpu";

/** How many of a core's last cycles are searched for branches. They are interpreted. */
export const BRANCH_WINDOW_CYCLES = 4096;

/** Notes each instruction that a core runs from a cycle on. Before that it costs nothing. */
export class BranchLog {
  /** The core's count of instructions at that cycle. */
  private first: number | undefined;
  /** By that count, so that whatever is run again after a rollback takes the place of what was undone. */
  private readonly addresses: number[] = [];
  private readonly lengths: number[] = [];
  private readonly observe: ObservableCore["observe"];
  /** What someone else, such as a trace, has last asked to observe. */
  private other: Parameters<ObservableCore["observe"]> = [undefined];

  /** A core has room for one observer, so the log stands between it and any other. */
  constructor(
    private readonly core: Processor & ObservableCore,
    private readonly fromCycle: number,
  ) {
    this.observe = core.observe.bind(core);
    core.observe = (observer, addresses, watched) => {
      this.other = [observer, addresses && [...addresses], watched];
      this.attach();
    };
  }

  get isOpen(): boolean {
    return this.first !== undefined;
  }

  /** The cycle at which the core must stop for `openIfDue`. */
  get due(): number {
    return this.isOpen ? Number.POSITIVE_INFINITY : this.fromCycle;
  }

  openIfDue(): void {
    if (this.core.cycles < this.due) return;
    this.first = this.core.instructions;
    this.attach();
  }

  /** Each change in the flow of control on the way to `pc`. An instruction that has faulted there may have been counted. */
  branchesTo(pc: number, hasFaulted: boolean): { from: number; to: number }[] {
    const path = this.addresses.slice(0, this.core.instructions - (this.first ?? 0));
    if (!hasFaulted || path.at(-1) !== pc) path.push(pc);
    return path
      .slice(0, -1)
      .flatMap((from, index) => (path[index + 1] === from + this.lengths[index] ? [] : { from, to: path[index + 1] }));
  }

  private attach(): void {
    const { core, first, addresses, lengths, other } = this;
    const [observer, wanted, watched = []] = other;
    if (first === undefined) {
      this.observe(...other);
      return;
    }
    const stops = wanted && new Set(wanted);
    const isWanted = ({ address, dataAddress, dataLength }: ObservedInstruction): boolean =>
      stops === undefined ||
      stops.has(address) ||
      (dataLength > 0 &&
        watched.some(({ base, size }) => dataAddress < base + size && base < dataAddress + dataLength));
    const both: Observer = (instruction) => {
      addresses[core.instructions - first] = instruction.address;
      lengths[core.instructions - first] = instruction.length;
      return observer !== undefined && isWanted(instruction) && observer(instruction);
    };
    this.observe(both, undefined, watched);
  }
}
