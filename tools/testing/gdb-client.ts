import { once } from "node:events";
import { connect, type Socket } from "node:net";

export function packet(payload: string): string {
  const sum = [...Buffer.from(payload, "latin1")].reduce((total, byte) => total + byte, 0);
  return `$${payload}#${(sum % 256).toString(16).padStart(2, "0")}`;
}

/** Speaks gdb's protocol packet by packet, to a server on loopback. */
export class GdbClient {
  /** What has come outside packets, and what the server has printed. */
  acknowledgements = "";
  printed = "";
  private received = "";

  private constructor(readonly socket: Socket) {
    socket.setNoDelay(true).setEncoding("latin1");
    socket.on("data", (chunk) => {
      this.received += chunk;
    });
  }

  static async connect(port: number): Promise<GdbClient> {
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect");
    return new GdbClient(socket);
  }

  write(text: string): void {
    this.socket.write(text, "latin1");
  }

  async reply(): Promise<string> {
    for (;;) {
      const [whole, before, payload] = /^([^$]*)\$([^#]*)#../s.exec(this.received) ?? [];
      if (whole === undefined) {
        await once(this.socket, "data");
        continue;
      }
      if (whole !== before + packet(payload)) throw new Error(`${whole} has a wrong checksum`);
      this.received = this.received.slice(whole.length);
      this.acknowledgements += before;
      if (!/^O([0-9a-f]{2})+$/.test(payload)) return payload;
      this.printed += Buffer.from(payload.slice(1), "hex").toString();
    }
  }

  ask(payload: string): Promise<string> {
    this.write(packet(payload));
    return this.reply();
  }
}
