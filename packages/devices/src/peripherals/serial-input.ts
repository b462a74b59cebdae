import type { SimEvent } from "@tandemsim/kernel";
import type { Device, OptionSpec } from "../device/device.ts";
import type { ByteSource } from "../device/host.ts";

export const SERIAL_OPTIONS: Record<"output" | "input", OptionSpec> = {
  output: {
    kind: "output",
    default: "console",
    description: "Where it transmits to: console, none, a file or tcp:[HOST:]PORT.",
  },
  input: {
    kind: "input",
    default: "none",
    description: "What it receives from: stdin, none, a file or tcp:[HOST:]PORT.",
  },
};

export interface Receiver {
  hasRoom(): boolean;
  isEmpty(): boolean;
  /** Whether a byte could raise an interrupt. If not, only an access can notice one. */
  isInterruptDriven(): boolean;
  /** In ticks. */
  characterTime(): number;
  receive(byte: number): void;
}

const NEVER = Number.POSITIVE_INFINITY;
/** In characters' times: how long a guest has to take a byte before more follow. A receive timeout is shorter. */
const TIME_TO_TAKE = 8;
/** The longest that a guest's reply, and a source with nothing to give, put off the next byte: a hundredth of a second. */
const PAUSES_A_SECOND = 100;
/** How many looks by different instructions show that a guest wants a byte. Two by the same instruction do. */
const SCATTERED_LOOKS = 4;
/** A guest that never sleeps is taken to need no time to think once so many bytes in a row have had no late reply. */
const PROMPT_BYTES = 16;
const LOOKS_IN_A_ROW = 3;
const LINE_ENDS = [0x0a, 0x0d];

/**
 * The far end of a serial line, with perfect flow control: it starts a character only when there is room for it.
 *
 * An interactive source is asked for each byte at the moment that it is to arrive, and the host waits for the answer.
 * That moment follows from what the guest does alone, so it is the same in every run. It is as late as the guest can
 * bear, so that a source which waits for a reply has had it.
 */
export class SerialInput {
  private state: "idle" | "asking" | "sending" | "ended" = "idle";
  /** It may be a whole file. Its contents never change, so saved states share it. */
  private bytes: Uint8Array = new Uint8Array(0);
  private sent = 0;
  private askAgainAt = 0;
  /** It decides only which looks a core may skip, and so is not saved. */
  private lookedAt = 0;
  /** What the guest has done, which sets the pace of an interactive source. */
  private pace = {
    /** The tick by which the line can have carried another character. */
    lineFreeAt: 0,
    /** The tick at which the guest last transmitted. */
    transmittedAt: -NEVER,
    /** How often the guest has found the receiver empty since the last byte, and the PC at which it last did. */
    looks: 0,
    lookPc: -1,
    /** Whether those looks show that the guest waits for a byte. */
    isWanted: false,
    /** Whether the guest lets bytes gather in the receiver. */
    isFilling: false,
    /** How many bytes have arrived since the guest last slept until one, or was late with a reply. */
    promptBytes: 0,
    /** Whether the last byte was CR or LF, after which a guest may run a command. */
    hasEndedLine: false,
  };
  private readonly arrival: SimEvent;
  private readonly retry: SimEvent;

  constructor(
    private readonly device: Device,
    private readonly source: ByteSource,
    private readonly receiver: Receiver,
  ) {
    this.retry = device.alarm("retry", () => this.advance());
    this.arrival = device.alarm("arrival", () => this.arrive());
    source.onMore?.((hasInput) => this.askSoon(hasInput));
    device.keep(
      () => {
        this.dropSent();
        const { state, bytes, sent, askAgainAt, pace } = this;
        return { state, bytes, sent, askAgainAt, pace: { ...pace } };
      },
      (saved) => Object.assign(this, saved, { pace: { ...this.pace, ...saved.pace } }),
    );
  }

  /** Whether a look at the receiver could bring anything about. */
  get heedsLooks(): boolean {
    return this.state === "idle";
  }

  /**
   * The guest has looked whether a byte has come. One look may only be draining the receiver. A repeated look shows
   * that the guest waits, and shows the host whether it can do anything else meanwhile.
   */
  noteLook(isRepeated = false): void {
    if (!this.receiver.isEmpty()) return;
    const { pace } = this;
    const pc = this.device.host.coreState?.()?.pc ?? -1;
    pace.isWanted ||= isRepeated || pc === pace.lookPc || ++pace.looks >= SCATTERED_LOOKS;
    pace.lookPc = pc;
  }

  /**
   * After a repeated look: the tick before which further ones would bring nothing about. That is a few looks before the
   * source is next asked, since the host tells from looks in a row whether the guest can do anything but wait.
   */
  looksMatterFrom(): number {
    const { device, receiver, source } = this;
    const margin = LOOKS_IN_A_ROW * (device.now - this.lookedAt);
    this.lookedAt = device.now;
    if (!receiver.hasRoom()) return NEVER;
    if (receiver.isInterruptDriven()) return 0;
    return Math.max(source.isInteractive ? this.dueAt() : 0, this.askAgainAt) - margin;
  }

