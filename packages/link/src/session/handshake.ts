import { createHash, timingSafeEqual } from "node:crypto";
import type { FrameReader } from "../frames/frame-reader.ts";
import type { Outbox } from "../frames/outbox.ts";
import { HELLO, LINK_VERSION, MAGIC } from "../frames/wire.ts";
import { type LinkErrorCode, printable } from "../link-error.ts";
import { type LinkOptions, MAX_NAME_CHARACTERS } from "../options.ts";

/** What a peer did wrong. The cause is the rest of a sentence that starts with the peer's name. */
export interface Fault {
  code: LinkErrorCode;
  cause: string;
}

export const NOT_A_LINK: Fault = { code: "malformed", cause: "does not speak the Tandemsim link protocol" };

/** A hello and a welcome have one layout. A welcome's token is empty. */
export function writeGreeting(outbox: Outbox, type: number, { protocol, token = "", name = "" }: LinkOptions): void {
  outbox.begin(type, 0).u32(MAGIC).u32(LINK_VERSION).text(protocol.name).u32(protocol.version);
  outbox.text(type === HELLO ? token : "");
  outbox.text(name.slice(0, MAX_NAME_CHARACTERS)).end();
}

/** Returns the peer's name, or why the peer is refused. */
export function readGreeting(frame: FrameReader, { protocol, token }: LinkOptions): string | Fault {
  if (frame.u32() !== MAGIC) return NOT_A_LINK;
  const linkVersion = frame.u32();
  if (linkVersion !== LINK_VERSION) {
    return { code: "version", cause: `speaks version ${linkVersion} of the link protocol, not ${LINK_VERSION}` };
  }
  const name = frame.text();
  const version = frame.u32();
  const presented = frame.bytes();
  // The token comes before the protocol, so that a stranger does not learn what is served here.
  if (frame.type === HELLO && token && !isSameToken(presented, token)) {
    return { code: "token", cause: presented.length === 0 ? "gave no token" : "gave the wrong token" };
  }
  if (name !== protocol.name || version !== protocol.version) {
    const theirs = `"${printable(name, MAX_NAME_CHARACTERS)}" version ${version}`;
    return { code: "version", cause: `speaks ${theirs}, not "${protocol.name}" version ${protocol.version}` };
  }
  return printable(frame.text(), MAX_NAME_CHARACTERS);
}

/** Digests have one length, so the time taken does not give away the token's. */
function isSameToken(presented: Uint8Array, token: string): boolean {
  const digest = (value: Uint8Array | string): Buffer => createHash("sha256").update(value).digest();
  return timingSafeEqual(digest(presented), digest(token));
}
