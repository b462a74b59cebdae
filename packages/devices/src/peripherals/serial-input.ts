import type { SimEvent } from "@tandemsim/kernel";
import type { Device } from "../device/device.ts";
import type { ByteSource } from "../device/host.ts";

export interface Receiver {
  hasRoom(): boolean;
  /** Whether a byte could raise an interrupt. If not, only an access can notice one. */
  isInterruptDriven(): boolean;
  /** In ticks. */
  characterTime(): number;
  receive(byte: number): void;
}

/** The far end of a serial line, with perfect flow control: it starts a character only when there is room for it. */
export class SerialInput {
  private state: "idle" | "asking" | "sending" | "ended" = "idle";
  /** It may be a whole file. Its contents never change, so saved states share it. */
  private bytes: Uint8Array = new Uint8Array(0);
  private sent = 0;
  private askAgainAt = 0;
  private readonly arrival: SimEvent;
  private readonly retry: SimEvent;

  constructor(
    private readonly device: Device,
    private readonly source: ByteSource,
    private readonly receiver: Receiver,
  ) {
    this.retry = device.alarm("retry", () => this.advance());
    this.arrival = device.alarm("arrival", () => {
      // Loopback or a change of mode may have taken the room meanwhile. The character is then sent again.
      if (receiver.hasRoom()) receiver.receive(this.bytes[this.sent++]);
      this.state = "idle";
      this.advance();
    });
    device.keep(
      () => {
        this.dropSent();
        return { state: this.state, bytes: this.bytes, sent: this.sent, askAgainAt: this.askAgainAt };
      },
      (saved) => Object.assign(this, saved),
    );
  }

  /** Starts the next character if it can. The first call is what first asks the source, which may block the host. */
  advance(): void {
    const { device, receiver } = this;
    this.retry.cancel();
    if (this.state !== "idle" || !receiver.hasRoom()) return;
    // Dated from before the source is asked, so that timing does not depend on how it splits the input.
    const arrivesAt = device.now + receiver.characterTime();
    if (this.sent < this.bytes.length) this.send(arrivesAt);
    else if (device.now >= this.askAgainAt) this.ask(arrivesAt);
    else if (receiver.isInterruptDriven()) device.schedule(this.retry, this.askAgainAt);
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

  private ask(arrivesAt: number): void {
    this.state = "asking";
    this.source.read((bytes) => {
      if (bytes === undefined) {
        this.state = "idle";
        this.askAgainAt = this.device.now + this.device.rate(100).ticksFor(1);
        this.advance();
      } else if (bytes.length === 0) this.state = "ended";
      else {
        this.bytes = Uint8Array.from(bytes);
        this.sent = 0;
        this.send(arrivesAt);
      }
    });
  }
}
