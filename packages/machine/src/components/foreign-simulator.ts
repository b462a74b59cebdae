import type { Bus, SemihostConsole } from "@tandemsim/cpu";
import type { FrameReader, Link } from "@tandemsim/link";
import { monitored, sharedAsSeenBy } from "../fabric/shared-view.ts";
import type { ForeignSetup, RunSetup } from "../model/setup.ts";
import { LAST_TICK } from "../model/timebase.ts";
import { BusMaster, type Intent } from "./bus-master.ts";
import type { ProcessorFigures } from "./lifecycle.ts";

/** The other side is `include/tandemsim.h`. Each of its messages starts with a time, in the simulator's own cycles. */
const enum Message {
  /** To the simulator: its clock in Hz, and its update period. */
  Start = 64,
  /** To the simulator: the time at which its request was done, `Status`, and what was read. */
  Reply,
  /** To the simulator: the run has ended for it, by its exit or otherwise. */
  End,
  Update,
  Read,
  Write,
  Swap,
  Poll,
  Sleep,
  Print,
  Exit,
}

const enum Status {
  Failed = 1,
  Irq = 2,
  Fiq = 4,
}

const MAX_TRANSACTION_BYTES = 0x10000;
const NO_DATA = new Uint8Array(0);

type Action =
  | { type: Message.Read | Message.Write | Message.Swap; intent: Exclude<Intent, string | undefined> }
  | { type: Message.Poll | Message.Sleep; intent: "private" }
  | { type: Message.Print; intent: "host"; text: Uint8Array }
  | { type: Message.Exit; intent: "host"; code: number };

export interface ForeignLink {
  readonly link: Link;
  /** Resolves once there may be a message. */
  wait(): Promise<void>;
}

/** The wrapper of a simulator that is not ours. It holds the simulator's place on the bus, and acts on its messages. */
export class ForeignSimulator extends BusMaster {
  /** The simulator will ask for nothing before this cycle. */
  private reached = 0;
  private action: Action | undefined;
  private isSleeping = false;
  private isStarved = false;
  private hasEnded = false;
  private readonly link: Link;

  constructor(
    private readonly setup: ForeignSetup,
    run: RunSetup,
    private readonly peer: ForeignLink,
    private readonly write: SemihostConsole["write"],
    bus: Bus | undefined,
  ) {
    super(monitored(sharedAsSeenBy(setup, run), run), bus);
    this.link = peer.link;
  }

  override get asleep(): boolean {
    return this.isSleeping && !this.irq && !this.fiq;
  }

  override get lookahead(): number {
    return 0;
  }

  override boot(): string[] {
    const { clockHz, updatePeriod } = this.setup;
    this.link
      .begin(Message.Start)
      .f64(clockHz)
      .f64(updatePeriod ?? 0)
      .end();
    this.link.flush();
    return [];
  }

  override suspend(): undefined {
    return undefined;
  }

  override figures(): ProcessorFigures {
    return { place: "tsim_sleep" };
  }

  override close(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.link.begin(Message.End).end();
    this.link.flush();
  }

  /** Waits if the run has had to stop for its next message. */
  async awaitNews(): Promise<void> {
    if (this.isStarved) await this.peer.wait();
    this.isStarved = false;
  }

  /** It may wait for its reply for a long time, and its link must not go unread for that long. */
  checkAlive(): void {
    const { action, link } = this;
    if (action === undefined || action.intent === "host" || link.receive() === undefined) return;
    throw link.malformed("it did not wait for a reply");
  }

  protected nextAt(): number {
    while (this.action === undefined) {
      const frame = this.link.receive();
      if (frame === undefined) break;
      this.accept(frame);
    }
    return this.reached;
  }

  protected intent(): Intent {
    this.isStarved = this.action === undefined;
    return this.action?.intent;
  }

  protected complete(isDone: boolean): void {
    const action = this.action as Action;
    this.isSleeping = action.type === Message.Sleep && !this.irq && !this.fiq;
    if (this.isSleeping) return;
    this.action = undefined;
    if (action.type === Message.Print) this.write("stdout", action.text);
    else if (action.type === Message.Exit) {
      this.exitCode = action.code;
      this.close();
    } else {
      const status = (isDone ? 0 : Status.Failed) | (this.irq ? Status.Irq : 0) | (this.fiq ? Status.Fiq : 0);
      const data = action.type === Message.Read || action.type === Message.Swap ? action.intent.data : NO_DATA;
      this.link.begin(Message.Reply).f64(this.cycles).u32(status).bytes(data).end();
      this.link.flush();
    }
  }

  private accept(frame: FrameReader): void {
    const { link } = this;
    const { type } = frame;
    if (type < Message.Update || type > Message.Exit) throw link.malformed(`there is no message of type ${type}`);
    const time = frame.f64();
    if (!Number.isInteger(time) || time < 0 || time > LAST_TICK) throw link.malformed(`${time} is not a time`);
    if (time < this.reached) throw link.malformed(`its time went back from cycle ${this.reached} to ${time}`);
    this.reached = time;
    if (type === Message.Poll || type === Message.Sleep) this.action = { type, intent: "private" };
    else if (type === Message.Print) this.action = { type, intent: "host", text: new Uint8Array(frame.bytes()) };
    else if (type === Message.Exit) this.action = { type, intent: "host", code: frame.u32() | 0 };
    else if (type !== Message.Update) this.action = this.readAccess(type, frame);
  }

  private readAccess(type: Message.Read | Message.Write | Message.Swap, frame: FrameReader): Action {
    const address = frame.u32();
    const written = type === Message.Read ? undefined : frame.bytes();
    const length = written?.length ?? frame.u32();
    if (length < 1 || length > MAX_TRANSACTION_BYTES) {
      throw this.link.malformed(`an access has from 1 to ${MAX_TRANSACTION_BYTES} bytes, not ${length}`);
    }
    const command = type === Message.Read ? "read" : type === Message.Write ? "write" : "swap";
    return { type, intent: { command, address, data: written ? new Uint8Array(written) : new Uint8Array(length) } };
  }
}
