import type { ClockBoard } from "@tandemsim/backplane";
import {
  type AddressRange,
  type CoreInstance,
  type Processor,
  RETRY,
  type SharedAccessObserver,
  type StopReason,
} from "@tandemsim/cpu";
import { type ComponentSetup, HUB, type Interconnect, type RunSetup } from "../../model/setup.ts";
import { momentOf, Phase } from "../../model/timebase.ts";
import { BusPort, type PortState, Stage } from "../bus-port.ts";
import { holds } from "../domain.ts";
import { type Access, Exchange } from "../exchange.ts";
import { digestDeviceAccess } from "../repeated-read.ts";
import { type Request, Requests } from "./requests.ts";

/** An instruction's accesses to consecutive bytes of one shared region. */
export interface MemoryTransaction {
  command: Request["command"];
  readonly address: number;
  length: number;
  /** For a swap, what was read and then what was written. A fetch has none. */
  readonly data: Uint8Array[];
}

interface RoutedPortState extends PortState {
  readonly queue?: readonly MemoryTransaction[];
  readonly sentAt?: number;
}

/**
 * A core's way onto a user's interconnect. An access to a device goes there first, and the instruction is run again with the
 * answer. An instruction accesses shared memory at once, which keeps it atomic, and then waits for its transactions.
 */
export class RoutedPort extends BusPort {
  /** Hears of each transaction with shared memory once it has its answer. */
  onMemoryTransaction: ((transaction: MemoryTransaction, start: number, ticks: number) => void) | undefined;
  /** The tick of the request whose answer it has yet to take. */
  sentAt: number | undefined;

  private readonly requests: Requests;
  private readonly regions: readonly AddressRange[];
  /** What the last instruction has yet to wait for. The first is under way if one is. */
  private queue: MemoryTransaction[] = [];
  /** What the present attempt has done in shared memory. */
  private seen: MemoryTransaction[] = [];

  constructor({ index, cycle }: ComponentSetup, run: RunSetup, { exchange }: Interconnect, board: ClockBoard) {
    super(index, index, cycle, undefined, new Exchange(exchange), board);
    this.requests = new Requests(exchange);
    this.regions = run.shared.filter(({ readOnly }) => !readOnly);
  }

  override get isActive(): boolean {
    return this.stage !== Stage.Idle || this.queue.length > 0;
  }

  override get isRouted(): boolean {
    return true;
  }

  override get isInInstruction(): boolean {
    return this.stage !== Stage.Idle && (this.posted !== undefined || this.replies.some(({ isOwn }) => !isOwn));
  }

  /** Whether the core must `send` before it does anything else. */
  get hasRequest(): boolean {
    return this.queue.length > 0 || this.posted !== undefined;
  }

  override isClear(): boolean {
    return false;
  }

  override prepareAttempt(): boolean {
    const isAnswered = this.stage === Stage.Posted;
    this.replayed = 0;
    this.stage = Stage.Running;
    return isAnswered;
  }

  /** Runs the instruction at which the core stands, or as much of it as has its answers. */
  attempt(core: Processor & Partial<CoreInstance>): StopReason {
    const { pc, instructions } = core;
    const fetched = pc === undefined || core.physicalAddressOf === undefined ? pc : core.physicalAddressOf(pc);
    this.seen = [];
    core.observeSharedRam(this.observer);
    const reason = core.step();
    core.observeSharedRam(undefined);
    core.takeSharedUse();
    if (reason === "blocked" || reason === "halted" || reason === "input") return reason;
    this.stage = Stage.Idle;
    this.queue = this.seen;
    // A core shows no observer its fetches. A step that only enters an exception has made none.
    if (fetched !== undefined && core.instructions !== instructions && this.regionAt(fetched) !== undefined)
      this.queue.unshift({ command: "read", address: fetched - (fetched % 4), length: 4, data: [] });
    return reason;
  }

  /** The core has been stalled for the time that an answer took, so that adds no wait states. */
  override access(_core: Processor, access: Access): number | undefined | typeof RETRY {
    const reply = this.replies[this.replayed++];
    if (reply !== undefined) return reply.value;
    this.posted = access;
    return RETRY;
  }

  /** At the core's turn. It must then give that up. */
  send(tick: number): void {
    const { posted } = this;
    const request: Request = posted
      ? {
          command: posted.value === undefined ? "read" : "write",
          address: posted.address,
          length: posted.size,
          value: posted.value ?? 0,
        }
      : this.queue[0];
    this.sentAt = tick;
    this.requests.post(this.index, tick, request);
    this.board.wake(HUB, momentOf(tick, Phase.Act));
  }

  /** At the core's turn: the ticks that its request has taken, or undefined if that has no answer yet. */
  receive(): number | undefined {
    const answer = this.requests.takeAnswer(this.index);
    if (answer === undefined) return undefined;
    const start = this.sentAt as number;
    const ticks = answer.tick - start;
    if (this.posted === undefined) {
      const transaction = this.queue.shift() as MemoryTransaction;
      this.onMemoryTransaction?.(transaction, start, ticks);
    } else {
      digestDeviceAccess(this.digest, answer.tick, this.posted, answer.value);
      this.replies.push({ value: answer.value, ticks });
      this.stage = Stage.Posted;
    }
    this.posted = this.sentAt = undefined;
    return ticks;
  }

  /** At the core's turn: it has ended at this tick. */
  noteEnd(tick: number): void {
    this.requests.noteEnd(tick);
  }

  override save(): RoutedPortState {
    return { ...super.save(), queue: [...this.queue], sentAt: this.sentAt };
  }

  override restore(state: RoutedPortState): void {
    super.restore(state);
    this.queue = [...(state.queue ?? [])];
    this.sentAt = state.sentAt;
  }

  private regionAt(address: number): AddressRange | undefined {
    return this.regions.find((region) => holds(region, address));
  }

  private readonly observer: SharedAccessObserver = (address, isWrite, data) => {
    const command = isWrite ? "write" : "read";
    const last = this.seen.at(-1);
    const follows = last?.command === command && last.address + last.length === address;
    if (last !== undefined && follows && this.regionAt(last.address) === this.regionAt(address)) {
      last.length += data.length;
      last.data.push(data);
    } else if (isWrite && last?.command === "read" && last.address === address && last.length === data.length) {
      last.command = "swap";
      last.data.push(data);
    } else this.seen.push({ command, address, length: data.length, data: [data] });
  };
}