  /** The guest has begun to listen. If it has asked for receive interrupts, it may be about to print its prompt. */
  noteListening(): void {
    const { device, receiver } = this;
    this.pace.lineFreeAt = device.now + (receiver.isInterruptDriven() ? receiver.characterTime() : 0);
  }

  noteTransmitted(): void {
    const { pace, device } = this;
    if (pace.promptBytes > 0 && !pace.hasEndedLine && device.now > this.quietAt) pace.promptBytes = 0;
    pace.transmittedAt = device.now;
  }

  /** The guest has taken a byte, from a receiver that may have been full. */
  noteTaken(wasFull: boolean): void {
    const { pace, receiver, device } = this;
    if (wasFull || receiver.isEmpty())
      pace.lineFreeAt = Math.max(pace.lineFreeAt, device.now + receiver.characterTime());
    pace.isFilling &&= !receiver.isEmpty();
  }

  /** Starts the next character if it can. The first call is what first asks the source, which may block the host. */
  advance(): void {
    const { device, receiver } = this;
    this.retry.cancel();
    if (this.state !== "idle" || !receiver.hasRoom()) return;
    if (this.source.isInteractive) {
      this.converse();
      return;
    }
    // Dated from before the source is asked, so that timing does not depend on how it splits the input.
    const arrivesAt = device.now + receiver.characterTime();
    if (this.sent < this.bytes.length) this.send(arrivesAt);
    else if (device.now >= this.askAgainAt) this.ask(() => this.send(arrivesAt));
    else if (receiver.isInterruptDriven()) device.schedule(this.retry, this.askAgainAt);
  }

  /** Cuts short the pause after a source has had nothing. Its first byte still takes a character time to come. */
  private askSoon(hasInput: boolean): void {
    const soon = this.device.now + this.receiver.characterTime();
    if (this.state === "ended") this.state = "idle";
    else if (!hasInput || this.askAgainAt <= soon) return;
    this.askAgainAt = soon;
    this.advance();
  }

  private converse(): void {
    const { device } = this;
    const due = Math.max(this.dueAt(), this.askAgainAt);
    if (device.now < due) {
      // While the source has nothing, a guest that polls will bring this about again by itself.
      if (due > this.askAgainAt || this.receiver.isInterruptDriven()) device.schedule(this.retry, due);
    } else if (this.sent < this.bytes.length) this.arrive();
    else this.ask(() => this.arrive());
  }

  /** When an interactive source's next byte is to arrive, as things stand. */
  private dueAt(): number {
    const { pace, receiver, device } = this;
    const { lineFreeAt } = pace;
    const characterTime = receiver.characterTime();
    if (!receiver.isEmpty()) return lineFreeAt + (pace.isFilling ? 0 : TIME_TO_TAKE * characterTime);
    const latest = lineFreeAt + this.pause;
    if (!receiver.isInterruptDriven()) return pace.isWanted ? lineFreeAt : latest;
    const core = device.host.coreState?.();
    if (core?.asleep || (pace.promptBytes >= PROMPT_BYTES && !pace.hasEndedLine)) return Math.min(this.quietAt, latest);
    // A core that is awake may be computing its reply. Each character time, this checks whether it has gone to sleep.
    return core === undefined ? latest : Math.min(device.now + characterTime, latest);
  }

  /** The tick by which nothing has been received, taken or transmitted for a character time. */
  private get quietAt(): number {
    return Math.max(this.pace.lineFreeAt, this.pace.transmittedAt + this.receiver.characterTime());
  }

  private get pause(): number {
    return this.device.rate(PAUSES_A_SECOND).ticksFor(1);
  }

  private arrive(): void {
    const { pace, receiver, device } = this;
    pace.isFilling = !receiver.isEmpty();
    [pace.looks, pace.lookPc, pace.isWanted] = [0, -1, false];
    pace.promptBytes = device.host.coreState?.()?.asleep ? 0 : pace.promptBytes + 1;
    pace.hasEndedLine = LINE_ENDS.includes(this.bytes[this.sent]);
    pace.lineFreeAt = device.now + receiver.characterTime();
    // Loopback or a change of mode may have taken the room meanwhile. The character is then sent again.
    if (receiver.hasRoom()) receiver.receive(this.bytes[this.sent++]);
    this.state = "idle";
    this.advance();
  }

  /** Only once most have been sent, so that all the copying comes to less than one copy of the whole. */
  private dropSent(): void {
    if (2 * this.sent <= this.bytes.length) return;
    this.bytes = this.bytes.slice(this.sent);
    this.sent = 0;
  }

  private send(arrivesAt: number): void {
    this.state = "sending";
    this.device.schedule(this.arrival, arrivesAt);
  }

  private ask(then: () => void): void {
    this.state = "asking";
    this.source.read((bytes) => {
      if (bytes === undefined) {
        this.state = "idle";
        this.askAgainAt = this.device.now + this.pause;
        this.advance();
      } else if (bytes.length === 0) this.state = "ended";
      else {
        this.bytes = Uint8Array.from(bytes);
        this.sent = 0;
        then();
      }
    });
  }
}
