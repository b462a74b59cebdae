import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { SimulationError } from "../model/errors.ts";
import type { InputAnswer, InputRequest } from "../model/host-io.ts";
import { type SocketSpec, showSocket } from "../platform/socket-address.ts";

export interface SocketEvents {
  onSocket?(device: string, address: string): void;
  onWarning?(message: string): void;
}

/** In each direction. Beyond it, a client's sending is held up, and a guest's output is dropped. */
const MAX_BUFFERED_BYTES = 1 << 22;
/** In milliseconds: how long a UART that can go on waits for a byte, and how long output may take to leave at the end. */
const LIVE_PATIENCE = 1;
const CLOSING_PATIENCE = 1000;

const LISTEN_FAILURES: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EACCES: "permission denied",
  EADDRNOTAVAIL: "this host has no such address",
  ENOTFOUND: "there is no such host",
  EAI_AGAIN: "there is no such host",
};

/** The far end of a UART as a TCP server, with one client at a time. */
export class SerialSocket {
  private readonly server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => this.accept(client));
  private address = "";
  private client: Socket | undefined;
  private received: Buffer = Buffer.alloc(0);
  /** Ends the present wait, whatever that is for. */
  private wake: (() => void) | undefined;
  private isStopped = false;
  private hasHadClient = false;
  private hasDropped = false;

  constructor(
    private readonly spec: SocketSpec,
    private readonly events: SocketEvents,
  ) {}

  async listen(): Promise<void> {
    const { server, spec, events } = this;
    try {
      await once(server.listen(spec.port, spec.host), "listening");
    } catch (error) {
      const { code = "", message } = error as NodeJS.ErrnoException;
      const cause = LISTEN_FAILURES[code] ?? message;
      throw new SimulationError(`${spec.label} cannot listen on ${showSocket(spec)}: ${cause}`, { cause: error });
    }
    const { address: host, port } = server.address() as AddressInfo;
    this.address = showSocket({ host, port });
    server.on("error", ({ message }) => this.warn(`cannot accept a client: ${message}`));
    if (events.onSocket) events.onSocket(spec.label, this.address);
    else this.warn("waits for a client; this run is live, and not repeatable");
  }

  /** So that the first client misses nothing. */
  async awaitClient(seconds: number): Promise<void> {
    if (!this.hasHadClient) await this.wait(1000 * seconds);
    if (!this.hasHadClient && !this.isStopped)
      throw new SimulationError(`${this.spec.label}: no client has come to ${this.address} within ${seconds} s`);
  }

  write(bytes: Uint8Array): void {
    const { client } = this;
    if (!client?.writable) return;
    if (client.writableLength < MAX_BUFFERED_BYTES) client.write(bytes);
    else if (!this.hasDropped) {
      this.hasDropped = true;
      this.warn("has a client that does not keep up, so some output is dropped");
    }
  }

  async read({ maxLength, canDoWithout }: InputRequest): Promise<InputAnswer> {
    if (canDoWithout && this.received.length === 0) await this.wait(LIVE_PATIENCE);
    while (!canDoWithout && this.received.length === 0 && !this.isStopped) {
      if (this.client?.readableEnded !== false)
        throw new SimulationError(
          `${this.spec.label}: its client has gone, and the guest can only wait for more input`,
        );
      await this.wait();
    }
    if (this.received.length === 0) return undefined;
    const bytes = new Uint8Array(this.received.subarray(0, maxLength));
    this.received = this.received.subarray(bytes.length);
    if (this.received.length < MAX_BUFFERED_BYTES) this.client?.resume();
    return bytes;
  }

  stop(): void {
    this.isStopped = true;
    this.wake?.();
  }

  async close(): Promise<void> {
    const { client } = this;
    this.stop();
    this.server.close();
    if (client === undefined) return;
    client.end();
    await once(client, "finish", { signal: AbortSignal.timeout(CLOSING_PATIENCE) }).catch(() => {});
    client.destroy();
  }

  private accept(client: Socket): void {
    // A broken connection closes too, which is what gets reported.
    client.on("error", () => {});
    if (this.client?.readableEnded === false) {
      this.warn("has a client already, and has refused another");
      client.destroy();
      return;
    }
    this.client?.destroy();
    this.client = client;
    this.hasHadClient = true;
    client.on("data", (chunk: Buffer) => {
      this.received = Buffer.concat([this.received, chunk]);
      if (this.received.length >= MAX_BUFFERED_BYTES) client.pause();
      this.wake?.();
    });
    // A client that has only stopped sending, as netcat does at the end of its input, still gets the reply.
    client.on("end", () => this.noteGone());
    client.on("close", () => {
      if (this.client !== client) return;
      this.client = undefined;
      if (!client.readableEnded) this.noteGone();
    });
    this.wake?.();
  }

  private noteGone(): void {
    if (!this.isStopped) this.warn("gets no more input from its client; another may connect");
    this.wake?.();
  }

  private async wait(milliseconds?: number): Promise<void> {
    if (this.isStopped) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      if (milliseconds !== undefined) timer = setTimeout(resolve, Math.min(milliseconds, 2 ** 31 - 1));
    });
    clearTimeout(timer);
  }

  private warn(rest: string): void {
    this.events.onWarning?.(`${this.spec.label}, on ${this.address}, ${rest}`);
  }
}
