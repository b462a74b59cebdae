import type { Progress } from "@tandemsim/backplane";
import type { MainMemoryCore } from "@tandemsim/cpu";
import type { Recalls } from "../model/recalls.ts";
import { momentOf, Phase } from "../model/timebase.ts";
import { type ComponentParts, CoreComponent } from "./core-component.ts";
import type { Speculation } from "./speculation.ts";
import type { Transactions } from "./transactions.ts";

export interface MemberParts extends ComponentParts {
  readonly core: ComponentParts["core"] & MainMemoryCore;
  readonly index: number;
  readonly recalls: Recalls;
  /** Without this, every instruction waits for its turn. */
  readonly speculation: Transactions | undefined;
}

const NEVER = Number.POSITIVE_INFINITY;

/**
 * A core that runs in main memory, where each instruction is a sync point, since another core may have written it. It gets
 * past them in transactions, which it begins and commits at its turn. What a transaction cannot do, it does between two.
 */
export class MainMemoryComponent extends CoreComponent {
  /** Whether it has had the turn for an instruction in the present call, so that nobody else can have it. */
  private hasActed = false;

  constructor(private readonly member: MemberParts) {
    super(member);
    member.recalls.take(member.index);
  }

  override advance(horizon: number, pauseAt: number, isWoken = false): Progress {
    this.hasActed = false;
    const progress = super.advance(horizon, pauseAt, isWoken);
    const { core, recalls, speculation } = this.member;
    // Only a core in a transaction can be recalled, so no other may keep rights.
    if (speculation?.state.isActive === false) core.commit();
    if (progress === "blocked" && core.blockedOn === "rivals") recalls.recall(core.takeRivals(), this.time);
    return progress;
  }

  /** It joins while it stands at an ordered word. Otherwise the convoy must keep behind its `time`. */
  override get convoyLimit(): number {
    const { core, speculation, io } = this.member;
    const state = speculation?.state;
    const isReady = state?.isActive && state.isHalted && core.isAtTurn && io.stoppedAt === NEVER;
    return isReady && core.cycles < state.limit ? Math.min(state.limit, core.cycles + state.window) : -1;
  }

  override noteConvoy(isAtTurn: boolean): void {
    const { state } = this.member.speculation as Transactions;
    this.wasHeldUp = state.isHalted = isAtTurn;
    this.time = isAtTurn && this.core.cycles < state.limit ? this.moment : this.reach();
  }

  /** Its instructions need the turn anyway, which settles its samples. */
  protected override beginSpeculation(): boolean {
    return false;
  }

  protected override compute(tick: number, pauseAt: number): Progress | undefined {
    const { core, speculation, recalls } = this.member;
    const { cycle, moment } = this;
    const hasTurn = this.hasTurn && moment < this.horizon;
    const bound = Math.min(Math.ceil(Math.min(this.dueTick, this.domain?.nextEvent ?? NEVER) / cycle), this.nextHalt);
    if (speculation !== undefined && !speculation.state.mustStep && bound > core.cycles && (hasTurn || this.hasActed)) {
      if (speculation.begin(bound, Math.ceil((this.port?.nextSharedEvent ?? NEVER) / cycle))) return undefined;
      const rivals = core.takeRivals();
      if (hasTurn) recalls.recall(rivals, moment);
      return this.holdAt(moment);
    }
    if (!hasTurn) return this.holdAt(moment);
    const { instructions } = core;
    const until = speculation === undefined ? this.firstCycleFrom(this.horizon) : core.cycles + 1;
    const progress = super.compute(tick, pauseAt, until);
    this.hasActed = core.instructions !== instructions;
    if (speculation !== undefined && (this.hasActed || this.port?.isActive)) speculation.state.mustStep = false;
    return progress;
  }

  protected override speculate(_: Speculation, pauseAt: number): Progress | undefined {
    const { core, recalls, index } = this.member;
    const transactions = this.member.speculation as Transactions;
    const { state } = transactions;
    const recalledTo = this.hasTurn ? recalls.take(index) : NEVER;
    transactions.survives(Math.min(Math.ceil(this.dueTick / this.cycle), this.firstCycleFrom(recalledTo)));
    if (recalledTo !== NEVER) {
      transactions.commit();
      return undefined;
    }
    if (state.isHalted) {
      const resumes = core.isAtTurn && core.cycles < state.limit;
      this.time = resumes ? this.moment : this.reach();
      if (!this.hasTurn || this.time >= this.horizon) return "blocked";
      transactions.check();
      if (!resumes || !core.isAtTurn) {
        transactions.commit(!state.mustStep);
        return undefined;
      }
    }
    if (!state.isHalted && transactions.isRipe && this.hasTurn && this.reach() < this.horizon) {
      this.time = this.reach();
      transactions.check();
      transactions.commit(true);
      return undefined;
    }
    // Only a wake-up puts the pause behind it, and then it would run in vain until its turn for that comes.
    if (!this.hasTurn && pauseAt < this.reach()) return this.holdAt(this.reach());
    const turnEnd = this.hasTurn ? this.firstCycleFrom(this.horizon) : 0;
    transactions.run(
      Math.max(Math.min(this.firstCycleFrom(pauseAt), transactions.nextPause), core.cycles + 1),
      turnEnd,
    );
    if (state.isHalted || !transactions.isRipe) return undefined;
    this.time = this.reach();
    return "paused";
  }

  protected override reach(): number {
    return momentOf(Math.min(this.core.cycles * this.cycle, this.dueTick), Phase.Sample);
  }

  /** The tick from which a transaction may start no instruction. Those in the tick of a fence run between transactions. */
  private get dueTick(): number {
    return Math.min(this.sampler?.due ?? NEVER, this.fenceTick - 1);
  }
}
