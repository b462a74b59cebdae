import { Link } from "../link.ts";
import { checkOptions, type LinkOptions } from "../options.ts";
import { Session } from "../session/session.ts";
import type { RingEnd } from "../transports/ring.ts";
import { RingTransport } from "../transports/ring-transport.ts";

/** Resolves once the other end has been opened too. The far end says hello. */
export async function openRing(end: RingEnd, options: LinkOptions): Promise<Link> {
  checkOptions(options);
  const role = end.side === "far" ? "caller" : "called";
  return Link.open(new Session(new RingTransport(end), role, options, "the other end of the ring"));
}
