import { createConnection } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { Link } from "../link.ts";
import { LinkError, systemCause } from "../link-error.ts";
import { checkOptions, DEFAULT_TIMEOUT, type LinkOptions } from "../options.ts";
import { Session } from "../session/session.ts";
import { Stopwatch } from "../session/stopwatch.ts";
import { inSeconds } from "../timers.ts";
import { SocketTransport } from "../transports/socket-transport.ts";
import { type Address, formatAddress, parseAddress } from "./address.ts";

const RETRY_PAUSE_MS = 50;

/** Calls a listener. A refused connection is tried again for `retry` milliseconds. */
export async function connect(address: string, options: LinkOptions & { retry?: number }): Promise<Link> {
  checkOptions(options);
  const target = parseAddress(address, "connect");
  const place = formatAddress(target);
  const lastTry = performance.now() + (options.retry ?? 0);
  for (;;) {
    const outcome = await dial(target, options.timeout ?? DEFAULT_TIMEOUT);
    if (outcome instanceof SocketTransport) return Link.open(new Session(outcome, "caller", options, place));
    if (outcome.code !== "ECONNREFUSED" || performance.now() >= lastTry) {
      const peer = options.peer === undefined ? place : `${options.peer} at ${place}`;
      throw new LinkError("connect", `cannot connect to ${peer}: ${systemCause(outcome)}`);
    }
    await delay(RETRY_PAUSE_MS);
  }
}

function dial(target: Address, timeout: number): Promise<SocketTransport | NodeJS.ErrnoException> {
  return new Promise((resolve) => {
    const transport = new SocketTransport((onread) => createConnection({ ...target, noDelay: true, onread }));
    const { socket } = transport;
    const deadline = Stopwatch.after(timeout, () => socket.destroy(new Error(`no answer in ${inSeconds(timeout)}`)));
    const settle = (error?: Error): void => {
      deadline.stop();
      resolve(error ?? transport);
    };
    socket.once("connect", settle).once("error", settle);
  });
}
