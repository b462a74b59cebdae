import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { Connection } from "./connection.ts";
import type { Ending } from "./session.ts";
import type { Target } from "./target.ts";

export interface GdbOptions {
  /** On 127.0.0.1. The default is 0, which takes any that is free. */
  port?: number;
  /** Hears that a connection has dropped. The target has then stopped, and waits for the next. */
  onDrop?(): void;
}

export interface GdbServer {
  readonly port: number;
  /** Whether a gdb is connected now. */
  readonly isConnected: boolean;
  /** Settles when the server has closed and the target has stopped. It rejects with what the target has thrown. */
  readonly ended: Promise<Ending>;
  /** Ends it as `killed`. */
  close(): void;
}

/** Lets one gdb at a time debug a target. The protocol has no authentication, so it listens only on loopback. */
export async function serveGdb(target: Target, { port = 0, onDrop }: GdbOptions = {}): Promise<GdbServer> {
  const server = createServer();
  /** The first is served. One more may wait, since it can come before the end of the first is known. */
  const connections: Connection[] = [];
  let wake: (() => void) | undefined;

  function close(): void {
    server.close();
    for (const connection of connections) connection.close();
    wake?.();
  }

  async function serve(): Promise<Ending> {
    while (server.listening) {
      if (connections.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        continue;
      }
      const ending = await connections[0].serve();
      if (ending !== undefined) return ending;
      connections.shift();
      if (server.listening) onDrop?.();
    }
    return "killed";
  }

  server.on("connection", (socket) => {
    // The socket closes after an error, and that is all there is to know.
    socket.on("error", () => {});
    if (connections.filter(({ isOpen }) => isOpen).length > 1) socket.destroy();
    else connections.push(new Connection(socket, target));
    wake?.();
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    get isConnected() {
      return connections.some(({ isOpen }) => isOpen);
    },
    ended: serve().finally(close),
    close,
  };
}
