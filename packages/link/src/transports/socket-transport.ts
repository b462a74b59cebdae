import type { OnReadOpts, Socket } from "node:net";
import { systemCause } from "../link-error.ts";
import { NO_GOODBYE, type Transport, type TransportUser } from "./transport.ts";

const READ_BYTES = 64 * 1024;

/** A pipe or a TCP connection. */
export class SocketTransport implements Transport {
  readonly needsEventLoop = true;
  readonly isPeerOnThisThread = false;
  readonly doorbell = undefined;
  readonly socket: Socket;
  private user!: TransportUser;
  /** Bytes at the front of the outbox that the socket is still writing. */
  private inFlight = 0;
  private isPaused = false;
  private isFinishing = false;

  /**
   * Given a function that makes the socket, reads go into one reused buffer. Node offers that only for a socket that
   * is being made, so one from a server or a child process is read through `data` events.
   */
  constructor(source: Socket | ((onread: OnReadOpts) => Socket)) {
    if (typeof source === "function") {
      const buffer = new Uint8Array(READ_BYTES);
      this.socket = source({ buffer, callback: (count) => this.deliver(buffer, count) });
    } else {
      this.socket = source.on("data", (chunk: Buffer) => this.deliver(chunk, chunk.length));
    }
  }

  start(user: TransportUser): void {
    this.user = user;
    this.socket.on("error", (error: NodeJS.ErrnoException) => {
      const isHangUp = error.code === "EPIPE" || error.code === "ECONNRESET";
      user.onEnd(isHangUp ? NO_GOODBYE : `was cut off (${systemCause(error)})`);
    });
    this.socket.on("end", () => user.onEnd(NO_GOODBYE));
    this.socket.on("close", () => user.onEnd(NO_GOODBYE));
  }

  send(): void {
    const { socket } = this;
    const { outbox } = this.user;
    if (this.inFlight > 0 || !socket.writable) return;
    const count = outbox.pending;
    if (count > 0) {
      socket.write(Buffer.from(outbox.data.buffer, outbox.start, count), this.onWritten);
      if (socket.writableLength > 0) {
        this.inFlight = count;
        outbox.isLent = true;
        return;
      }
      outbox.consume(count);
      this.user.onSent();
    }
    // Closing outright could reset the connection and lose the last frames, so the peer gets to close first.
    if (this.isFinishing) socket.end();
  }

  poll(): void {
    if (!this.isPaused || !this.user.wantsData) return;
    this.isPaused = false;
    this.socket.resume();
  }

  watch(): void {
    // The event loop watches a socket all the time.
  }

  finish(): void {
    this.isFinishing = true;
    this.poll();
    this.send();
  }

  destroy(): void {
    this.socket.destroy();
  }

  private deliver(bytes: Uint8Array, count: number): boolean {
    this.user.onData(bytes, 0, count);
    if (!this.user.wantsData) {
      this.isPaused = true;
      this.socket.pause();
    }
    return true;
  }

  /** Also called, late, for writes that were over at once. */
  private readonly onWritten = (): void => {
    if (this.inFlight === 0 || this.socket.writableLength > 0 || this.socket.destroyed) return;
    const { outbox } = this.user;
    outbox.isLent = false;
    outbox.consume(Math.min(this.inFlight, outbox.pending));
    this.inFlight = 0;
    this.send();
    this.user.onSent();
  };
}
