import type { ClockBoard } from "@tandemsim/backplane";
import { type Processor, RETRY, type SharedUse } from "@tandemsim/cpu";
import type { Arbiter } from "@tandemsim/devices";
import { HUB } from "../model/setup.ts";
import { momentOf, Phase } from "../model/timebase.ts";
import type { Access, Exchange, Reply } from "./exchange.ts";
import { digestDeviceAccess, RepeatedRead } from "./repeated-read.ts";

export const enum Stage {
  Idle,
  /** The core stands at an instruction that needs the bus, and has yet to say so. */
  Requesting,
  Arbitrating,
  /** It has the bus. */
  Running,
  /** One of its accesses is with the shared devices. */
  Posted,
}

const STAGE_NAMES = ["idle", "requesting", "arbitrating", "running", "posted"] as const;

export interface PortState {
  readonly digest: readonly number[];
  readonly stage: (typeof STAGE_NAMES)[number];
  readonly replies: readonly Reply[];
  readonly posted?: Access;
}

/**
 * A core's way onto the shared bus, for an instruction that cannot take the fast path. Each stage is a sync point.
 * An access to a shared device is answered by another component, so the instruction is run again with each answer.
 */
export class BusPort {
  /** A running hash of the times, addresses and values of the core's accesses to shared devices. */
  readonly digest = new Uint32Array(2);

  readonly repeated: RepeatedRead;

  protected stage: Stage = Stage.Idle;
  protected replies: Reply[] = [];
  protected replayed = 0;
  protected posted: Access | undefined;

  constructor(
    protected readonly index: number,
    private readonly master: number,
    private readonly cycle: number,
    private readonly arbiter: Arbiter | undefined,
    private readonly exchange: Exchange,
    protected readonly board: ClockBoard,
  ) {
    this.repeated = new RepeatedRead(this.digest, cycle);
  }

  get isActive(): boolean {
    return this.stage !== Stage.Idle;
  }

  /** Whether it is a `RoutedPort`, which is loaded only for a platform that has one. */
  get isRouted(): boolean {
    return false;
  }

  /** Whether an access of the core's present instruction has gone out at an earlier time. On our own bus none does. */
  get isInInstruction(): boolean {
    return false;
  }

  get isWaitingForBus(): boolean {
    return this.stage === Stage.Arbitrating;
  }

  get nextSharedEvent(): number {
    return this.exchange.nextEvent;
  }

  /** The phase in which the next stage comes. */
  get phase(): Phase {
    return this.stage === Stage.Requesting ? Phase.Sample : Phase.Act;
  }

  /** At the core's turn: whether it can use shared RAM up to its horizon without asking, as nobody else wants to. */
  isClear(tick: number): boolean {
    return this.arbiter?.isIdle(tick) ?? true;
  }

  /** Accounts for what the core has done on that fast path. */
  recordFastPath(use: SharedUse): void {
    this.arbiter?.record(this.master, use.transactions, use.cycles * this.cycle, use.end * this.cycle);
  }

  begin(): void {
    this.stage = this.arbiter === undefined ? Stage.Running : Stage.Requesting;
    this.replies = [];
    this.repeated.answer = undefined;
  }

  /** Does one stage, at the core's turn. Returns whether the core has the bus, and should run its instruction. */
  arbitrate(core: Processor): boolean {
    const { arbiter, master, cycle } = this;
    if (arbiter === undefined || this.stage >= Stage.Running) return true;
    const tick = core.cycles * cycle;
    const hasAsked = this.stage === Stage.Arbitrating;
    if (hasAsked && arbiter.isGranted(master, tick)) {
      this.stage = Stage.Running;
      return true;
    }
    if (!hasAsked) arbiter.request(master, tick);
    this.stage = Stage.Arbitrating;
    // If the holder has yet to say for how long, look again in the next cycle.
    core.stall(Math.max(Math.ceil((arbiter.freeAt - tick) / cycle), hasAsked ? 1 : 0));
    return false;
  }

  /** Before each attempt at the instruction. Returns whether a shared device has just answered. */
  prepareAttempt(tick: number): boolean {
    this.replayed = 0;
    if (this.stage !== Stage.Posted) return false;
    const { reply } = this.exchange;
    digestDeviceAccess(this.digest, tick, this.posted as Access, reply.value);
    this.replies.push(reply);
    this.stage = Stage.Running;
    return true;
  }

  /** The core's bus callback for a shared device. */
  access(core: Processor, access: Access): number | undefined | typeof RETRY {
    const reply = this.replies[this.replayed++];
    if (reply !== undefined) {
      core.addWaitStates(Math.ceil(reply.ticks / this.cycle));
      return reply.value;
    }
    const tick = core.cycles * this.cycle;
    this.posted = access;
    this.stage = Stage.Posted;
    this.exchange.post(this.index, tick, access);
    this.board.wake(HUB, momentOf(tick, Phase.Act));
    return RETRY;
  }

  /** For a core's own device, which an instruction that is run again must not access twice. */
  accessOnce(access: () => Reply): Reply {
    this.replies[this.replayed] ??= { ...access(), isOwn: true };
    return this.replies[this.replayed++];
  }

  /** The instruction at `pc`, which got the bus at this tick, is done. Returns for how many ticks it has held the bus. */
  end(core: Processor, tick: number, pc: number | undefined): number {
    this.stage = Stage.Idle;
    const forDevices = this.replies.reduce(
      (sum, { ticks, isOwn }) => sum + (isOwn ? 0 : Math.ceil(ticks / this.cycle)),
      0,
    );
    const forRam = core.takeSharedUse();
    const held = Math.max((forRam?.cycles ?? 0) + forDevices, 1) * this.cycle;
    const [reply] = this.replies;
    if (
      pc !== undefined &&
      forRam === undefined &&
      this.replies.length === 1 &&
      !reply.isOwn &&
      reply.value !== undefined
    ) {
      const until = Math.ceil(this.exchange.stableUntil / this.cycle);
      this.repeated.answer = { pc, access: this.posted as Access, value: reply.value, waitStates: forDevices, until };
    }
    this.arbiter?.release(tick + held);
    return held;
  }

  noteCoreDone(isDone = true): void {
    this.exchange.noteCoreDone(isDone);
  }

  save(): PortState {
    const { digest, stage, replies, posted } = this;
    return { digest: [...digest], stage: STAGE_NAMES[stage], replies: [...replies], posted };
  }

  restore({ digest, stage, replies, posted }: PortState): void {
    this.digest.set(digest);
    this.stage = STAGE_NAMES.indexOf(stage);
    this.replies = [...replies];
    this.posted = posted;
  }
}
