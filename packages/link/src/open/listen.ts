import { lookup } from "node:dns/promises";
import { Link } from "../link.ts";
import { LinkError, systemCause } from "../link-error.ts";
import { checkOptions, type LinkOptions } from "../options.ts";
import { isLoopback, parseAddress } from "./address.ts";
import { Reception } from "./reception.ts";

export interface ListenOptions extends LinkOptions {
  /** Allows an address beyond loopback, provided that there is a token too. */
  allowRemote?: boolean;
  /** Hears of each caller that was dropped before it could be accepted. */
  onRefused?(error: LinkError): void;
}

export interface Listener {
  /** HOST:PORT, as bound. */
  readonly address: string;
  /** The next caller that has passed the handshake. If `signal` aborts, this rejects with its reason. */
  accept(signal?: AbortSignal): Promise<Link>;
  /** Stops listening, and drops the callers that have not been accepted. Accepted links stay open. */
  close(): Promise<void>;
}

/** Listens on "PORT", "HOST:PORT" or "[IPV6]:PORT". The default host is 127.0.0.1, and port 0 picks a free one. */
export async function listen(address: string, options: ListenOptions): Promise<Listener> {
  checkOptions(options);
  const { host, port } = parseAddress(address, "listen");
  const refuse = (cause: string): LinkError => new LinkError("listen", `cannot listen on ${address}: ${cause}`);
  // A name is resolved once, so that the address which is checked is the one which is bound.
  const { address: ip } = await lookup(host).catch((error) => Promise.reject(refuse(systemCause(error))));
  if (!isLoopback(ip)) {
    if (!options.allowRemote) throw refuse("other machines could reach it, and remote callers have not been allowed");
    if (!options.token) throw refuse("other machines could reach it, so it needs a token");
  }
  const reception = await Reception.open({ host: ip, port }, options, options.onRefused);
  return {
    address: reception.address,
    accept: async (signal) => Link.open(await reception.accept(signal)),
    close: () => reception.close(),
  };
}
