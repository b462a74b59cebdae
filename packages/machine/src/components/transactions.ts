import type { MainMemoryCore, Processor, RollbackCore } from "@tandemsim/cpu";
import type { Attachments } from "../fabric/attachments.ts";
import { Speculation } from "./speculation.ts";

/** In cycles. A longer transaction takes its rights less often, but loses more in a rollback and meets more false conflicts. */
const LONGEST_WINDOW = 1 << 19;
/** A core commits at its first turn after a window. Until that comes it may run on, so that its thread need not wait. */
const WINDOWS_AHEAD = 8;

/** The speculation of a core in main memory. Its stragglers are other cores' accesses, as well as interrupts. */
export class Transactions extends Speculation {
  constructor(
    protected override readonly core: Processor & RollbackCore & MainMemoryCore,
    attachments: Attachments | undefined,
    private readonly name: string,
    private readonly checksRollback: boolean,
  ) {
    super(core, attachments, LONGEST_WINDOW, WINDOWS_AHEAD);
  }

  /** After a rollback it runs to `due` at once, while it still has its rights, and stays active. */
  override survives(due: number): boolean {
    const { core, state } = this;
    const standsBefore = due === core.cycles && !core.hasBegunCycle && this.fault === undefined;
    if (standsBefore && due < state.limit) state.limit = due;
    state.start = core.checkpointCycle;
    const { window } = state;
    const { hasPolled } = core;
    if (super.survives(due)) return true;
    // The rollback of a core that has been waiting is its normal way out, and loses nothing.
    if (hasPolled) state.window = window;
    state.isActive = true;
    state.limit = due;
    this.run(Number.POSITIVE_INFINITY);
    if (core.cycles < due) throw this.divergence();
    return false;
  }

  /** The cycle at which it had best pause, to see whether it can commit. */
  get nextPause(): number {
    const { core, state } = this;
    const end = core.checkpointCycle + state.window;
    return end > core.cycles ? end : core.cycles + (state.window >> 1);
  }

  get isRipe(): boolean {
    return this.core.cycles >= this.core.checkpointCycle + this.state.window;
  }

  override commit(keepsReads = false): void {
    this.core.commit(keepsReads);
    super.commit();
  }

  /** In the checking mode, runs the transaction so far again. Throws if that gives anything else. */
  check(): void {
    if (this.checksRollback && this.fault === undefined && !this.core.replay()) throw this.divergence();
  }

  protected override checkpoint(): boolean {
    return this.core.begin();
  }

  private divergence(): Error {
    return new Error(
      `${this.name}: a transaction went another way when it was run again, near cycle ${this.core.cycles}; run with --sync lockstep`,
    );
  }
}
