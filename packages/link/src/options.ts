import { LinkError } from "./link-error.ts";

export interface LinkOptions {
  /** The application's protocol. Both sides must give the same name and version. */
  protocol: { name: string; version: number };
  /** What this side calls itself in the handshake. */
  name?: string;
  /** What messages call the other side. */
  peer?: string;
  /** The secret that a caller presents, and that the side called demands. */
  token?: string;
  /** Milliseconds of silence after which the link fails: 5000 by default, or `Infinity` for never. */
  timeout?: number;
}

export const DEFAULT_TIMEOUT = 5000;

// With these limits a hello fits in one handshake frame.
export const MAX_NAME_CHARACTERS = 80;
const MAX_PROTOCOL_BYTES = 128;
const MAX_TOKEN_BYTES = 512;

/** Called before anything is started, so that a mistake leaves nothing to clean up. */
export function checkOptions({ protocol, token = "", timeout = DEFAULT_TIMEOUT }: LinkOptions): void {
  if (Buffer.byteLength(protocol.name) > MAX_PROTOCOL_BYTES) {
    throw new RangeError(`a protocol's name has at most ${MAX_PROTOCOL_BYTES} bytes`);
  }
  if (protocol.version >>> 0 !== protocol.version) throw new RangeError("a protocol's version must fit in a u32");
  if (!(timeout > 0)) throw new RangeError("a link's timeout must be above 0");
  if (Buffer.byteLength(token) > MAX_TOKEN_BYTES) {
    throw new LinkError("token", `the token is longer than ${MAX_TOKEN_BYTES} bytes`);
  }
}

/** How long the side called waits for a hello. A peer that never says one is an error even if silence is allowed. */
export function helloTimeout({ timeout = DEFAULT_TIMEOUT }: LinkOptions): number {
  return Number.isFinite(timeout) ? timeout : 30_000;
}
