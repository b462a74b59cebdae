import { Socket, type SocketConstructorOpts } from "node:net";
import { workerData } from "node:worker_threads";
import { Link } from "../link.ts";
import { LinkError } from "../link-error.ts";
import { checkOptions, type LinkOptions } from "../options.ts";
import { Session } from "../session/session.ts";
import type { RingEnd } from "../transports/ring.ts";
import { SocketTransport } from "../transports/socket-transport.ts";
import { connect } from "./connect.ts";
import { openRing } from "./open-ring.ts";

/** The child's side of `startThread` and `startProcess`. It needs no timeout, as a dead parent closes the link. */
export async function connectToParent(options: LinkOptions): Promise<Link> {
  const peer = options.peer ?? "the parent";
  const settings = { ...options, peer, timeout: options.timeout ?? Number.POSITIVE_INFINITY };
  const ring = (workerData as { ring?: RingEnd } | null | undefined)?.ring;
  if (ring !== undefined) return openRing(ring, settings);

  const { TANDEMSIM_LINK: address, TANDEMSIM_TOKEN: token = options.token } = process.env;
  if (!address) throw new LinkError("connect", `cannot connect to ${peer}: TANDEMSIM_LINK is not set`);
  const descriptor = /^fd:(\d+)$/.exec(address);
  if (descriptor === null) return connect(address, { ...settings, token });
  checkOptions({ ...settings, token });
  return Link.open(new Session(openDescriptor(Number(descriptor[1]), peer), "caller", { ...settings, token }, peer));
}

function openDescriptor(fd: number, peer: string): SocketTransport {
  try {
    return new SocketTransport(
      (onread) => new Socket({ fd, readable: true, writable: true, onread } as SocketConstructorOpts),
    );
  } catch {
    throw new LinkError("connect", `cannot connect to ${peer}: file descriptor ${fd} is not a socket`);
  }
}
